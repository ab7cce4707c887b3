"""Years, half-years, quarters and months, however they are spelt."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from validator.data.dates import MONTHS, full_year

UNITS = {1: "year", 2: "half-year", 4: "quarter", 12: "month"}

_Y = r"(?P<y>(?:1[89]|2[01])\d\d)"
_SHORT_Y = r"'?(?P<y>(?:1[89]|2[01])?\d\d)"
_GAP = r"[-/._: ]*"
_QUARTER = r"(?:quarter|qtr|q|kw|kv|k|t)"
_SPELLINGS = [
    (per_year, re.compile(pattern))
    for per_year, pattern in (
        (4, rf"(?:fy ?)?{_Y}{_GAP}{_QUARTER} ?0?(?P<n>[1-4])"),
        (4, rf"{_Y}{_GAP}(?P<n>[1-4])q"),
        (4, rf"{_QUARTER} ?(?P<n>[1-4]){_GAP}{_Y}"),
        (4, rf"q(?P<n>[1-4])[-/' ]+{_SHORT_Y}"),
        (4, rf"(?P<n>[1-4])(?:\. ?|st |nd |rd |th )?(?:q|quarter|quartal){_GAP}{_SHORT_Y}"),
        (2, rf"{_Y}{_GAP}[hs](?P<n>[12])"),
        (2, rf"[hs](?P<n>[12])[-/ ]+{_Y}"),
        (12, rf"{_Y}(?:[-/_ ]?m|[-/_ ])(?P<n>0?[1-9]|1[0-2])"),
        (12, rf"{_Y}\.?(?P<n>0[1-9]|1[0-2])"),
        (12, rf"m?(?P<n>0?[1-9]|1[0-2])[-/. ]{_Y}"),
        (12, rf"(?P<name>[^\W\d]{{3,}}){_GAP}{_SHORT_Y}"),
        (12, rf"{_Y}{_GAP}(?P<name>[^\W\d]{{3,}})\.?"),
        (1, r"(?:fy|cy|ay|y|year)? ?(?P<y>\d{1,4})(?:\.0*)?"),
    )
]


@dataclass(frozen=True)
class Periods:
    """Each row's period as a count from year 0, so that neighbours differ by 1. NaN is unknown."""

    ordinal: NDArray[np.float64]
    per_year: int

    @property
    def unit(self) -> str:
        return UNITS[self.per_year]

    def label(self, ordinal: float) -> str:
        return period_label(int(ordinal), self.per_year)


def period_label(ordinal: int, per_year: int) -> str:
    year, index = divmod(ordinal, per_year)
    suffix = {1: "", 2: f"H{index + 1}", 4: f"Q{index + 1}", 12: f"-{index + 1:02}"}[per_year]
    return f"{year}{suffix}"


def read_period(text: str, first_year: int = 1930) -> tuple[int, int] | None:
    """(periods per year, ordinal), or None."""
    for per_year, pattern in _SPELLINGS:
        if match := pattern.fullmatch(text.lower()):
            parts = match.groupdict()
            index = MONTHS.get(parts["name"]) if "name" in parts else int(parts.get("n", 1))
            if index:
                year = int(parts["y"]) if per_year == 1 else full_year(parts["y"], first_year)
                return per_year, year * per_year + index - 1
    return None


def split_years(labels: Sequence[str]) -> list[int] | None:
    """The closing years of labels such as 2009/10, which would otherwise pass for months."""
    found = [re.fullmatch(r"(\d{4})[-/](?:\d\d)?(\d\d)", label) for label in labels]
    years = [int(m[1]) + 1 for m in found if m and (int(m[1]) + 1) % 100 == int(m[2])]
    return years if len(years) == len(labels) > 1 else None


def periods_from_labels(codes: NDArray[np.intp], labels: Sequence[str]) -> Periods:
    """`codes` index `labels`, with -1 for a blank. The commonest frequency is the column's."""
    if years := split_years(labels):
        return Periods(np.array([*years, np.nan])[codes], 1)
    read = [read_period(label) for label in _respelt(labels)]
    frequencies = [found[0] for found in read if found]
    per_year = max(sorted(set(frequencies)), key=frequencies.count, default=1)
    ordinals = [found[1] if found and found[0] == per_year else np.nan for found in read]
    ordinal = np.array([*ordinals, np.nan])[codes]
    return _from_months(ordinal) if per_year == 12 else Periods(ordinal, per_year)


def _respelt(labels: Sequence[str]) -> Sequence[str]:
    """Periods that were read as numbers: 20141 or 2014.1 for a quarter, 2022.1 for October."""
    if len(labels) > 1 and all(re.fullmatch(r"(19[89]|20\d)\d\.?[1-4]", label) for label in labels):
        return [f"{label[:4]}Q{label[-1]}" for label in labels]
    if any(re.fullmatch(r"\d{4}\.\d\d", label) for label in labels):
        return [re.sub(r"^(\d{4}\.1)$", r"\g<1>0", label) for label in labels]
    return labels


def periods_from_dates(dates: pd.Series) -> Periods:
    return _from_months((dates.dt.year * 12 + dates.dt.month - 1).to_numpy(float, na_value=np.nan))


def _from_months(months: NDArray[np.float64]) -> Periods:
    """Dates that are always a whole number of quarters apart are quarters, and so on."""
    steps = np.diff(np.unique(months[~np.isnan(months)]))
    length = next((n for n in (12, 6, 3) if len(steps) and not (steps % n).any()), 1)
    return Periods(np.floor(months / length), 12 // length)
