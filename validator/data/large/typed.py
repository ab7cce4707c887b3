"""Batches as typed tables. A column of text is typed once, from all its distinct values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from validator.data.large.store import COUNT, ROW
from validator.data.reader import declarations, scan_cells, shared_notation
from validator.data.scan import Declared, Notation, TypedColumn
from validator.data.settings import SourceSettings
from validator.data.table import DataTable


def as_series(column: Any) -> pd.Series:
    """Whole numbers with blanks keep every digit, and yes/no with blanks its type."""
    if pa.types.is_boolean(column.type):
        return column.to_pandas().astype("boolean")
    exact = pa.types.is_integer(column.type) and (pc.max(pc.abs(column)).as_py() or 0) >= 2**53
    return column.to_pandas(integer_object_nulls=exact)


@dataclass(frozen=True)
class Typing:
    name: str
    source: str
    declared: dict[str, Declared]
    notation: Notation
    # A column's distinct values as they are stored, and as they are read.
    vocabularies: dict[str, tuple[Any, TypedColumn]]

    @classmethod
    def of(
        cls,
        name: str,
        settings: SourceSettings,
        columns: list[str],
        distinct: Mapping[str, Any],
        separator: str | None,
    ) -> Typing:
        declared = declarations(settings, columns)
        scans = {
            column: scan_cells(
                column, as_series(found[column]), found[ROW].to_numpy(), declared[column]
            )
            for column, found in distinct.items()
        }
        notation = shared_notation(scans.values(), separator)
        vocabularies = {
            column: (distinct[column][column].combine_chunks(), scan.read(notation))
            for column, scan in scans.items()
        }
        return cls(name, settings.source, declared, notation, vocabularies)

    def column(self, name: str, batch: Any) -> TypedColumn:
        if name not in self.vocabularies:
            cells, rows = as_series(batch[name]), batch[ROW].to_numpy()
            return scan_cells(name, cells, rows, self.declared[name]).read(self.notation)
        stored, typed = self.vocabularies[name]
        places = pc.index_in(batch[name], stored).to_numpy()
        values, partial = (
            None if known is None else pd.Series(known.array.take(places))
            for known in (typed.values, typed.partial)
        )
        return TypedColumn(values, typed.type, typed.notes, partial)

    def table(self, batch: Any) -> DataTable:
        typed = {n: self.column(n, batch) for n in batch.column_names if n not in (ROW, COUNT)}
        rows = np.asarray(batch[ROW].to_numpy())
        values = {name: column.values for name, column in typed.items()}
        return DataTable(
            self.name,
            self.source,
            pd.DataFrame(values, index=pd.RangeIndex(len(rows)), copy=False),
            rows,
            {name: column.partial for name, column in typed.items() if column.partial is not None},
            batch[COUNT].to_numpy() if COUNT in batch.column_names else None,
        )
