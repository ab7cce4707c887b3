"""Natural cubic splines, parametrised by their values at the knots."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from validator.stats.arrays import Floats


@dataclass(frozen=True)
class NaturalSpline:
    """Cubic between the knots, and straight beyond the outer two."""

    knots: Floats

    @classmethod
    def at_quantiles(cls, values: Floats, knots: int) -> NaturalSpline:
        """As R's `ns(values, df = knots - 1)`. Knots that coincide count once."""
        return cls(np.unique(np.quantile(values, np.linspace(0, 1, knots))))

    @cached_property
    def _cardinal(self) -> CubicSpline:
        return CubicSpline(self.knots, np.eye(len(self.knots)), bc_type="natural")

    def basis(self, values: Floats) -> Floats:
        """One column for each knot: the spline that is 1 there and 0 at the others."""
        inside = np.clip(values, self.knots[0], self.knots[-1])
        basis = self._cardinal(inside)
        if (beyond := np.flatnonzero(values != inside)).size:
            basis[beyond] += (values - inside)[beyond, None] * self._cardinal(inside[beyond], 1)
        return np.asarray(basis)

    def roughness(self) -> Floats:
        """The matrix of the integrated squared second derivative, which is piecewise linear."""
        bends, widths = self._cardinal(self.knots, 2), np.diff(self.knots)[:, None]
        left, right = bends[:-1], bends[1:]
        mixed = left.T @ (widths * right)
        return np.asarray(
            (left.T @ (widths * left) + right.T @ (widths * right)) / 3 + (mixed + mixed.T) / 6
        )
