"""A suite saved by Great Expectations, as checks."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from validator.base import limits
from validator.base.documents import Document
from validator.base.errors import Key, StudyError, at_key
from validator.base.record import plain
from validator.base.results import Dimension
from validator.base.settings import as_list
from validator.base.text import clipped, formatted, listing, words
from validator.data.expressions import evaluate
from validator.data.table import DataTable
from validator.quality.checks import Check, NoVerdict, Question, RowVerdict, TableVerdict, Verdict
from validator.quality.gx_conditions import as_expression
from validator.quality.table_rules import between
from validator.stats.arrays import Mask

_COLUMN_KEYS = ("column", "column_A", "column_B", "column_list")
# These say how to report, or where the data was, and not what to expect.
_IGNORED = {"result_format", "batch_id", "catch_exceptions", "include_config", "meta"}
_IGNORED |= {"row_condition", "condition_parser"}
_NEEDS_A_DATABASE = re.compile(r"unexpected_rows|query_results|other_table|like_pattern")
_ON_EACH_ROW = re.compile(
    r"column_values_to_(not_)?(be_(null|in_set|between)|match_)|value_lengths|pair_values|multicolumn_sum"
)
_ON_TEXT = re.compile(r"regex|value_lengths|strftime|parseable|json_schema")
_ON_NUMBERS = re.compile(r"between|z_scores|outliers|creasing|greater_than|sum_to")


def is_suite(content: Any) -> bool:
    return isinstance(content, dict) and "expectations" in content


@dataclass(frozen=True)
class Suite:
    stem: str
    document: Document

    @property
    def columns(self) -> list[str]:
        return [column for check in self.checks() for column in check.reads]

    def checks(self, table: DataTable | None = None) -> list[Check]:
        entries = self.document.content["expectations"]
        try:
            if not isinstance(entries, list):
                raise _malformed(("expectations",))
            return [self._check(entry, ("expectations", i)) for i, entry in enumerate(entries)]
        except StudyError as error:
            raise self.document.locate(error) from None

    def _check(self, entry: Any, key: Key) -> Check:
        match entry:
            case {"type": str(name), "kwargs": dict(given)}:
                pass
            case {"expectation_type": str(name), "kwargs": dict(given)}:
                pass
            case _:
                raise _malformed(key)
        with at_key(key):
            arguments = {k: self._resolved(v) for k, v in given.items() if k not in _IGNORED}
            condition = given.get("row_condition") and as_expression(given["row_condition"])
        named = [arguments[k] for k in _COLUMN_KEYS if k in arguments]
        columns = [str(c) for one in named for c in (one if isinstance(one, list) else [one])]
        mostly = arguments.get("mostly", 1)
        if not isinstance(mostly, int | float) or not 0 <= mostly <= 1:
            raise StudyError("'mostly' is not a share.", "Give a number from 0 to 1.", key=key)
        described = entry.get("description") or _describe(name, columns, arguments)
        return Check(
            id=f"{self.stem}.{'+'.join(columns) or 'table'}.{name}",
            engine="great_expectations",
            description=f"{described}{f', where {condition}' if condition else ''}",
            run=partial(_ask, name, arguments, columns),
            columns=columns,
            dimension=_dimension(name),
            tolerance=round(1 - mostly, 12),
            scope=partial(_rows_where, condition) if condition else None,
            where=condition or None,
            together=_together(name, columns),
            if_absent="fail",
            document=self.document,
            key=key,
        )

    def _resolved(self, value: Any) -> Any:
        """Fill in the suite's parameters, and refuse what would reach outside the file."""
        if isinstance(value, list):
            return [self._resolved(item) for item in value]
        if not isinstance(value, dict):
            return value
        if "$PARAMETER" in value:
            content, name = self.document.content, str(value["$PARAMETER"])
            known = content.get("suite_parameters") or content.get("evaluation_parameters") or {}
            if not isinstance(known, dict) or name not in known or "$" in str(known[name]):
                raise StudyError(
                    f"The parameter '{clipped(name)}' has no value.",
                    "Give it one under 'suite_parameters', or write the value in its place.",
                )
            return known[name]
        for key in ("$ref", "$dynamicRef", "$recursiveRef"):
            if not str(value.get(key, "#")).startswith("#"):
                raise StudyError(
                    f"'{key}' points outside the file, and nothing is fetched.",
                    "Copy that JSON schema into the suite.",
                )
        return {key: self._resolved(item) for key, item in value.items()}


def _malformed(key: Key) -> StudyError:
    return StudyError(
        "Great Expectations does not write this.",
        "Each entry of 'expectations' has a 'type' and 'kwargs'.",
        key=key,
    )


def _rows_where(condition: str, table: DataTable) -> Mask:
    holds = evaluate(condition, table, condition=True, blanks_differ=True).values
    return np.asarray(holds.fillna(False), dtype=bool)


def _together(name: str, columns: list[str]) -> list[str] | None:
    if name in ("expect_column_values_to_be_unique", "expect_compound_columns_to_be_unique"):
        return columns
    return None if _ON_EACH_ROW.search(name) else []


