"""Join, derive and select. Every row that is unmatched or left out is counted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from validator.base import limits
from validator.base.errors import Key, StudyError, at_key
from validator.base.results import ColumnReading, JoinResult, SelectionStep
from validator.base.text import clipped, count
from validator.data.expressions import evaluate
from validator.data.settings import Join, SelectStep
from validator.data.syntax import columns_of, looks_across
from validator.data.table import DataTable, kind_of


@dataclass(frozen=True)
class Joined:
    result: JoinResult
    # What is needed to add up the batches of a large table.
    unmatched: pd.Index
    used: NDArray[np.bool_]
    failure: StudyError | None

    def __add__(self, other: Joined) -> Joined:
        unmatched, used = self.unmatched.append(other.unmatched).unique(), self.used | other.used
        changes = {
            "matched_rows": self.result.matched_rows + other.result.matched_rows,
            "unmatched_rows": self.result.unmatched_rows + other.result.unmatched_rows,
            "unmatched_key_count": len(unmatched),
            "unmatched_keys": list(unmatched[: limits.FAILING_ROWS]),
            "unused_key_count": int((~used).sum()),
        }
        failure = None if used.any() else self.failure or other.failure
        return Joined(self.result.model_copy(update=changes), unmatched, used, failure)


@dataclass(frozen=True)
class Account:
    joins: list[Joined] = field(default_factory=list)
    derived: dict[str, ColumnReading] = field(default_factory=dict)
    selection: list[SelectionStep] = field(default_factory=list)

    def __add__(self, other: Account) -> Account:
        def summed(ours: Any, theirs: Any, *names: str) -> Any:
            return ours.model_copy(update={n: getattr(ours, n) + getattr(theirs, n) for n in names})

        return Account(
            [a + b for a, b in zip(self.joins, other.joins, strict=True)],
            {
                name: summed(ours, other.derived[name], "blanks").model_copy(
                    update={"notes": ours.notes or other.derived[name].notes}
                )
                for name, ours in self.derived.items()
            },
            [
                summed(a, b, "rows", "removed_rows", "undecided_rows")
                for a, b in zip(self.selection, other.selection, strict=True)
            ],
        )

    def checked(self) -> Account:
        for joined in self.joins:
            if joined.failure:
                raise joined.failure
        return self


@dataclass(frozen=True)
class Prepared:
    whole: DataTable
    selected: DataTable
    account: Account = field(default_factory=Account)


@dataclass(frozen=True)
class Preparation:
    """What the study does to a table, or to each batch of a large one."""

    name: str
    joins: Sequence[Join]
    # The table of each join.
    others: Sequence[DataTable]
    derived: Mapping[str, str]
    steps: Sequence[SelectStep]

    @property
    def columns(self) -> list[str]:
        expressions = [*self.derived.values(), *(step.keep for step in self.steps)]
        keys = [name for spec in self.joins for name in spec.key]
        return [*keys, *(name for expression in expressions for name in columns_of(expression))]

    @property
    def across_rows(self) -> Key | None:
        """The first step that needs more than one row at a time."""
        found = [
            ("derive", name)
            for name, text in self.derived.items()
            if looks_across(text) is not None
        ]
        steps = [i for i, s in enumerate(self.steps) if s.per or looks_across(s.keep) is not None]
        keys: list[Key] = [*found, *(("select", index) for index in steps)]
        return ("data", self.name, *keys[0]) if keys else None

    def apply(self, table: DataTable, in_part: bool = False) -> Prepared:
        key, account = ("data", self.name), Account()
        for index, (spec, other) in enumerate(zip(self.joins, self.others, strict=True)):
            table, joined = join(table, other, spec, (*key, "join", index))
            account.joins.append(joined)
        if not in_part:
            account.checked()
        for column, expression in self.derived.items():
            table, account.derived[column] = derive(
                table, column, expression, (*key, "derive", column)
            )
        selected, selection = select(table, self.steps, (*key, "select"))
        return Prepared(table, selected, replace(account, selection=selection))


def join(table: DataTable, other: DataTable, spec: Join, key: Key) -> tuple[DataTable, Joined]:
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
    failure = None
    if len(left) and len(index) and (found < 0).all():
        failure = StudyError(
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
    unmatched, used = pd.Index(left[found < 0].fillna("(blank)").unique()), np.isin(known, found)
    result = JoinResult(
        table=spec.data,
        key=spec.key,
        columns=names,
        matched_rows=table.count(found >= 0),
        unmatched_rows=table.count(found < 0),
        unmatched_key_count=len(unmatched),
        unmatched_keys=list(unmatched[: limits.FAILING_ROWS]),
        unused_key_count=int((~used).sum()),
    )
    return table, Joined(result, unmatched, used, failure)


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
    kind, notes = kind_of(values), []
    if kind == "number" and (infinite := np.isinf(values)).any():
        values, notes = values.mask(infinite), ["infinite results left blank"]
    reading = ColumnReading(type=kind, blanks=table.count(values.isna().to_numpy()), notes=notes)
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
                rows=table.count(keep),
                removed_rows=table.count(~keep),
                undecided_rows=table.count(holds.isna().to_numpy()),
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
