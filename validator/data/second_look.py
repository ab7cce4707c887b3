"""What a typed table shows to be doubtful: totals among its rows, and percentages."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from validator.base.errors import StudyError
from validator.base.results import SkippedRow
from validator.base.text import count, listing
from validator.data.scan import TypedColumn
from validator.data.settings import SourceSettings

_SUBTOTAL = r"(?i)^(?:sub-?|sous-)?total\b|^zwischensumme|^summe\b| (?:total|ergebnis)$"


def second_look(
    columns: Mapping[str, TypedColumn],
    rows: NDArray[np.int64],
    skipped: Sequence[SkippedRow],
    settings: SourceSettings,
) -> list[str]:
    """Notes for the report. A last row that adds up the others is an error."""
    if len(rows) < 3:
        return []
    first = next(iter(columns.values())).values
    numeric = {name: c for name, c in columns.items() if c.values.dtype.kind in "if"}
    if not settings.last_row and first.tail(3).isna().tolist() == [False, False, True]:
        for name, column in numeric.items():
            last = column.values.iloc[-1]
            if last and math.isclose(column.values.iloc[:-1].sum(), last, rel_tol=1e-6):
                raise StudyError(
                    f"Row {rows[-1]:,} has no label, and its '{name}' is the sum of those above.",
                    f"Set 'last_row: {rows[-2]}' if it is a total, or 'last_row: {rows[-1]}' if "
                    "not.",
                )
    notes = []
    if first.dtype == "str" and (totals := rows[first.str.contains(_SUBTOTAL)]).size:
        notes.append(
            f"{count(len(totals), 'row')} (row {listing(totals[:20], 3)}) may be subtotals, but "
            "count as data; 'select' can leave them out."
        )
    units = any("%" in row.text and "below the header" in row.reason for row in skipped)
    doubtful = [
        name
        for name, column in numeric.items()
        if (
            re.search(r"%|percent(?!ile)|prozent", name, re.IGNORECASE)
            or (units and column.type == "number")
        )
        and not any("percent" in note for note in column.notes)
    ]
    if doubtful:
        notes.append(
            f"The headings mention percentages, but {listing(doubtful, 4)} was not divided by 100; "
            "'percent' would do so."
        )
    return notes


def divided_twice(in_percent: Mapping[str, TypedColumn], percent_formats: bool) -> list[str]:
    """A cell that a workbook shows as 12.46% holds 0.1246 already."""
    small = [
        name
        for name, column in in_percent.items()
        if column.values.dtype.kind == "f" and 0 < column.values.abs().max() <= 0.01
    ]
    if small and percent_formats:
        raise StudyError(
            f"The workbook has cells formatted as percentages, and no value of '{small[0]}' is "
            "above 1, so it seems to hold fractions already.",
            "Remove it from 'percent'. If 0.5 does mean 0.5%, divide by 100 under 'derive'.",
            key=("percent",),
        )
    return [f"After 'percent', no value of {name} is above 1%." for name in small]
