"""Whether residuals that share a group are alike."""

from __future__ import annotations

import numpy as np
from scipy import special

from validator.base.errors import NotApplicable
from validator.base.evidence import TestResult
from validator.stats.arrays import Floats, Positions, basis_of, unexplained


def within_group_dependence(
    residuals: Floats,
    variances: Floats,
    groups: Positions,
    design: Floats,
    significance: float = 0.05,
    against: float = 0.1,
) -> TestResult:
    """The F test of an effect for each group beyond `design`, by weighted least squares.

    `settings` holds the estimated correlation within a group, and `power` is against a correlation
    of `against`.
    """
    codes = np.unique(groups, return_inverse=True)[1]
    root = np.sqrt(variances)
    scaled, x, mass = (
        residuals / root,
        basis_of(design * root[:, None]),
        np.bincount(codes, variances),
    )

    def within(column: Floats) -> Floats:
        return np.asarray(column - root * (np.bincount(codes, root * column) / mass)[codes])

    left, singular, _ = np.linalg.svd(np.column_stack([*map(within, x.T)]), full_matrices=False)
    varying = left[:, singular > 1e-7]
    added = len(mass) + varying.shape[1] - x.shape[1]
    df = len(scaled) - len(mass) - varying.shape[1]
    if added < 1 or df < 5:
        raise NotApplicable("There are too few groups, or too few rows in each.")
    total = float((unexplained(scaled, x) ** 2).sum())
    error = float((within(scaled) ** 2).sum() - ((within(scaled) @ varying) ** 2).sum())
    statistic = max(total - error, 0.0) / added / (error / df)
    limit, size = special.fdtri(added, df, 1 - significance), float(mass.mean())
    return TestResult(
        statistic=statistic,
        df=added,
        df_denominator=df,
        p_value=special.fdtrc(added, df, statistic),
        observations=len(scaled),
        power=special.fdtrc(added, df, limit / (1 + size * against / (1 - against))),
        power_against=f"a correlation of {against:g} within a group",
        settings={"correlation": round(max(statistic - 1, 0) / (max(statistic - 1, 0) + size), 3)},
    )


def clustered_covariance(covariance: Floats, scores: Floats, groups: Positions) -> Floats:
    """The sandwich estimator, with the usual G / (G - 1)."""
    codes = np.unique(groups, return_inverse=True)[1]
    sums = np.column_stack([np.bincount(codes, column) for column in scores.T])
    return np.asarray(covariance @ (sums.T @ sums) @ covariance * len(sums) / max(len(sums) - 1, 1))
