"""Join, derive and select. Every row that is unmatched or left out is counted."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api import types

from validator.base import limits
from validator.base.errors import Key, StudyError, at_key
from validator.base.results import ColumnReading, JoinResult, SelectionStep
from validator.base.text import clipped, count
from validator.data.expressions import evaluate
from validator.data.settings import Join, SelectStep
from validator.data.table import DataTable


def join(table: DataTable, other: DataTable, spec: Join, key: Key) -> tuple[DataTable, JoinResult]:
    """A left join that can neither lose nor multiply rows."""
    ours = [table.resolve(name, (*key, "key")) for name in spec.key]
    theirs = [other.resolve(name, (*key, "key")) for name in spec.key.values()]
    left, right = _keys(table, ours), _keys(other, theirs)
    known = np.flatnonzero(right.notna())
    index = pd.Index(right.iloc[known])
    if index.has_duplicates:
        repeated = index[index.duplicated()][0]
        rows = other.row_numbers[known[index == repeated]]
        raise StudyError(
            f"The key '{repeated}' stands in rows {rows[0]} and {rows[1]} of {other.source}, "
            "so the join would multiply rows.",
            "Add a column to 'key', or use 'select' on that table to keep one row per key.",
            key=key,
        )
    found = np.append(known, -1)[index.get_indexer(left)]
    if len(left) and len(index) and (found < 0).all():
        raise StudyError(
            f"No key matches: this table has '{left.iloc[0]}', and {other.source} has "
            f"'{index[0]}'.",
            "Use 'derive' in the other table to spell its key the same way.",
            key=key,
        )
    names = spec.columns or [name for name in other.frame.columns if name not in theirs]
    for name in names:
        column = other.resolve(name, (*key, "columns"))
        if table.has(name):
            raise StudyError(
                f"Both tables have a column '{name}'.",
                "List those to add under 'columns'.",
                key=key,
            )
        values, partial = (
            None if source is None else pd.Series(source.array.take(found, allow_fill=True))
            for source in (other.frame[column], other.partial.get(column))
        )
        table = table.with_column(name, values, partial)
    unmatched = left[found < 0].fillna("(blank)").unique()
    return table, JoinResult(
        table=spec.data,
        key=spec.key,
        columns=names,
        matched_rows=int((found >= 0).sum()),
        unmatched_rows=int((found < 0).sum()),
        unmatched_key_count=len(unmatched),
        unmatched_keys=list(unmatched[: limits.FAILING_ROWS]),
        unused_key_count=len(known) - len(np.unique(found[found >= 0])),
    )


def _keys(table: DataTable, columns: Sequence[str]) -> pd.Series:
    keys = table.labels(columns[0])
    for column in columns[1:]:
        keys = keys + " ¦ " + table.labels(column)
    return keys


def derive(
    table: DataTable, name: str, expression: str, key: Key
) -> tuple[DataTable, ColumnReading]:
    if table.has(name):
        raise StudyError(
            f"{table.source} already has a column '{name}'.",
            "Give the derived column a new name, so that the original is kept.",
            key=key,
        )
    values = _strictly(expression, table, key)
    notes = []
    kind = "yes/no" if types.is_bool_dtype(values) else "text"
    if types.is_datetime64_any_dtype(values):
        kind = "date"
    elif kind == "text" and types.is_numeric_dtype(values):
        kind = "number"
        if (infinite := np.isinf(values)).any():
            values = values.mask(infinite)
            notes = [f"{count(int(infinite.sum()), 'infinite result')} left blank"]
    reading = ColumnReading(type=kind, blanks=int(values.isna().sum()), notes=notes)
    return table.with_column(name, values), reading


def select(
    table: DataTable, steps: Sequence[SelectStep], key: Key
) -> tuple[DataTable, list[SelectionStep]]:
    """Apply the steps in order. A row is kept only where its condition is known to hold."""
    waterfall = []
    # Steps on single rows still count the entities that other steps name.
    entity = next((step.per for step in steps if step.per), None)
    for index, step in enumerate(steps):
        holds = _strictly(step.keep, table, (*key, index, "keep"), condition=True)
        keep = holds.fillna(False).to_numpy(bool)
        per = step.per or entity
        groups = table.groups([table.resolve(per, (*key, index, "per"))]) if per else None
        if step.when and groups is not None:
            kept, rows = np.bincount(groups, keep), np.bincount(groups)
            keep = (kept > 0 if step.when == "any" else kept == rows)[groups]
        left = None if groups is None else len(np.unique(groups[keep]))
        waterfall.append(
            SelectionStep(
                reason=step.reason,
                keep=step.keep,
                per=per,
                when=step.when,
                rows=int(keep.sum()),
                removed_rows=int((~keep).sum()),
                undecided_rows=int(holds.isna().sum()),
                groups=left,
                removed_groups=None if groups is None else len(np.unique(groups)) - (left or 0),
            )
        )
        table = table.take(keep)
    return table, waterfall


def _strictly(expression: str, table: DataTable, key: Key, condition: bool = False) -> pd.Series:
    """Evaluate, and refuse a cell that would otherwise turn into a silent blank."""
    with at_key(key):
        result = evaluate(expression, table, condition)
    for column, unread in result.unreadable.items():
        first = int(unread.argmax())
        raise StudyError(
            f"The column '{column}' of {table.source} has {count(int(unread.sum()), 'cell')} that "
            f"cannot be used here, such as '{clipped(table.labels(column).iloc[first])}' in row "
            f"{table.row_numbers[first]:,}.",
            "Mend the file, or list the marks that mean 'no value' under 'blanks'.",
            key=key,
        )
    return result.values
