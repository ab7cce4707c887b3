"""Give each column of text its type.

First every column is scanned for what it proves about the file's notation; then each is read, with
the other columns settling what it leaves open. A column with any cell that does not fit stays
text, so nothing is lost, and keeps what could be read for the rules that ask for numbers or dates.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from validator.data import blanks
from validator.data.date_scan import DateScan
from validator.data.dates import read_date
from validator.data.grid import Cells
from validator.data.number_scan import IDENTIFIERS, NumberScan
from validator.data.numbers import Numerals, matching
from validator.data.periods import UNITS, period_label, read_period, split_years
from validator.data.scan import (
    Declared,
    Distinct,
    Notation,
    Scan,
    Settled,
    TypedColumn,
    blank_note,
    clean,
    is_in,
)

_SAMPLE = 400


def scan_column(name: str, cells: Cells, rows: NDArray[np.int64], declared: Declared) -> Scan:
    if declared.type == "text":
        return Settled(_as_text(cells.text, declared))
    sample = _sample(cells.text, declared)
    if not len(sample) and cells.text.null_count == len(cells.text):
        return Settled(TypedColumn(pd.Series(np.full(len(rows), np.nan)), "empty"))
    if plain := _read_plain(cells, sample, declared):
        return plain
    words = sample.to_pylist()
    numeric = declared.type == "number" or declared.percent
    if declared.type == "date" or (
        not numeric and 2 * sum(bool(read_date(w, declared.first_year)) for w in words) > len(words)
    ):
        return DateScan(Distinct.of(name, cells, rows, declared))
    if not numeric and words and all(read_period(word) for word in words):
        periods = _read_periods(Distinct.of(name, cells, rows, declared))
        if periods:
            return Settled(periods)
    if numeric or 2 * Numerals.scan(sample).readable.sum() >= len(words):
        return NumberScan(Distinct.of(name, cells, rows, declared))
    if {word.lower() for word in words} <= {"true", "false"}:
        return Settled(_read_truth(Distinct.of(name, cells, rows, declared)))
    return Settled(_as_text(cells.text, declared, wrapped=_is_wrapped(cells.text)))


def _spread(text: Any) -> Any:
    text = text.drop_null() if text.null_count else text
    if len(text) <= _SAMPLE:
        return text
    return pa.chunked_array(
        [pa.array([text[i].as_py() for i in range(0, len(text), len(text) // _SAMPLE)], text.type)]
    )


def _is_wrapped(text: Any) -> bool:
    return bool(matching(text[:_SAMPLE], r"^(='?\"|'\d)").any())


def _sample(text: Any, declared: Declared) -> Any:
    marks = blanks.AMONG_VALUES | declared.blanks
    sample = clean(_spread(text))
    sample = sample.filter(pc.invert(is_in(sample, marks)))
    if not len(sample) and len(text) > _SAMPLE:
        text = clean(text)
        sample = _spread(text.filter(pc.invert(is_in(text, marks))))
    return sample.combine_chunks() if isinstance(sample, pa.ChunkedArray) else sample


def _as_text(text: Any, declared: Declared, wrapped: bool = False) -> TypedColumn:
    text = clean(text, wrapped)
    marks = declared.blanks | (frozenset({""}) if declared.type == "text" else blanks.ALWAYS)
    spellings = sorted({s for mark in marks for s in (mark, mark.upper(), mark.title())})
    blank = pc.is_in(text, pa.array(spellings, text.type))
    notes = []
    if pc.any(blank).as_py():
        notes = blank_note(pc.unique(text.filter(blank)).to_pylist())
        text = pc.if_else(blank, None, text)
    return TypedColumn(pd.Series(pd.array(text, dtype="str")), "text", notes)


def _read_plain(cells: Cells, sample: Any, declared: Declared) -> Settled | None:
    """The fast path: a column as a program writes it, which Arrow converts as it stands."""
    text = cells.text
    if declared.percent or declared.blanks or not len(sample):
        return None
    if declared.type != "number" and matching(sample, r"^\d{4}-\d\d-\d\d").all():
        dates = _cast(text, pa.timestamp("us"))
        return None if dates is None else Settled(TypedColumn(dates.to_pandas(), "date"))
    if declared.type == "date" or not matching(sample, r"^-?\d*\.?\d+([eE][-+]?\d+)?$").all():
        return None
    # Text from '00' to '09…' has a leading zero, and Arrow would read 0x1F as a number.
    zero_led = pc.and_(pc.greater_equal(text, "00"), pc.less(text, "1"))
    if pc.any(zero_led).as_py():
        return None if declared.type else _read_identifiers(text)
    if not matching(sample, r"[.eE]").any() and (whole := _cast(text, pa.int64())) is not None:
        if whole.null_count and pc.max(pc.abs(whole)).as_py() >= 2**53:
            return None
        return Settled(TypedColumn(whole.to_pandas(), "whole number"))
    native = cells.native is not None and bool(cells.native[text.is_valid()].all())
    if not native and (declared.decimal == "," or not Numerals.scan(sample).only(".").any()):
        return None
    numbers = _cast(text, pa.float64())
    if numbers is None or not pc.all(pc.is_finite(numbers)).as_py():
        return None
    proves = Notation(frozenset("." if cells.native is None else ""))
    return Settled(TypedColumn(numbers.to_pandas(), "number"), proves)


def _read_identifiers(text: Any) -> Settled | None:
    if not pc.all(pc.ascii_is_decimal(text)).as_py():
        return None
    values, numbers = pd.Series(pd.array(text, dtype="str")), pc.cast(text, pa.float64())
    return Settled(TypedColumn(values, "text", [IDENTIFIERS], numbers.to_pandas()))


def _cast(text: Any, target: Any) -> Any:
    try:
        return pc.cast(text, target)
    except pa.ArrowInvalid:
        return None


def _read_periods(column: Distinct) -> TypedColumn | None:
    """Quarters and months get one spelling, which sorts in time and joins across files."""
    labels = column.text.to_pylist()
    if Numerals.scan(column.text).readable.all() and not matching(column.text, r"^0\d\.").any():
        return None
    read = [found for label in labels if (found := read_period(label, column.declared.first_year))]
    frequencies = {per_year for per_year, _ in read}
    if len(read) < len(labels) or len(frequencies) > 1 or frequencies == {1} or split_years(labels):
        return None
    spelt = [period_label(ordinal, per_year) for per_year, ordinal in read]
    notes = [f"'{labels[0]}' read as {spelt[0]}"] if spelt != labels else []
    values = column.spread(np.array(spelt, dtype=object), None).astype("str")
    return TypedColumn(values, UNITS[frequencies.pop()], column.notes + notes)


def _read_truth(column: Distinct) -> TypedColumn:
    truth = np.array(
        [{"true": 1, "false": 0}.get(t.lower(), np.nan) for t in column.text.to_pylist()]
    )
    if (unread := np.isnan(truth)).any():
        return column.partly(unread, "true or false", column.spread(truth, np.nan))
    return TypedColumn(column.spread(truth, np.nan).astype("boolean"), "yes/no", column.notes)
