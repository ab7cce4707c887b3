"""Tail probabilities of sums of chi-squares."""

from __future__ import annotations

import math

import numpy as np
from scipy import optimize, special

from validator.stats.arrays import Floats


def weighted_chi_square_tail(value: float, weights: Floats) -> float:
    """P(Σ weight × χ²₁ > value), by the saddlepoint approximation of Kuonen (1999)."""
    weights = weights[weights > 1e-12 * weights.max()]
    value, weights = value / weights.max(), weights / weights.max()
    if value <= 1e-9:
        return 1.0
    point = optimize.brentq(
        lambda s: (weights / (1 - 2 * s * weights)).sum() - value,
        -len(weights) / value - 1,
        0.5 - 0.25 / max(value, 1),
    )
    if abs(point) < 1e-4:
        skewness = 8 * (weights**3).sum() / (2 * (weights**2).sum()) ** 1.5
        return float(special.ndtr(-skewness / 6))
    rest = 1 - 2 * point * weights
    w = math.copysign(math.sqrt(2 * point * value + np.log(rest).sum()), point)
    v = point * math.sqrt(2 * ((weights / rest) ** 2).sum())
    return float(special.ndtr(-(w + math.log(v / w) / w)))


def chi_square_power(df: float, noncentrality: float, significance: float) -> float:
    return float(1 - special.chndtr(special.chdtri(df, significance), df, min(noncentrality, 1e6)))
