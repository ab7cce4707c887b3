"""Turnbull's (1976) nonparametric distribution of interval-censored amounts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from validator.base.errors import FitError, NotApplicable
from validator.stats.arrays import Floats, Positions, finite, sums

_MOST_STEPS = 5000


@dataclass(frozen=True)
class Turnbull:
    """Masses on the innermost intervals. The data cannot say where in its interval a mass lies."""

    left: Floats
    right: Floats
    mass: Floats
    log_likelihood: float
    # The largest gradient, as a share of the sample size, above its optimum of 1.
    optimality_gap: float

    def survival(self, amounts: ArrayLike) -> Floats:
        """Spreads each mass evenly over its interval. That of an unbounded one is never reached."""
        x = np.asarray(amounts, dtype=float)
        passed = np.searchsorted(self.right, x, "right")
        at = np.minimum(passed, len(self.mass) - 1)
        width = self.right[at] - self.left[at]
        inside = np.clip((x - self.left[at]) / np.where(width > 0, width, np.inf), 0, 1) * (
            passed == at
        )
        return np.asarray(
            np.append(self.mass[::-1].cumsum()[::-1], 0)[passed] - inside * self.mass[at]
        )

    @property
    def places(self) -> Floats:
        """A value for each mass: the middle of its interval, or the start of an unbounded one."""
        return np.where(np.isfinite(self.right), (self.left + self.right) / 2, self.left)

    def mean_excess(self, thresholds: Floats) -> Floats:
        return self._mean_beyond(thresholds, self.places) - thresholds

    def hill(self, thresholds: Floats) -> Floats:
        return self._mean_beyond(thresholds, np.log(np.maximum(self.places, 1e-300))) - np.log(
            thresholds
        )

    def _mean_beyond(self, thresholds: Floats, values: Floats) -> Floats:
        first = np.searchsorted(self.places, thresholds, "right")
        total, mass = (
            np.append(v[::-1].cumsum()[::-1], 0)[first] for v in (self.mass * values, self.mass)
        )
        return np.asarray(total / np.where(mass > 1e-12, mass, np.nan))


def turnbull(lower: ArrayLike, upper: ArrayLike, tolerance: float = 1e-6) -> Turnbull:
    """Each amount is above `lower` and at most `upper`, or exactly both where they are equal.

    EM steps alternate with those of the iterative convex minorant (Wellner and Zhan 1997), until
    the Kuhn-Tucker conditions hold.
    """
    low, high = finite(lower), np.asarray(upper, dtype=float)
    left, right, first, stop = _innermost(low, high)
    size, n = len(left), len(low)
    if size < 2:
        raise NotApplicable(
            "All the intervals overlap, so they say nothing of the distribution's shape."
        )

    def chances(cdf: Floats) -> Floats:
        return cdf[stop] - cdf[first]

    def ends(values: Floats) -> tuple[Floats, Floats]:
        return sums(stop, values, size + 1), sums(first, values, size + 1)

    cdf = np.linspace(0, 1, size + 1)
    for _ in range(_MOST_STEPS):
        closing, opening = ends(1 / chances(cdf))
        gradient = (opening - closing).cumsum()[:-1] / n
        if (gap := float(gradient.max()) - 1) < tolerance:
            return Turnbull(left, right, np.diff(cdf), float(np.log(chances(cdf)).sum()), gap)
        cdf = np.append(0, (np.diff(cdf) * gradient).cumsum())
        cdf /= cdf[-1]
        now = chances(cdf)
        closing, opening = ends(1 / now)
        curvature = np.add(*ends(now**-2))[1:-1]
        newton = cdf[1:-1] + (closing - opening)[1:-1] / curvature
        target = np.concatenate(
            [[0], optimize.isotonic_regression(newton, weights=curvature).x.clip(0, 1), [1]]
        )
        for share in (1, 0.5, 0.25, 0.1):
            ratios = chances(moved := cdf + share * (target - cdf)) / now
            if ratios.min() > 0.05 and np.log(ratios).sum() >= 0:
                cdf = moved
                break
    raise FitError("Turnbull's estimator did not reach its optimum.")


def _innermost(low: Floats, high: Floats) -> tuple[Floats, Floats, Positions, Positions]:
    """Where a lower end is followed at once by an upper one; and each claim's range of these."""
    n = len(low)
    values = np.concatenate([low, high])
    # At one value: the start of an exact amount, then upper ends, then lower ends, which exclude
    # it.
    order = np.lexsort((np.concatenate([np.where(low == high, 0, 2), np.ones(n)]), values))
    starts = np.flatnonzero((order[:-1] < n) & (order[1:] >= n))
    rank = np.empty(2 * n, np.intp)
    rank[order] = np.arange(2 * n)
    return (
        values[order[starts]],
        values[order[starts + 1]],
        np.searchsorted(starts, rank[:n]),
        np.searchsorted(starts, rank[n:]),
    )
