"""Tests of a regression's assumptions."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from validator.base.errors import NotApplicable
from validator.base.evidence import TestResult
from validator.stats.arrays import (
    Floats,
    basis_of,
    finite,
    is_constant,
    need,
    unexplained,
    varying,
    with_intercept,
)
from validator.stats.regression import GaussianFit


def variance_inflation(predictors: ArrayLike) -> Floats:
    """1 / (1 - R²) of each column on the others and an intercept."""
    x = finite(predictors)
    if x.shape[1] < 2:
        raise NotApplicable("Collinearity needs at least two predictors.")
    return np.diag(np.linalg.inv(np.corrcoef(x, rowvar=False)))


def breusch_pagan_statistic(residuals: Floats, predictors: Floats, studentised: bool) -> Floats:
    """Of a series of residuals, or of each row of a matrix."""
    squares = residuals**2
    excess = squares / squares.mean(axis=-1, keepdims=True) - 1
    explained = ((excess @ basis_of(with_intercept(predictors))) ** 2).sum(axis=-1)
    return np.asarray(explained / ((excess**2).mean(axis=-1) if studentised else 2))


def breusch_pagan(fit: GaussianFit, studentised: bool = True) -> TestResult:
    """Koenker's (1981) form, or with `studentised=False` the original, which assumes normality."""
    need(len(fit.coefficients) + 3, fit.observations, "The Breusch-Pagan test")
    if is_constant(fit.residuals**2):
        raise NotApplicable("All residuals have the same size.")
    statistic = float(breusch_pagan_statistic(fit.residuals, fit.predictors, studentised))
    df = fit.predictors.shape[1]
    return TestResult(
        statistic=statistic,
        df=df,
        p_value=stats.chi2.sf(statistic, df),
        observations=fit.observations,
    )


def shapiro_wilk(residuals: ArrayLike) -> TestResult:
    values = varying(residuals, 5, "The Shapiro-Wilk test")
    with warnings.catch_warnings():
        # Past 5,000 observations the p-value is an extrapolation, which is ample here.
        warnings.simplefilter("ignore", UserWarning)
        found = stats.shapiro(values / values.std())
    return TestResult(statistic=found.statistic, p_value=found.pvalue, observations=len(values))


def curvature(fit: GaussianFit) -> Floats:
    """The square and cube of the linear predictor, as columns on the scale of the response."""
    if is_constant(fit.index):
        raise NotApplicable("The fitted values are constant.")
    z = (fit.index - fit.index.mean()) / fit.index.std()
    return np.asarray(np.column_stack([z**2, z**3]) * fit.slope(fit.fitted)[:, None])


def reset(fit: GaussianFit) -> TestResult:
    """Ramsey's (1969) RESET with powers 2 and 3; under the logit link, its score form."""
    need(len(fit.coefficients) + 4, fit.observations, "The RESET test")
    wider = basis_of(np.column_stack([fit.tangent, curvature(fit)]))
    added = wider.shape[1] - len(fit.coefficients)
    if not added:
        raise NotApplicable("The fitted values take too few distinct values to show a curve.")
    left = float((unexplained(fit.residuals, wider) ** 2).sum())
    df = fit.df - added
    statistic = max(fit.deviance - left, 0.0) / added / max(left / df, 1e-30 * fit.dispersion)
    return TestResult(
        statistic=statistic,
        df=added,
        df_denominator=df,
        p_value=stats.f.sf(statistic, added, df),
        observations=fit.observations,
        settings={"powers": [2, 3]},
    )


@dataclass(frozen=True)
class Influence:
    """Per observation. One that alone determines a coefficient has leverage 1 and no residual."""

    leverage: Floats
    studentised: Floats
    cooks_distance: Floats


def leverage_of(design: Floats) -> Floats:
    return np.asarray((basis_of(design) ** 2).sum(axis=1))


def studentise(residuals: Floats, leverage: Floats, df: int) -> Floats:
    """Each residual over the error's standard deviation as estimated without it."""
    scaled = residuals / np.sqrt(np.where(leverage < 1 - 1e-10, 1 - leverage, np.inf))
    total = (residuals**2).sum(axis=-1, keepdims=True)
    return np.asarray(scaled / np.sqrt(np.maximum(total - scaled**2, 1e-16 * total) / (df - 1)))


def influence(fit: GaussianFit) -> Influence:
    need(len(fit.coefficients) + 2, fit.observations, "The analysis of outliers")
    leverage = leverage_of(fit.tangent)
    room = np.where(leverage < 1 - 1e-10, 1 - leverage, np.inf)
    cook = fit.residuals**2 * leverage / (len(fit.coefficients) * fit.dispersion * room**2)
    return Influence(leverage, studentise(fit.residuals, leverage, fit.df), cook)


def outlier_test(fit: GaussianFit) -> TestResult:
    """The largest studentised residual, with Bonferroni's p-value."""
    studentised = influence(fit).studentised
    largest = float(studentised[np.abs(studentised).argmax()])
    return TestResult(
        statistic=largest,
        df=fit.df - 1,
        p_value=min(1.0, 2 * fit.observations * stats.t.sf(abs(largest), fit.df - 1)),
        observations=fit.observations,
    )
