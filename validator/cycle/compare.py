"""Compare two runs."""

from __future__ import annotations

import os
from pathlib import Path

from validator.base.results import Change, Results
from validator.cycle.archive import opened
from validator.governance import change
from validator.output.stored import load_results

Run = Results | str | os.PathLike[str]


def compare(old: Run, new: Run) -> Change:
    """Each run is its results, its folder or its archive."""
    return change.compare(_results(old), _results(new))


def _results(run: Run) -> Results:
    if isinstance(run, Results):
        return run
    with opened(Path(run)) as path:
        return load_results(path)
