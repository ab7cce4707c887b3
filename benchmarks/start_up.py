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
    demo = cost([*VALIDATOR, "demo", "--out", scratch / "demo"], 1)
    show("Demo, MB of all its processes", demo.megabytes, 600, f"{demo.seconds:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
