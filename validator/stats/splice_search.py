"""The number and the shapes of a splice's Erlangs, chosen by BIC."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from validator.base.errors import FitError
from validator.stats.arrays import Floats, finite
from validator.stats.splice import Bounded, Likelihood, Splice

# Above this many claims the shapes are searched on a coarsened copy.
MOST_CLAIMS_SEARCHED = 3000
_LARGEST_SHAPE = 500


def fit_splice(
    lower: ArrayLike,
    upper: ArrayLike,
    splice_at: float,
    truncation: float = 0.0,
    components: int = 5,
) -> Splice:
    """`upper` equals `lower` for a closed claim, and is infinite for one without a bound."""
    low = finite(lower)
    claims = Bounded(low, np.asarray(upper, dtype=float), np.ones(len(low)), truncation)
    exact = Likelihood(claims, splice_at)
    searched = (
        Likelihood(claims.coarsened(splice_at), splice_at)
        if len(low) > MOST_CLAIMS_SEARCHED
        else exact
    )
    return exact.maximise(_Search(searched).best(components))


@dataclass
class _Search:
    """From several spreads of shapes for each size of mixture, by steps to neighbouring shapes."""

    likelihood: Likelihood
    # The best fit so far of each set of shapes.
    tried: dict[tuple[int, ...], Splice] = field(default_factory=dict)

    def best(self, components: int) -> Splice:
        best: Splice | None = None
        for size in range(1, components + 1):
            starts = [
                fit for start in self._starts(size, best) if (fit := self._improved(start, 2))
            ]
            starts.sort(key=lambda fit: fit.bic)
            climbed = [self._climb(start) for start in starts[:2]]
            found = min(climbed, key=lambda fit: fit.bic, default=None)
            if found is None or (best and found.bic >= best.bic):
                break
            best = found
        if best is None:
            raise FitError("No mixture of Erlangs fits the claims below the splice point.")
        return best

    def _starts(self, size: int, smaller: Splice | None) -> Iterator[Splice]:
        claims, t = self.likelihood.claims, self.likelihood.splice_at
        middles = np.where(
            np.isfinite(claims.upper), (claims.lower + claims.upper) / 2, claims.lower
        )
        body = (middles <= t) & (middles > 0)
        levels = (np.arange(size) + 0.5) / size
        means = np.quantile(
            middles[body], levels, weights=claims.counts[body], method="inverted_cdf"
        )
        weight = float(np.clip(claims.counts[body].sum() / claims.counts.sum(), 0.05, 0.99))
        blank = smaller or Splice(t, claims.truncation, (1,), weight, np.ones(1), 1.0, 0.5)
        for top in (size, 2 * size, 4 * size, 9 * size, 25 * size):
            scale = means[-1] / top
            shapes = np.maximum(np.round(means / scale), np.arange(size) + 1)
            yield from _with(blank, shapes, np.ones(size), scale)
            if shapes[0] > 1 and size > 1:
                yield from _with(
                    blank, np.append(1, shapes[1:]), np.arange(size) + 0.5, scale * 0.8
                )
        for factor in (1, 2) if smaller else ():
            # Or the smaller mixture, made narrower or not, with a light component at either end.
            shapes, scale = np.array(blank.shapes) * factor, blank.scale / factor
            for extra in (1, 2 * shapes[-1] + 1):
                yield from _with(
                    blank, np.append(shapes, extra), np.append(blank.mixture, 0.1), scale
                )

    def _climb(self, start: Splice) -> Splice:
        fit = self._improved(start, 10) or start
        while True:
            for neighbour in _neighbours(fit):
                found = self.tried.get(neighbour.shapes) or self._promising(neighbour, fit)
                if found and found.log_likelihood > fit.log_likelihood + 0.01:
                    fit = found
                    break
            else:
                return fit

    def _promising(self, start: Splice, rival: Splice) -> Splice | None:
        """Fitted in full only while its progress could still overtake the rival."""
        fit, gain = self._improved(start, 1), np.inf
        while fit and gain > 3e-3 and fit.log_likelihood + 4 * gain > rival.log_likelihood:
            before, fit = fit.log_likelihood, self._improved(fit, 1)
            gain = fit.log_likelihood - before if fit else 0
        if fit:
            self.tried[start.shapes] = fit
        return fit

    def _improved(self, start: Splice, cycles: int) -> Splice | None:
        try:
            return self.likelihood.maximise(start, 3e-3, cycles=cycles)
        except FitError:
            return None


def _neighbours(fit: Splice) -> Iterator[Splice]:
    shapes = np.array(fit.shapes)
    moved = [np.round(shapes * factor) for factor in (1.4, 1 / 1.4, 1.15, 1 / 1.15)] + [
        shapes + 1,
        shapes - 1,
    ]
    for unit in np.eye(len(shapes)):
        moved += [
            shapes + sign * unit * step
            for step in (np.maximum(shapes // 8, 1), 1)
            for sign in (1, -1)
        ]
    for other in moved:
        yield from _with(
            fit,
            other,
            fit.mixture,
            fit.scale * (fit.mixture @ shapes) / max(fit.mixture @ other, 1),
        )


def _with(fit: Splice, shapes: Floats, mixture: Floats, scale: float) -> Iterator[Splice]:
    """The splice with these shapes, if they are valid."""
    order = np.argsort(shapes)
    if shapes.min() >= 1 and shapes.max() <= _LARGEST_SHAPE and np.diff(shapes[order]).all():
        weights = np.maximum(mixture[order], 0.01)
        yield replace(
            fit,
            shapes=tuple(map(int, shapes[order])),
            mixture=weights / weights.sum(),
            scale=float(scale),
        )
