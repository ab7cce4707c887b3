"""A whole assessment of 3 million rows, against a single fit by mgcv's bam."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import validator
from validator.fixtures.simulate import transfer_probability

from measure import VALIDATOR, cost, r_seconds, ratio, seconds, show

ROWS = 3_000_000
STUDY = """
undertaking: Example
valuation_date: 2025-12-31
data: {t: SOURCE}
models:
  m: {kind: policy_lapse, data: t, factors: [A, B, C, year_5], smooth: [policy_year]}
"""
BAM = "bam(event ~ A + B + C + year_5 + s(policy_year, bs = 'cr'), binomial, d, discrete = TRUE)"


def policies(rows: int, continuous: bool = False, seed: int = 1) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    year = rng.uniform(0, 21, rows).round(6) if continuous else rng.integers(0, 21, rows)
    a, b, c = (rng.integers(1, levels + 1, rows) for levels in (3, 3, 2))
    spike = np.floor(year) == 5
    probability = (
        transfer_probability(year)
        * np.array([1, 1.1, 1.3])[a - 1]
        * np.where(b == 2, 1.3, 1)
        * np.where(spike, 1.16, 1)
    )
    return pd.DataFrame(
        {
            "policy_year": year,
            "A": a,
            "B": b,
            "C": c,
            "year_5": spike * 1,
            "event": (rng.random(rows) < probability) * 1,
        }
    )


def main(scratch: Path) -> None:
    study = scratch / "study.yaml"
    study.write_text(STUDY.replace("SOURCE", "t.csv"))
    prepare = (
        f"d <- read.csv('{scratch.as_posix()}/t.csv'); for (f in 2:5) d[[f]] <- factor(d[[f]])"
    )
    for name, continuous, target in (
        ("whole policy years", False, 1 / 8),
        ("a continuous policy year", True, 1),
    ):
        policies(ROWS, continuous).to_csv(scratch / "t.csv", index=False)
        ours = seconds(lambda: validator.run(study), 4)
        if theirs := r_seconds("mgcv", prepare, BAM, 1):
            ratio(f"With {name} / one bam fit", ours, theirs, target)
        whole = cost([*VALIDATOR, "run", study, "--out", scratch / "out", "--formats", "json"], 1)
        show(f"With {name}, MB", whole.megabytes, 1000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
