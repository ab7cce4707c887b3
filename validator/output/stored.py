"""results.json."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TypeVar

from validator.base import limits
from validator.base.errors import StudyError
from validator.base.files import read_bytes
from validator.base.record import Record
from validator.base.results import Results
from validator.base.validation import validate
from validator.base.version import RESULTS_FORMAT
from validator.output.folder import settle

RESULTS = "results.json"
Stored = TypeVar("Stored", bound=Record)


def as_json(results: Results) -> bytes:
    return results.model_dump_json(indent=1).encode() + b"\n"


def results_file(path: str | os.PathLike[str]) -> Path:
    given = Path(path)
    file = given if given.suffix == ".json" or given.is_file() else given / RESULTS
    settle(file.parent)
    return file


def load_results(path: str | os.PathLike[str]) -> Results:
    """The results that a run stored, from their folder or their file."""
    return load_stored(Results, results_file(path), RESULTS_FORMAT, "results")


def load_stored(model: type[Stored], file: Path, newest: int, what: str) -> Stored:
    remedy = "Restore it from a copy."
    try:
        content = json.loads(read_bytes(file, str(file), limit=limits.DATA_FILE_BYTES))
    except (ValueError, RecursionError) as error:
        raise StudyError("This is not valid JSON.", remedy, file=str(file)) from error
    found = content.get("format") if isinstance(content, dict) else None
    if isinstance(found, int) and found > newest:
        raise StudyError(
            f"The {what} have format {found}, and this version reads up to {newest}.",
            "Upgrade solvency-validator.",
            file=str(file),
        )
    if found != newest:
        raise StudyError(
            f"These are not the {what} of a run.",
            "Name the folder that a run wrote.",
            file=str(file),
        )
    try:
        return validate(model, content)
    except StudyError as error:
        raise StudyError(error.problem, remedy, file=str(file), key=error.key) from None
