"""The generalised Pareto distribution, with shape ξ and ν = log(β (1 + ξ)) linear in covariates.

The two parameters are orthogonal (Chavez-Demoulin, Embrechts and Hofert 2016), and are fitted
together by maximum likelihood.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from validator.base.errors import FitError, NotApplicable
from validator.stats.arrays import Floats, finite, is_constant

_MOST_STEPS = 200
# Where ξz is nearer to 0 than this, series replace the closed forms, which cancel.
_SERIES_BELOW = 1e-3


def scale_of(shape: Floats, nu: Floats) -> Floats:
    """β, which is NaN where the shape is -1 or less."""
    return np.exp(np.minimum(nu, 300)) / np.where(shape > -1, 1 + shape, np.nan)


def excess_at(residual: Floats, shape: Floats, scale: Floats) -> Floats:
    """The excess whose survival probability is exp(-residual)."""
    return np.asarray(scale * residual * special.exprel(shape * residual))


def residual_of(excess: Floats, shape: Floats, scale: Floats) -> Floats:
    """Minus the log of the survival probability, which is infinite past the end."""
    z = excess / scale
    a = shape * z
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(a <= -1, np.inf, z * np.where(a == 0, 1, np.log1p(a) / a))


def tail_quantile(
    confidence: float, threshold: Floats, probability: Floats, shape: Floats, scale: Floats
) -> Floats:
    """Equation 8 of Biagini et al. (2021). `probability` is that of exceeding the threshold."""
    residual = np.log(np.maximum(probability, 1e-300) / (1 - confidence))
    return threshold + excess_at(residual, shape, scale)


@dataclass(frozen=True)
class GpdFit:
    """`coefficients` are those of the shape, then those of ν."""

    coefficients: Floats
    covariance: Floats
    log_likelihood: float
    shape: Floats
    scale: Floats
    residuals: Floats
    steps: int


class _Point:
    """The likelihood at some coefficients, and what its derivatives need."""

    def __init__(self, y: Floats, shape: Floats, nu: Floats) -> None:
        self.value = -np.inf
        self.shape, self.one = shape, 1 + shape
        if self.one.min() <= 0 or nu.min() < -300:
            return
        self.t = y * np.exp(-nu)
        self.z = self.t * self.one
        self.a = shape * self.z
        if self.a.min() <= -1:
            return
        self.a[self.a == 0] = 1e-30
        self.ratio = np.log1p(self.a) / self.a
        self.residuals = self.z * self.ratio
        self.value = float(np.log(self.one).sum() - nu.sum() - self.one @ self.residuals)

    def derivatives(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """Per excess: the scores in ξ and ν, and minus the second derivatives ξξ, ξν and νν."""
        a, z, one = self.a, self.z, self.one
        shrink = 1 / (1 + a)
        slope = (shrink - self.ratio) / a
        bend = -(shrink * shrink + 2 * slope) / a
        if (near := np.flatnonzero(np.abs(a) < _SERIES_BELOW)).size:
            small = a[near]
            slope[near] = -1 / 2 + small * (2 / 3 - small * (3 / 4 - small * 4 / 5))
            bend[near] = 2 / 3 - small * (3 / 2 - small * 12 / 5)
        square, zw, inverse = z * z, z * shrink, 1 / one
        d, zww = square * slope, zw * shrink
        return (
            inverse - self.residuals - one * d - zw,
            zw - shrink,
            inverse * (inverse + zw + zww) + 2 * (d - zw * zw) + one * square * z * bend,
            zww * (z - 2),
            zww * one,
        )


def gpd_scores(excesses: Floats, shape: Floats, nu: Floats) -> tuple[Floats, Floats]:
    return _Point(excesses, shape, nu).derivatives()[:2]


def fit_gpd(
    excesses: ArrayLike,
    shape_design: ArrayLike | None = None,
    scale_design: ArrayLike | None = None,
    start: Floats | None = None,
    tolerance: float = 1e-10,
) -> GpdFit:
    """Each design holds the intercept as its first column, and is only that by default.

    Newton's method with step halving; Fisher scoring where the Hessian is not yet definite.
    """
    y = finite(excesses)
    xs, xn = (
        np.ones((1, len(y))) if x is None else np.ascontiguousarray(np.asarray(x, dtype=float).T)
        for x in (shape_design, scale_design)
    )
    split, size = len(xs), len(xs) + len(xn)
    if len(y) < size + 3 or is_constant(y) or y.min() <= 0:
        raise NotApplicable(
            f"{size} tail parameters need at least {size + 3} varying, positive excesses; "
            f"there are {len(y)}."
        )

    def at(coefficients: Floats) -> _Point:
        return _Point(y, coefficients[:split] @ xs, coefficients[split:] @ xn)

    if start is None or not np.isfinite((point := at(start)).value):
        start = _start(y, xs, xn)
        point = at(start)
    coefficients, information = start, np.zeros((size, size))
    for steps in range(_MOST_STEPS):
        by_shape, by_nu, shape_shape, shape_nu, nu_nu = point.derivatives()
        score = np.concatenate([xs @ by_shape, xn @ by_nu])
        information[:split, :split] = (xs * shape_shape) @ xs.T
        information[split:, :split] = (xn * shape_nu) @ xs.T
        information[split:, split:] = (xn * nu_nu) @ xn.T
        covariance = _inverse(information)
        step = (
            _expected_covariance(xs, xn, point.shape) if covariance is None else covariance
        ) @ score
        if covariance is not None and step @ score < tolerance:
            scale = y / point.z
            return GpdFit(
                coefficients, covariance, point.value, point.shape, scale, point.residuals, steps
            )
        for _ in range(40):
            if (moved := at(coefficients + step)).value >= point.value - 1e-13 * abs(point.value):
                break
            step = step / 2
        else:
            break
        coefficients, point = coefficients + step, moved
        if point.one.min() < 1e-4:
            break
    cause = ": the shape runs to its boundary of −1" if point.shape.min() < -0.8 else ""
    raise FitError(f"The fit of the tail did not converge{cause}.")


def _start(y: Floats, xs: Floats, xn: Floats) -> Floats:
    """The mean by two steps of an exponential regression, and a constant shape by moments."""
    inverse, nu = np.linalg.pinv(xn @ xn.T), np.zeros(len(xn))
    nu[0] = np.log(y.mean()) / xn[0, 0]
    relative = y / y.mean()
    for _ in range(2):
        step = inverse @ (xn @ (relative - 1))
        nu += step / max(1, np.abs(step @ xn).max())
        relative = y * np.exp(-(nu @ xn))
    # A negative shape must leave the largest excess well inside the distribution's range.
    shape = float(
        np.clip((1 - relative.mean() ** 2 / relative.var()) / 2, -0.4 / max(relative.max(), 1), 0.4)
    )
    nu[0] += np.log(relative.mean() * (1 - shape**2)) / xn[0, 0]
    return np.concatenate([[shape / xs[0, 0]], np.zeros(len(xs) - 1), nu])


def _inverse(lower: Floats) -> Floats | None:
    try:
        root = np.linalg.inv(np.linalg.cholesky(lower))
    except np.linalg.LinAlgError:
        return None
    return np.asarray(root.T @ root)


def expected_information(shape: Floats) -> tuple[Floats, Floats]:
    """Of ξ and of ν. It is infinite below a shape of -1/2, so the shape is held above that."""
    held = np.maximum(shape, -0.45)
    return 1 / (1 + held) ** 2, 1 / (1 + 2 * held)


def _expected_covariance(xs: Floats, xn: Floats, shape: Floats) -> Floats:
    split = len(xs)
    covariance = np.zeros((split + len(xn),) * 2)
    of_shape, of_nu = expected_information(shape)
    covariance[:split, :split] = np.linalg.pinv((xs * of_shape) @ xs.T)
    covariance[split:, split:] = np.linalg.pinv((xn * of_nu) @ xn.T)
    return covariance
