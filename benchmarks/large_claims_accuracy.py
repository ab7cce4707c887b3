"""Bias and coverage of each estimator of a known tail index, under two kinds of censoring."""

from __future__ import annotations

import sys

import numpy as np
from joblib import Parallel, delayed

from validator.fixtures.simulate import censored_claims
from validator.models.large_claims.analysis import ESTIMATORS, or_error
from validator.models.large_claims.fits import Fit
from validator.stats.hill import RankedClaims, TailIndex
from validator.stats.splice import Bounded

RUNS = int(sys.argv[1]) if len(sys.argv) > 1 else 200
TRUTH = 0.438


def one_run(seed: int, informative: bool) -> list[list[float]]:
    claims = censored_claims(837, seed, informative)
    ranked, paid = RankedClaims.of(claims.paid, claims.open), claims.paid.to_numpy()
    found = [
        or_error(lambda name=name: getattr(ranked, name)(ranked.stable_k())) for name in ESTIMATORS
    ]
    for upper in (np.where(claims.open, np.inf, paid), claims.incurred.fillna(np.inf).to_numpy()):
        found.append(
            or_error(lambda upper=upper: Fit.of(Bounded(paid, upper, np.ones(837)), 5e5, 5).index)
        )
    return [
        [f.estimate - TRUTH, f.interval[0] <= TRUTH <= f.interval[1]]
        if isinstance(f, TailIndex)
        else [np.nan] * 2
        for f in found
    ]


if __name__ == "__main__":
    for informative in (False, True):
        print(f"{'Informative' if informative else 'Random'} censoring: median bias, coverage")
        runs = np.array(Parallel(-1)(delayed(one_run)(seed, informative) for seed in range(RUNS)))
        for index, name in enumerate(
            [*ESTIMATORS.values(), "Splice, no bound", "Splice with bounds"]
        ):
            bias, covered = np.nanmedian(runs[:, index, 0]), np.nanmean(runs[:, index, 1])
            print(f"  {name:<28}{bias:>8.3f}{covered:>8.0%}")
