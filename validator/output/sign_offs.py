"""sign-offs.json: who has signed which results."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from validator.base.errors import StudyError
from validator.base.files import digest
from validator.base.record import Record
from validator.base.results import SignOff
from validator.output.stored import load_stored

SIGN_OFFS = "sign-offs.json"
_FORMAT = 1


class _File(Record):
    format: int = _FORMAT
    sign_offs: list[SignOff]


def load_sign_offs(folder: Path) -> list[SignOff]:
    file = folder / SIGN_OFFS
    return load_stored(_File, file, _FORMAT, "sign-offs").sign_offs if file.exists() else []


def valid_for(results: bytes, sign_offs: Sequence[SignOff]) -> list[SignOff]:
    """The results hold the hash of every input and all of people's text, so their own binds all."""
    return [entry for entry in sign_offs if entry.digest == digest(results)]


def sign_offs_json(sign_offs: Sequence[SignOff]) -> bytes:
    return _File(sign_offs=list(sign_offs)).model_dump_json(indent=1).encode() + b"\n"


def refuse_if_signed(folder: Path) -> None:
    if (folder / SIGN_OFFS).exists():
        raise StudyError(
            f"The run in '{folder}' is signed, and is never overwritten.",
            "Choose another output folder.",
        )
