"""What the commands cost beyond importing their libraries."""

from __future__ import annotations

import tempfile
from pathlib import Path

from validator.base.files import shipped

from measure import VALIDATOR, cost, python, ratio, show

LIBRARIES = (
    "numpy, pandas, pyarrow.compute, scipy.stats, pandera.pandas, pydantic, ruamel.yaml, typer, "
    "rich.console, statsmodels.genmod.generalized_linear_model, statsmodels.tsa.stattools"
)
STUDY = """
undertaking: Example
valuation_date: 2017-12-31
data: {{series: '{source}'}}
models:
  lapse: {{kind: lapse_regression, data: series, period: year, response: lapse_rate}}
"""


def main(scratch: Path) -> None:
    study = scratch / "study.yaml"
    study.write_text(
        STUDY.format(source=shipped("fixtures", "example", "data", "serbia_lapse.csv"))
    )
    ratio(
        "--help / import of Typer",
        cost([*VALIDATOR, "--help"]).seconds,
        cost(python("import typer")).seconds,
    )
    run = cost([*VALIDATOR, "run", study, "--out", scratch / "out", "--formats", "json"], 5)
    ratio(
        "Serbian study, JSON only / bare imports",
        run.seconds,
        cost(python(f"import {LIBRARIES}"), 5).seconds,
        1.5,
    )
    alone, both = (
        cost([*VALIDATOR, "demo", "--out", scratch / f"demo{jobs}", "--jobs", str(jobs)], 1)
        for jobs in (1, 2)
    )
    ratio("Demo on two cores / on one", both.seconds, alone.seconds, 0.7)
    show("Demo on one core, MB", alone.megabytes, 600)
    show("Demo on two cores, MB of all its processes", both.megabytes, 600)
    for file in (scratch / "demo1").glob("[!.]*"):
        if file.read_bytes() != (scratch / "demo2" / file.name).read_bytes():
            raise SystemExit(f"{file.name} depends on the number of cores.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
