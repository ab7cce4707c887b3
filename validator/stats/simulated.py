"""Quantiles of simulated losses, their Monte Carlo error, and dependence in their tails."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from validator.base.errors import NotApplicable
from validator.stats.arrays import Floats, Mask

_Z = float(special.ndtri(0.975))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def rank_at(size: int, level: float) -> int:
    """ceil(size × level), where binary arithmetic lands just above a whole number too."""
    return max(math.ceil(size * level * (1 - 1e-12)), 1)


def reach(size: int, level: float) -> int:
    """How many ranks a 95% interval of the quantile spans on either side."""
    return math.ceil(_Z * math.sqrt(size * level * (1 - level)))


def ordered_above(values: Floats, level: float) -> Floats:
    """A copy that is sorted only at its median, and from just below this quantile up."""
    size = len(values)
    middle = rank_at(size, 0.5) - 1
    start = rank_at(size, level) - reach(size, level) - 1
    if start <= middle + 1:
        return np.sort(values)
    ordered = np.partition(values, middle)
    ordered[middle + 1 :].partition(start - middle - 1)
    ordered[start:].sort()
    return ordered


@dataclass(frozen=True)
class Capital:
    scenarios: int
    mean: float
    value_at_risk: float
    tail_value_at_risk: float
    standard_error: float

    @property
    def scr(self) -> float:
        return self.value_at_risk - self.mean


def capital_of(ascending: Floats, confidence: float) -> Capital:
    """The error is the binomial spread of the rank, times the slope of the order statistics."""
    size, rank = len(ascending), rank_at(len(ascending), confidence)
    if rank >= size:
        raise NotApplicable(
            f"The quantile needs at least {math.ceil(1 / (1 - confidence) - 1e-6):,} scenarios, "
            f"and there are {size:,}."
        )
    low, high = max(rank - reach(size, confidence), 1), min(rank + reach(size, confidence), size)
    slope = (ascending[high - 1] - ascending[low - 1]) / (high - low)
    return Capital(
        scenarios=size,
        mean=float(ascending.mean()),
        value_at_risk=float(ascending[rank - 1]),
        tail_value_at_risk=float(ascending[rank:].mean()),
        standard_error=float(slope * math.sqrt(size * confidence * (1 - confidence))),
    )


def as_bits(marks: Mask) -> np.ndarray:
    packed = np.packbits(marks)
    return np.pad(packed, (0, -len(packed) % 8)).view(np.uint64)


def joint_counts(bits: Sequence[np.ndarray]) -> Floats:
    """How many scenarios each pair of risks has marked together."""
    rows, counts = np.array(bits), np.zeros((len(bits), len(bits)))
    for i, row in enumerate(rows):
        counts[i, i:] = counts[i:, i] = np.bitwise_count(rows[i:] & row).sum(axis=1)
    return counts


def both_above(shares: Floats, correlations: Floats) -> Floats:
    """The chance that two normal risks are both in their upper shares, by Plackett's integral."""
    limits = special.ndtri(np.clip(shares, 1e-12, 1 - 1e-12))
    h, k, top = limits[:, None, None], limits[None, :, None], np.arcsin(correlations)
    angle = top[..., None] * (_NODES + 1) / 2
    density = np.exp(-(h**2 + k**2 - 2 * h * k * np.sin(angle)) / (2 * np.cos(angle) ** 2))
    return np.asarray(np.outer(shares, shares) + density @ _WEIGHTS * top / (4 * np.pi)).clip(0)


def gaussian_correlations(joint_shares: Floats) -> Floats:
    """Those of the Gaussian copula with these joint shares; ties at the cut do no harm."""
    low, high = np.full_like(joint_shares, -1), np.ones_like(joint_shares)
    for _ in range(20):
        middle = (low + high) / 2
        under = both_above(np.diag(joint_shares), middle) < joint_shares
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return np.asarray((low + high) / 2)
