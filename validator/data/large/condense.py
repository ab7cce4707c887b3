"""The few rows that a model needs of a large table: each pattern once, with its totals."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from validator.base import limits, text
from validator.base.errors import NotApplicable
from validator.data.large.table import LargeTable
from validator.data.prepare import Prepared
from validator.data.table import DataTable, stacked

# A batch's columns to group by, and by column the amounts to add up.
Plan = Callable[[DataTable], tuple[Sequence[str], Mapping[str, pd.Series]]]


def condense(table: LargeTable, plan: Plan, columns: Sequence[str]) -> DataTable:
    keys, amounts = plan(table.outline)
    parts: list[DataTable] = []

    def merged() -> DataTable:
        rows = stacked(parts)
        return _totals(rows, keys, {name: rows.numbers(name) for name in amounts})

    for part in table.fold(partial(_of_batch, plan), columns):
        parts.append(part)
        if sum(map(len, parts)) > limits.CONDENSED_ROWS:
            parts = [merged()]
    return merged()


def _of_batch(plan: Plan, batch: Prepared) -> DataTable:
    rows = batch.selected
    keys, amounts = plan(rows)
    return _totals(rows, keys, {name: values * rows.weights for name, values in amounts.items()})


def _totals(rows: DataTable, keys: Sequence[str], amounts: Mapping[str, pd.Series]) -> DataTable:
    columns = list(dict.fromkeys(map(rows.resolve, keys)))
    groups = rows.groups(columns)
    firsts = np.unique(groups, return_index=True)[1]
    if len(firsts) > limits.CONDENSED_ROWS:
        raise NotApplicable(
            f"{text.listing(columns)} have more than {limits.CONDENSED_ROWS:,} combinations. Round "
            "the finest with 'derive', or read the table into memory with 'stream: false'."
        )
    kept = {name: values for name, values in rows.partial.items() if name in columns}
    found = replace(rows, frame=rows.frame[columns], partial=kept).take(firsts)
    for name, values in amounts.items():
        found = found.with_column(name, pd.Series(np.bincount(groups, values, len(firsts))))
    return replace(found, counts=np.bincount(groups, rows.weights, len(firsts)).astype(np.int64))
