"""A typed table whose rows know where they stand in the user's file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api import types

from validator.base.errors import Key, StudyError, suggest
from validator.base.text import listing
from validator.data import blanks
from validator.data.dates import date_from_number
from validator.data.names import matches
from validator.data.periods import Periods, periods_from_dates, periods_from_labels


@dataclass(frozen=True)
class DataTable:
    """Columns are found by loose name, and handed out as the type that the caller needs.

    A cell that is not of that type comes out blank; `unreadable` tells it from a real blank.
    """

    name: str
    source: str
    frame: pd.DataFrame
    row_numbers: NDArray[np.int64]
    partial: dict[str, pd.Series] = field(default_factory=dict)
    # How many rows of a large table each row stands for.
    counts: NDArray[np.int64] | None = None
    sheet: str | None = None

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def weights(self) -> NDArray[Any]:
        return np.ones(len(self), np.int64) if self.counts is None else self.counts

    def count(self, among: NDArray[np.bool_] | None = None) -> int:
        """The rows of the source, or those of them that are marked."""
        if self.counts is None:
            return len(self) if among is None else int(among.sum())
        return int((self.counts if among is None else self.counts[among]).sum())

    def has(self, name: str) -> bool:
        return bool(matches(name, self.frame.columns))

    def resolve(self, name: str, key: Key = ()) -> str:
        found = matches(name, self.frame.columns)
        if len(found) > 1:
            raise StudyError(
                f"'{name}' could be {listing(map(repr, found), last='or')} in {self.source}.",
                "Spell it exactly as the file does.",
                key=key,
            )
        if not found:
            where, advice = self.source, suggest(name, self.frame.columns, "columns")
            if self.sheet:
                where = f"the sheet '{self.sheet}' of {where}"
                advice += " To read another sheet, name it with 'sheet'."
            raise StudyError(f"There is no column '{name}' in {where}.", advice, key=key)
        return found[0]

    def column(self, name: str) -> pd.Series:
        return self.frame[self.resolve(name)]

    def best_typed(self, name: str) -> pd.Series:
        """The column, or the numbers or dates in it where some cells kept it text."""
        return self.partial.get(self.resolve(name), self.column(name))

    def is_numeric(self, name: str) -> bool:
        """Whether the column is meant as numbers, even if some of its cells are not."""
        return bool(self.best_typed(name).dtype.kind in "iufb")

    def numbers(self, name: str) -> pd.Series:
        values = self.best_typed(name)
        if types.is_datetime64_any_dtype(values):
            return pd.Series(np.full(len(self), np.nan))
        if not types.is_numeric_dtype(values):
            values = pd.to_numeric(values, errors="coerce")
        plain = values.dtype == np.float64
        numbers = values.to_numpy() if plain else values.to_numpy(float, na_value=np.nan)
        infinite = np.isinf(numbers)
        return pd.Series(
            np.where(infinite, np.nan, numbers) if infinite.any() else numbers, copy=False
        )

    def dates(self, name: str) -> pd.Series:
        values = self.best_typed(name)
        if types.is_datetime64_any_dtype(values):
            return values
        codes, distinct = pd.factorize(self.numbers(name))
        dates = np.array([*map(date_from_number, distinct), None], dtype="datetime64[us]")
        return pd.Series(dates[codes])

    def flags(self, name: str) -> pd.Series:
        if (values := self.column(name)).dtype == np.int64:
            ones = values.to_numpy() == 1
            return pd.Series(pd.arrays.BooleanArray(ones, ~ones & (values.to_numpy() != 0)))
        codes, labels = self.levels(name)
        words = [label.lower() for label in labels]
        truth = [1.0 if w in blanks.YES else 0.0 if w in blanks.NO else np.nan for w in words]
        return pd.Series(np.array([*truth, np.nan])[codes]).astype("boolean")

    def periods(self, name: str) -> Periods:
        values = self.best_typed(name)
        if types.is_datetime64_any_dtype(values):
            return periods_from_dates(values)
        periods = periods_from_labels(*self.levels(name))
        if np.isnan(periods.ordinal).all() and types.is_numeric_dtype(values):
            return periods_from_dates(self.dates(name))
        return periods

    def levels(self, name: str) -> tuple[NDArray[np.intp], list[str]]:
        """Each row's level, with -1 for a blank, and the levels as text from the smallest up."""
        codes, distinct = distinct_values(self.column(name))
        return codes, [label_of(value) for value in distinct]

    def labels(self, name: str) -> pd.Series:
        values = self.column(name)
        if isinstance(values.dtype, pd.StringDtype):
            return values
        codes, labels = self.levels(name)
        return pd.Series(pd.array([*labels, None], dtype="str").take(codes))

    def groups(self, names: Sequence[str]) -> NDArray[np.intp]:
        """A code for each combination of these columns. Blanks form a group of their own."""
        codes = np.zeros(len(self), np.intp)
        for position, name in enumerate(names):
            more, distinct = pd.factorize(self.column(name), use_na_sentinel=False)
            codes = pd.factorize(codes * len(distinct) + more)[0] if position else more
        return codes

    def previous_rows(self, period: str, per: Sequence[str]) -> NDArray[np.intp]:
        """The position of the same entity's row one period earlier; -1 if none, or several."""
        ordinal = self.periods(period).ordinal
        slots = self.groups(per) * (np.nanmax(ordinal, initial=0) + 2) + ordinal
        single = np.flatnonzero(~pd.Index(slots).duplicated(keep=False) & ~np.isnan(slots))
        return np.asarray(np.append(single, -1)[pd.Index(slots[single]).get_indexer(slots - 1)])

    def unreadable(self, name: str, typed: pd.Series) -> NDArray[np.bool_]:
        """Cells that hold something, but are blank in `typed`."""
        return np.asarray(self.column(name).notna().to_numpy() & pd.isna(typed), dtype=bool)

    def take(self, keep: NDArray[np.bool_] | NDArray[np.intp]) -> DataTable:
        return replace(
            self,
            frame=self.frame.iloc[keep].reset_index(drop=True),
            row_numbers=self.row_numbers[keep],
            counts=None if self.counts is None else self.counts[keep],
            partial={n: v.iloc[keep].reset_index(drop=True) for n, v in self.partial.items()},
        )

    def with_column(
        self, name: str, values: pd.Series, partial: pd.Series | None = None
    ) -> DataTable:
        frame = self.frame.copy(deep=False)
        frame[name] = values
        return replace(
            self, frame=frame, partial=self.partial | ({} if partial is None else {name: partial})
        )


