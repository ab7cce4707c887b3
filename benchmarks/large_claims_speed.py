"""The splice against ReIns, Turnbull against survfit, and the growth with the number of claims."""

from __future__ import annotations

import tempfile
from pathlib import Path

import validator
from validator.fixtures.simulate import censored_claims
from validator.stats.splice_search import fit_splice
from validator.stats.turnbull import turnbull

from measure import VALIDATOR, cost, r_seconds, ratio, seconds, show

STUDY = """
undertaking: Example
valuation_date: 2025-12-31
data: {t: t.csv}
models:
  m: {kind: large_claims, data: t, amount: paid, upper: incurred, splice_at: 500000}
"""


def main(scratch: Path) -> None:
    claims = censored_claims(837, informative=True)
    claims.to_csv(scratch / "t.csv")
    prepare = f"d <- read.csv('{scratch.as_posix()}/t.csv')"
    peers = {
        "ReIns": (
            "SpliceFiticPareto(d$paid, d$incurred, d$open == 1, tsplice = 5e5, M = 5, cpp = "
            "TRUE, ncores = 1)",
            lambda: fit_splice(claims.paid, claims.incurred, 5e5),
        ),
        "survival": (
            "survfit(Surv(d$paid, d$incurred, type = 'interval2') ~ 1)",
            lambda: turnbull(claims.paid, claims.incurred),
        ),
    }
    for package, (call, ours) in peers.items():
        if theirs := r_seconds(package, prepare, call, 1):
            ratio(f"837 claims / {call.partition('(')[0]}", seconds(ours), theirs, 0.1)
    study, times = scratch / "study.yaml", []
    study.write_text(STUDY)
    for count in (10_000, 100_000):
        censored_claims(count, informative=True).to_csv(scratch / "t.csv", index=False)
        times.append(seconds(lambda: validator.run(study, jobs=1), 1))
    ratio("A whole run on 100,000 claims / 10,000", times[1], times[0], 15)
    show(
        "Its memory, MB",
        cost(
            [*VALIDATOR, "run", study, "--out", scratch / "out", "--formats", "json"], 1
        ).megabytes,
        1000,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
