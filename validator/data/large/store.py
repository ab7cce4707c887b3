"""Parquet files as one table, scanned by DuckDB in batches of bounded size."""

from __future__ import annotations

import contextlib
import glob
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from validator.base import limits
from validator.base.errors import StudyError

# The columns that a batch gains: each row's number, and how many rows it stands for.
ROW, COUNT = "\x1frow", "\x1fcount"
_WHOLE = {"TINYINT", "SMALLINT", "INTEGER", "BIGINT", "UTINYINT", "USMALLINT", "UINTEGER"}


def name_sql(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def path_sql(path: Path) -> str:
    return text_sql(glob.escape(str(path)))


def text_sql(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


@contextlib.contextmanager
def session(source: str, threads: int) -> Iterator[Any]:
    """A DuckDB that loads no extension, and spills to disk what exceeds its share of memory."""
    import duckdb

    with tempfile.TemporaryDirectory(prefix="validator-") as spill:
        config: dict[str, Any] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "memory_limit": f"{limits.SCAN_MIB + 64 * threads}MiB",
            "temp_directory": spill,
            "threads": threads,
        }
        try:
            with duckdb.connect(config=config) as connection:
                connection.execute("SET enable_progress_bar = false; SET TimeZone = 'UTC'")
                connection.execute("SET enable_external_file_cache = false")
                yield connection
        except (duckdb.Error, pa.ArrowException, OSError) as error:
            raise StudyError(
                f"It cannot be read: {str(error).splitlines()[0].rstrip('.')}.",
                "Check the files, and the free space in the temporary folder.",
                file=source,
            ) from None


def plain_type(duckdb_type: str) -> str:
    """The nearest of the five types that a table has."""
    if duckdb_type in _WHOLE:
        return "BIGINT"
    if duckdb_type.startswith(("FLOAT", "DOUBLE", "DECIMAL")) and not duckdb_type.endswith(",0)"):
        return "DOUBLE"
    if duckdb_type.startswith(("DATE", "TIMESTAMP")):
        return "TIMESTAMP"
    return "BOOLEAN" if duckdb_type == "BOOLEAN" else "VARCHAR"


@dataclass(frozen=True)
class Piece:
    """Rows `start` to `stop` of a file, which has `before` rows of the table before it."""

    path: Path
    before: int
    start: int
    stop: int
    # The columns that the file's folders name, as in year=2025.
    constants: dict[str, str | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Store:
    source: str
    pieces: list[Piece]
    types: dict[str, str]
    # Whether other machines can read the files; not so for a temporary copy.
    shared: bool
    threads: int = 1

    @classmethod
    def of(cls, source: str, files: Sequence[Piece], shared: bool, threads: int) -> Store:
        with session(source, threads) as connection:
            paths = ", ".join(path_sql(file.path) for file in files)
            described = connection.execute(
                f"DESCRIBE FROM read_parquet([{paths}], union_by_name = true, "
                "hive_partitioning = false)"
            ).fetchall()
        types = {name: plain_type(kind) for name, kind, *_ in described}
        types |= dict.fromkeys(files[0].constants, "VARCHAR")
        size = limits.PARTITION_ROWS
        pieces = [
            replace(file, start=start, stop=min(start + size, file.stop))
            for file in files
            for start in range(0, max(file.stop, 1), size)
        ]
        return cls(source, pieces, types, shared, threads)

    def __len__(self) -> int:
        return sum(piece.stop - piece.start for piece in self.pieces)

    def partitions(self) -> list[Store]:
        """The units of work. They depend on the files alone, never on the number of workers."""
        parts: list[list[Piece]] = [[]]
        for piece in self.pieces:
            if sum(p.stop - p.start for p in (*parts[-1], piece)) > limits.PARTITION_ROWS:
                parts.append([])
            parts[-1].append(piece)
        return [replace(self, pieces=part) for part in parts if part]

    def batches(self, columns: Sequence[str]) -> Iterator[Any]:
        """All rows in their order. There is always a batch, if only an empty one."""
        size = max(min(limits.BATCH_ROWS, 10 * limits.BATCH_ROWS // max(len(columns), 1)), 1)
        with session(self.source, self.threads) as connection:
            queries = (self._select(piece, columns) for piece in self.pieces)
            yield from _in_batches(connection, queries, size)

    def sorted_batches(self, columns: Sequence[str], keys: Sequence[str]) -> Iterator[Any]:
        """All rows, such that those with the same keys share a batch."""
        union = " UNION ALL ".join(self._select(piece, columns) for piece in self.pieces)
        hashed = ", ".join(
            f"trim({name_sql(key)})" if self.types[key] == "VARCHAR" else name_sql(key)
            for key in keys
        )
        query = (
            f"SELECT *, hash({hashed}) AS {name_sql(COUNT)} FROM ({union}) ORDER BY "
            f"{name_sql(COUNT)}"
        )
        with session(self.source, self.threads) as connection:
            held = None
            for batch in _in_batches(connection, [query], limits.BATCH_ROWS):
                if held is not None and len(batch) >= limits.BATCH_ROWS:
                    cut = int(np.searchsorted(held[COUNT].to_numpy(), batch[COUNT].to_numpy()[0]))
                    if cut:
                        yield held[:cut].drop_columns(COUNT).sort_by(ROW)
                    held = held[cut:]
                held = batch if held is None else pa.concat_tables([held, batch])
            if held is not None:
                yield held.drop_columns(COUNT).sort_by(ROW)

    def distinct(self, columns: Sequence[str]) -> Any | None:
        """Each combination once, with its first row and its count; None if there are too many."""
        found = None
        with session(self.source, self.threads) as connection:
            for piece in self.pieces:
                rows = self._select(piece, columns)
                part = _grouped(connection, rows, columns, "count(*)")
                found = part if found is None else _merged(connection, [found, part], columns)
                if len(found) > limits.DISTINCT_ROWS:
                    return None
        return found

    def merged(self, parts: Sequence[Any], columns: Sequence[str]) -> Any | None:
        """The `distinct` of the whole, from that of its partitions."""
        with session(self.source, self.threads) as connection:
            found = _merged(connection, parts, columns)
        return found if len(found) <= limits.DISTINCT_ROWS else None

    def _select(self, piece: Piece, columns: Sequence[str]) -> str:
        def value(name: str) -> str:
            if name not in piece.constants:
                return name_sql(name)
            return "NULL" if (given := piece.constants[name]) is None else text_sql(given)

        cells = [f"CAST({value(n)} AS {self.types[n]}) AS {name_sql(n)}" for n in columns]
        cells.append(f"file_row_number + {piece.before + 1} AS {name_sql(ROW)}")
        return (
            f"SELECT {', '.join(cells)} FROM read_parquet({path_sql(piece.path)}, "
            "hive_partitioning = false) "
            f"WHERE file_row_number >= {piece.start} AND file_row_number < {piece.stop}"
        )


def _grouped(connection: Any, rows: str, columns: Sequence[str], count: str) -> Any:
    cells = [
        *map(name_sql, columns),
        f"min({name_sql(ROW)}) AS {name_sql(ROW)}",
        f"CAST({count} AS BIGINT) AS {name_sql(COUNT)}",
    ]
    query = (
        f"SELECT {', '.join(cells)} FROM ({rows}) GROUP BY ALL HAVING count(*) > 0 "
        f"LIMIT {limits.DISTINCT_ROWS + 1}"
    )
    return connection.sql(query).to_arrow_table().sort_by(ROW)


def _merged(connection: Any, parts: Sequence[Any], columns: Sequence[str]) -> Any:
    connection.register("parts", pa.concat_tables(parts))
    return _grouped(connection, "FROM parts", columns, f"sum({name_sql(COUNT)})")


def _in_batches(connection: Any, queries: Iterable[str], size: int) -> Iterator[Any]:
    held, given = None, False
    for query in queries:
        reader = connection.sql(query).to_arrow_reader(min(size, 100_000))
        held = reader.schema.empty_table() if held is None else held
        for chunk in reader:
            held = pa.concat_tables([held, pa.Table.from_batches([chunk])])
            if len(held) >= size:
                yield held[:size]
                held, given = held[size:], True
    if held is not None and (len(held) or not given):
        yield held
