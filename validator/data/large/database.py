"""A table or a query of a database, copied from one read-only snapshot into a store.

The copy is sorted by its values, so that neither results nor hash depend on the server's order.
"""

from __future__ import annotations

import contextlib
import decimal
import hashlib
import os
import sqlite3
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote, quote_plus

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import sqlalchemy as sa

from validator.base import limits, text
from validator.base.errors import StudyError
from validator.base.files import StudyFolder, digest
from validator.data.large.files import Opened
from validator.data.large.store import COUNT, Piece, Store, name_sql, path_sql, session
from validator.data.names import fold
from validator.data.settings import SourceSettings

_KEY = ("source",)
_FETCHED_ROWS = 100_000


def open_database(
    settings: SourceSettings,
    folder: StudyFolder,
    used: Collection[str] | None,
    scratch: Path,
    jobs: int,
) -> Opened:
    """A large table is grouped by the server, on the `used` columns; a small one comes whole."""
    if folder.archive:
        raise StudyError(
            "A study in an archive opens no database.", "Name the study with --study.", key=_KEY
        )
    source = _relation(settings)
    everything = sa.select(sa.text("*")).select_from(source)
    with _snapshot(settings, folder) as connection:
        names = list(connection.execute(everything.where(sa.false())).keys())
        if len({name.lower() for name in names}) < len(names):
            raise StudyError("Two columns have the same name.", "Rename one in a query.", key=_KEY)
        rows = connection.execute(sa.select(sa.func.count()).select_from(source)).scalar_one()
        if grouped := settings.streams(rows):
            names = [name for name in names if used is None or fold(name) in used] or names[:1]
        columns: list[Any] = [sa.column(sa.quoted_name(name, quote=True)) for name in names]
        query = sa.select(*columns, sa.func.count() if grouped else sa.literal_column("1"))
        query = query.select_from(source).group_by(*columns if grouped else ())
        parts = _fetch(connection, query, [*names, COUNT], scratch)
        sent = " ".join(str(query.compile(dialect=connection.dialect)).split())
    sha256 = _sorted_copy(settings.source, parts, names, copy := scratch / "table.parquet", jobs)
    covered = f"its {text.count(len(names), 'column')} in use" if grouped else "all its columns"
    facts = {
        "format": "one snapshot of a database",
        "query": sent,
        "notes": [f"Rows are numbered in the order of their values, and the hash covers {covered}"],
    }
    return Opened(Store.of(settings.source, [Piece(copy, 0, 0, rows)], False, jobs), sha256, facts)


def _relation(settings: SourceSettings) -> Any:
    if settings.query:
        # A colon would name a parameter, and the line break ends a closing comment.
        statement = settings.query.strip().rstrip(";").replace(":", "\\:") + "\n"
        return sa.text(statement).columns().subquery("source")
    steps = settings.table.split(".", 1) if isinstance(settings.table, str) else settings.table
    *schema, name = (sa.quoted_name(step, quote=True) for step in steps or ())
    return sa.table(name, schema=schema[0] if schema else None)


@contextlib.contextmanager
def _snapshot(settings: SourceSettings, folder: StudyFolder) -> Iterator[sa.Connection]:
    password = os.environ.get(variable := settings.password_env or "")
    if variable and password is None:
        raise StudyError(
            f"The environment variable {variable} is not set.",
            "Set it to the password.",
            key=("password_env",),
        )
    try:
        engine = _engine(sa.make_url(settings.source).set(password=password), folder)
        with engine.connect() as connection:
            if engine.name == "sqlite":
                connection.exec_driver_sql("BEGIN")
            elif engine.name == "postgresql":
                connection.execution_options(
                    isolation_level="REPEATABLE READ", postgresql_readonly=True
                )
            elif engine.name in ("mysql", "mariadb"):
                connection.execution_options(isolation_level="REPEATABLE READ")
                connection.exec_driver_sql("START TRANSACTION READ ONLY")
            elif engine.name == "oracle":
                connection.exec_driver_sql("SET TRANSACTION READ ONLY")
            # Leaving the block rolls back; nothing is ever committed.
            yield connection
    except ImportError as error:
        raise StudyError(
            f"The database's driver, {error.name}, is not installed.",
            "Install it; for PostgreSQL, pip install 'psycopg[binary]'.",
            key=_KEY,
        ) from None
    except (sa.exc.SQLAlchemyError, ValueError) as error:
        said = " ".join(str(getattr(error, "orig", None) or error).split())
        for spelling in (
            (password, quote(password, safe=""), quote_plus(password)) if password else ()
        ):
            said = said.replace(spelling, "***")
        lost = getattr(error, "connection_invalidated", False)
        raise StudyError(
            f"{'The connection was lost' if lost else 'The database could not be read'}: "
            f"{text.clipped(said, 300).rstrip('.')}.",
            "Nothing was written. Run the study again."
            if lost
            else "Check the address, the password, and the table or query.",
            key=_KEY,
        ) from None


