"""CSV and other delimited text to a grid.

The standard library reads small or irregular files. In a large one it reads only the two ends,
where titles and notes stand, and Arrow reads the regular middle.
"""

from __future__ import annotations

import csv
import io
import itertools
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from validator.base.errors import StudyError
from validator.data import separator as separators
from validator.data.encoding import to_utf8
from validator.data.grid import EDGE_ROWS, Cells, Grid, check_width, text_columns
from validator.data.settings import SourceSettings

LARGE_BYTES = 2**19
_BATCH_ROWS = 50_000
Piece = tuple[list[Any], NDArray[np.int32]]


def read_delimited(content: bytes, settings: SourceSettings, expected: Collection[str]) -> Grid:
    decoded = to_utf8(content, settings.encoding, expected)
    data = decoded.utf8.rstrip(b"\x1a\x00") if decoded.utf8[-1:] in b"\x1a\x00" else decoded.utf8
    if b"\x00" in data[: 2**16] or data[:200].lstrip().startswith((b"%PDF", b"<?xml", b"<html")):
        raise StudyError("This is not a table.", "Save it as CSV, as a workbook or as Parquet.")
    head = list(itertools.islice(_lines(data[: 2**20]), EDGE_ROWS))
    if not any(line.strip() for line in head):
        raise StudyError("The file is empty.", "Export it again.")
    hinted = separators.declared_separator(head[0].rstrip("\r\n"))
    separator = settings.separator or hinted or separators.detect_separator(head, expected)
    check_width(max(line.count(separator) for line in head) + 1 if separator != " " else 0)
    pieces = _read_large(data, separator) if len(data) > LARGE_BYTES else None
    pieces = pieces or list(_read_plainly(data, separator))
    width = max(len(columns) for columns, _ in pieces)
    columns = [Cells(_joined(pieces, i)) for i in range(width)]
    facts = {
        "format": "delimited text",
        "encoding": decoded.encoding,
        "separator": separators.NAMES.get(separator, separator),
    }
    widths = np.concatenate([widths for _, widths in pieces])
    return Grid(columns, widths, facts, [decoded.note] if decoded.note else [])


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="")


def _read_plainly(data: bytes, separator: str) -> Iterator[Piece]:
    # A closing line shows whether a quote was left open: the open cell would swallow it.
    end = "\x1dend"
    reader = separators.records(itertools.chain(_lines(data), [end]), separator)
    batch: list[list[str]] = []
    row = 0
    try:
        for row, record in enumerate(reader, start=1):
            if record == [end]:
                break
            if any(_swallows_rows(cell, separator, end, len(record)) for cell in record):
                raise _open_quote(row)
            batch.append(record)
            if len(batch) == _BATCH_ROWS:
                yield _piece(batch)
                batch = []
    except csv.Error as error:
        raise _open_quote(row + 1) from error
    yield _piece(batch)


def _swallows_rows(cell: str, separator: str, end: str, width: int) -> bool:
    """Whether a cell with line breaks is really several rows between two stray quotes."""
    if "\n" not in cell and "\r" not in cell:
        return cell.endswith(end)
    return cell.endswith(end) or (
        width > 1 and cell.count(separator) == (width - 1) * (len(cell.splitlines()) - 1) > 2
    )


def _open_quote(row: int) -> StudyError:
    return StudyError(
        f"Row {row:,} opens a quotation mark that is not closed, or holds a very long cell.",
        "Close the quotation mark or remove it.",
    )


def _piece(rows: list[list[str]]) -> Piece:
    return text_columns(rows), np.fromiter(map(len, rows), np.int32, len(rows))


def _read_large(data: bytes, separator: str) -> list[Piece] | None:
    """None where the middle is irregular: ragged rows, or line breaks inside cells."""
    start, stop = 0, len(data)
    for _ in range(EDGE_ROWS):
        start = data.find(b"\n", start) + 1 or len(data)
        stop = max(data.rfind(b"\n", 0, stop), 0)
    if start >= stop or separator == " " or not separator.isascii():
        return None
    ends = data[:start], data[stop + 1 :]
    if any(end.count(b'"') % 2 for end in ends):
        return None
    [head], [tail] = (list(_read_plainly(end, separator)) for end in ends)
    names = [str(i) for i in range(int(head[1].max()))]
    middle = _read_regular(pa.py_buffer(data).slice(start, stop + 1 - start), separator, names)
    if middle is None:
        return None
    if data.find(b'"', start, stop) >= 0:
        spaced_quote = data.find(separator.encode() + b' "', start, stop) >= 0
        if spaced_quote or middle.num_rows != data.count(b"\n", start, stop + 1):
            return None
    return [head, (middle.columns, np.full(middle.num_rows, len(names), np.int32)), tail]


def _read_regular(buffer: Any, separator: str, names: list[str]) -> Any:
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(buffer),
            pyarrow.csv.ReadOptions(column_names=names, block_size=2**22),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None


def _joined(pieces: list[Piece], index: int) -> Any:
    chunks: list[Any] = []
    for columns, widths in pieces:
        part = columns[index] if index < len(columns) else pa.nulls(len(widths), pa.large_string())
        chunks += getattr(part, "chunks", [part])
    return pa.chunked_array(chunks, pa.large_string())
