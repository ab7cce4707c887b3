"""Exit codes, and the options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

INCOMPLETE, UNREADABLE, DEFECT = 1, 2, 3
ALL = "pdf,html,xlsx,json"

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file.")]
Run = Annotated[Path, typer.Argument(metavar="DIR", help="The folder that a run wrote.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
Formats = Annotated[str, typer.Option(metavar="LIST", help="results.json is always written.")]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Cores to use; by default all.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only what went wrong.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler for the heavy work.")
]
