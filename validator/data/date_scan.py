"""Read a column of dates: whether the day or the month comes first."""

from __future__ import annotations

import numpy as np

from validator.base.errors import StudyError
from validator.data.dates import read_date
from validator.data.scan import (
    Distinct,
    Notation,
    TypedColumn,
)


class DateScan:
    def __init__(self, column: Distinct) -> None:
        self.column = column
        self.readings = [read_date(t, column.declared.first_year) for t in column.text.to_pylist()]
        self.proofs = {
            True: sum(bool(r) and not r.month_first for r in self.readings),
            False: sum(bool(r) and not r.day_first for r in self.readings),
        }
        self.proves = Notation(day_first=frozenset(o for o, n in self.proofs.items() if n))

    def read(self, file: Notation) -> TypedColumn:
        column = self.column
        day_first, notes = self._order(file)
        chosen = [r.day_first if day_first else r.month_first for r in self.readings]
        values = np.array(chosen, dtype="datetime64[us]")
        dates = column.spread(values, np.datetime64("NaT", "us"))
        if (unread := np.isnat(values)).any():
            return column.partly(unread, "a date", dates)
        if any(r.day_first != r.month_first for r in self.readings):
            notes.append("day first" if day_first else "month first")
        if any(r.short_year for r in self.readings):
            first = column.declared.first_year
            notes.append(
                f"two-digit years read as {first} to {first + 99} ('two_digit_years_from')"
            )
        return TypedColumn(dates, "date", column.notes + notes)

    def _order(self, file: Notation) -> tuple[bool, list[str]]:
        column = self.column
        if column.declared.day_first is not None:
            return column.declared.day_first, []
        doubtful = np.array([r.doubtful for r in self.readings], dtype=bool)
        if any(self.proofs.values()) or not doubtful.any():
            return self.proofs[True] >= self.proofs[False], []
        if len(file.day_first) == 1:
            return next(iter(file.day_first)), ["order settled by the other columns"]
        raise StudyError(
            f"In the column '{column.name}', {column.first(doubtful)} could have the day or the "
            "month first, and nothing else in the file settles which.",
            "Say which for this table in the study: 'day_first: true' or 'day_first: false'.",
        )
