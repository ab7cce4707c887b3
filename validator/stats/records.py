"""The bias of tail estimates made just before a record (Borel-Mathurin, Loisel and Segers 2017)."""

from __future__ import annotations

import math

from scipy import special


def probability_bias(exceedances: float) -> float:
    """The relative error of an empirical tail probability, at τ = n p expected exceedances."""
    return -float(special.exprel(-exceedances))


def _a(k: int) -> float:
    """The mean of 1/2, 1/3, ..., 1/(k + 1)."""
    return float(special.digamma(k + 2) - special.digamma(2)) / k


def paper_factor(p: float, k: int, tail_index: float) -> float:
    """The paper's (1/p)^(a γ), which leaves out a term in n/k."""
    return math.exp(min(_a(k) * tail_index * -math.log(p), 700))


def exact_factor(p: float, k: int, n: int, tail_index: float) -> float:
    """By how much the Hill-based quantile of a Pareto sample is too low, in the geometric mean."""
    return math.exp(
        min(tail_index * (_a(k) * math.log(k / (n * p)) + 1 / (k + 1) - 1 / (n + 1)), 700)
    )
