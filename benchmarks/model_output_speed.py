"""A million scenarios of 50 risks, against reading them."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

import validator
from validator.base.files import StudyFolder
from validator.data.reader import read_table
from validator.data.settings import SourceSettings

from measure import VALIDATOR, cost, ratio, seconds, show

RISKS = [f"risk_{number}" for number in range(50)]
STUDY = """
undertaking: Example
valuation_date: 2025-12-31
data: {{t: {source}}}
models:
  m: {{kind: model_output, data: t, risks: [{risks}]}}
"""


def main(scratch: Path) -> None:
    rng = np.random.default_rng(1)
    losses = rng.standard_normal((1_000_000, 50)) + 0.5 * rng.standard_t(5, (1_000_000, 1))
    frame = pd.DataFrame((100 * losses).round(2), columns=RISKS)
    pyarrow.csv.write_csv(pa.Table.from_pandas(frame), scratch / "t.csv")
    frame.to_parquet(scratch / "t.parquet")
    del frame, losses
    study = scratch / "study.yaml"
    for source, read in (("t.csv", pd.read_csv), ("t.parquet", pd.read_parquet)):
        study.write_text(STUDY.format(source=source, risks=", ".join(RISKS)))
        ours = seconds(lambda: validator.run(study))
        settings = SourceSettings(source=source)
        reading = seconds(partial(read_table, "t", settings, StudyFolder(scratch), jobs=2))
        ratio(f"From {source}: reading, rules and model / our reading", ours, reading, 3)
        ratio(f"The same / pandas.{read.__name__}", ours, seconds(partial(read, scratch / source)))
        whole = cost([*VALIDATOR, "run", study, "--out", scratch / "out", "--formats", "json"], 1)
        show(f"From {source}, MB", whole.megabytes, 2000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
