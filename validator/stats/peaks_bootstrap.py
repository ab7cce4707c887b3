"""The stratified residual bootstrap of Biagini et al. (2021), with the frequency drawn anew too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from validator.base.errors import FitError
from validator.base.parallel import Workers
from validator.stats.arrays import Floats, Mask, Positions, sums
from validator.stats.gpd import excess_at, fit_gpd
from validator.stats.logistic import equal_groups, fit_logistic
from validator.stats.peaks import PeaksFit

# Resampling m residuals understates their variance by 1/m, and a stratum of one has none.
THINNEST_STRATUM = 50
_REFITS_PER_TASK = 50
# Coefficients then lie within a hundredth of a standard error of the optimum.
_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Bootstrap:
    """`draws` has the coefficients of each refit that converged."""

    draws: Floats
    failed: int
    strata: int


def stratify(variables: Sequence[Floats], exceeds: Mask) -> Positions:
    """Split by the deciles of each variable in turn, merging neighbours that are too thin."""
    strata = np.zeros(len(exceeds), np.intp)
    for values in variables:
        deciles = equal_groups(
            values, np.ones(len(values)), 10 if len(np.unique(values)) > 40 else 40
        )
        finer, count = strata.copy(), 0
        for stratum in range(strata.max() + 1):
            rows = strata == stratum
            merged = _merged(sums(deciles[rows], exceeds[rows]))
            finer[rows] = count + merged[deciles[rows]]
            count += merged[-1] + 1
        strata = finer
    return strata


def _merged(sizes: Floats) -> Positions:
    codes, code, held, left = np.zeros(len(sizes), np.intp), 0, 0.0, sizes.sum()
    for index, size in enumerate(sizes):
        if held >= THINNEST_STRATUM and left >= THINNEST_STRATUM:
            code, held = code + 1, 0.0
        codes[index], held, left = code, held + size, left - size
    return codes


@dataclass(frozen=True)
class _Refitter:
    """Designs have one row per coefficient. `pool` holds the residuals, stratum by stratum."""

    designs: list[Floats]
    starts: list[Floats]
    probability: Floats
    shape: Floats
    scale: Floats
    pool: Floats
    offsets: Positions
    sizes: Positions

    def __call__(self, seeds: Sequence[np.random.SeedSequence]) -> list[Floats | None]:
        return [self._refit(np.random.default_rng(seed)) for seed in seeds]

    def _refit(self, rng: np.random.Generator) -> Floats | None:
        exceeds = rng.random(len(self.probability)) < self.probability
        rows = np.flatnonzero(exceeds & np.isfinite(self.scale))
        picks = self.offsets[rows] + (rng.random(len(rows)) * self.sizes[rows]).astype(np.intp)
        excesses = excess_at(self.pool[picks], self.shape[rows], self.scale[rows])
        xs, xn = (design.take(rows, axis=1).T for design in self.designs[1:])
        try:
            frequency = fit_logistic(exceeds, self.designs[0].T, 1.0, self.starts[0], _TOLERANCE)
            severity = fit_gpd(excesses, xs, xn, self.starts[1], _TOLERANCE)
        except FitError:
            return None
        return np.concatenate([frequency.coefficients, severity.coefficients])


def bootstrap(
    fit: PeaksFit,
    strata: Positions,
    refits: int,
    seeds: np.random.SeedSequence,
    workers: Workers | None = None,
) -> Bootstrap:
    """The threshold, the terms and their knots stay as fitted."""
    among = strata[fit.peaks.exceeds]
    sizes = np.bincount(among, minlength=strata.max() + 1)
    refitter = _Refitter(
        [np.ascontiguousarray(d.matrix(fit.peaks.covariates).T) for d in fit.designs.values()],
        [fit.frequency.fit.coefficients, fit.severity.fit.coefficients],
        *(fit.fitted.probability, fit.fitted.shape, fit.fitted.scale),
        pool=fit.severity.fit.residuals[np.argsort(among, kind="stable")],
        offsets=(sizes.cumsum() - sizes)[strata],
        sizes=sizes[strata],
    )
    each = seeds.spawn(refits)
    tasks = [each[i : i + _REFITS_PER_TASK] for i in range(0, refits, _REFITS_PER_TASK)]
    found = (workers or Workers()).map(refitter, tasks, "Bootstrap")
    draws = [draw for task in found for draw in task if draw is not None]
    return Bootstrap(
        np.reshape(draws, (-1, len(fit.coefficients))), refits - len(draws), len(sizes)
    )