def _engine(url: sa.URL, folder: StudyFolder) -> sa.Engine:
    if url.get_backend_name() != "sqlite":
        return sa.create_engine(url, poolclass=sa.NullPool)
    if not (file := folder.path(url.database or "")).is_file():
        raise StudyError(
            f"The file '{url.database}' does not exist.",
            "Paths are relative to the study.",
            key=_KEY,
        )
    address = f"{file.resolve().as_uri()}?mode=ro"
    return sa.create_engine(
        "sqlite://",
        creator=lambda: sqlite3.connect(address, uri=True, isolation_level=None),
        poolclass=sa.NullPool,
    )


def _fetch(connection: sa.Connection, query: Any, names: list[str], scratch: Path) -> list[Path]:
    def save(cells: Sequence[Sequence[Any]]) -> None:
        parts.append(scratch / f"{len(parts)}.parquet")
        pyarrow.parquet.write_table(pa.table([*map(_array, cells)], names=names), parts[-1])

    parts: list[Path] = []
    for rows in connection.execution_options(yield_per=_FETCHED_ROWS).execute(query).partitions():
        save(list(zip(*rows, strict=True)))
    if not parts:
        save([[]] * len(names))
    return parts


def _array(values: Sequence[Any]) -> Any:
    """In the values' own type, or as text where they have several, as SQLite allows."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {decimal.Decimal}:
        whole = all(v is None or (v.is_finite() and v == int(v)) for v in values)
        values = [None if v is None else int(v) if whole else float(v) for v in values]
    if len(kinds) < 2 or kinds == {int, float}:
        with contextlib.suppress(pa.ArrowException, OverflowError):
            if not pa.types.is_nested((array := pa.array(values)).type) and not isinstance(
                array.type, pa.BaseExtensionType
            ):
                return array
    return pa.array([None if value is None else str(value) for value in values], pa.string())


def _sorted_copy(source: str, parts: list[Path], names: list[str], copy: Path, jobs: int) -> str:
    """Writes every row, and returns a hash of the distinct rows and their counts."""
    cells, count = ", ".join(map(name_sql, names)), name_sql(COUNT)
    hashes = {name: hashlib.sha256(name.encode()) for name in (*names, COUNT)}
    with session(source, jobs) as connection:
        reader = connection.sql(
            f"SELECT {cells}, CAST(sum(CAST({count} AS BIGINT)) AS BIGINT) AS {count} "
            f"FROM read_parquet([{', '.join(map(path_sql, parts))}], union_by_name = true, "
            "hive_partitioning = false) GROUP BY ALL ORDER BY ALL"
        ).to_arrow_reader(_FETCHED_ROWS)
        schema = reader.schema.remove(len(names))
        with pyarrow.parquet.ParquetWriter(copy, schema) as writer:
            for batch in reader:
                for name, sha in hashes.items():
                    spelt = pd.Series(pd.array(batch[name].cast(pa.string()), dtype="str"))
                    sha.update(pd.util.hash_pandas_object(spelt, index=False).to_numpy().tobytes())
                ends, rows = batch[COUNT].to_numpy().cumsum(), batch.drop_columns(COUNT)
                for start in range(0, ends[-1], limits.BATCH_ROWS):
                    places = np.arange(start, min(start + limits.BATCH_ROWS, ends[-1]))
                    writer.write_batch(rows.take(np.searchsorted(ends, places, "right")))
    return digest(b"".join(sha.digest() for sha in hashes.values()))
