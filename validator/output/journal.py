"""Move several files into place so that even a killed process loses nothing.

The earlier files are copied and listed before the first move. Who finds that list puts them back.
"""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import signal
import threading
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

STAGE = ".validator-stage-"
_JOURNAL = ".journal"


def write_durably(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def swap(folder: Path, stage: Path, files: Mapping[str, bytes], stale: Sequence[str]) -> None:
    for name, content in files.items():
        write_durably(stage / name, content)
    existed = {name: (folder / name).exists() for name in (*stale, *files)}
    for name in filter(existed.get, existed):
        write_durably(stage / f"{name}.before", (folder / name).read_bytes())
    write_durably(stage / f"{_JOURNAL}.new", json.dumps(existed).encode())
    with _uninterrupted():
        (stage / f"{_JOURNAL}.new").replace(stage / _JOURNAL)
        try:
            for name in stale:
                (folder / name).unlink()
            for name in files:
                (stage / name).replace(folder / name)
        except BaseException:
            _roll_back(folder, stage)
            raise
        (stage / _JOURNAL).unlink()


def unfinished(folder: Path) -> bool:
    return any(folder.glob(f"{STAGE}*/{_JOURNAL}"))


def recover(folder: Path) -> None:
    for stage in folder.glob(f"{STAGE}*"):
        if (stage / _JOURNAL).exists():
            _roll_back(folder, stage)
        shutil.rmtree(stage, ignore_errors=True)


def _roll_back(folder: Path, stage: Path) -> None:
    for name, existed in json.loads((stage / _JOURNAL).read_bytes()).items():
        # A file that is still staged was never moved.
        if Path(name).name != name or (stage / name).exists():
            continue
        if not existed:
            (folder / name).unlink(missing_ok=True)
        elif (stage / f"{name}.before").exists():
            (stage / f"{name}.before").replace(folder / name)
    (stage / _JOURNAL).unlink()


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
