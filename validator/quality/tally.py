"""From what a check saw to the one result type: counts, weights, outcome and examples."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from validator.base import limits, text
from validator.base.exhibits import Table, columns
from validator.base.results import RuleResult
from validator.data.table import DataTable, label_of
from validator.quality.checks import Check, NoVerdict, RowVerdict, TableVerdict, Verdict
from validator.stats.arrays import Positions

_MOST_COLUMNS = 8


def tally(check: Check, verdict: Verdict, table: DataTable) -> RuleResult:
    facts: dict[str, Any]
    match verdict:
        case NoVerdict():
            outcome = "error" if verdict.broke else "not_applicable"
            facts = {"outcome": outcome, "reason": verdict.reason}
        case TableVerdict() if verdict.holds and not len(table):
            facts = {"outcome": "not_applicable", "reason": "There was no row to check."}
        case TableVerdict():
            facts = {
                "outcome": "pass" if verdict.holds else "fail",
                "reason": verdict.detail,
                "observed": verdict.observed,
                "checked_rows": len(table),
                "remedy": "" if verdict.holds else check.remedy,
            }
        case RowVerdict():
            facts = _count(check, verdict, table)
    return RuleResult(
        description=check.description,
        engine=check.engine,
        dimension=check.dimension,
        severity=check.severity,
        tolerance=check.tolerance,
        weight=check.weight,
        **facts,
    )


def _count(check: Check, verdict: RowVerdict, table: DataTable) -> dict[str, Any]:
    checked = len(table) if verdict.checked is None else int(verdict.checked.sum())
    if not checked:
        reason = "There was no row to check."
        return {"outcome": "not_applicable", "reason": reason, "failed_rows": 0}
    positions = np.flatnonzero(verdict.failed)
    failed = len(positions) if verdict.count is None else verdict.count
    share = judged = failed / checked
    facts: dict[str, Any] = {"checked_rows": checked, "failed_rows": failed, "failed_share": share}
    said = [f"All {text.count(checked, 'row')} checked meet the rule."]
    if failed:
        said = [f"{failed:,} of {text.count(checked, 'row')} ({text.share(share)}) break the rule"]
    if check.weight:
        # Amounts count by size, so that a refund cannot offset a premium.
        amounts = table.numbers(check.weight).abs()
        sizes = amounts.fillna(0).to_numpy()
        total = float(sizes.sum() if verdict.checked is None else sizes[verdict.checked].sum())
        weight = float(sizes[positions].sum())
        facts |= {"failed_weight": weight, "failed_weight_share": weight / total if total else None}
        if total and failed:
            # A failing row without an amount is not thereby a small one.
            judged = weight / total + float(amounts.iloc[positions].isna().sum()) / checked
            said[0] += f", holding {text.share(weight / total)} of {check.weight}"
    breached = failed > 0 and (not check.tolerance or judged > check.tolerance + 1e-12)
    if failed:
        rows = text.listing([f"{row:,}" for row in table.row_numbers[positions[:3]]])
        where = f"row {rows}" if failed == 1 else f"rows {rows}"
        if len(positions):
            said[0] += f": {where}" if failed <= 3 else f", first in {where}"
        said = [said[0] + ".", verdict.detail]
        if check.tolerance:
            said.append(f"The tolerance is {text.level(check.tolerance)}.")
        facts["remedy"] = check.remedy or verdict.remedy
        facts["examples"] = _examples(check, table, positions[: limits.FAILING_ROWS])
    reason = " ".join(filter(None, said))
    return facts | {"outcome": "fail" if breached else "pass", "reason": reason}


def _examples(check: Check, table: DataTable, positions: Positions) -> Table:
    """The failing rows, with the table's first column, which is usually its key."""
    rows = table.take(positions)
    named = [*map(table.resolve, filter(None, [*check.columns, check.weight]))]
    shown = list(dict.fromkeys([table.frame.columns[0], *named]))[:_MOST_COLUMNS]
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
