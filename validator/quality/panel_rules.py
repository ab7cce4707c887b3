"""Rules on the sequence of an entity's periods, as pandera checks."""

from __future__ import annotations

import numpy as np
import pandas as pd

from validator.base.text import count, listing
from validator.data.table import DataTable
from validator.quality.checks import RowVerdict, Verdict
from validator.quality.row_rules import failures_of, repeated
from validator.quality.rules import RollForward, Sequence

_NAMED = 6


def check_no_gaps(table: DataTable, sequence: Sequence) -> Verdict:
    """The first row after each gap fails."""
    periods, entity = table.periods(sequence.period), table.groups(sequence.per)
    order = np.lexsort((periods.ordinal, entity))
    step = np.full(len(table), np.nan)
    step[order[1:]] = np.where(np.diff(entity[order]), np.nan, np.diff(periods.ordinal[order]))
    failed = failures_of(lambda steps: ~(steps > 1), pd.Series(step))
    detail = ""
    if failed.any():
        after = order[failed[order]]
        gaps = []
        for row in after[:_NAMED]:
            ends = periods.ordinal[row] - step[row] + 1, periods.ordinal[row] - 1
            gaps.append(
                " to ".join(dict.fromkeys(map(periods.label, ends))) + _whose(table, sequence, row)
            )
        more = [count(len(after) - _NAMED, "more gap")] if len(after) > _NAMED else []
        missing = count(int((step[after] - 1).sum()), periods.unit)
        detail = f"Missing: {listing(gaps + more)} ({missing} in all)."
    return RowVerdict(
        failed,
        ~np.isnan(periods.ordinal),
        detail,
        "Add the missing periods, or keep an unbroken run of them with 'select'.",
    )


def check_no_repeats(table: DataTable, sequence: Sequence) -> Verdict:
    periods = table.periods(sequence.period)
    known = ~np.isnan(periods.ordinal)
    slots = table.groups(sequence.per) * (np.nanmax(periods.ordinal, initial=0) + 1)
    slots = pd.Series(slots + periods.ordinal)
    failed = repeated(slots) & known
    firsts = slots[failed].drop_duplicates().index
    named = [
        periods.label(periods.ordinal[i]) + _whose(table, sequence, i) for i in firsts[:_NAMED]
    ]
    more = [f"{len(firsts) - _NAMED:,} more"] if len(firsts) > _NAMED else []
    return RowVerdict(
        failed,
        known,
        f"Repeated: {listing(named + more)}." if named else "",
        "Keep one row for each period.",
    )


def check_roll_forward(table: DataTable, roll: RollForward) -> Verdict:
    def values(column: str) -> np.ndarray:
        return np.asarray(table.numbers(column))

    closing = values(roll.closing)
    brought = np.append(closing, np.nan)[table.previous_rows(roll.period, roll.per)]
    opening = values(roll.opening) if roll.opening else brought
    moved = sum(map(values, roll.additions)) - sum(map(values, roll.removals))
    breaks = np.abs(opening + moved - closing)
    if roll.opening:
        breaks = np.fmax(breaks, np.abs(opening - brought))
    slack = roll.within + 1e-12 * np.nan_to_num(np.abs(closing))
    failed = failures_of(lambda sizes: ~(sizes > slack), pd.Series(breaks))
    return RowVerdict(
        failed,
        ~np.isnan(breaks),
        remedy="Reconcile the movements with the stock, and add any that the extract leaves out.",
    )


def _whose(table: DataTable, sequence: Sequence, row: int) -> str:
    one = table.take(np.array([row]))
    names = [str(one.labels(column).iloc[0]) for column in sequence.per]
    return f" of {' '.join(names)}" if names else ""
