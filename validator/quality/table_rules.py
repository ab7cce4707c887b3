"""Rules on a whole table, as questions to Great Expectations."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from validator.base import text
from validator.base.errors import StudyError, suggest
from validator.data.table import DataTable
from validator.quality.checks import NoVerdict, Question, TableVerdict, Verdict
from validator.quality.rules import Drift, Expected, Quantile
from validator.stats.arrays import Floats, Positions, sums

# Fewer rows to a bin than this, and sampling noise alone would count as drift.
_ROWS_PER_BIN = 50
_MOST_LEVELS = 50
# Numbers with no more values than this are compared as levels.
FEW_VALUES = 10
Table = TypeVar("Table")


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


def say_total(expected: Expected, total: float) -> str:
    said = f"The total is {text.exact(round(total, 6), 14)}"
    if expected.equals and abs(difference := total - expected.equals) > 1e-6:
        share = text.percent(abs(difference / expected.equals))
        side = "above" if difference > 0 else "below"
        said += f", {text.exact(round(abs(difference), 6), 12)} ({share}) {side} the control"
    return said + "."


def say_quantile(expected: Quantile, value: float) -> str:
    return f"The {text.level(expected.at)} quantile is {text.exact(value, 6)}."


def say_rows(rows: float) -> str:
    return f"The table has {text.count(rows, 'row')}."


def say_filled(share: float) -> str:
    return f"{text.share(share)} of the rows have a value."


def say_drift(drift: Drift, divergence: float) -> str:
    return f"The divergence from {drift.against} is {text.fixed(divergence, 3)}."


def not_numbers(cells: int, first_row: int) -> TableVerdict:
    said = f"The column has {text.count(cells, 'cell')} without a number, from row {first_row:,}."
    return TableVerdict(False, said)


def ask_total(table: DataTable, column: str, expected: Expected) -> Verdict | Question:
    say = partial(say_total, expected)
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
        partial(say_quantile, expected),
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
        _reader(say_rows),
    )


def ask_complete(table: DataTable, column: str, share: float) -> Question:
    marks = np.where(table.column(column).notna(), np.float32(1), np.float32("nan"))
    return Question(
        "expect_column_proportion_of_non_null_values_to_be_between",
        {"column": "value", "min_value": share},
        pd.DataFrame({"value": marks}),
        _reader(say_filled),
    )


@dataclass(frozen=True)
class Bins:
    """For drift: the other table's deciles, or its commonest levels."""

    numeric: bool
    edges: Floats | None
    levels: pd.Index

    @classmethod
    def of(
        cls,
        fewest: int,
        numeric: bool,
        frequencies: pd.Series | None,
        quantiles: Callable[[list[float]], Any],
    ) -> Bins:
        """`frequencies` is None for numbers with more than a few values."""
        most = fewest // _ROWS_PER_BIN
        if frequencies is None:
            edges = quantiles(np.linspace(0, 1, min(most, 10) + 1)[1:-1].tolist())
            return cls(numeric, np.unique(edges), pd.Index([]))
        commonest = frequencies.sort_index().sort_values(ascending=False, kind="stable")
        return cls(numeric, None, commonest.index[: min(most, _MOST_LEVELS)])

    @property
    def count(self) -> int:
        return 1 + (len(self.levels) if self.edges is None else 2 * len(self.edges))

    def codes(self, values: pd.Series) -> Positions:
        if self.edges is None:
            return np.asarray(self.levels.get_indexer(values) + 1)
        # An edge has a bin of its own, so that a heap at zero is told from the values beside it.
        return np.asarray(
            np.searchsorted(self.edges, values) + np.searchsorted(self.edges, values, "right")
        )

    @staticmethod
    def expected(seen: Floats, known: Floats) -> dict[int, float]:
        """Half a row in each bin keeps the divergence finite where a level is new."""
        used = np.flatnonzero(seen + known)
        weights = known[used] + 0.5
        return dict(zip(used.tolist(), (weights / weights.sum()).tolist(), strict=True))

    def divergence(self, seen: Floats, known: Floats) -> float:
        shares = seen / seen.sum()
        expected = self.expected(seen, known).items()
        return float(sum(shares[i] * np.log(shares[i] / q) for i, q in expected if shares[i]))


def reference(drift: Drift, tables: Mapping[str, Table]) -> Table:
    if drift.against not in tables:
        raise StudyError(
            f"There is no table '{drift.against}' under 'data'.",
            suggest(drift.against, tables, "tables"),
        )
    return tables[drift.against]


def too_few_for_drift(fewest: int) -> NoVerdict | None:
    said = f"Drift needs at least {2 * _ROWS_PER_BIN} values in each table."
    return NoVerdict(said) if fewest < 2 * _ROWS_PER_BIN else None


def ask_drift(
    table: DataTable, column: str, drift: Drift, tables: Mapping[str, DataTable]
) -> Verdict | Question:
    """The Kullback-Leibler divergence from the other table."""
    other = reference(drift, tables)
    numeric = other.is_numeric(column)
    now, then = ((t.numbers if numeric else t.labels)(column).dropna() for t in (table, other))
    if too_few := too_few_for_drift(fewest := min(len(now), len(then))):
        return too_few
    frequencies = None if numeric and then.nunique() > FEW_VALUES else then.value_counts()
    bins = Bins.of(fewest, numeric, frequencies, partial(np.quantile, then))
    seen, known = (
        sums(bins.codes(values), np.ones(len(values)), bins.count) for values in (now, then)
    )
    expected = bins.expected(seen, known)
    partition = {"values": list(expected), "weights": list(expected.values())}
    return Question(
        "expect_column_kl_divergence_to_be_less_than",
        {"column": "value", "partition_object": partition, "threshold": drift.limit},
        pd.DataFrame({"value": bins.codes(now)}),
        _reader(partial(say_drift, drift)),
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
        return not_numbers(int(unread.sum()), table.row_numbers[unread.argmax()])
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
