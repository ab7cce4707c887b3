"""Totals, counts, quantiles and drift of a large table, exactly, from its batches."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from validator.base import limits
from validator.data.large.table import LargeTable
from validator.data.prepare import Prepared
from validator.data.table import DataTable
from validator.quality import table_rules
from validator.quality.checks import Check, NoVerdict, TableVerdict, Verdict
from validator.quality.rules import Drift, Expected, Rule
from validator.stats.arrays import Floats

Result = TypeVar("Result")
# Each batch is sketched by this many of its order statistics.
_SKETCH = 2000


@dataclass(frozen=True)
class _Column:
    """A column, within the rows that a check is about."""

    table: DataTable | LargeTable
    name: str
    reads: Sequence[str]
    scope: Callable[[DataTable], Any] | None = None
    selected: bool = False

    def fold(self, work: Callable[[DataTable, str], Result]) -> Iterator[Result]:
        task = partial(_scoped, work, self.name, self.scope, self.selected)
        if isinstance(self.table, LargeTable):
            return self.table.fold(task, self.reads)
        return iter([task(Prepared(self.table, self.table))])

    def quantiles(self, levels: Sequence[float]) -> list[float]:
        """Linear between order statistics. Sketches bracket each; a second pass then finds it."""
        sketches = [sketch for sketch in self.fold(_sketch) if sketch[1]]
        size = sum(rows for _, rows in sketches)
        points = np.concatenate([values for values, _ in sketches])
        order = np.argsort(points)
        ranks = np.repeat([rows / _SKETCH for _, rows in sketches], _SKETCH)[order].cumsum()
        padded, slack = np.r_[-np.inf, points[order], np.inf], 2 * size / _SKETCH + 2
        places = [(size - 1) * level for level in levels]
        brackets = [
            (
                padded[np.searchsorted(ranks, at - slack)],
                padded[np.searchsorted(ranks, at + slack) + 1],
            )
            for at in places
        ]
        found, batches = [], list(self.fold(partial(_within, brackets)))
        for at, parts in zip(places, zip(*batches, strict=True), strict=True):
            counts = pd.concat([inside for _, inside in parts]).groupby(level=0).sum()
            ends = sum(below for below, _ in parts) + counts.to_numpy().cumsum()
            low, high = counts.index[
                np.searchsorted(ends, [math.floor(at), math.ceil(at)], "right")
            ]
            found.append(float(np.quantile([low, high], at % 1)))
        return found

    def frequencies(self, numeric: bool, most: int) -> pd.Series | None:
        """How often each value occurs; None if there are more than `most` values."""
        counts = pd.Series(dtype=float)
        for part in self.fold(partial(_frequencies, numeric)):
            if len(counts := counts.add(part, fill_value=0) if len(counts) else part) > most:
                return None
        return counts


def _scoped(
    work: Callable[[DataTable, str], Result],
    name: str,
    scope: Callable[[DataTable], Any] | None,
    selected: bool,
    batch: Prepared,
) -> Result:
    rows = batch.selected if selected else batch.whole
    return work(rows.take(scope(rows)) if scope else rows, name)


def _numbers(rows: DataTable, name: str) -> tuple[Floats, Floats]:
    values = rows.numbers(name).to_numpy()
    return values[~np.isnan(values)], rows.weights[~np.isnan(values)]


def _sketch(rows: DataTable, name: str) -> tuple[Floats, int]:
    values, weights = _numbers(rows, name)
    order, size = np.argsort(values), int(weights.sum())
    wanted = np.ceil(np.arange(1, _SKETCH + 1) * size / _SKETCH)
    return values[order][np.searchsorted(weights[order].cumsum(), wanted)] if size else values, size


def _within(
    brackets: Sequence[tuple[float, float]], rows: DataTable, name: str
) -> list[tuple[int, pd.Series]]:
    values, weights = _numbers(rows, name)
    found = []
    for low, high in brackets:
        inside = (values >= low) & (values <= high)
        counts = pd.Series(weights[inside]).groupby(values[inside]).sum()
        found.append((int(weights[values < low].sum()), counts))
    return found


def _frequencies(numeric: bool, rows: DataTable, name: str) -> pd.Series:
    return pd.Series(rows.weights).groupby((rows.numbers if numeric else rows.labels)(name)).sum()


def _binned(bins: table_rules.Bins, rows: DataTable, name: str) -> Floats:
    values = (rows.numbers if bins.numeric else rows.labels)(name)
    known = values.notna().to_numpy()
    return np.asarray(np.bincount(bins.codes(values[known]), rows.weights[known], bins.count))


def _facts(rows: DataTable, name: str) -> dict[str, float]:
    if not name:
        return {"rows": rows.weights.sum()}
    numbers = rows.numbers(name)
    unread = rows.unreadable(name, numbers)
    return {
        "rows": rows.weights.sum(),
        "filled": rows.weights[rows.column(name).notna()].sum(),
        "unread": rows.weights[unread].sum(),
        "first_unread": rows.row_numbers[unread.argmax()] if unread.any() else math.nan,
        "total": (numbers * rows.weights).sum(),
        "text": not rows.is_numeric(name) and rows.column(name).notna().any(),
    }


def verdict_of(
    check: Check,
    table: DataTable | LargeTable,
    tables: Mapping[str, DataTable | LargeTable],
    selected: bool,
) -> tuple[Verdict, int]:
    """With the number of rows in its scope."""
    rule = check.figure or Rule(row_count=Expected(min=0))
    column = _Column(table, rule.column or "", check.reads, check.scope, selected)
    facts = pd.DataFrame(column.fold(_facts))
    rows = int(facts["rows"].sum())
    if rule.row_count:
        return _judged(rows, rule.row_count, table_rules.say_rows), rows
    if not rows:
        return NoVerdict("There was no row to check."), rows
    if rule.complete is not None:
        filled = facts["filled"].sum() / rows
        return _judged(filled, Expected(min=rule.complete), table_rules.say_filled), rows
    if rule.drift:
        return _drift(column, facts, rule.drift, tables), rows
    if unread := int(facts["unread"].sum()):
        return table_rules.not_numbers(unread, int(facts["first_unread"].min())), rows
    if not facts["filled"].sum():
        return NoVerdict("The column has no values."), rows
    if wanted := rule.quantile:
        [value] = column.quantiles([wanted.at])
        return _judged(value, wanted, partial(table_rules.say_quantile, wanted)), rows
    expected = rule.total or Expected(min=0)
    return _judged(
        math.fsum(facts["total"]), expected, partial(table_rules.say_total, expected)
    ), rows


def _judged(value: float, expected: Expected, say: Callable[[float], str]) -> TableVerdict:
    low, high = expected.bounds
    holds = (low is None or value >= low) and (high is None or value <= high)
    return TableVerdict(bool(holds), say(value), float(value))


def _drift(
    now: _Column, facts: pd.DataFrame, drift: Drift, tables: Mapping[str, DataTable | LargeTable]
) -> Verdict:
    other = table_rules.reference(drift, tables)
    (other.outline if isinstance(other, LargeTable) else other).resolve(now.name)
    then = _Column(other, now.name, [now.name])
    before = pd.DataFrame(then.fold(_facts))
    numeric = not before["text"].any()
    fewest = min(int((f["filled"] - numeric * f["unread"]).sum()) for f in (facts, before))
    if too_few := table_rules.too_few_for_drift(fewest):
        return too_few
    frequencies = then.frequencies(
        numeric, table_rules.FEW_VALUES if numeric else limits.DISTINCT_ROWS
    )
    if frequencies is None and not numeric:
        return NoVerdict(
            "It cannot be run at this size: the column has too many values.", broke=True
        )
    bins = table_rules.Bins.of(fewest, numeric, frequencies, then.quantiles)
    seen, known = (sum(column.fold(partial(_binned, bins))) for column in (now, then))
    divergence = bins.divergence(np.asarray(seen), np.asarray(known))
    return _judged(divergence, Expected(max=drift.limit), partial(table_rules.say_drift, drift))
