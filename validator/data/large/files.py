"""A folder, a pattern or one large file as a store."""

from __future__ import annotations

import glob
import gzip
import os
import posixpath
import re
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet

from validator.base import limits, text
from validator.base.errors import Key, StudyError
from validator.base.files import StudyFolder, digest, file_digest, read_bytes
from validator.data.frames import PARQUET_MARK
from validator.data.grid import Cells
from validator.data.large.store import Piece, Store, path_sql, session, text_sql
from validator.data.reader import raw_file
from validator.data.separator import detect_separator
from validator.data.settings import SourceSettings

_KEY: Key = ("source",)


@dataclass(frozen=True)
class Opened:
    store: Store
    sha256: str
    # For the record of how it was read.
    facts: dict[str, Any]
    files: dict[str, str] = field(default_factory=dict)


def open_files(
    settings: SourceSettings, folder: StudyFolder, hints: Collection[str], scratch: Path, jobs: int
) -> Opened:
    members = _members(settings.source, folder)
    facts: dict[str, Any] = {"format": "Parquet", "notes": [], "skipped_rows": []}
    pieces: list[Piece] = []
    first: list[str] = []
    with ThreadPoolExecutor(jobs) as pool:
        hashes = {name: pool.submit(file_digest, path) for name, (path, _) in members.items()}
        for name, (path, constants) in members.items():
            try:
                if not _is_parquet(path):
                    copy = scratch / f"{len(pieces)}.parquet"
                    _convert(name, path, copy, settings, hints, facts, jobs)
                    path = copy
                metadata = pyarrow.parquet.read_metadata(path)
            except (pa.ArrowException, OSError) as error:
                raise StudyError(
                    f"It cannot be read: {error}.", "Copy it again.", file=name
                ) from None
            columns = [*metadata.schema.to_arrow_schema().names]
            constants = {key: value for key, value in constants.items() if key not in columns}
            first = first or [*columns, *constants]
            if odd := set(first) ^ {*columns, *constants}:
                raise StudyError(
                    f"It differs from {next(iter(members))} in the columns "
                    f"{text.listing(sorted(odd), 5)}.",
                    "Give all files the same columns, or choose among them with a pattern.",
                    file=name,
                )
            before = pieces[-1].before + pieces[-1].stop if pieces else 0
            pieces.append(Piece(path.absolute(), before, 0, metadata.num_rows, constants))
        files = {name: job.result() for name, job in hashes.items()}
    shared = not any(piece.path.is_relative_to(scratch) for piece in pieces)
    sha256 = next(iter(files.values()))
    if len(files) > 1:
        sha256 = digest("".join(files.values()).encode())
        facts["notes"].append(
            f"Its {len(files):,} files are taken in the order of their names, and rows are "
            "numbered through them all, without their headers"
        )
    return Opened(Store.of(settings.source, pieces, shared, jobs), sha256, facts, files)


def _members(source: str, folder: StudyFolder) -> dict[str, tuple[Path, dict[str, str | None]]]:
    """By their names from the study's folder. Hidden files, and those that start with _, are not
    data.
    """
    if (path := folder.path(source)).is_file():
        return {source: (path, {})}
    steps = source.replace("\\", "/").rstrip("/").split("/")
    plain = (
        len(steps) if path.is_dir() else next(i for i, s in enumerate(steps) if glob.has_magic(s))
    )
    base, pattern = "/".join(steps[:plain]) or ".", "/".join(steps[plain:]) or "**"
    root, found = folder.path(base), {}
    matched = glob.glob(pattern, root_dir=root, recursive=True)  # noqa: PTH207
    for name in sorted(name.replace(os.sep, "/") for name in matched):
        if (root / name).is_file() and not re.search(r"(^|/)(_|~\$)", name):
            pairs = (step.partition("=") for step in name.split("/")[:-1])
            constants = {
                key: None if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
                for key, equals, value in pairs
                if equals
            }
            member = posixpath.join(base, name).removeprefix("./")
            found[member] = folder.path(member), constants
    if not found:
        raise StudyError(f"'{source}' holds no file.", "Paths are relative to the study.", key=_KEY)
    return found


def _is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == PARQUET_MARK


def is_large(path: Path) -> bool:
    """Whether a single file is better streamed. Any fault is left to the ordinary reader."""
    try:
        if _is_parquet(path):
            return bool(pyarrow.parquet.read_metadata(path).num_rows > limits.MEMORY_ROWS)
        return path.stat().st_size > limits.MEMORY_FILE_BYTES
    except (pa.ArrowException, OSError, ValueError):
        return False


def _convert(
    name: str,
    path: Path,
    copy: Path,
    settings: SourceSettings,
    hints: Collection[str],
    facts: dict[str, Any],
    jobs: int,
) -> None:
    """Cells stay text, so that each column's type is decided once for all files."""
    if path.stat().st_size > limits.MEMORY_FILE_BYTES:
        _convert_large(name, path, copy, settings, hints, jobs)
        facts["format"] = "delimited text"
        return
    try:
        raw = raw_file(read_bytes(path, name, _KEY, limits.DATA_FILE_BYTES), settings, hints)
    except StudyError as error:
        if not error.key:
            error.file = name
        raise
    columns = {column: _stored(cells) for column, cells in raw.columns.items()}
    pyarrow.parquet.write_table(pa.table(columns), copy)
    facts |= {key: raw.facts[key] for key in ("format", "separator") if key in raw.facts}
    facts["blank_rows"] = facts.get("blank_rows", 0) + raw.facts.get("blank_rows", 0)
    facts["notes"] += [f"In {name}: {note}" for note in raw.facts.get("notes", [])]
    facts["skipped_rows"] += [
        row.model_copy(update={"reason": f"{row.reason}, in {name}"})
        for row in raw.facts.get("skipped_rows", [])
    ]


def _stored(cells: Any) -> Any:
    if not isinstance(cells, Cells):
        return pa.array(cells)
    if cells.native is not None and cells.native[cells.text.is_valid()].all():
        for kind in (pa.int64(), pa.float64()):
            try:
                return cells.text.cast(kind)
            except pa.ArrowInvalid:
                continue
    return cells.text


def _convert_large(
    name: str, path: Path, copy: Path, settings: SourceSettings, hints: Collection[str], jobs: int
) -> None:
    """A program wrote a file of this size, so it is regular; any other row is an error."""
    if settings.last_row or settings.encoding not in (None, "utf-8"):
        raise StudyError(
            "A file of this size is read as UTF-8, to its end.",
            "Split it, or convert it.",
            file=name,
        )
    skipped = (settings.header_row or 1) - 1
    with path.open("rb") as file:
        head = file.read(2**16)
    if head.startswith(b"\x1f\x8b"):
        with gzip.open(path) as unpacked:
            head = unpacked.read(2**16)
    lines = head.decode("utf-8-sig", "replace").splitlines()[skipped:-1]
    separator = settings.separator or detect_separator(lines, hints)
    with session(name, jobs) as connection:
        connection.execute(
            f"COPY (FROM read_csv({path_sql(path)}, all_varchar = true, header = true, "
            f"skip = {skipped}, delim = {text_sql(separator)}, quote = '\"', escape = '\"', "
            f"comment = '', hive_partitioning = false)) TO {text_sql(str(copy))} (FORMAT parquet)"
        )
