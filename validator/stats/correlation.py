"""Serial and cross-correlation."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from validator.base.evidence import TestResult
from validator.stats.arrays import Floats, Positions, varying


@dataclass(frozen=True)
class CrossCorrelation:
    """At a positive lag the predictor is older than the response."""

    lags: Positions
    correlations: Floats

    @property
    def _peak(self) -> int:
        return int(np.abs(self.correlations).argmax())

    @property
    def lag(self) -> int:
        return int(self.lags[self._peak])

    @property
    def correlation(self) -> float:
        """The signed correlation of largest magnitude."""
        return float(self.correlations[self._peak])


def cross_correlation(
    predictor: ArrayLike, response: ArrayLike, max_lag: int | None = None
) -> CrossCorrelation:
    """As R's `ccf(predictor, response)`, with its default range of lags and their sign reversed."""
    x, y = (varying(series, 3, "A cross-correlation") for series in (predictor, response))
    n = len(y)
    reach = min(math.floor(10 * math.log10(n / 2)) if max_lag is None else max_lag, n - 1)
    products = np.correlate(y - y.mean(), x - x.mean(), "full")[n - 1 - reach : n + reach]
    return CrossCorrelation(np.arange(-reach, reach + 1), products / (n * x.std() * y.std()))


def autocorrelations(series: Floats, lags: int) -> Floats:
    """At lags 1 to `lags`, of a series or of each row of a matrix."""
    centred = series - series.mean(axis=-1, keepdims=True)
    products = [(centred[..., k:] * centred[..., :-k]).sum(axis=-1) for k in range(1, lags + 1)]
    return np.asarray(np.stack(products, axis=-1) / (centred**2).sum(axis=-1, keepdims=True))


def ljung_box_statistic(series: Floats, lags: int) -> Floats:
    n = series.shape[-1]
    weights = n * (n + 2) / (n - np.arange(1, lags + 1))
    return np.asarray(autocorrelations(series, lags) ** 2 @ weights)


def ljung_box(series: ArrayLike, lags: int | None = None) -> TestResult:
    """Ljung and Box (1978), as R's `Box.test`. By default min(10, n/5) lags."""
    values = varying(series, max(5, (lags or 0) + 2), "The Ljung-Box test")
    lags = lags or min(10, len(values) // 5)
    statistic = float(ljung_box_statistic(values, lags))
    return TestResult(
        statistic=statistic,
        df=lags,
        p_value=stats.chi2.sf(statistic, lags),
        observations=len(values),
        settings={"lags": lags},
    )
