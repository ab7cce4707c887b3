"""Parquet files and DataFrames, whose columns mostly come typed."""

from __future__ import annotations

import hashlib

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api import types

from validator.base import limits
from validator.base.errors import StudyError
from validator.data.grid import Cells, check_width, typed_cells
from validator.data.scan import TypedColumn

PARQUET_MARK = b"PAR1"
_BYTES_PER_CELL = 8


def read_parquet(content: bytes) -> pd.DataFrame:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
        check_width(file.metadata.num_columns)
        cells = file.metadata.num_rows * file.metadata.num_columns
        if cells > (most := limits.DATA_FILE_BYTES // _BYTES_PER_CELL):
            raise StudyError(
                f"The file holds {cells:,} cells; the limit is {most:,}.",
                "Keep only the rows and columns that the study needs.",
            )
        # Column by column, so that the table is never held twice.
        return file.read().to_pandas(
            date_as_object=False, integer_object_nulls=True, split_blocks=True, self_destruct=True
        )
    except (pa.ArrowException, OSError) as error:
        raise StudyError(f"The Parquet file cannot be read ({error}).", "Copy it again.") from error


def frame_columns(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """The columns by name. An index that has a name, or holds time, is a column too."""
    check_width(frame.shape[1])
    timed = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)
    if timed or any(name is not None and name not in frame for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = [str(name).strip() for name in frame.columns]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise StudyError(f"Two columns are called '{repeated[0]}'.", "Rename one.")
    return {name: frame.iloc[:, i].reset_index(drop=True) for i, name in enumerate(names)}


def frame_digest(columns: dict[str, pd.Series]) -> str:
    digest = hashlib.sha256()
    for name, values in columns.items():
        digest.update(name.encode() + b"\0")
        hashable = values.astype("str") if values.dtype == object else values
        digest.update(pd.util.hash_pandas_object(hashable, index=False).to_numpy().tobytes())
    return digest.hexdigest()


def as_typed(values: pd.Series) -> TypedColumn | None:
    """A column that needs no reading; None for text and mixed objects."""
    if types.is_bool_dtype(values.dtype) and not isinstance(values.dtype, pd.CategoricalDtype):
        return TypedColumn(values.astype("boolean"), "yes/no")
    if types.is_integer_dtype(values.dtype):
        if not values.isna().any() and not (values >= 2**63).any():
            return TypedColumn(values.astype(np.int64), "whole number")
        return None
    if types.is_float_dtype(values.dtype):
        if values.dtype != np.float64:
            values = pd.Series(values.to_numpy(float, na_value=np.nan))
        return TypedColumn(values, "number")
    if types.is_datetime64_any_dtype(values.dtype):
        return TypedColumn(values.dt.tz_localize(None).astype("datetime64[us]"), "date")
    return None


def as_cells(values: pd.Series) -> Cells:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.astype("str")
    if isinstance(values.dtype, pd.CategoricalDtype) and values.cat.categories.dtype == "str":
        values = values.astype("str")
    if isinstance(values.dtype, pd.StringDtype):
        return Cells(pa.table({"text": pa.array(values, pa.large_string())})["text"])
    return typed_cells(values.astype(object).where(values.notna(), None))
