"""From what a check saw to the one result type: counts, weights, outcome and examples."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from validator.base import limits, text
from validator.base.exhibits import Table, columns
from validator.base.results import RuleResult
from validator.data.table import DataTable, label_of, stacked
from validator.quality.checks import Check, NoVerdict, RowVerdict, TableVerdict, Verdict
from validator.stats.arrays import Positions

_MOST_COLUMNS = 8
_NO_ROW = {"outcome": "not_applicable", "reason": "There was no row to check."}


@dataclass(frozen=True)
class Count:
    """What a check of rows found. The counts of a large table's batches add up."""

    checked: int
    failed: int
    # The size of the weight in the checked and in the failing rows, and the failing rows without
    # one.
    checked_weight: float
    failed_weight: float
    unweighed: int
    detail: str
    remedy: str
    # The first failing rows, if there are any.
    examples: list[DataTable]

    @classmethod
    def of(cls, check: Check, verdict: RowVerdict, table: DataTable) -> Count:
        positions = np.flatnonzero(verdict.failed)
        weights = [0.0, 0.0, 0.0]
        if check.weight:
            # Amounts count by size, so that a refund cannot offset a premium.
            amounts = table.numbers(check.weight).abs()
            sizes = amounts.fillna(0).to_numpy() * table.weights
            checked = sizes if verdict.checked is None else sizes[verdict.checked]
            weights = [checked.sum(), sizes[positions].sum(), amounts.iloc[positions].isna().sum()]
        failed = len(positions) if verdict.count is None else verdict.count
        return cls(
            checked=table.count(verdict.checked),
            failed=failed,
            checked_weight=float(weights[0]),
            failed_weight=float(weights[1]),
            unweighed=int(weights[2]),
            detail=verdict.detail,
            remedy=verdict.remedy,
            examples=[_failing(check, table, positions)] if failed else [],
        )

    def __add__(self, other: Count) -> Count:
        examples = [*self.examples, *other.examples]
        if len(examples) > 1:
            rows = stacked(examples)
            examples = [rows.take(np.argsort(rows.row_numbers)[: limits.FAILING_ROWS])]
        speaker = self if self.failed else other
        return Count(
            checked=self.checked + other.checked,
            failed=self.failed + other.failed,
            checked_weight=self.checked_weight + other.checked_weight,
            failed_weight=self.failed_weight + other.failed_weight,
            unweighed=self.unweighed + other.unweighed,
            # One batch's account would pass for that of the whole.
            detail="" if self.failed and other.failed else speaker.detail,
            remedy=speaker.remedy,
            examples=examples,
        )


def _failing(check: Check, table: DataTable, positions: Positions) -> DataTable:
    """With the table's first column, which is usually its key."""
    named = [*map(table.resolve, filter(None, [*check.columns, check.weight]))]
    shown = list(dict.fromkeys([*table.frame.columns[:1], *named]))[:_MOST_COLUMNS]
    return replace(table, frame=table.frame[shown], partial={}).take(
        positions[: limits.FAILING_ROWS]
    )


def tally(check: Check, verdict: Verdict, table: DataTable) -> RuleResult:
    found = Count.of(check, verdict, table) if isinstance(verdict, RowVerdict) else verdict
    return rule_result(check, found, len(table))


def rule_result(check: Check, found: Count | Verdict, rows: int) -> RuleResult:
    facts: dict[str, Any] = _NO_ROW
    match found:
        case NoVerdict():
            outcome = "error" if found.broke else "not_applicable"
            facts = {"outcome": outcome, "reason": found.reason}
        case TableVerdict() if rows or not found.holds:
            facts = {
                "outcome": "pass" if found.holds else "fail",
                "reason": found.detail,
                "observed": found.observed,
                "checked_rows": rows,
                "remedy": "" if found.holds else check.remedy,
            }
        case Count():
            facts = _judged(check, found) if found.checked else _NO_ROW | {"failed_rows": 0}
    return RuleResult(
        description=check.description,
        engine=check.engine,
        dimension=check.dimension,
        severity=check.severity,
        tolerance=check.tolerance,
        weight=check.weight,
        **facts,
    )


def _judged(check: Check, count: Count) -> dict[str, Any]:
    checked, failed = count.checked, count.failed
    share = judged = failed / checked
    facts: dict[str, Any] = {"checked_rows": checked, "failed_rows": failed, "failed_share": share}
    said = [f"All {text.count(checked, 'row')} checked meet the rule."]
    if failed:
        said = [f"{failed:,} of {text.count(checked, 'row')} ({text.share(share)}) break the rule"]
    if check.weight:
        total, weight = count.checked_weight, count.failed_weight
        facts |= {"failed_weight": weight, "failed_weight_share": weight / total if total else None}
        if total and failed:
            # A failing row without an amount is not thereby a small one.
            judged = weight / total + count.unweighed / checked
            said[0] += f", holding {text.share(weight / total)} of {check.weight}"
    breached = failed > 0 and (not check.tolerance or judged > check.tolerance + 1e-12)
    if failed:
        rows = text.listing([f"{row:,}" for row in count.examples[0].row_numbers[:3]])
        where = f"row {rows}" if failed == 1 else f"rows {rows}"
        if rows:
            said[0] += f": {where}" if failed <= 3 else f", first in {where}"
        said = [said[0] + ".", count.detail]
        if check.tolerance:
            said.append(f"The tolerance is {text.level(check.tolerance)}.")
        facts["remedy"] = check.remedy or count.remedy
        facts["examples"] = _examples(check, count.examples[0])
    reason = " ".join(filter(None, said))
    return facts | {"outcome": "fail" if breached else "pass", "reason": reason}


def _examples(check: Check, rows: DataTable) -> Table:
    shown = list(rows.frame.columns)
    cells = [[_cell(value) for value in rows.frame[name].tolist()] for name in shown]
    styles = [
        text.aligned(rows.frame[name], 12) if rows.frame[name].dtype.kind in "if" else "text"
        for name in shown
    ]
    # A year or a policy number takes no thousands separator.
    styles = ["plain" if style == "fixed:0" else style for style in styles]
    return Table(
        title=check.description,
        columns=columns(("Row", "integer"), *zip(shown, styles, strict=True)),
        rows=[list(row) for row in zip(rows.row_numbers, *cells, strict=True)],
    )


def _cell(value: object) -> object:
    if pd.isna(value):
        return None
    return value if isinstance(value, int | float) and np.isfinite(value) else label_of(value)
