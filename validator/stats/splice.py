"""A mixed Erlang body spliced to a Pareto tail, fitted to censored and truncated claims by EM.

After Reynkens, Verbelen, Beirlant and Antonio (2017). The mixture's weights are those after
truncation, and its scale takes one Newton step in each M-step.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from validator.base.errors import FitError, NotApplicable
from validator.stats.arrays import Floats, Positions, sums
from validator.stats.severity import Severity

_MOST_CYCLES = 500
_TINY = 1e-300


@dataclass(frozen=True)
class Bounded:
    """Claims above `lower` and at most `upper`, or exactly both; each stands for `counts`
    claims.
    """

    lower: Floats
    upper: Floats
    counts: Floats
    truncation: float = 0.0

    def coarsened(self, splice_at: float, points: int = 100) -> Bounded:
        """Much the same likelihood on far fewer distinct claims."""
        exact = self.lower == self.upper
        ends = np.concatenate([self.lower, self.upper[np.isfinite(self.upper)]])

        def grid(count: int) -> Floats:
            tail = np.geomspace(splice_at, max(ends.max(), splice_at), count // 2)
            return np.unique(np.concatenate([np.quantile(ends, np.linspace(0, 1, count)), tail]))

        def rounded(values: Floats, edges: Floats) -> Floats:
            known = np.isfinite(values)
            codes = np.searchsorted(edges, values)
            means = sums(codes[known], (self.counts * values)[known], len(edges) + 1) / np.maximum(
                sums(codes[known], self.counts[known], len(edges) + 1), _TINY
            )
            return np.where(known, means[codes], np.inf)

        lower = np.where(
            exact, rounded(self.lower, grid(5 * points)), rounded(self.lower, grid(points))
        )
        upper = np.where(exact, lower, np.maximum(rounded(self.upper, grid(points)), lower))
        pairs, codes = np.unique(np.column_stack([lower, upper]), axis=0, return_inverse=True)
        return Bounded(pairs[:, 0], pairs[:, 1], sums(codes.ravel(), self.counts), self.truncation)


@dataclass(frozen=True)
class Splice:
    """`weight` is the body's probability, and `mixture` each shape's share of that."""

    splice_at: float
    truncation: float
    shapes: tuple[int, ...]
    weight: float
    mixture: Floats
    scale: float
    tail_index: float
    log_likelihood: float = -np.inf
    claims: float = 1.0

    @property
    def bic(self) -> float:
        return float((2 * len(self.shapes) + 2) * np.log(self.claims) - 2 * self.log_likelihood)

    @cached_property
    def severity(self) -> Severity:
        def body(amounts: Floats) -> Floats:
            points = np.append(
                [self.truncation, self.splice_at], np.maximum(amounts, self.truncation)
            )
            cdf = _erlang_cdf(np.array(self.shapes, float)[:, None], points / self.scale)
            return np.asarray(
                1
                - self.weight
                * self.mixture
                @ ((cdf[:, 2:] - cdf[:, :1]) / (cdf[:, 1:2] - cdf[:, :1]))
            )

        return Severity(body, self.splice_at, 1 - self.weight, self.tail_index)

    @property
    def free(self) -> Floats:
        """The parameters on scales without bounds."""
        return np.concatenate(
            [
                [special.logit(self.weight), np.log(self.scale), np.log(self.tail_index)],
                np.log(self.mixture + _TINY),
            ]
        )

    def at(self, free: Floats) -> Splice:
        mixture = np.exp(free[3:] - free[3:].max())
        scale, index = np.exp(free[1:3].clip(-60, 60))
        weight = float(special.expit(np.clip(free[0], -30, 30)))
        return replace(
            self,
            weight=weight,
            scale=float(scale),
            tail_index=float(index),
            mixture=mixture / mixture.sum(),
        )


def _erlang_cdf(shapes: Floats, x: Floats) -> Floats:
    """Up to a constant for each shape, chosen so that differences past `x[0]` keep their digits."""
    return np.array(
        [special.gammainc(r, x) if r > x[0] else -special.gammaincc(r, x) for r in shapes[:, 0]]
    )


class Likelihood:
    """The claims arranged for the E-step at one splice point."""

    def __init__(self, claims: Bounded, splice_at: float) -> None:
        self.claims, self.splice_at = claims, splice_at
        t, exact = splice_at, claims.lower == claims.upper
        self.small = np.flatnonzero(exact & (claims.lower <= t))
        self.large = np.flatnonzero(exact & (claims.lower > t))
        self.open = np.flatnonzero(~exact)
        if not (claims.upper <= t).any() or t <= claims.truncation:
            raise NotApplicable("No claim is known to lie below the splice point.")
        if not ((claims.lower > t) & np.isfinite(claims.upper)).any():
            raise NotApplicable("No claim above the splice point is closed or bounded.")
        self.x, self.y = claims.lower[self.small], np.log(claims.lower[self.large] / t)
        self.log_x = np.log(self.x)
        ends = np.stack([claims.lower[self.open], claims.upper[self.open]])
        self.points, codes = np.unique(
            np.append([claims.truncation, t], ends.clip(claims.truncation, t)), return_inverse=True
        )
        self.ends: Positions = codes[2:].reshape(2, -1)
        self.log_points = np.log(np.maximum(self.points, _TINY))
        self.logs = np.log(np.clip(ends / t, 1, 1e300))

    def each(self, fit: Splice) -> Floats:
        """The log-likelihood of each claim."""
        return self._expect(fit)[0]

    def step(self, fit: Splice, counts: Floats) -> tuple[float, Splice]:
        """The log-likelihood at `fit`, and the parameters after one step of EM."""
        logs, small, body, tail, amount, excess, mean, variance = self._expect(fit)
        of_small, of_large, of_open = counts[self.small], counts[self.large], counts[self.open]
        shares = small @ of_small + body @ of_open
        in_body, in_tail = shares.sum(), of_large.sum() + tail @ of_open
        mixture, average = shares / in_body, (self.x @ of_small + amount @ of_open) / in_body
        move = (mixture @ mean - average / fit.scale) / max(mixture @ variance, 1e-12)
        index = (self.y @ of_large + excess @ of_open) / max(in_tail, _TINY)
        better = Splice(
            *(fit.splice_at, fit.truncation, fit.shapes),
            weight=min(in_body / (in_body + in_tail), 1 - 1e-12),
            mixture=mixture,
            scale=fit.scale / (1 + min(max(move, -0.5), 1)),
            tail_index=max(index, 1e-6),
        )
        return float(counts @ logs), better

    def _expect(self, fit: Splice) -> tuple[Floats, ...]:
        r, theta, gamma = np.array(fit.shapes, float)[:, None], fit.scale, fit.tail_index
        z, log_theta = self.points / theta, np.log(theta)
        cdf = _erlang_cdf(r, z)
        poisson = np.exp(r * (self.log_points - log_theta) - z - special.gammaln(r + 1))
        total = np.maximum(cdf[:, -1:] - cdf[:, :1], _TINY)
        share = fit.weight * fit.mixture[:, None] / total
        # The mean and variance of each truncated Erlang, in units of the scale.
        edge = (poisson[:, [0, -1]] / total) * [1, -1]
        mean = r[:, 0] * (1 + edge.sum(axis=1))
        variance = (r[:, 0] + 1) * mean + r[:, 0] * (edge @ z[[0, -1]]) - mean**2

        small = share * np.exp(
            (r - 1) * (self.log_x - log_theta) - self.x / theta - special.gammaln(r) - log_theta
        )
        density = small.sum(axis=0) + _TINY
        low, high = self.ends
        body = share * (cdf[:, high] - cdf[:, low])
        partial_mean = (share * r * (cdf - poisson)).sum(axis=0)
        beyond = (1 - fit.weight) * np.exp(-self.logs / gamma)
        tail = beyond[0] - beyond[1]
        chance = np.maximum(body.sum(axis=0) + tail, _TINY)
        moments = (self.logs + gamma) * beyond

        logs = np.empty(len(self.claims.lower))
        logs[self.small], logs[self.open] = np.log(density), np.log(chance)
        logs[self.large] = (
            np.log((1 - fit.weight) / (gamma * self.splice_at)) - (1 + 1 / gamma) * self.y
        )
        amount = theta * (partial_mean[high] - partial_mean[low]) / chance
        return (
            logs,
            small / density,
            body / chance,
            tail / chance,
            amount,
            (moments[0] - moments[1]) / chance,
            mean,
            variance,
        )

    def maximise(
        self,
        fit: Splice,
        tolerance: float = 1e-6,
        counts: Floats | None = None,
        cycles: int = _MOST_CYCLES,
    ) -> Splice:
        """EM, accelerated by SQUAREM (Varadhan and Roland 2008). With fewer `cycles` it may stop
        short.
        """
        counts = self.claims.counts if counts is None else counts
        with np.errstate(all="ignore"):
            value, once = self.step(fit, counts)
            for _ in range(cycles):
                before, (value, twice) = value, self.step(once, counts)
                first, second = once.free - fit.free, twice.free - once.free
                length = min(
                    max(np.linalg.norm(first) / (np.linalg.norm(second - first) + _TINY), 1), 50
                )
                leap = fit.at(fit.free + 2 * length * first + length**2 * (second - first))
                reached, onward = self.step(leap, counts)
                fit, once, value = (
                    (leap, onward, reached) if reached >= value else (once, twice, value)
                )
                if not np.isfinite(value) or not np.isfinite(once.free).all():
                    raise FitError("The splice cannot be fitted with these shapes.")
                if abs(value - before) < tolerance + 1e-9 * abs(value):
                    break
            else:
                if cycles == _MOST_CYCLES:
                    raise FitError("The fit of the splice did not converge.")
        return replace(fit, log_likelihood=value, claims=float(counts.sum()))

    def scores(self, fit: Splice) -> Floats:
        """Each claim's gradient in the free parameters, less the last, which the others fix."""
        steps = 1e-5 * np.eye(len(fit.free))[:-1]
        return np.column_stack(
            [
                (self.each(fit.at(fit.free + s)) - self.each(fit.at(fit.free - s))) / 2e-5
                for s in steps
            ]
        )

    def tail_index_error(self, fit: Splice) -> float:
        scores = self.scores(fit)
        return float(
            fit.tail_index
            * np.sqrt(np.linalg.pinv(scores.T @ (scores * self.claims.counts[:, None]))[2, 2])
        )
