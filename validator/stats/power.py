"""The chance that a test detects a stated fault, on a given design and sample size.

Each statistic is computed for all simulated samples at once; the tests compare these forms with
statsmodels and SciPy, sample by sample.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from validator.base.evidence import TestResult
from validator.stats.arrays import Floats, is_constant, unexplained
from validator.stats.backtest import diebold_mariano_statistic
from validator.stats.correlation import ljung_box_statistic
from validator.stats.diagnostics import (
    breusch_pagan_statistic,
    leverage_of,
    shapiro_wilk,
    studentise,
)
from validator.stats.regression import GaussianFit
from validator.stats.unit_root import Trend, adf_regression

# Long series get fewer samples, so that memory stays bounded; their power is near 1 anyway.
_MOST_VALUES = 1_000_000


@dataclass(frozen=True)
class Power:
    value: float
    against: str

    def of(self, test: TestResult) -> TestResult:
        return test.with_(power=self.value, power_against=self.against)


@dataclass(frozen=True)
class PowerStudy:
    rng: np.random.Generator
    significance: float = 0.05
    samples: int = 2000

    def kpss(self, n: int, lags: int, critical_value: float) -> Power:
        statistics = kpss_statistic(self._noise(n).cumsum(axis=1), lags)
        return Power(_share(statistics > critical_value), "a random walk")

    def adf(self, n: int, lags: int, trend: Trend, critical_value: float) -> Power:
        statistics = adf_statistic(self._autoregressive(n), lags, trend)
        return Power(
            _share(statistics < critical_value), "a stationary series with autocorrelation 0.5"
        )

    def ljung_box(self, n: int, lags: int, fit: GaussianFit | None = None) -> Power:
        series = self._autoregressive(n)
        statistics = ljung_box_statistic(unexplained(series, fit.tangent) if fit else series, lags)
        return Power(
            _share(statistics > stats.chi2.isf(self.significance, lags)),
            f"{'errors' if fit else 'a series'} with autocorrelation 0.5",
        )

    def breusch_pagan(self, fit: GaussianFit, studentised: bool) -> Power:
        errors = self._noise(fit.observations) * (1 + _across_range(fit))
        statistics = breusch_pagan_statistic(
            unexplained(errors, fit.tangent), fit.predictors, studentised
        )
        return Power(
            _share(statistics > stats.chi2.isf(self.significance, fit.predictors.shape[1])),
            "an error standard deviation that doubles across the fitted range",
        )

    def shapiro_wilk(self, fit: GaussianFit) -> Power:
        errors = self.rng.standard_t(3, self._shape(fit.observations))
        p_values = shapiro_wilk_p_values(unexplained(errors, fit.tangent))
        return Power(
            _share(p_values <= self.significance),
            "heavy-tailed errors (Student's t, 3 degrees of freedom)",
        )

    def reset(self, fit: GaussianFit, added: int) -> Power:
        bend = unexplained(2 * (2 * _across_range(fit) - 1) ** 2, fit.tangent)
        return Power(
            self._f_power(added, fit.df - added, float(bend @ bend)),
            "a curve that sags by two error standard deviations across the fitted range",
        )

    def outlier(self, fit: GaussianFit) -> Power:
        n = fit.observations
        errors = self._noise(n)
        errors[np.arange(len(errors)), self.rng.integers(n, size=len(errors))] += 4
        scores = studentise(unexplained(errors, fit.tangent), leverage_of(fit.tangent), fit.df)
        limit = stats.t.isf(self.significance / (2 * n), fit.df - 1)
        return Power(
            _share(np.abs(scores).max(axis=1) > limit),
            "one period shifted by four error standard deviations",
        )

    def predictor(self, fit: GaussianFit, column: int) -> Power:
        """Of the F test, so it is low where the other predictors can stand in for this one."""
        tangent, x = fit.tangent, fit.predictors[:, column]
        signal = tangent[:, column + 1] / (2 * x.std() * fit.slope(fit.fitted).mean())
        own = unexplained(signal, np.delete(tangent, column + 1, axis=1))
        return Power(
            self._f_power(1, fit.df, float(own @ own)),
            "an effect of half an error standard deviation per standard deviation of the predictor",
        )

    def diebold_mariano(self, n: int) -> Power:
        rival = self._noise(n)
        ours = 1.5 * (0.5 * rival + np.sqrt(0.75) * self._noise(n))
        return Power(
            _share(diebold_mariano_statistic(ours, rival) > stats.t.isf(self.significance, n - 1)),
            "forecast errors half as large again as the naive forecast's",
        )

    def _f_power(self, added: int, df: int, noncentrality: float) -> float:
        limit = stats.f.isf(self.significance, added, df)
        return float(stats.ncf.sf(limit, added, df, max(noncentrality, 1e-9)))

    def _shape(self, n: int) -> tuple[int, int]:
        return min(self.samples, max(200, _MOST_VALUES // n)), n

    def _noise(self, n: int) -> Floats:
        return self.rng.standard_normal(self._shape(n))

    def _autoregressive(self, n: int) -> Floats:
        series = self._noise(n)
        series[:, 0] /= np.sqrt(0.75)
        for t in range(1, n):
            series[:, t] += 0.5 * series[:, t - 1]
        return series


def _share(rejected: np.ndarray) -> float:
    return float(rejected.mean())


def _across_range(fit: GaussianFit) -> Floats:
    """Each fitted value's place from 0 at the lowest to 1 at the highest."""
    if is_constant(fit.fitted):
        return np.zeros(fit.observations)
    return np.asarray((fit.fitted - fit.fitted.min()) / np.ptp(fit.fitted))


