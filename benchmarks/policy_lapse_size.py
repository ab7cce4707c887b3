"""The Bernoulli and Markov simulations of Vedin (2019): how often true null hypotheses are
rejected.
"""

from __future__ import annotations

import datetime
import sys

import numpy as np
from joblib import Parallel, delayed

from validator.data.table import DataTable
from validator.fixtures.simulate import vedin_patterns
from validator.models.policy_lapse.experience import Experience
from validator.models.policy_lapse.model import Model
from validator.models.policy_lapse.settings import PolicyLapse
from validator.models.policy_lapse.term_tests import adjusted, likelihood_ratio
from validator.stats.logistic import hosmer_lemeshow

RUNS = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
SETTINGS = {
    "kind": "policy_lapse",
    "data": "t",
    "event": "events",
    "factors": ["A", "B", "C"],
    "indicators": {"year_5": "policy_year == 5"},
    "smooth": ["policy_year"],
}


def rejections(m: int, markov: bool, seed: int) -> list[bool]:
    def fitted(flat: bool) -> Model:
        table = DataTable("t", "t", vedin_patterns(m, seed, markov, flat), np.arange(378))
        return Model.of(Experience.of(table, PolicyLapse(**SETTINGS), datetime.date.max), 0.05)

    curved = fitted(flat=False)
    calibration = hosmer_lemeshow(
        curved.experience.events, curved.fit.fitted, curved.experience.exposure
    )
    tests = (
        likelihood_ratio(curved, "C"),
        likelihood_ratio(fitted(flat=True), "policy_year"),
        adjusted(calibration, curved),
    )
    return [test.rejects(0.05) for test in tests]


if __name__ == "__main__":
    print(f"{'':18}{'factor':>8}{'smooth':>8}{'Hosmer-Lemeshow':>17}   ({RUNS} runs each)")
    for markov in (False, True):
        for m in (50, 100, 500, 1000, 2000):
            seeds = range((m + markov) * RUNS, (m + markov + 1) * RUNS)
            factor, smooth, fit = np.mean(
                Parallel(-1)(delayed(rejections)(m, markov, s) for s in seeds), axis=0
            )
            met = min(factor, smooth) >= 0.03 and max(factor, smooth, fit) <= 0.07
            name = f"{'Markov' if markov else 'Bernoulli'}, m = {m}"
            print(
                f"{name:<20}{factor:>6.1%}{smooth:>8.1%}{fit:>17.1%}   "
                f"{'meets' if met else 'MISSES'}",
                flush=True,
            )
