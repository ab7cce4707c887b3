"""Rules on a whole table, as questions to Great Expectations."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from validator.base import text
from validator.base.errors import StudyError, suggest
from validator.data.table import DataTable
from validator.quality.checks import NoVerdict, Question, TableVerdict, Verdict
from validator.quality.rules import Drift, Expected, Quantile

# Fewer rows to a bin than this, and sampling noise alone would count as drift.
_ROWS_PER_BIN = 50
_MOST_LEVELS = 50


def wording(expected: Expected) -> str:
    if expected.equals is not None:
        slack = [text.exact(expected.within)] if expected.within else []
        slack += [text.level(expected.within_share)] if expected.within_share else []
        within = f" to within {' or '.join(slack)}" if slack else ""
        return text.exact(expected.equals, 14) + within
    return between(expected.min, expected.max)


def between(low: object, high: object) -> str:
    least, most = (text.formatted(bound, "exact") for bound in (low, high))
    if low is not None and high is not None:
        return f"between {least} and {most}"
    return f"at least {least}" if high is None else f"at most {most}"


def ask_total(table: DataTable, column: str, expected: Expected) -> Verdict | Question:
    def say(total: float) -> str:
        said = f"The total is {text.exact(round(total, 6), 14)}"
        if expected.equals and abs(difference := total - expected.equals) > 1e-6:
            share = text.percent(abs(difference / expected.equals))
            side = "above" if difference > 0 else "below"
            said += f", {text.exact(round(abs(difference), 6), 12)} ({share}) {side} the control"
        return said + "."

    low, high = expected.bounds
    arguments = {"min_value": low, "max_value": high}
    return _about_numbers(table, column, "expect_column_sum_to_be_between", arguments, say)


def ask_quantile(table: DataTable, column: str, expected: Quantile) -> Verdict | Question:
    ranges = {"quantiles": [expected.at], "value_ranges": [list(expected.bounds)]}
    return _about_numbers(
        table,
        column,
        "expect_column_quantile_values_to_be_between",
        {"quantile_ranges": ranges, "allow_relative_error": "linear"},
        lambda value: f"The {text.level(expected.at)} quantile is {text.exact(value, 6)}.",
    )


def ask_row_count(table: DataTable, expected: Expected) -> Question:
    low, high = expected.bounds
    return Question(
        "expect_table_row_count_to_be_between",
        {
            "min_value": None if low is None else int(np.ceil(low)),
            "max_value": None if high is None else max(int(high), int(np.ceil(low or 0))),
        },
        pd.DataFrame({"value": np.zeros(len(table), bool)}),
        _reader(lambda rows: f"The table has {text.count(rows, 'row')}."),
    )


def ask_complete(table: DataTable, column: str, share: float) -> Question:
    marks = np.where(table.column(column).notna(), np.float32(1), np.float32("nan"))
    return Question(
        "expect_column_proportion_of_non_null_values_to_be_between",
        {"column": "value", "min_value": share},
        pd.DataFrame({"value": marks}),
        _reader(lambda filled: f"{text.share(filled)} of the rows have a value."),
    )


def ask_drift(
    table: DataTable, column: str, drift: Drift, tables: Mapping[str, DataTable]
) -> Verdict | Question:
    """Kullback-Leibler divergence over the other table's deciles, or its commonest levels."""
    if drift.against not in tables:
        raise StudyError(
            f"There is no table '{drift.against}' under 'data'.",
            suggest(drift.against, tables, "tables"),
        )
    other = tables[drift.against]
    numeric = types.is_numeric_dtype(other.best_typed(column))
    now, then = ((t.numbers if numeric else t.labels)(column).dropna() for t in (table, other))
    if min(len(now), len(then)) < 2 * _ROWS_PER_BIN:
        return NoVerdict(f"Drift needs at least {2 * _ROWS_PER_BIN} values in each table.")
    bins = min(len(now), len(then)) // _ROWS_PER_BIN
    if numeric and then.nunique() > 10:
        edges = np.unique(np.quantile(then, np.linspace(0, 1, min(bins, 10) + 1)[1:-1]))
        # An edge has a bin of its own, so that a heap at zero is told from the values beside it.
        codes = [
            np.searchsorted(edges, v) + np.searchsorted(edges, v, "right") for v in (now, then)
        ]
    else:
        levels = then.value_counts().index[: min(bins, _MOST_LEVELS)]
        codes = [levels.get_indexer(values) + 1 for values in (now, then)]
    used = np.union1d(*map(pd.unique, codes))
    # Half a row in each bin keeps the divergence finite where a level is new.
    weights = np.bincount(codes[1], minlength=used.max() + 1)[used] + 0.5
    partition = {"values": used.tolist(), "weights": (weights / weights.sum()).tolist()}
    return Question(
        "expect_column_kl_divergence_to_be_less_than",
        {"column": "value", "partition_object": partition, "threshold": drift.limit},
        pd.DataFrame({"value": codes[0]}),
        _reader(lambda value: f"The divergence from {drift.against} is {text.fixed(value, 3)}."),
    )


def _about_numbers(
    table: DataTable,
    column: str,
    expectation: str,
    arguments: dict[str, Any],
    say: Callable[[float], str],
) -> Verdict | Question:
    numbers = table.numbers(column)
    if (unread := table.unreadable(column, numbers)).any():
        first = table.row_numbers[unread.argmax()]
        cells = text.count(int(unread.sum()), "cell")
        return TableVerdict(False, f"The column has {cells} without a number, from row {first:,}.")
    if numbers.isna().all():
        return NoVerdict("The column has no values.")
    frame = pd.DataFrame({"value": numbers})
    return Question(expectation, {"column": "value", **arguments}, frame, _reader(say))


def _reader(say: Callable[[float], str]) -> Callable[[bool, dict[str, Any]], Verdict]:
    def read(success: bool, result: dict[str, Any]) -> Verdict:
        observed = result["observed_value"]
        value = float(observed["values"][0] if isinstance(observed, dict) else observed)
        return TableVerdict(success, say(value), value)

    return read
