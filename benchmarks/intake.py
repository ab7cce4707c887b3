"""Reading and checking a CSV, against pandas.read_csv and the same checks in bare pandera."""

from __future__ import annotations

import tempfile
from pathlib import Path

import pandas as pd
import pandera.pandas as pa

import validator
from validator.fixtures.simulate import policy_extract

from measure import ratio, seconds

ROWS = 3_000_000
RULES = """
rules:
  key: {unique: policy}
  key_given: {column: policy, required: true}
  issued: {column: issue_date, type: date}
  born: {column: birth_date, type: date}
  status: {column: status, allowed: [paying, paid-up]}
  sum_assured: {column: sum_assured, range: {above: 0}}
  premium: {column: premium, range: {min: 0}, weight: sum_assured}
  premium_given: {column: premium, required: true}
  order: {require: birth_date < issue_date}
"""
SCHEMA = pa.DataFrameSchema(
    {
        "policy": pa.Column(str, unique=True),
        "issue_date": pa.Column("datetime64[ns]", coerce=True),
        "birth_date": pa.Column("datetime64[ns]", coerce=True),
        "status": pa.Column(str, pa.Check.isin(["paying", "paid-up"])),
        "sum_assured": pa.Column(int, pa.Check.gt(0)),
        "premium": pa.Column(float, pa.Check.ge(0)),
    },
    checks=pa.Check(lambda frame: frame.birth_date < frame.issue_date),
)


def main(scratch: Path) -> None:
    (scratch / "rules.yaml").write_text(RULES)

    def ours(frame: pd.DataFrame, failing: int = 0) -> float:
        frame.to_csv(scratch / "t.csv", index=False)
        data = {"t": {"source": scratch / "t.csv", "rules": scratch / "rules.yaml"}}
        study = validator.Study(undertaking="Example", valuation_date="2017-12-31", data=data)
        rules = validator.check(study)["t"].rules.values()
        assert sum(rule.failed_rows or 0 for rule in rules) == failing
        return seconds(lambda: validator.check(study))

    frame = policy_extract(ROWS)
    clean = ours(frame)
    peer = seconds(lambda: SCHEMA.validate(pd.read_csv(scratch / "t.csv", dtype={"policy": str})))
    ratio("3 million clean rows / read_csv and pandera", clean, peer, 2)
    faulty = frame.assign(premium=frame.premium.where(frame.index % 3 > 0, -1.0))
    ratio("A million failing rows / clean", ours(faulty, ROWS // 3), clean, 2)
    ratio("3 million rows / 300,000", clean, ours(frame.head(ROWS // 10)), 12)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