def _dimension(name: str) -> Dimension:
    if re.search(r"null|row_count|to_exist|table_column", name):
        return "completeness"
    shape = re.search(r"mean|median|stdev|quantile|divergence|proportion|most_common", name)
    return "appropriateness" if shape else "accuracy"


def _describe(name: str, columns: list[str], arguments: Mapping[str, Any]) -> str:
    subject, _, predicate = words(name.removeprefix("expect_")).partition(" to ")
    subject = re.sub(r"^(select |multi|compound )?columns? ?(pair )?| a$", "", subject)
    rest = {
        k: v for k, v in arguments.items() if k not in (*_COLUMN_KEYS, "mostly", "ignore_row_if")
    }
    rest = {k: v for k, v in rest.items() if v is not None and v is not False}
    if predicate == "be between" and rest:
        predicate = f"be {between(rest.pop('min_value', None), rest.pop('max_value', None))}"
    if predicate.endswith(" than b") and columns:
        predicate, columns = predicate[:-1] + columns[-1], columns[:1]
    if list(rest) in (["value"], ["regex"], ["value_set"]):
        predicate += (
            f" {clipped(listing(formatted(v, 'exact') for v in as_list(rest.popitem()[1])))}"
        )
    detail = "; ".join(f"{words(k)} {clipped(formatted(v, 'exact'))}" for k, v in rest.items())
    whose = f" {'of ' * bool(subject)}{listing(columns)}" if columns else ""
    said = f"The {subject or 'column'}{whose}" + (f" should {predicate}" if predicate else "")
    return said + (f" ({detail})" if detail else "")


def _ask(
    name: str,
    arguments: dict[str, Any],
    columns: list[str],
    table: DataTable,
    tables: Mapping[str, DataTable],
) -> Verdict | Question:
    if _NEEDS_A_DATABASE.search(name):
        return NoVerdict("This expectation runs on a SQL database only.", broke=True)
    frame = pd.DataFrame({c: _values(name, arguments, table, c) for c in columns}, copy=False)
    if not columns:
        frame = table.frame.iloc[:, :1] if "row_count" in name else table.frame.iloc[:1]
    unread = np.zeros(len(table), bool)
    for column in columns:
        unread |= table.unreadable(column, frame[column])

    remedy = ""
    if _ON_TEXT.search(name) and any(table.column(c).dtype.kind in "fM" for c in columns):
        remedy = (
            "The column was read as numbers or dates. To check it as it is written in the file, "
            f"add 'types: {{{columns[0]}: text}}' to the table."
        )

    def read(success: bool, result: dict[str, Any]) -> Verdict:
        if "unexpected_count" in result:
            failed = unread.copy()
            listed = result.get("unexpected_index_list") or result.get(
                "partial_unexpected_index_list"
            )
            failed[listed or []] = True
            nulls_count = "null" in name or len(columns) > 1
            blank = frame.isna().all(axis=1).to_numpy() & ~unread
            checked = None if nulls_count else ~blank
            count = result["unexpected_count"] + int(unread.sum())
            return RowVerdict(failed, checked, remedy=remedy, count=count)
        if unread.any():
            row = table.row_numbers[unread.argmax()]
            return TableVerdict(False, f"A cell is not of the column's type, first in row {row:,}.")
        observed = plain(result.get("observed_value"))
        observed = observed.get("values", observed) if isinstance(observed, dict) else observed
        shown = (
            listing([formatted(v, "exact") for v in observed], 8)
            if isinstance(observed, list)
            else formatted(observed, "exact")
        )
        number = observed if isinstance(observed, int | float) else None
        return TableVerdict(success, "" if observed is None else f"Observed: {shown}.", number)

    if len(columns) == 1 and types.is_datetime64_any_dtype(frame[columns[0]]):
        arguments = arguments | _date_bounds(arguments)
    result_format = {"result_format": "SUMMARY", "partial_unexpected_count": limits.FAILING_ROWS}
    return Question(name, {**arguments, "result_format": result_format}, frame, read)


def _values(name: str, arguments: Mapping[str, Any], table: DataTable, column: str) -> pd.Series:
    """The column in the type that the expectation is about."""
    typed = table.best_typed(column)
    if "strftime" in name and types.is_datetime64_any_dtype(typed):
        # The reader has parsed these dates already, whatever their spelling.
        return typed.dt.strftime(str(arguments.get("strftime_format")))
    choices = arguments.get("value_set")
    of_text = isinstance(choices, list) and choices and all(isinstance(c, str) for c in choices)
    if _ON_TEXT.search(name) or of_text:
        return table.labels(column)
    return typed if _ON_NUMBERS.search(name) and "unique" not in name else table.column(column)


def _date_bounds(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """JSON has no dates, so a suite holds them as text."""
    bounds = {
        k: v for k, v in arguments.items() if k in ("min_value", "max_value") and isinstance(v, str)
    }
    try:
        return {
            k: pd.Timestamp.fromisoformat(v).tz_localize(None).to_pydatetime()
            for k, v in bounds.items()
        }
    except ValueError as error:
        raise StudyError(f"A bound is not a date: {error}.", "Write it as 2025-12-31.") from None
