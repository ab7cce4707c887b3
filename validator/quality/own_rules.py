"""A rule in the project's own format as a check: its wording, its defaults, and what runs it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from validator.base.documents import Document
from validator.base.errors import Key
from validator.base.results import Dimension
from validator.base.text import formatted, level, listing
from validator.data.expressions import evaluate
from validator.data.syntax import looks_across
from validator.data.table import DataTable, label_of
from validator.quality import panel_rules, row_rules, table_rules
from validator.quality.checks import Check, Question, Verdict
from validator.quality.rules import Rule
from validator.stats.arrays import Mask

_TABLE_CHECKS = ("total", "row_count", "complete", "quantile", "drift")
_DIMENSIONS: dict[str, Dimension] = {
    **dict.fromkeys(("required", "no_gaps", "row_count", "complete"), "completeness"),
    **dict.fromkeys(("quantile", "drift"), "appropriateness"),
}
_TYPES = {
    "number": "a number",
    "whole_number": "a whole number",
    "date": "a date",
    "period": "a year, quarter, month or date",
    "yes_no": "yes or no",
}
_BOUNDS = {"min": "at least", "max": "at most", "above": "above", "below": "below"}


def as_check(id: str, rule: Rule, document: Document | None = None, key: Key = ()) -> Check:
    scope = f", where {rule.where}" if rule.where else ""
    return Check(
        id=id,
        engine="great_expectations" if rule.check in _TABLE_CHECKS else "pandera",
        description=rule.description or f"{_describe(rule)}{scope}",
        run=partial(_run, rule),
        columns=rule.columns,
        dimension=_DIMENSIONS.get(rule.check, "accuracy"),
        remedy=rule.remedy,
        scope=partial(_rows_where, rule.where) if rule.where else None,
        where=rule.where,
        together=_together(rule),
        figure=rule if rule.check in _TABLE_CHECKS and looks_across(rule.where) is None else None,
        sees_all_rows=rule.check in ("require", "roll_forward"),
        if_absent="skip" if rule.optional else "error",
        document=document,
        key=key,
    ).graded(rule)


def _together(rule: Rule) -> list[str] | None:
    sequence = rule.no_gaps or rule.no_repeats or rule.roll_forward
    own = sequence.per if sequence else rule.unique
    across = looks_across(rule.require, rule.where)
    if rule.check in _TABLE_CHECKS:
        return []
    return own if across is None else [name for name in across if own is None or name in own]


def _rows_where(condition: str, table: DataTable) -> Mask:
    return np.asarray(evaluate(condition, table, condition=True).values.fillna(False), dtype=bool)


def _run(rule: Rule, table: DataTable, tables: Mapping[str, DataTable]) -> Verdict | Question:
    column = rule.column or ""
    match rule.check, getattr(rule, rule.check):
        case "require", expression:
            return row_rules.check_condition(table, expression)
        case "type", kind:
            return row_rules.check_type(table, column, kind)
        case "required", _:
            return row_rules.check_required(table, column)
        case "range", bounds:
            return row_rules.check_range(table, column, bounds)
        case "allowed", values:
            return row_rules.check_allowed(table, column, values)
        case "pattern", pattern:
            return row_rules.check_pattern(table, column, pattern)
        case "unique", columns:
            return row_rules.check_unique(table, columns)
        case "no_gaps", sequence:
            return panel_rules.check_no_gaps(table, sequence)
        case "no_repeats", sequence:
            return panel_rules.check_no_repeats(table, sequence)
        case "roll_forward", roll:
            return panel_rules.check_roll_forward(table, roll)
        case "total", expected:
            return table_rules.ask_total(table, column, expected)
        case "row_count", expected:
            return table_rules.ask_row_count(table, expected)
        case "complete", share:
            return table_rules.ask_complete(table, column, share)
        case "quantile", expected:
            return table_rules.ask_quantile(table, column, expected)
        case _, drift:
            return table_rules.ask_drift(table, column, drift, tables)


def _describe(rule: Rule) -> str:
    column = rule.column
    match rule.check, getattr(rule, rule.check):
        case "require", expression:
            return str(expression)
        case "type", kind:
            return f"{column} is {_TYPES[kind]}"
        case "required", _:
            return f"{column} has a value"
        case "range", given:
            bounds = [f"{_BOUNDS[k]} {formatted(v, 'exact')}" for k, v in given.bounds.items()]
            return f"{column} is {listing(bounds)}"
        case "allowed", values:
            return f"{column} is {listing(map(label_of, values), 8, 'or')}"
        case "pattern", pattern:
            return f"{column} matches {pattern}"
        case "unique", columns:
            return f"No two rows have the same {listing(columns)}"
        case "no_gaps" | "no_repeats" as check, sequence:
            whose = f" for any {listing(sequence.per)}" if sequence.per else ""
            return (
                f"No {sequence.period} is {'missing' if check == 'no_gaps' else 'repeated'}{whose}"
            )
        case "roll_forward", roll:
            moves = [f"+ {name}" for name in roll.additions] + [f"− {n}" for n in roll.removals]
            start = roll.opening or f"the previous {roll.closing}"
            return f"{roll.closing} rolls forward: {' '.join([start, *moves])}"
        case "total", expected:
            return f"The total of {column} is {table_rules.wording(expected)}"
        case "row_count", expected:
            return f"The number of rows is {table_rules.wording(expected)}"
        case "complete", share:
            return f"{column} has a value in at least {level(share)} of the rows"
        case "quantile", expected:
            return (
                f"The {level(expected.at)} quantile of {column} is {table_rules.wording(expected)}"
            )
        case _, drift:
            return f"{column} diverges from {drift.against} by at most {drift.limit:g}"
