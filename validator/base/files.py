"""Reading the files that a study names, and those that ship with the product."""

from __future__ import annotations

import codecs
import hashlib
import re
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path

from validator.base import limits
from validator.base.errors import Key, StudyError, nearest

# UTF-32 first: its little-endian mark starts with UTF-16's.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


# Where an archive keeps the files that its study names by an absolute path.
ABSOLUTE = "elsewhere"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def absolute_parts(name: str) -> list[str]:
    """The steps of a path that is absolute on any system; none for a relative one."""
    absolute = re.match(r"[A-Za-z]:|[/\\]", name)
    return [step for step in re.split(r"[/\\:]", name) if step.strip(".")] if absolute else []


def shipped(package: str, *parts: str) -> Path:
    """A path in `rules`, `report_templates` or `fixtures`, wherever they are installed."""
    return Path(str(resources.files(f"validator.{package}"))).joinpath(*parts)


def marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in BYTE_ORDER_MARKS if content.startswith(mark)), None)


def read_bytes(path: Path, name: str, key: Key = (), limit: int = limits.DOCUMENT_BYTES) -> bytes:
    """The content of `path`, which the user knows as `name`."""
    try:
        if path.is_dir():
            raise StudyError(f"'{name}' is a folder.", "Name a file.", key=key)
        if not path.is_file():
            raise StudyError(f"The file '{name}' does not exist.", _where_else(path, key), key=key)
        if (size := path.stat().st_size) > limit:
            raise StudyError(
                f"The file '{name}' holds {size / limits.MIB:,.1f} MiB; "
                f"the limit is {limit // limits.MIB:,} MiB.",
                "Check that it is the right file, or make it smaller.",
                key=key,
            )
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise StudyError(
            f"The file '{name}' cannot be read: {getattr(error, 'strerror', error)}.",
            "Close it in other programs, and check that you may read it.",
            key=key,
        ) from error


def _where_else(path: Path, key: Key) -> str:
    siblings = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
    if close := nearest(path.name, siblings, cutoff=0.75):
        return f"Did you mean '{close}'?"
    return "Paths are relative to the study file." if key else "Check the path."


def decode_text(content: bytes, name: str) -> str:
    try:
        text = content.decode(marked_encoding(content) or "utf-8")
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise StudyError(
            "This is not UTF-8 text.", "Save the file again as UTF-8.", file=name, line=line
        ) from error
    return text.replace("\r\n", "\n").replace("\r", "\n")


@dataclass
class StudyFolder:
    """Reads files relative to the study, and remembers the hash of each for the report."""

    root: Path
    digests: dict[str, str] = field(default_factory=dict)

    # The root of the archive that the study came in; it may read nothing outside.
    archive: Path | None = None

    def path(self, name: str) -> Path:
        # A study written on Windows must rerun on a supervisor's Linux.
        path = self.root / name.replace("\\", "/")
        if self.archive is None:
            return path
        if parts := absolute_parts(name):
            return self.archive.joinpath(ABSOLUTE, *parts)
        if not path.resolve().is_relative_to(self.archive.resolve()):
            raise StudyError(f"'{name}' is outside the archive.", "Ask for the archive again.")
        return path

    def read_bytes(self, name: str, key: Key, large: bool = False) -> bytes:
        limit = limits.DATA_FILE_BYTES if large else limits.DOCUMENT_BYTES
        content = read_bytes(self.path(name), name, key, limit)
        self.digests[name] = digest(content)
        return content

    def read_text(self, name: str, key: Key) -> str:
        return decode_text(self.read_bytes(name, key), name)
