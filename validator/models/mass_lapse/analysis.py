"""The chosen model with its uncertainty: what the tests, tables, charts and text all draw on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from validator.base.errors import FitError
from validator.base.formula import parameters
from validator.models.kind import Context
from validator.models.mass_lapse.panel import Panel, Profile
from validator.models.mass_lapse.thresholds import Calibrated, Scan, scan_thresholds
from validator.stats.arrays import Floats
from validator.stats.peaks import PeaksFit, Tail
from validator.stats.peaks_bootstrap import Bootstrap, bootstrap, stratify
from validator.stats.terms import Term

INTERVAL = 0.95
# With fewer refits, the 2.5% quantile is no more than the smallest of them.
_FEWEST_REFITS = 40
_VALUES_AT_ONCE = 500_000


@dataclass(frozen=True)
class Analysis:
    panel: Panel
    profile: Profile
    scan: Scan
    refits: Bootstrap | None
    standard_formula: float

    @classmethod
    def of(cls, panel: Panel, context: Context) -> Analysis:
        profile = Profile.of(panel)
        scan = scan_thresholds(panel, profile, context.significance, context.workers)
        refits, fit = None, scan.model.fit
        if count := panel.settings.bootstrap:
            others = [
                v for name, v in panel.covariates.values.items() if name != panel.settings.period
            ]
            strata = stratify([panel.time, *others], fit.peaks.exceeds)
            refits = bootstrap(fit, strata, count, context.seeds("bootstrap"), context.workers)
        shock = parameters()["lapse"]["mass"]
        return cls(panel, profile, scan, refits, shock)

    @property
    def model(self) -> Calibrated:
        return self.scan.model

    @property
    def fit(self) -> PeaksFit:
        return self.scan.model.fit

    @property
    def draws(self) -> Floats | None:
        return (
            self.refits.draws if self.refits and len(self.refits.draws) >= _FEWEST_REFITS else None
        )

    @cached_property
    def classic(self) -> Calibrated | None:
        """Constant parameters over the same threshold."""
        return self.variant()

    def variant(self, **terms: list[Term]) -> Calibrated | None:
        try:
            fit = PeaksFit.of(self.fit.peaks, **terms)
        except FitError:
            return None
        found = Calibrated(fit, self.profile, self.model.threshold, self.model.confidence)
        return found if np.isfinite(found.shock) else None

    def measures(self, tail: Tail) -> dict[str, Floats]:
        return {
            "exceedance_probability": tail.probability,
            "shape": tail.shape,
            "scale": tail.scale,
            "shock": tail.quantile(self.model.confidence),
        }

    @cached_property
    def at_profile(self) -> dict[str, float]:
        return {name: float(v[0]) for name, v in self.measures(self.model.tail()).items()}

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        if self.draws is None:
            return {}
        found = {name: limits(v) for name, v in self.measures(self.model.tail(self.draws)).items()}
        return {name: (float(low[0]), float(high[0])) for name, (low, high) in found.items()}

    def row_intervals(self) -> dict[str, Floats]:
        """The lower and upper limits of each measure, at every row."""
        if self.draws is None:
            return {}
        peaks, rows = self.fit.peaks, np.arange(len(self.panel.rates))
        parts = []
        for part in np.array_split(rows, 1 + len(rows) * len(self.draws) // _VALUES_AT_ONCE):
            tail = self.fit.at(peaks.covariates.take(part), peaks.thresholds[part], self.draws)
            measures = self.measures(tail)
            parts.append({name: limits(measures[name]) for name in ("shape", "scale", "shock")})
        return {name: np.hstack([part[name] for part in parts]) for name in parts[0]}

    def survival(self, rate: float) -> float | None:
        """The chance that the profile's rate exceeds `rate`; unknown below the threshold."""
        chance = float(self.model.tail().survival(rate)[0])
        return None if np.isnan(chance) else chance


def limits(draws: Floats) -> Floats:
    """Percentile limits of each column; NaN where over 5% of the draws have no valid shape."""
    ordered, valid = np.sort(draws.T, axis=1), np.isfinite(draws).sum(axis=0)
    places = np.outer([(1 - INTERVAL) / 2, (1 + INTERVAL) / 2], np.maximum(valid - 1, 0))
    columns = np.arange(len(ordered))
    below, above = (ordered[columns, side(places).astype(int)] for side in (np.floor, np.ceil))
    return np.where(valid >= 0.95 * len(draws), below + (above - below) * (places % 1), np.nan)
