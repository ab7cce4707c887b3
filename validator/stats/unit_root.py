"""Tests of stationarity."""

from __future__ import annotations

import warnings
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from statsmodels.tools.sm_exceptions import InterpolationWarning
from statsmodels.tsa import adfvalues, stattools

from validator.base.errors import NotApplicable
from validator.base.evidence import TestResult
from validator.stats.arrays import Floats, basis_of, unexplained, varying

Trend = Literal["none", "constant", "trend"]
_CODES = {"none": "n", "constant": "c", "trend": "ct"}
_TERMS = {"none": 0, "constant": 1, "trend": 2}
_MINIMUM = 8
# Kwiatkowski, Phillips, Schmidt and Shin (1992), Table 1, level stationarity.
_KPSS_LEVELS, _KPSS_POINTS = (0.01, 0.025, 0.05, 0.10), (0.739, 0.574, 0.463, 0.347)
_ADF_LEVELS = (0.01, 0.05, 0.10)


def kpss(series: ArrayLike, lags: int | None = None, significance: float = 0.05) -> TestResult:
    """KPSS for a constant level. By default 4 (n/100)^¼ lags; the table spans p of 1% to 10%."""
    values = _irregular(series, max(_MINIMUM, (lags or 0) + 2), "The KPSS test")
    lags = int(4 * (len(values) / 100) ** 0.25) if lags is None else lags
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InterpolationWarning)
        found = stattools.kpss(values, regression="c", nlags=lags, result_object=True)
    beyond = found.statistic > _KPSS_POINTS[0], found.statistic < _KPSS_POINTS[-1]
    return TestResult(
        statistic=found.statistic,
        p_value=found.pvalue,
        p_value_bound="upper" if beyond[0] else "lower" if beyond[1] else None,
        critical_value=np.interp(significance, _KPSS_LEVELS, _KPSS_POINTS),
        observations=len(values),
        settings={"lags": lags},
    )


def adf(
    series: ArrayLike,
    lags: int | None = None,
    trend: Trend = "constant",
    significance: float = 0.05,
) -> TestResult:
    """Augmented Dickey-Fuller. By default (n - 1)^⅓ lags, or as many as the sample allows.

    MacKinnon's (1994) p-value is asymptotic. It is shifted on the probit scale to agree with his
    (2010) critical values for this sample size and these deterministic terms.
    """
    terms = _TERMS[trend]
    values = _irregular(series, max(_MINIMUM, 2 * ((lags or 0) + terms + 2)), "The ADF test")
    n = len(values)
    if lags is None:
        lags = min(int((n - 1) ** (1 / 3) + 1e-9), n // 2 - terms - 2)
    design, change = adf_regression(values, lags, trend)
    exact = np.linalg.norm(unexplained(change, design)) <= 1e-9 * np.linalg.norm(change)
    if exact or basis_of(design).shape[1] < design.shape[1]:
        raise NotApplicable("The series follows exactly from its own past.")
    scaled = values / values.std()
    statistic = stattools.adfuller(
        scaled, maxlag=lags, regression=_CODES[trend], autolag=None, result_object=True
    ).statistic
    points = adfvalues.mackinnoncrit(1, _CODES[trend], len(change))
    probits = stats.norm.ppf(
        [adfvalues.mackinnonp(value, _CODES[trend]) for value in (statistic, *points)]
    )
    shift = np.interp(probits[0], probits[1:], stats.norm.ppf(_ADF_LEVELS) - probits[1:])
    return TestResult(
        statistic=statistic,
        p_value=stats.norm.cdf(probits[0] + shift),
        critical_value=np.interp(stats.norm.ppf(significance), stats.norm.ppf(_ADF_LEVELS), points),
        observations=len(change),
        settings={"lags": lags, "trend": trend},
    )


def adf_regression(series: Floats, lags: int, trend: Trend) -> tuple[Floats, Floats]:
    """The design, with the lagged level last, and the changes; per row of a matrix of series."""
    changes = np.diff(series)
    change = changes[..., lags:]
    time = np.arange(change.shape[-1], dtype=float)
    columns = [np.broadcast_to(time**power, change.shape) for power in range(_TERMS[trend])]
    columns += [changes[..., lags - k : -k] for k in range(1, lags + 1)]
    return np.stack([*columns, series[..., lags:-1]], axis=-1), change


def _irregular(series: ArrayLike, minimum: int, what: str) -> Floats:
    values = varying(series, minimum, what)
    if np.ptp(np.diff(values)) <= 1e-9 * np.ptp(values):
        raise NotApplicable("The series is an exact straight line.")
    return values
