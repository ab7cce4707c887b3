"""What the readers of numbers, dates and text share while they type a column."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from validator.base.text import count, listing
from validator.data import blanks
from validator.data.grid import Cells
from validator.data.numbers import Mask
from validator.data.settings import ColumnType


@dataclass(frozen=True)
class Declared:
    """What the study says about one column."""

    type: ColumnType | None = None
    percent: bool = False
    blanks: frozenset[str] = frozenset()
    decimal: str | None = None
    day_first: bool | None = None
    first_year: int = 1930


@dataclass(frozen=True)
class Notation:
    """The decimal marks and date orders that a column, or a whole file, proves."""

    decimals: frozenset[str] = frozenset()
    day_first: frozenset[bool] = frozenset()
    # In a comma-separated file an unquoted point can only be a decimal point.
    comma_separated: bool = False


@dataclass(frozen=True)
class TypedColumn:
    values: pd.Series
    type: str
    notes: list[str] = field(default_factory=list)
    # For a column left as text: its numbers or dates, blank where a cell is not one.
    partial: pd.Series | None = None


class Scan(Protocol):
    @property
    def proves(self) -> Notation: ...

    def read(self, file: Notation) -> TypedColumn: ...


@dataclass(frozen=True)
class Settled:
    column: TypedColumn
    proves: Notation = field(default_factory=Notation)

    def read(self, file: Notation) -> TypedColumn:
        return self.column


def clean(text: Any, wrapped: bool = True) -> Any:
    """Without padding, or the ="007" and '007 that keep a spreadsheet from dropping zeros."""
    text = pc.utf8_trim_whitespace(text)
    return pc.replace_substring_regex(text, r'^="(.*)"$|^\'(-?\d.*)$', r"\1\2") if wrapped else text


def is_in(text: Any, marks: frozenset[str]) -> Any:
    return pc.is_in(pc.utf8_lower(text), pa.array(sorted(marks), text.type))


def blank_note(marks: list[str]) -> list[str]:
    shown = sorted(f"'{mark}'" for mark in marks if mark)
    return [f"{listing(shown, 4)} read as blank"] if shown else []


@dataclass(frozen=True)
class Distinct:
    """A column as its distinct values, so that each spelling is read once."""

    name: str
    text: Any
    native: Mask
    # Each row's value, with -1 for a blank.
    codes: NDArray[np.intp]
    rows: NDArray[np.int64]
    declared: Declared
    notes: list[str]

    @classmethod
    def of(cls, name: str, cells: Cells, rows: NDArray[np.int64], declared: Declared) -> Distinct:
        encoded = pc.dictionary_encode(cells.text).combine_chunks()
        codes = pc.fill_null(encoded.indices, -1).to_numpy().astype(np.intp)
        text = clean(encoded.dictionary)
        native = np.zeros(len(text), bool)
        if cells.native is not None:
            # The same spelling can be a number in one cell and text in another.
            codes = np.where(cells.native & (codes >= 0), codes + len(text), codes)
            text, native = pa.concat_arrays([text, text]), np.concatenate([native, ~native])
        used = np.bincount(codes + 1, minlength=len(text) + 1)[1:] > 0
        blank = np.asarray(is_in(text, blanks.AMONG_VALUES | declared.blanks), dtype=bool)
        kept = used & ~blank
        codes = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)[codes]
        notes = blank_note(text.filter(used & blank).to_pylist())
        return cls(name, text.filter(kept), native[kept], codes, rows, declared, notes)

    def spread(self, values: NDArray[Any], blank: Any) -> pd.Series:
        return pd.Series(np.append(values, blank)[self.codes])

    def first(self, among: Mask) -> str:
        """The first row with one of these values, for a message."""
        position = int(np.argmax(np.append(among, False)[self.codes]))
        return f"'{self.text[self.codes[position]].as_py()}' in row {self.rows[position]:,}"

    def left_as_text(self, note: str, partial: pd.Series | None) -> TypedColumn:
        text = self.text.take(pa.array(self.codes, mask=self.codes < 0))
        return TypedColumn(
            pd.Series(pd.array(text, dtype="str")), "text", [*self.notes, note], partial
        )

    def partly(self, unread: Mask, what: str, partial: pd.Series) -> TypedColumn:
        cells = int(np.append(unread, False)[self.codes].sum())
        note = f"kept as text: {count(cells, 'cell')} not {what}, such as {self.first(unread)}"
        return self.left_as_text(note, partial)
