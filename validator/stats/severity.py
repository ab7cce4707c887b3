"""A claim-size distribution with a Pareto tail: its risk measures, layers and annual total."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from validator.stats.arrays import Floats, sums

_CELLS = 2**14
# Damps what the Fourier transform wraps around by exp(-20).
_TILT = 20

Layer = tuple[float, float]


@dataclass(frozen=True)
class Severity:
    """`body` is the survival function up to `threshold`, past which `probability` remains."""

    body: Callable[[Floats], Floats]
    threshold: float
    probability: float
    tail_index: float

    def survival(self, amounts: ArrayLike) -> Floats:
        x = np.atleast_1d(np.asarray(amounts, dtype=float))
        found = self.probability * np.maximum(x / self.threshold, 1) ** (-1 / self.tail_index)
        if (below := x < self.threshold).any():
            found[below] = self.body(x[below])
        return np.asarray(found)

    def exceeded_with(self, chance: float) -> float:
        """The quantile at 1 - chance."""
        if chance <= self.probability:
            return self.threshold * math.exp(
                min(self.tail_index * math.log(self.probability / chance), 600)
            )
        if chance >= self.survival(0.0)[0]:
            return 0.0
        return float(optimize.brentq(lambda x: self.survival(x)[0] - chance, 0, self.threshold))

    def layer(self, retention: float, limit: float = math.inf) -> float:
        """E[min((X - retention)+, limit)], infinite without a limit at a tail index of 1 or
        more.
        """
        t, top = self.threshold, retention + limit
        edges = np.linspace(min(retention, t), min(top, t), 2001)
        body = (
            float(self.survival((edges[1:] + edges[:-1]) / 2) @ np.diff(edges))
            if retention < t
            else 0.0
        )
        power, start = 1 - 1 / self.tail_index, max(retention, t) / t
        if math.isinf(top):
            tail = -(start**power) / power if power < 0 else math.inf
        else:
            span = math.log(max(top, t) / t / start)
            tail = start**power * span * float(special.exprel(power * span))
        return body + self.probability * t * tail

    def tail_value_at_risk(self, confidence: float) -> float:
        value = self.exceeded_with(1 - confidence)
        return value + self.layer(value) / (1 - confidence)

    def expected_between(self, lower: Floats, upper: Floats) -> Floats:
        """The mean of a claim that is known to lie between two amounts."""
        grid = np.linspace(0, self.threshold, 4001)
        areas = np.append(0, (self.survival((grid[1:] + grid[:-1]) / 2) * grid[1]).cumsum())

        def limited_mean(x: Floats) -> Floats:
            span = np.log(np.clip(x / self.threshold, 1, 1e100))
            return np.asarray(
                np.interp(x, grid, areas)
                + self.probability
                * self.threshold
                * span
                * special.exprel((1 - 1 / self.tail_index) * span)
            )

        above = self.survival(upper)
        chance = self.survival(lower) - above
        excess = (
            limited_mean(upper)
            - limited_mean(lower)
            - np.where(above > 0, upper - lower, 0) * above
        )
        means = np.clip(lower + excess / np.maximum(chance, 1e-300), lower, upper)
        return np.where(
            np.isinf(upper) & (self.tail_index >= 1), np.inf, np.where(chance > 0, means, lower)
        )

    def annual_quantile(
        self, frequency: float, confidence: float, layers: Sequence[Layer] = ()
    ) -> float:
        """Of a year's total net of the layers, with a Poisson number of claims; by Fourier
        transform.
        """
        if math.exp(-frequency) >= confidence:
            return 0.0
        largest = self.exceeded_with(min((1 - confidence) / frequency, 0.5))
        edges = np.concatenate(
            [
                np.linspace(0, self.threshold, 1500),
                np.geomspace(self.threshold, 50 * max(largest, self.threshold), 5000)[1:],
            ]
        )
        mass = -np.diff(np.append(self.survival(edges), 0))
        amounts = np.append((edges[1:] + edges[:-1]) / 2, edges[-1])

        def net(gross: Floats) -> Floats:
            return gross - sum(np.clip(gross - retention, 0, limit) for retention, limit in layers)

        kept = net(amounts)
        scale = float(net(np.array([largest]))[0])
        span = 4 * (scale + frequency * float(mass @ np.minimum(kept, scale))) + 1e-9
        cells = _CELLS * (1 if frequency < 200 else 16)
        while True:
            # Each mass is shared between its two neighbours, which keeps the mean.
            place = np.minimum(kept / span * cells, cells)
            low = place.astype(np.intp)
            grid = sums(low, mass * (1 - place % 1), cells + 2) + sums(
                low + 1, mass * (place % 1), cells + 2
            )
            tilt = np.exp(-_TILT * np.arange(cells) / cells)
            total = np.fft.irfft(np.exp(frequency * (np.fft.rfft(grid[:cells] * tilt) - 1))) / tilt
            cdf = np.maximum.accumulate(total[: 3 * cells // 4].cumsum())
            if cdf[-1] > confidence:
                return float(np.interp(confidence, cdf, np.arange(len(cdf)) + 0.5) * span / cells)
            span *= 2
