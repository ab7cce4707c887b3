"""A model at each threshold on the grid, and the choice among them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from validator.base import text
from validator.base.errors import FitError
from validator.base.evidence import TestResult
from validator.base.parallel import Workers
from validator.models.mass_lapse.panel import Panel, Profile
from validator.stats.arrays import Floats
from validator.stats.gpd_fit_test import anderson_darling
from validator.stats.peaks import Peaks, PeaksFit, Tail
from validator.stats.peaks_selection import Step

# An automatic threshold leaves at least this many exceedances, where any on the grid does.
ENOUGH_EXCEEDANCES = 50


@dataclass(frozen=True)
class Calibrated:
    """A fit, and what it says at the profile."""

    fit: PeaksFit
    profile: Profile
    threshold: Floats
    confidence: float

    def tail(self, draws: Floats | None = None) -> Tail:
        return self.fit.at(self.profile.row, self.threshold, draws)

    @property
    def shock(self) -> float:
        return self.shock_at(self.confidence)

    def shock_at(self, confidence: float) -> float:
        return float(self.tail().quantile(confidence)[0])

    def standard_error(self, covariance: Floats | None = None) -> float:
        """Of the shock, by the delta method."""
        steps = 1e-6 * np.eye(len(self.fit.coefficients))
        up, down = (
            self.tail(self.fit.coefficients + s).quantile(self.confidence) for s in (steps, -steps)
        )
        slope = (up - down)[:, 0] / 2e-6
        return float(
            np.sqrt(slope @ (self.fit.covariance if covariance is None else covariance) @ slope)
        )


@dataclass(frozen=True)
class Candidate:
    """One threshold. `level` is the share of the rates at or below it."""

    level: float
    threshold: float
    exceedances: int
    model: Calibrated | None = None
    steps: list[Step] = field(default_factory=list)
    goodness: TestResult | None = None
    error: FitError | None = None

    @property
    def p_value(self) -> float:
        return (self.goodness and self.goodness.p_value) or 0.0


@dataclass(frozen=True)
class Scan:
    candidates: list[Candidate]
    chosen: Candidate
    model: Calibrated
    # 'given', 'lowest that fits' or 'best fit', where none passes.
    reason: str


def scan_thresholds(panel: Panel, profile: Profile, significance: float, workers: Workers) -> Scan:
    asked = panel.settings.threshold
    given = asked.quantile if asked.value is None else float(np.mean(panel.rates <= asked.value))
    levels = sorted({*asked.grid, *([] if given is None else [given])})
    tasks = [(level, asked.value if level == given else None) for level in levels]
    candidates = workers.map(partial(_candidate, panel, profile), tasks, "Thresholds")
    if given is not None:
        chosen, reason = candidates[levels.index(given)], "given"
    else:
        fitted = [c for c in candidates if c.model] or candidates[:1]
        usable = [c for c in fitted if c.exceedances >= ENOUGH_EXCEEDANCES] or fitted
        passing = [c for c in usable if c.p_value > significance]
        chosen = passing[0] if passing else max(reversed(usable), key=lambda c: c.p_value)
        reason = "lowest that fits" if passing else "best fit"
    if chosen.model is None:
        where = f"At the threshold of {text.percent(chosen.threshold)}"
        raise type(chosen.error or FitError())(f"{where}: {chosen.error}")
    return Scan(candidates, chosen, chosen.model, reason)


def _candidate(panel: Panel, profile: Profile, task: tuple[float, float | None]) -> Candidate:
    level, value = task
    peaks = panel.peaks(level)
    if value is not None:
        peaks = Peaks(panel.rates, np.full(len(panel.rates), value), panel.covariates)
    threshold = profile.threshold(panel, peaks)
    facts = level, float(threshold[0]), len(peaks.excesses)
    try:
        fit, steps = panel.search.run(peaks, profile.row)
        model = Calibrated(fit, profile, threshold, panel.settings.confidence)
        if not np.isfinite(model.shock):
            raise FitError(
                "At the profile the shape is −1 or less, where the model has no meaning."
            )
    except FitError as error:
        return Candidate(*facts, error=error)
    severity = fit.severity
    goodness = anderson_darling(severity.fit, severity.shape_matrix, severity.scale_matrix)
    return Candidate(*facts, model, steps, goodness)
