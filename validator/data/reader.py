"""A source to a typed table, with a record of how it was read."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from validator.base import limits
from validator.base.errors import Key, StudyError, suggest
from validator.base.files import StudyFolder, digest, read_bytes
from validator.base.results import ColumnReading, Reading
from validator.data import frames
from validator.data.columns import scan_column
from validator.data.delimited import read_delimited
from validator.data.grid import Cells
from validator.data.layout import find_table
from validator.data.names import fold, matches
from validator.data.scan import Declared, Notation, Scan, Settled
from validator.data.second_look import divided_twice, second_look
from validator.data.settings import SourceSettings
from validator.data.table import DataTable
from validator.data.unpack import gunzip
from validator.data.workbook import OLE_MARK, ZIP_MARK, read_workbook, shows_percentages

_GZIP_MARK = b"\x1f\x8b"


@dataclass(frozen=True)
class ReadTable:
    table: DataTable
    reading: Reading
    sha256: str


@dataclass(frozen=True)
class Raw:
    columns: dict[str, Cells | pd.Series]
    rows: NDArray[np.int64]
    facts: dict[str, Any]
    # Whether the file shows some fractions as percentages.
    percent_formats: bool = False


def read_table(
    name: str,
    settings: SourceSettings,
    folder: StudyFolder,
    expected: Iterable[str] = (),
    jobs: int = 1,
) -> ReadTable:
    """`expected` are the columns that the study names; they help to find sheet and header."""
    key: Key = ("data", name)
    hints = {fold(column) for column in (*expected, *settings.percent, *settings.types)}
    is_file = isinstance(settings.source, str)
    source = settings.source if is_file else "DataFrame"
    if is_file:
        content = read_bytes(folder.path(source), source, (*key, "source"), limits.DATA_FILE_BYTES)
    try:
        with ThreadPoolExecutor(1) as pool:
            if is_file:
                hashing = pool.submit(digest, content)
                raw, sha256 = raw_file(content, settings, hints), hashing.result()
                del content
            else:
                raw = _from_frame(settings.source, "DataFrame")
                sha256 = frames.frame_digest(raw.columns)
        table, reading = typed_table(name, source, raw, settings, jobs)
    except StudyError as error:
        if error.key:
            error.key = (*key, *error.key)
        else:
            error.file = source if is_file else f"the DataFrame '{name}'"
        raise
    # Arrow would keep the memory of the file's text, which NumPy cannot use.
    del raw
    pa.default_memory_pool().release_unused()
    return ReadTable(table, reading, sha256)


def typed_table(
    name: str, source: str, raw: Raw, settings: SourceSettings, jobs: int
) -> tuple[DataTable, Reading]:
    declared = declarations(settings, raw.columns)
    with ThreadPoolExecutor(jobs) as pool:
        scans = list(
            pool.map(lambda c: scan_cells(c, raw.columns[c], raw.rows, declared[c]), raw.columns)
        )
        notation = shared_notation(scans, raw.facts.get("separator"))
        typed = dict(zip(raw.columns, pool.map(lambda s: s.read(notation), scans), strict=True))
    if "header_row" in raw.facts:
        raw.facts["notes"] += second_look(typed, raw.rows, raw.facts["skipped_rows"], settings)
        raw.facts["notes"] += divided_twice(
            {c: t for c, t in typed.items() if declared[c].percent}, raw.percent_formats
        )
    frame = pd.DataFrame({column: t.values for column, t in typed.items()}, copy=False)
    partial = {column: t.partial for column, t in typed.items() if t.partial is not None}
    columns = {
        column: ColumnReading(type=t.type, blanks=int(t.values.isna().sum()), notes=t.notes)
        for column, t in typed.items()
    }
    table = DataTable(name, source, frame, raw.rows, partial, sheet=raw.facts.get("sheet"))
    return table, Reading(columns=columns, **raw.facts)


def raw_file(content: bytes, settings: SourceSettings, hints: Collection[str]) -> Raw:
    """The content decides the format, since a file's extension is often wrong."""
    zipped = content.startswith(_GZIP_MARK)
    content = gunzip(content) if zipped else content
    if content.startswith(frames.PARQUET_MARK):
        return _from_frame(frames.read_parquet(content), "Parquet")
    if content.startswith((ZIP_MARK, OLE_MARK)):
        grid = read_workbook(content, settings.sheet, hints)
    else:
        grid = read_delimited(content, settings, hints)
    layout = find_table(grid, settings.header_row, settings.last_row, hints)
    facts = grid.facts | {
        "format": grid.facts["format"] + (", gzip" if zipped else ""),
        "header_row": layout.header_row,
        "blank_rows": layout.blank_rows,
        "skipped_rows": layout.skipped,
        "notes": grid.notes + layout.notes,
    }
    formats = bool(settings.percent) and content.startswith(ZIP_MARK) and shows_percentages(content)
    return Raw(dict(layout.columns), layout.rows, facts, formats)


def _from_frame(frame: pd.DataFrame, kind: str) -> Raw:
    return Raw(dict(frames.frame_columns(frame)), np.arange(1, len(frame) + 1), {"format": kind})


def declarations(settings: SourceSettings, columns: Collection[str]) -> dict[str, Declared]:
    percent = {_column(name, columns, "percent") for name in settings.percent}
    types = {_column(name, columns, "types"): kind for name, kind in settings.types.items()}
    return {
        name: Declared(
            type=types.get(name),
            percent=name in percent,
            blanks=frozenset(mark.strip().lower() for mark in settings.blanks),
            decimal=settings.decimal,
            day_first=settings.day_first,
            first_year=settings.two_digit_years_from,
        )
        for name in columns
    }


def scan_cells(
    name: str, cells: Cells | pd.Series, rows: NDArray[np.int64], declared: Declared
) -> Scan:
    if not isinstance(cells, Cells):
        plain = not (declared.type or declared.percent or declared.blanks)
        if plain and (typed := frames.as_typed(cells)):
            return Settled(typed)
        cells = frames.as_cells(cells)
    return scan_column(name, cells, rows, declared)


def shared_notation(scans: Collection[Scan], separator: str | None) -> Notation:
    return Notation(
        frozenset().union(*(scan.proves.decimals for scan in scans)),
        frozenset().union(*(scan.proves.day_first for scan in scans)),
        comma_separated=separator == "comma",
    )


def _column(name: str, columns: Collection[str], key: str) -> str:
    if found := matches(name, columns):
        return found[0]
    raise StudyError(f"There is no column '{name}'.", suggest(name, columns, "columns"), key=(key,))
