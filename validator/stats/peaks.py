"""Dynamic peaks over threshold: how often a threshold is exceeded, and by how much."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from validator.base.errors import NotApplicable
from validator.stats import gpd
from validator.stats.arrays import Floats, Mask
from validator.stats.logistic import LogisticFit, fit_logistic
from validator.stats.terms import Covariates, Design, Term

FEWEST_EXCEEDANCES = 10


@dataclass(frozen=True)
class Peaks:
    """Values against each row's threshold. An exceedance is strictly above it."""

    values: Floats
    thresholds: Floats
    covariates: Covariates

    @cached_property
    def exceeds(self) -> Mask:
        return self.values > self.thresholds

    @cached_property
    def excesses(self) -> Floats:
        return (self.values - self.thresholds)[self.exceeds]

    @cached_property
    def above(self) -> Covariates:
        return self.covariates.take(self.exceeds)


@dataclass(frozen=True)
class Frequency:
    design: Design
    matrix: Floats
    fit: LogisticFit

    @classmethod
    def of(cls, peaks: Peaks, terms: Sequence[Term], near: Frequency | None = None) -> Frequency:
        design, matrix = Design.on(terms, peaks.covariates)
        start = _projected(near.matrix @ near.fit.coefficients, matrix) if near else None
        return cls(design, matrix, fit_logistic(peaks.exceeds, matrix, start=start))

    @property
    def parameters(self) -> int:
        return len(self.fit.coefficients)

    @property
    def log_likelihood(self) -> float:
        return self.fit.log_likelihood


@dataclass(frozen=True)
class Severity:
    shape: Design
    scale: Design
    shape_matrix: Floats
    scale_matrix: Floats
    fit: gpd.GpdFit

    @classmethod
    def of(
        cls,
        peaks: Peaks,
        shape: Sequence[Term],
        scale: Sequence[Term],
        near: Severity | None = None,
    ) -> Severity:
        if len(peaks.excesses) < FEWEST_EXCEEDANCES:
            raise NotApplicable(
                f"A tail needs at least {FEWEST_EXCEEDANCES} exceedances, and there are "
                f"{len(peaks.excesses)}."
            )
        (of_shape, xs), (of_scale, xn) = (Design.on(terms, peaks.above) for terms in (shape, scale))
        start = None
        if near:
            nu = np.log(near.fit.scale * (1 + near.fit.shape))
            start = np.concatenate([_projected(near.fit.shape, xs), _projected(nu, xn)])
        return cls(of_shape, of_scale, xs, xn, gpd.fit_gpd(peaks.excesses, xs, xn, start))

    @property
    def parameters(self) -> int:
        return len(self.fit.coefficients)

    @property
    def log_likelihood(self) -> float:
        return self.fit.log_likelihood


def _projected(values: Floats, orthonormal: Floats) -> Floats:
    return np.asarray(values @ orthonormal / len(values))


@dataclass(frozen=True)
class Tail:
    """The parameters at some rows; with several draws of coefficients, one row for each draw."""

    threshold: Floats
    probability: Floats
    shape: Floats
    scale: Floats

    def quantile(self, confidence: float) -> Floats:
        return gpd.tail_quantile(
            confidence, self.threshold, self.probability, self.shape, self.scale
        )

    def survival(self, level: float | Floats) -> Floats:
        """NaN below the threshold, where the model says nothing."""
        excess = np.where(level >= self.threshold, level - self.threshold, np.nan)
        return np.asarray(
            self.probability * np.exp(-gpd.residual_of(excess, self.shape, self.scale))
        )


@dataclass(frozen=True)
class PeaksFit:
    peaks: Peaks
    frequency: Frequency
    severity: Severity

    @classmethod
    def of(
        cls,
        peaks: Peaks,
        frequency: Sequence[Term] = (),
        shape: Sequence[Term] = (),
        scale: Sequence[Term] = (),
    ) -> PeaksFit:
        severity = Severity.of(peaks, shape, scale)
        return cls(peaks, Frequency.of(peaks, frequency), severity)

    @property
    def designs(self) -> dict[str, Design]:
        severity = self.severity
        return {
            "frequency": self.frequency.design,
            "shape": severity.shape,
            "scale": severity.scale,
        }

    @property
    def coefficients(self) -> Floats:
        """Of the three designs, in that order."""
        return np.concatenate([self.frequency.fit.coefficients, self.severity.fit.coefficients])

    @property
    def covariance(self) -> Floats:
        covariance, split = np.zeros((len(self.coefficients),) * 2), self.frequency.parameters
        covariance[:split, :split] = self.frequency.fit.covariance
        covariance[split:, split:] = self.severity.fit.covariance
        return covariance

    @property
    def log_likelihood(self) -> float:
        return self.frequency.log_likelihood + self.severity.log_likelihood

    @cached_property
    def fitted(self) -> Tail:
        return self.at(self.peaks.covariates, self.peaks.thresholds)

    def split(self, coefficients: Floats) -> list[Floats]:
        sizes = [len(design.names) for design in self.designs.values()]
        return np.split(coefficients, np.cumsum(sizes)[:-1], axis=-1)

    def at(self, rows: Covariates, thresholds: Floats, draws: Floats | None = None) -> Tail:
        parts = self.split(self.coefficients if draws is None else draws)
        odds, shape, nu = (
            part @ design.matrix(rows).T
            for part, design in zip(parts, self.designs.values(), strict=True)
        )
        return Tail(thresholds, special.expit(odds), shape, gpd.scale_of(shape, nu))

    def scores(self) -> Floats:
        """Each row's contribution to the gradient of the likelihood."""
        peaks, severity, fit = self.peaks, self.severity, self.severity.fit
        by_shape, by_nu = gpd.gpd_scores(
            peaks.excesses, fit.shape, np.log(fit.scale * (1 + fit.shape))
        )
        tail = np.zeros((len(peaks.values), severity.parameters))
        tail[peaks.exceeds] = np.hstack(
            [severity.shape_matrix * by_shape[:, None], severity.scale_matrix * by_nu[:, None]]
        )
        surprise = peaks.exceeds - self.frequency.fit.fitted
        return np.hstack([self.frequency.matrix * surprise[:, None], tail])
