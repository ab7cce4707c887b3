"""The latest quarter of the periods, forecast from those before."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from validator.base import text
from validator.base.errors import FitError, NotApplicable
from validator.base.evidence import TestResult
from validator.models.kind import Context
from validator.models.mass_lapse.analysis import Analysis
from validator.stats.arrays import Floats, Mask
from validator.stats.peaks import Peaks, PeaksFit

_FEWEST_PERIODS = 4
_DRAWS = 300
NAMES = ("backtest_frequency", "backtest")


@dataclass(frozen=True)
class HeldOut:
    """Expected counts come once for each draw of the coefficients, so their error counts too."""

    span: str
    rows: int
    exceedances: int
    expected_exceedances: Floats
    variance: float
    breaches: int
    expected_breaches: Floats

    @classmethod
    def of(cls, analysis: Analysis, rng: np.random.Generator) -> HeldOut:
        panel, confidence = analysis.panel, analysis.model.confidence
        periods = np.unique(panel.time)
        if len(periods) < _FEWEST_PERIODS:
            raise NotApplicable(f"A back-test needs at least {_FEWEST_PERIODS} periods.")
        held = periods[-(len(periods) // 4) :]
        later = panel.time >= held[0]
        peaks = analysis.fit.peaks
        if panel.settings.threshold.value is None:
            peaks = panel.peaks(analysis.scan.chosen.level, ~later)

        def part(rows: Mask) -> Peaks:
            return Peaks(peaks.values[rows], peaks.thresholds[rows], peaks.covariates.take(rows))

        try:
            fit = PeaksFit.of(part(~later), **{n: d.terms for n, d in analysis.fit.designs.items()})
        except FitError as error:
            raise NotApplicable(f"The earlier periods alone cannot be fitted. {error}") from None
        new = part(later)
        tail = fit.at(new.covariates, new.thresholds)
        limits = np.fmax(tail.quantile(confidence), new.thresholds)
        draws = rng.multivariate_normal(
            fit.coefficients, fit.covariance, _DRAWS, method="eigh", check_valid="ignore"
        )
        drawn = fit.at(new.covariates, new.thresholds, draws)
        return cls(
            span=" to ".join(dict.fromkeys(map(panel.period_label, held[[0, -1]]))),
            rows=len(new.values),
            exceedances=int(new.exceeds.sum()),
            expected_exceedances=drawn.probability.sum(axis=1),
            variance=float(tail.probability @ (1 - tail.probability)),
            breaches=int((new.values > limits).sum()),
            expected_breaches=np.where(
                np.isnan(drawn.scale), drawn.probability, drawn.survival(limits)
            ).sum(axis=1),
        )

    def frequency_test(self, significance: float) -> TestResult:
        expected = float(self.expected_exceedances.mean())
        spread = np.sqrt(self.variance + self.expected_exceedances.var() + 1e-12)
        z, shift = (self.exceedances - expected) / spread, np.log(2) * self.variance / spread
        return TestResult(
            statistic=z,
            p_value=2 * special.ndtr(-abs(z)),
            observations=self.rows,
            power=special.ndtr(shift + special.ndtri(significance / 2)),
            power_against="odds of an exceedance twice those forecast",
            reason=f"In {self.span}, {self.exceedances:,} of {self.rows:,} rates exceeded the "
            f"threshold; the earlier periods forecast {text.fixed(expected)}.",
        )

    def breach_test(self, significance: float, confidence: float) -> TestResult:
        def at_least(count: int, multiple: float = 1) -> float:
            return float(stats.poisson.sf(count - 1, multiple * self.expected_breaches).mean())

        too_many = next(n for n in range(1, 10 * self.rows + 50) if at_least(n) <= significance)
        return TestResult(
            statistic=self.breaches,
            statistic_style="integer",
            p_value=at_least(self.breaches),
            observations=self.rows,
            power=at_least(too_many, 3),
            power_against="breaches three times as frequent as intended",
            reason=f"In {self.span}, {self.breaches} of {self.rows:,} rates exceeded their "
            "forecast "
            f"{text.level(confidence)} quantile; {text.fixed(self.rows * (1 - confidence), 1)} "
            "would be expected.",
        )


def backtests(analysis: Analysis, context: Context) -> dict[str, TestResult]:
    try:
        held = HeldOut.of(analysis, context.rng("backtest"))
    except NotApplicable as error:
        return dict.fromkeys(NAMES, TestResult(outcome="not_applicable", reason=str(error)))
    return {
        "backtest_frequency": held.frequency_test(context.significance),
        "backtest": held.breach_test(context.significance, analysis.model.confidence),
    }
