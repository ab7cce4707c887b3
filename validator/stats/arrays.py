"""What the estimators share."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from validator.base.errors import FitError, NotApplicable

Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
Positions = NDArray[np.intp]

# Variation below this share of the values' size is rounding error.
NEGLIGIBLE = 1e-10


def finite(values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float)
    if not np.isfinite(array).all():
        raise FitError("The data holds blank or infinite values.")
    return array


def is_constant(values: Floats) -> bool:
    return not len(values) or bool(np.ptp(values) <= NEGLIGIBLE * np.abs(values).max())


def need(minimum: int, available: int, what: str) -> None:
    if available < minimum:
        raise NotApplicable(f"{what} needs at least {minimum} observations, and has {available}.")


def varying(values: ArrayLike, minimum: int, what: str) -> Floats:
    series = finite(values)
    need(minimum, len(series), what)
    if is_constant(series):
        raise NotApplicable("The series is constant.")
    return series


def basis_of(design: Floats) -> Floats:
    """Orthonormal columns that span the design, whatever its scaling or rank."""
    norms = np.linalg.norm(design, axis=0)
    left, singular, _ = np.linalg.svd(design / np.where(norms, norms, 1), full_matrices=False)
    return np.asarray(left[:, singular > 1e-9 * singular[0]])


def unexplained(values: Floats, design: Floats) -> Floats:
    """Least-squares residuals of a series, or of each row of a matrix of series."""
    basis = basis_of(design)
    return np.asarray(values - (values @ basis) @ basis.T)


def with_intercept(predictors: Floats) -> Floats:
    return np.column_stack([np.ones(len(predictors)), predictors])


def thinned(ascending: Floats, points: int = 120) -> Positions:
    """Enough of the positions to draw the values: all where they are sparse, few where dense."""
    steps = np.linspace(ascending[0], ascending[-1], points)
    return np.unique(np.searchsorted(ascending, steps).clip(0, len(ascending) - 1))


def sums(codes: Positions, values: ArrayLike, groups: int = 0) -> Floats:
    """The total of the values in each group."""
    return np.asarray(np.bincount(codes, np.asarray(values, dtype=float), groups), dtype=float)