def kpss_statistic(series: Floats, lags: int) -> Floats:
    centred = series - series.mean(axis=1, keepdims=True)
    variance = (centred**2).sum(axis=1)
    for k in range(1, lags + 1):
        variance += 2 * (1 - k / (lags + 1)) * (centred[:, k:] * centred[:, :-k]).sum(axis=1)
    return np.asarray((centred.cumsum(axis=1) ** 2).sum(axis=1) / (series.shape[1] * variance))


def adf_statistic(series: Floats, lags: int, trend: Trend) -> Floats:
    """The t ratio of the last regressor is read from the triangular factor of [design, change]."""
    design, change = adf_regression(series, lags, trend)
    r = np.asarray(np.linalg.qr(np.concatenate([design, change[..., None]], axis=-1), mode="r"))
    df = design.shape[1] - design.shape[2]
    return np.asarray(np.sign(r[:, -2, -2]) * r[:, -2, -1] / np.abs(r[:, -1, -1]) * np.sqrt(df))


def shapiro_wilk_p_values(samples: Floats) -> Floats:
    """The p-value rises with W, so SciPy is asked only for 150 samples, and interpolated."""
    n = samples.shape[1]
    scores = stats.norm.ppf((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    # Royston's (1992) weights: normal scores, with polynomial corrections to the outer two.
    weights = scores / np.linalg.norm(scores)
    corrections = (
        (-2.706056, 4.434685, -2.071190, -0.147981, 0.221157, 0.0),
        (-3.582633, 5.682633, -1.752461, -0.293762, 0.042981, 0.0),
    )[: 2 if n > 5 else 1]
    outer = np.array([weights[-1 - i] + np.polyval(c, n**-0.5) for i, c in enumerate(corrections)])
    inner = scores[len(outer) : -len(outer)]
    inner = inner * np.sqrt(1 - 2 * outer @ outer) / np.linalg.norm(inner)
    weights = np.concatenate([-outer, inner, outer[::-1]])
    w = (np.sort(samples, axis=1) @ weights) ** 2 / (n * samples.var(axis=1))
    anchors = np.argsort(w)[np.linspace(0, len(w) - 1, 150).astype(int)]
    known = [shapiro_wilk(samples[i]).p_value or 0.0 for i in anchors]
    return np.asarray(np.interp(w, w[anchors], known))
