"""Replace the files of an output folder all together, or not at all.

A manifest lists the files that the product wrote, with their hashes. Only those are ever replaced
or removed; anything else in their way, such as an annotated PDF, is kept under another name.
"""

from __future__ import annotations

import contextlib
import itertools
import json
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from validator.base.errors import StudyError
from validator.base.files import digest
from validator.output import journal

MANIFEST = "run-manifest.json"
_LOCK = ".validator-lock"
_WAIT_SECONDS = 300


def manifest(folder: Path) -> dict[str, Any]:
    try:
        content = json.loads((folder / MANIFEST).read_bytes())
        files = {
            name: str(sha) for name, sha in content["files"].items() if Path(name).name == name
        }
        return dict(content, files=files)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {"files": {}}


def manifest_bytes(content: Mapping[str, Any]) -> bytes:
    return json.dumps({**content, "format": 1}, indent=1, sort_keys=True).encode()


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder, as the last writer that finished left it. A thread may nest this."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.resolve() / _LOCK, timeout=_WAIT_SECONDS, is_singleton=True):
            journal.recover(folder)
            yield
    except Timeout:
        raise StudyError(f"Another run is writing to '{folder}'.", "Wait for it to end.") from None
    except OSError as error:
        name = Path(error.filename2 or error.filename or folder).name
        raise StudyError(
            f"'{name}' cannot be written in '{folder}': {error.strerror}. The folder is as it was.",
            "Close the file in other programs, free some space, or choose another folder.",
        ) from error


def settle(folder: Path) -> None:
    """Before reading: wait for a writer, and undo what a killed one left half done."""
    if journal.unfinished(folder):
        with locked(folder):
            pass


def replace_files(
    folder: Path, files: Mapping[str, bytes], keep_others: bool, **facts: Any
) -> list[Path]:
    """Returns the files that were set aside. Without `keep_others`, our earlier files go.

    `facts` are noted in the manifest.
    """
    with locked(folder), tempfile.TemporaryDirectory(prefix=journal.STAGE, dir=folder) as stage:
        before, files = manifest(folder), dict(files)
        ours = {
            name: sha
            for name, sha in before["files"].items()
            if (folder / name).is_file() and digest((folder / name).read_bytes()) == sha
        }
        hashes = (before["files"] if keep_others else {}) | {n: digest(c) for n, c in files.items()}
        files[MANIFEST] = manifest_bytes(
            (before if keep_others else {}) | facts | {"files": hashes}
        )
        kept = {
            free_name(folder / name, "kept"): content
            for name in files
            if (folder / name).exists()
            and name not in ours
            and not (name == MANIFEST and before["files"])
            and (content := (folder / name).read_bytes()) != files[name]
        }
        stale = [name for name in ours if name not in hashes]
        journal.swap(folder, Path(stage), {p.name: c for p, c in kept.items()} | files, stale)
        return list(kept)


def free_name(path: Path, word: str) -> Path:
    names = (path.with_name(f"{path.stem}.{word}-{n}{path.suffix}") for n in itertools.count(1))
    return next(name for name in names if not name.exists())
