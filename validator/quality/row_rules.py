"""Rules on single values, as pandera checks."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandas.api import types

from validator.data.expressions import evaluate
from validator.data.table import DataTable, label_of
from validator.quality.checks import NoVerdict, RowVerdict, Verdict
from validator.quality.rules import Range
from validator.stats.arrays import Mask

_COMPARISONS = {"min": "ge", "max": "le", "above": "gt", "below": "lt"}


def failures(check: Any, values: pd.Series) -> Mask:
    """The rows that fail a pandera check.

    Reading the check's own output avoids a schema's table of failure cases, whose cost grows
    with the number of failures.
    """
    output = check(values).check_output
    failed = ~output.to_numpy(bool, na_value=False)
    if len(failed) == len(values):
        return np.asarray(failed)
    everywhere = np.zeros(len(values), bool)
    everywhere[output.index[failed]] = True
    return everywhere


def failures_of(holds: Callable[[pd.Series], Any], values: pd.Series) -> Mask:
    return failures(pa.Check(holds, ignore_na=False), values)


def present(table: DataTable, column: str) -> Mask:
    return np.asarray(pd.notna(table.column(column).array))


def as_type(table: DataTable, column: str, kind: str) -> pd.Series:
    """The column as `kind`, blank where a cell is not of that kind."""
    if kind == "period":
        return pd.Series(table.periods(column).ordinal)
    if kind == "whole_number":
        numbers = table.numbers(column)
        return numbers.where(numbers == np.floor(numbers))
    read = {"number": table.numbers, "date": table.dates, "yes_no": table.flags}
    return read.get(kind, table.labels)(column)


def check_type(table: DataTable, column: str, kind: str) -> Verdict:
    given = present(table, column)
    failed = failures_of(lambda typed: typed.notna() | ~given, as_type(table, column, kind))
    remedy = "Correct these cells, or list the marks that mean 'no value' under 'blanks'."
    return RowVerdict(failed, given, remedy=remedy)


def check_required(table: DataTable, column: str) -> Verdict:
    return RowVerdict(
        failures_of(pd.Series.notna, table.column(column)),
        remedy="Supply the missing values, or leave these rows out with 'select' and give a "
        "reason.",
    )


def check_range(table: DataTable, column: str, allowed: Range) -> Verdict:
    dated = isinstance(next(iter(allowed.bounds.values())), datetime.date)
    values = table.dates(column) if dated else table.numbers(column)
    failed = np.zeros(len(table), bool)
    for name, bound in allowed.bounds.items():
        compare = getattr(pa.Check, _COMPARISONS[name])
        failed |= failures(
            compare(pd.Timestamp(bound) if dated else bound, ignore_na=False), values
        )
    given = present(table, column)
    failed &= given
    ceiling = allowed.below if allowed.max is None else allowed.max
    remedy = ""
    if ceiling == 1 and failed.any() and values[failed].between(1, 100).mean() > 0.5:
        remedy = (
            f"If the column holds percentages, add 'percent: [{column}]' under data.{table.name} "
            "in the study. Otherwise correct the values."
        )
    return RowVerdict(failed, given, remedy=remedy)


def check_allowed(table: DataTable, column: str, allowed: Sequence[object]) -> Verdict:
    words = [label_of(value) for value in allowed]
    if types.is_numeric_dtype(table.column(column)):
        words += [label_of(number) for number in pd.to_numeric(words, errors="coerce").tolist()]
    return _on_levels(table, column, pa.Check.isin(words))


def check_pattern(table: DataTable, column: str, pattern: str) -> Verdict:
    return _on_levels(table, column, pa.Check(lambda labels: labels.str.fullmatch(pattern)))


def _on_levels(table: DataTable, column: str, check: Any) -> Verdict:
    given = present(table, column)
    return RowVerdict(failures(check, table.labels(column)) & given, given)


def check_unique(table: DataTable, columns: Sequence[str]) -> Verdict:
    """Every row of a repeated key fails, as in pandera. Rows with a blank key are not checked."""
    given = np.logical_and.reduce([present(table, column) for column in columns])
    keys = table.column(columns[0]) if len(columns) == 1 else pd.Series(table.groups(columns))
    return RowVerdict(
        repeated(keys) & given, given, remedy="Remove the duplicates, or correct their keys."
    )


def repeated(keys: pd.Series) -> Mask:
    return failures_of(lambda values: ~values.duplicated(keep=False), keys)


def check_condition(table: DataTable, expression: str) -> Verdict:
    """A row whose condition meets a blank is not checked; one with an unreadable cell fails."""
    result = evaluate(expression, table, condition=True)
    if not len(table):
        return NoVerdict("The table has no rows.")
    failed = failures_of(lambda holds: holds.fillna(True), result.values)
    for unread in result.unreadable.values():
        failed = failed | unread
    return RowVerdict(failed, np.asarray(result.values.notna()) | failed)
