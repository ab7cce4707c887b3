"""A new study from a kind's starter folder."""

from __future__ import annotations

from pathlib import Path

from validator.base.errors import StudyError
from validator.base.files import shipped
from validator.models.registry import find_kind

_SCHEMA = "study.schema.json"


def write_starter(folder: Path, kind: str) -> Path:
    starter = find_kind(kind).starter
    if starter is None:
        raise StudyError(f"The kind '{kind}' comes without a sample study.", "See its own manual.")
    files = {folder / f.relative_to(starter): f for f in sorted(starter.rglob("*")) if f.is_file()}
    files[folder / _SCHEMA] = shipped("rules", _SCHEMA)
    if taken := [target for target in files if target.exists()]:
        raise StudyError(f"'{taken[0]}' exists already.", "Choose an empty or new folder.")
    try:
        for target, source in files.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            hint = f"# yaml-language-server: $schema={_SCHEMA}\n" * (target.name == "study.yaml")
            target.write_bytes(hint.encode() + source.read_bytes())
    except OSError as error:
        raise StudyError(
            f"'{folder}' cannot be written: {error.strerror}.", "Choose another folder."
        ) from error
    return folder / "study.yaml"
