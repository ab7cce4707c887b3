"""Open an archive that someone else made, without letting it write anywhere else."""

from __future__ import annotations

import contextlib
import re
import shutil
import stat
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from validator.base import limits
from validator.base.errors import StudyError

_REMEDY = "Ask for the archive again, as 'validator pack' writes it."


def is_inside(name: str) -> bool:
    """Whether a member's name stays below the archive's root on every system."""
    parts = name.removesuffix("/").split("/")
    return not re.search(r"[\\:\x00-\x1f]", name) and all(part.strip(". ") for part in parts)


@contextlib.contextmanager
def opened(path: Path) -> Iterator[Path]:
    """An archive as a temporary folder, and anything else as it is."""
    if not path.is_file() or not (path.suffix == ".zip" or zipfile.is_zipfile(path)):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="validator-", ignore_cleanup_errors=True) as folder:
        try:
            _unpack(path, Path(folder))
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise StudyError(f"It cannot be unpacked: {cause}.", _REMEDY, file=str(path)) from error
        yield Path(folder)


def _unpack(path: Path, folder: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        names = [member.filename.casefold() for member in members]
        most = max(limits.UNPACK_ALLOWANCE_BYTES, limits.UNPACK_RATIO * path.stat().st_size)
        faults = [
            f"'{m.filename}' would be written outside the archive's folder."
            for m in members
            if not is_inside(m.orig_filename) or stat.S_ISLNK(m.external_attr >> 16)
        ]
        faults += ["Two of its files have the same name."] * (len(set(names)) < len(names))
        faults += ["It unpacks to far more than its size."] * (
            sum(member.file_size for member in members) > most
        )
        if faults:
            raise StudyError(faults[0], _REMEDY, file=str(path))
        for member in members:
            if not member.is_dir():
                (folder / member.filename).parent.mkdir(parents=True, exist_ok=True)
                with (
                    archive.open(member) as source,
                    (folder / member.filename).open("xb") as target,
                ):
                    shutil.copyfileobj(source, target)
