"""results.json."""

from __future__ import annotations

import json
import os
from pathlib import Path

from validator.base import limits
from validator.base.errors import StudyError
from validator.base.files import read_bytes
from validator.base.results import Results
from validator.base.validation import validate
from validator.base.version import RESULTS_FORMAT

RESULTS = "results.json"


def as_json(results: Results) -> bytes:
    return results.model_dump_json(indent=1).encode() + b"\n"


def results_file(path: str | os.PathLike[str]) -> Path:
    return (
        Path(path) if Path(path).suffix == ".json" or Path(path).is_file() else Path(path) / RESULTS
    )


def load_results(path: str | os.PathLike[str]) -> Results:
    """The results that a run stored, from their folder or their file."""
    file = results_file(path)
    remedy = "Restore it from a copy, or run the study again."
    try:
        content = json.loads(read_bytes(file, str(file), limit=limits.DATA_FILE_BYTES))
    except (ValueError, RecursionError) as error:
        raise StudyError("This is not valid JSON.", remedy, file=str(file)) from error
    found = content.get("format") if isinstance(content, dict) else None
    if found != RESULTS_FORMAT:
        newer = isinstance(found, int) and found > RESULTS_FORMAT
        raise StudyError(
            f"The results have format {found}, and this version reads up to {RESULTS_FORMAT}."
            if newer
            else "These are not the results of a run.",
            "Upgrade solvency-validator." if newer else "Name the folder that a run wrote.",
            file=str(file),
        )
    try:
        return validate(Results, content)
    except StudyError as error:
        raise StudyError(error.problem, remedy, file=str(file), key=error.key) from None
