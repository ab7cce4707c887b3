"""Whether excesses follow their fitted generalised Pareto distributions."""

from __future__ import annotations

import numpy as np
from scipy import special

from validator.base.errors import FitError
from validator.base.evidence import TestResult
from validator.stats.arrays import Floats
from validator.stats.gpd import GpdFit, expected_information, fit_gpd
from validator.stats.quadratic_forms import weighted_chi_square_tail

_GRID = 120
_MOST_ROWS = 400


def anderson_darling_statistic(residuals: Floats) -> float:
    """Against the standard exponential distribution."""
    ordered, n = np.sort(residuals), len(residuals)
    logs = np.log(-np.expm1(-ordered)) - ordered[::-1]
    return float(-n - (2 * np.arange(1, n + 1) - 1) @ logs / n)


def anderson_darling(
    fit: GpdFit, shape_design: Floats | None = None, scale_design: Floats | None = None
) -> TestResult:
    """The p-value allows for the estimated parameters, by Durbin's (1973) limit on this design."""
    statistic = anderson_darling_statistic(fit.residuals)
    weights = _null_weights(fit.shape, shape_design, scale_design)
    return TestResult(
        statistic=statistic,
        p_value=weighted_chi_square_tail(statistic, weights),
        observations=len(fit.shape),
    )


def _null_weights(shape: Floats, *designs: Floats | None) -> Floats:
    """The eigenvalues of the covariance of the estimated empirical process, weighted as in A²."""
    rows = np.unique(np.linspace(0, len(shape) - 1, _MOST_ROWS).astype(int))
    angles = (np.arange(_GRID) + 0.5) * np.pi / _GRID
    s = (1 - np.cos(angles)) / 2
    xi = np.maximum(shape[rows], -0.45)[:, None]
    xi = np.where(np.abs(xi) < 1e-4, 1e-4, xi)
    e = -np.log1p(-s)
    zw = e * special.exprel(-xi * e)
    # The derivatives of the distribution function in ξ and in ν, at its quantile s.
    slopes = (1 - s) * ((zw - e) / xi + zw / (1 + xi)), -(1 - s) * zw
    kernel = np.minimum.outer(s, s) - np.outer(s, s)
    for design, slope, weight in zip(designs, slopes, expected_information(xi), strict=True):
        x = np.ones((len(rows), 1)) if design is None else design[rows]
        mean_slope = x.T @ slope / len(rows)
        kernel -= mean_slope.T @ np.linalg.pinv(x.T @ (x * weight) / len(rows)) @ mean_slope
    root = np.sqrt(np.sin(angles) * np.pi / (2 * _GRID) / (s * (1 - s)))
    return np.linalg.eigvalsh(kernel * np.outer(root, root))


def anderson_darling_power(n: int, significance: float, rng: np.random.Generator) -> float:
    """Against gamma excesses of shape 1.3, whose density still rises: a threshold in the body."""
    samples, statistics, shapes = 200 if n < 2000 else 20, [], []
    for _ in range(samples):
        try:
            fit = fit_gpd(rng.gamma(1.3, size=n), tolerance=1e-4)
        except FitError:
            continue
        statistics.append(anderson_darling_statistic(fit.residuals))
        shapes.append(fit.shape[0])
    weights = _null_weights(np.array([np.median(shapes or [0])]), None, None)
    return sum(weighted_chi_square_tail(s, weights) <= significance for s in statistics) / samples
