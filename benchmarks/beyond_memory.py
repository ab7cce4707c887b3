"""policy_lapse on a folder of Parquet files, against a bare scan and group by DuckDB."""

from __future__ import annotations

import tempfile
from pathlib import Path

import duckdb
import numpy as np
from policy_lapse_speed import STUDY, policies

import validator

from measure import VALIDATOR, Cost, cost, ratio, seconds, show

FILE_ROWS = 1_000_000
BARE = (
    "SELECT A, B, C, year_5, policy_year, sum(event), count(*) "
    "FROM read_parquet('{}/t/*.parquet') GROUP BY ALL"
)
RULES = """
rules:
  key: {unique: [record]}
  positive: {column: premium, range: {min: 0}}
  total: {column: premium, total: {min: 0}}
  tail: {column: premium, quantile: {at: 0.995, max: 1e9}}
"""


def grow(folder: Path, files: int) -> None:
    for number in range(len(list(folder.iterdir())), files):
        frame = policies(FILE_ROWS, seed=number)
        frame["record"] = np.arange(FILE_ROWS) + number * FILE_ROWS
        frame["premium"] = np.random.default_rng(number).lognormal(6, 1, FILE_ROWS).round(2)
        frame.to_parquet(folder / f"{number:03}.parquet")


def main(scratch: Path) -> None:
    study, out = scratch / "study.yaml", scratch / "out"
    study.write_text(STUDY.replace("SOURCE", "t"))
    command = [*VALIDATOR, "run", study, "--out", out, "--formats", "json"]
    (scratch / "t").mkdir()
    found = {}
    for millions in (3, 30, 100):
        grow(scratch / "t", millions)
        found[millions] = Cost(seconds(lambda: validator.run(study)), cost(command, 1).megabytes)
    bare = seconds(lambda: duckdb.sql(BARE.format(scratch.as_posix())).fetchall())
    ratio("100 million rows / a bare scan and group", found[100].seconds, bare, 4)
    show("100 million rows, MB", found[100].megabytes, 2000)
    ratio("30 / 3 million rows, time", found[30].seconds, found[3].seconds, 12)
    ratio("30 / 3 million rows, memory", found[30].megabytes, found[3].megabytes, 2)
    (scratch / "rules.yaml").write_text(RULES)
    study.write_text(STUDY.replace("SOURCE", "{source: t, rules: rules.yaml}"))
    checked = cost(command, 1)
    ratio("With a key, a range, a total and a quantile / the bare scan", checked.seconds, bare)
    show("With those rules, MB", checked.megabytes, 2000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
