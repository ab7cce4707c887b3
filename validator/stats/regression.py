"""The Gaussian generalised linear model, with identity or logit link."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.tools.sm_exceptions import DomainWarning, PerfectSeparationWarning

from validator.base.errors import FitError, NotApplicable
from validator.base.evidence import TestResult
from validator.stats.arrays import (
    NEGLIGIBLE,
    Floats,
    basis_of,
    finite,
    is_constant,
    need,
    with_intercept,
)

Link = Literal["identity", "logit"]


@dataclass(frozen=True)
class Forecast:
    """A forecast whose error is Student's t. Under the logit link, by the delta method."""

    mean: float
    mean_error: float
    prediction_error: float
    df: int

    def quantile(self, probability: float) -> float:
        return self.mean + float(special.stdtrit(self.df, probability)) * self.prediction_error

    def prediction_interval(self, confidence: float) -> tuple[float, float]:
        return self.quantile((1 - confidence) / 2), self.quantile((1 + confidence) / 2)

    def mean_interval(self, confidence: float) -> tuple[float, float]:
        reach = float(special.stdtrit(self.df, (1 + confidence) / 2)) * self.mean_error
        return self.mean - reach, self.mean + reach


@dataclass(frozen=True)
class GaussianFit:
    """Coefficients start with the intercept. `dispersion` is the unbiased error variance."""

    response: Floats
    predictors: Floats
    link: Link
    coefficients: Floats
    covariance: Floats
    fitted: Floats
    dispersion: float

    @property
    def observations(self) -> int:
        return len(self.response)

    @property
    def df(self) -> int:
        return self.observations - len(self.coefficients)

    @property
    def residuals(self) -> Floats:
        return self.response - self.fitted

    @property
    def deviance(self) -> float:
        return self.dispersion * self.df

    @property
    def exact(self) -> bool:
        """Whether the residuals are rounding error, which leaves nothing to test."""
        return bool(math.sqrt(self.dispersion) <= NEGLIGIBLE * np.abs(self.response).max())

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def r_squared(self) -> float:
        return 1 - self.deviance / (self.observations * float(self.response.var()))

    @property
    def adjusted_r_squared(self) -> float:
        return 1 - (1 - self.r_squared) * (self.observations - 1) / self.df

    @property
    def log_likelihood(self) -> float:
        n = self.observations
        return -n / 2 * (math.log(2 * math.pi * self.deviance / n) + 1)

    @property
    def aic(self) -> float:
        """Counts the variance as a parameter, as R does."""
        return 2 * (len(self.coefficients) + 1) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return math.log(self.observations) * (len(self.coefficients) + 1) - 2 * self.log_likelihood

    @property
    def index(self) -> Floats:
        """The linear predictor."""
        return with_intercept(self.predictors) @ self.coefficients

    @property
    def tangent(self) -> Floats:
        """The derivative of the fitted values in the coefficients: the design, if linear."""
        return with_intercept(self.predictors) * self.slope(self.fitted)[:, None]

    def mean_at(self, index: Floats) -> Floats:
        return np.asarray(special.expit(index)) if self.link == "logit" else index

    def slope(self, mean: Floats) -> Floats:
        return mean * (1 - mean) if self.link == "logit" else np.ones_like(mean)

    def forecast(self, predictors: ArrayLike) -> Forecast:
        point = np.append(1.0, finite(predictors))
        mean = self.mean_at(np.array([point @ self.coefficients]))
        gradient = point * self.slope(mean)
        variance = max(float(gradient @ self.covariance @ gradient), 0.0)
        return Forecast(
            float(mean[0]), math.sqrt(variance), math.sqrt(variance + self.dispersion), self.df
        )


def fit_gaussian(
    response: ArrayLike,
    predictors: ArrayLike,
    link: Link = "identity",
    weights: ArrayLike | None = None,
) -> GaussianFit:
    """`predictors` has one column each, without the intercept. `weights` are inverse variances."""
    y, x = finite(response), finite(predictors)
    x = x[:, None] if x.ndim == 1 else x
    need(x.shape[1] + 2, len(y), f"A regression with {x.shape[1] + 1} coefficients")
    if any(is_constant(column) for column in x.T):
        raise NotApplicable("A predictor is constant over the fitted periods.")
    centre, spread = x.mean(axis=0), x.std(axis=0)
    design = with_intercept((x - centre) / spread)
    if basis_of(design).shape[1] < design.shape[1]:
        raise NotApplicable("A predictor is an exact linear function of the others.")
    if link == "logit" and not 0 < y.mean() < 1:
        raise NotApplicable("The logit link needs rates between 0 and 1.")
    w = np.ones(len(y)) if weights is None else finite(weights)
    standard = _solve(y, design, link, w)
    fitted = design @ standard
    slope = np.ones(len(y))
    if link == "logit":
        fitted = special.expit(fitted)
        slope = fitted * (1 - fitted)
    dispersion = float(w @ (y - fitted) ** 2) / (len(y) - design.shape[1])
    unscale = np.diag(np.append(1.0, 1 / spread))
    unscale[0, 1:] = -centre / spread
    root = unscale @ np.linalg.pinv(design * (slope * np.sqrt(w))[:, None])
    return GaussianFit(
        y, x, link, unscale @ standard, dispersion * root @ root.T, fitted, dispersion
    )


def _solve(y: Floats, design: Floats, link: Link, weights: Floats) -> Floats:
    start = np.zeros(design.shape[1])
    start[0] = special.logit(y.mean()) if link == "logit" else y.mean()
    if is_constant(y):
        return start
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # Exact fits are reported by `GaussianFit.exact`, and the logit link is meant.
        warnings.simplefilter("ignore", (DomainWarning, PerfectSeparationWarning))
        function = families.links.Logit() if link == "logit" else families.links.Identity()
        family = families.Gaussian(function, check_link=False)
        found = GLM(y, design, family, var_weights=weights, hasconst=True).fit(
            start_params=start, maxiter=200, tol=1e-10, tol_criterion="params", scale=1.0
        )
    if not found.converged or not np.isfinite(found.params).all():
        raise FitError(f"The fit with the {link} link did not converge.")
    return np.asarray(found.params)


def likelihood_ratio(full: GaussianFit, reduced: GaussianFit) -> TestResult:
    """The chi-square p-value rejects too often in small samples, so the F test decides."""
    dropped = reduced.df - full.df
    statistic = max(2 * (full.log_likelihood - reduced.log_likelihood), 0.0)
    f = max(reduced.deviance - full.deviance, 0.0) / dropped / full.dispersion
    return TestResult(
        statistic=statistic,
        df=dropped,
        p_value=stats.chi2.sf(statistic, dropped),
        deciding_test=f"F({dropped}, {full.df})",
        deciding_statistic=f,
        deciding_p_value=stats.f.sf(f, dropped, full.df),
        observations=full.observations,
    )
