"""A file's cells as text, before any header or type is known."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from validator.base import limits
from validator.base.errors import StudyError

# Titles and notes are looked for in this many rows at either end.
EDGE_ROWS = 100


@dataclass(frozen=True)
class Cells:
    """One column. Empty cells are null.

    `native` marks cells that a workbook stored as numbers or dates. Their text is Python's own,
    so no regional notation applies to them.
    """

    text: Any
    native: NDArray[np.bool_] | None = None

    def take(self, index: slice | NDArray[np.intp]) -> Cells:
        text = self.text[index] if isinstance(index, slice) else self.text.take(index)
        return Cells(text, None if self.native is None else self.native[index])


@dataclass(frozen=True)
class Grid:
    """Position i holds row i + 1 as a spreadsheet numbers it."""

    columns: list[Cells]
    # Cells per row as written, in a delimited file.
    widths: NDArray[np.int32] | None = None
    facts: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.columns[0].text) if self.columns else 0

    def rows(self, start: int, stop: int) -> list[list[str]]:
        parts = [column.text[start:stop].to_pylist() for column in self.columns]
        return [[(cell or "").strip() for cell in row] for row in zip(*parts, strict=True)]


def check_width(width: int) -> None:
    if width > limits.COLUMNS:
        raise StudyError(
            f"The table has {width:,} columns; the limit is {limits.COLUMNS:,}.",
            "Check the file's line breaks, or keep only the columns that the study needs.",
        )


def text_columns(rows: Sequence[Sequence[str]]) -> list[Any]:
    width = max(map(len, rows), default=0)
    check_width(width)
    return [
        pa.array([(row[i] or None) if i < len(row) else None for row in rows], pa.large_string())
        for i in range(width)
    ]


def typed_cells(values: Iterable[Any]) -> Cells:
    """Cells from Python objects, as a workbook or a DataFrame holds them."""
    values = list(values)
    native = np.array([not isinstance(value, str) for value in values], dtype=bool)
    text = pa.array([_as_text(value) for value in values], pa.large_string())
    return Cells(pa.chunked_array([text]), native)


def _as_text(value: Any) -> str | None:
    if isinstance(value, float):
        if math.isnan(value):
            return None
        return str(int(value)) if value.is_integer() and abs(value) < 2**53 else repr(float(value))
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat(sep=" ").removesuffix(" 00:00:00")
    return None if value is None else str(value) or None
