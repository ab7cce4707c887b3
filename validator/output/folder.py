"""Replace the files of an output folder all together, or not at all.

A manifest lists the files that the product wrote, with their hashes. Only those are ever replaced
or removed; anything else in their way, such as an annotated PDF, is kept under another name.
"""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import json
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path

from filelock import FileLock, Timeout

from validator.base.errors import StudyError

MANIFEST = "run-manifest.json"
_STAGE = ".validator-stage-"
_LOCK = ".validator-lock"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def listed_files(folder: Path) -> dict[str, str]:
    try:
        listed = json.loads((folder / MANIFEST).read_bytes())["files"]
        return {name: str(sha) for name, sha in listed.items() if Path(name).name == name}
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {}


def replace_files(folder: Path, files: Mapping[str, bytes], keep_others: bool) -> list[Path]:
    """Returns the files that were set aside. Without `keep_others`, our earlier files go."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / _LOCK, timeout=60):
            for abandoned in folder.glob(f"{_STAGE}*"):
                shutil.rmtree(abandoned, ignore_errors=True)
            with tempfile.TemporaryDirectory(prefix=_STAGE, dir=folder) as stage:
                return _replace(folder, Path(stage), dict(files), keep_others)
    except Timeout:
        raise StudyError(f"Another run is writing to '{folder}'.", "Wait for it to end.") from None
    except OSError as error:
        name = Path(error.filename2 or error.filename or folder).name
        raise StudyError(
            f"'{name}' cannot be written in '{folder}': {error.strerror}. The folder is as it was.",
            "Close the file in other programs, free some space, or choose another folder.",
        ) from error


def _replace(folder: Path, stage: Path, files: dict[str, bytes], keep_others: bool) -> list[Path]:
    listed = listed_files(folder)
    ours = {
        name: sha
        for name, sha in listed.items()
        if (folder / name).is_file() and digest((folder / name).read_bytes()) == sha
    }
    hashes = (ours if keep_others else {}) | {name: digest(c) for name, c in files.items()}
    files[MANIFEST] = json.dumps({"format": 1, "files": hashes}, indent=1, sort_keys=True).encode()
    for name, content in files.items():
        (stage / name).write_bytes(content)
    stale = [name for name in ours if name not in hashes]
    present = [name for name in (*files, *stale) if (folder / name).exists()]
    for name in present:
        shutil.copy2(folder / name, stage / f"{name}.before")
    foreign = [
        name
        for name in present
        if name not in ours
        and not (name == MANIFEST and listed)
        and (folder / name).read_bytes() != files[name]
    ]
    kept = [shutil.copy2(folder / name, _free_name(folder / name)) for name in foreign]
    done = []
    with _uninterrupted():
        try:
            for name in (*stale, *files):
                if name in files:
                    (stage / name).replace(folder / name)
                else:
                    (folder / name).unlink()
                done.append(name)
        except BaseException:
            for name in done:
                if name in present:
                    (stage / f"{name}.before").replace(folder / name)
                else:
                    (folder / name).unlink()
            raise
    return [Path(path) for path in kept]


def _free_name(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.kept-{n}{path.suffix}") for n in itertools.count(1))
    return next(name for name in names if not name.exists())


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and a request to terminate until the block has ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    before = {
        number: signal.signal(number, lambda received, _: held.append(received))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        for received in held:
            signal.raise_signal(received)
