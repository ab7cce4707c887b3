"""Judging forecasts against what happened."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from validator.base.errors import NotApplicable
from validator.base.evidence import TestResult
from validator.stats.arrays import Floats, finite, is_constant, need


def diebold_mariano_statistic(errors: Floats, rival_errors: Floats) -> Floats:
    loss = errors**2 - rival_errors**2
    return np.asarray(loss.mean(axis=-1) / loss.std(axis=-1, ddof=1) * np.sqrt(loss.shape[-1]))


def diebold_mariano(errors: ArrayLike, rival_errors: ArrayLike) -> TestResult:
    """One-sided: are the squared one-step errors larger than the rival's?

    With the correction of Harvey, Leybourne and Newbold (1997), which at one step is a t test.
    """
    ours, theirs = finite(errors), finite(rival_errors)
    need(3, len(ours), "The back-test")
    if is_constant(ours**2 - theirs**2):
        raise NotApplicable("The two forecasts differ by the same amount in every period.")
    statistic = float(diebold_mariano_statistic(ours, theirs))
    df = len(ours) - 1
    return TestResult(
        statistic=statistic, df=df, p_value=stats.t.sf(statistic, df), observations=len(ours)
    )


def breach_test(breaches: int, trials: int, probability: float) -> TestResult:
    """Exact binomial test of too many breaches."""
    need(1, trials, "The count of breaches")
    return TestResult(
        statistic=breaches,
        statistic_style="integer",
        p_value=stats.binom.sf(breaches - 1, trials, probability),
        observations=trials,
        settings={"expected": trials * probability},
    )


def breach_power(trials: int, probability: float, actual: float, significance: float) -> float:
    tolerated = stats.binom.isf(significance, trials, probability)
    return float(stats.binom.sf(tolerated, trials, min(actual, 1.0)))