def stacked(tables: Sequence[DataTable]) -> DataTable:
    """Batches of one table, one below the other."""
    tables = [table for table in tables if len(table)] or tables[:1]
    columns = {}
    for name in tables[0].frame.columns:
        parts = [table.frame[name] for table in tables]
        # Identifiers may all be numbers in one batch, and not in the next.
        if len({kind_of(part) == "text" for part in parts}) > 1:
            parts = [table.labels(name) for table in tables]
        columns[name] = pd.concat(parts, ignore_index=True)
    rows = np.concatenate([table.row_numbers for table in tables])
    return replace(
        tables[0],
        frame=pd.DataFrame(columns, index=pd.RangeIndex(len(rows)), copy=False),
        row_numbers=rows,
        partial={
            name: pd.concat([table.best_typed(name) for table in tables], ignore_index=True)
            for name in columns
            if any(name in table.partial for table in tables)
        },
        counts=None if tables[0].counts is None else np.concatenate([t.weights for t in tables]),
    )


def kind_of(values: pd.Series) -> str:
    if types.is_bool_dtype(values):
        return "yes/no"
    if types.is_datetime64_any_dtype(values):
        return "date"
    return "number" if types.is_numeric_dtype(values) else "text"


def distinct_values(values: pd.Series) -> tuple[NDArray[np.intp], Any]:
    """As `pandas.factorize` with sorting, but by counting or sorting where that is faster."""
    if values.dtype == np.int64 and len(values):
        lowest = values.min()
        if int(values.max()) - int(lowest) < 100_000:
            offsets = values.to_numpy() - lowest
            used = np.bincount(offsets) > 0
            return offsets if used.all() else (used.cumsum() - 1)[offsets], np.flatnonzero(
                used
            ) + lowest
    if values.dtype == np.float64 and values.head(5000).nunique() > 4000 and values.notna().all():
        distinct, codes = np.unique(values.to_numpy(), return_inverse=True)
        return codes, distinct
    found: tuple[NDArray[np.intp], Any] = pd.factorize(values, sort=True)
    return found


def label_of(value: object) -> str:
    """A value as text: 12 and 12.0 are the same level, and a date has no midnight."""
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
