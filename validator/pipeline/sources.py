"""Open a table of the study: in memory where it fits, and otherwise as a stream of batches."""

from __future__ import annotations

import glob
import operator
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial, reduce
from pathlib import Path
from typing import Any

import pyarrow as pa

from validator.base import limits
from validator.base.errors import NotApplicable, StudyError, below
from validator.base.files import StudyFolder
from validator.base.parallel import Workers
from validator.base.results import ColumnReading, DataResult, Reading
from validator.data.large.files import Opened, is_large, open_files
from validator.data.large.store import ROW
from validator.data.large.table import LargeTable
from validator.data.large.typed import as_series
from validator.data.names import fold
from validator.data.prepare import Account, Preparation, Prepared
from validator.data.reader import Raw, read_table, typed_table
from validator.data.table import DataTable, kind_of
from validator.quality.sources import RuleSet
from validator.study.schema import DataSettings, Study

AnyTable = DataTable | LargeTable


@dataclass(frozen=True)
class Source:
    """`whole` is what the study's rules see, and `selected` what the models see.

    For a large table both are the same stream, whose batches have the two forms.
    """

    whole: AnyTable
    selected: AnyTable
    record: DataResult


@dataclass(frozen=True)
class Opener:
    study: Study
    folder: StudyFolder
    rules: Mapping[str, list[RuleSet]]
    scratch: Path
    workers: Workers

    def open(self, name: str, earlier: Mapping[str, Source]) -> Source:
        settings = self.study.data[name]
        others = [_in_memory(earlier[join.data], ("data", name, "join")) for join in settings.join]
        preparation = Preparation(name, settings.join, others, settings.derive, settings.select)
        used = [*self._modelled(name), *preparation.columns, *self._checked(name)]
        if (opened := self._stored(name, used)) is None:
            read = read_table(name, settings, self.folder, used, self.workers.jobs)
            table, reading, sha256 = read.table, read.reading, read.sha256
            files = {settings.source: sha256} if isinstance(settings.source, str) else {}
        elif self._streams(name, opened, preparation):
            return self._streamed(name, opened, preparation, used)
        else:
            table, reading = _loaded(name, settings, opened, self.workers.jobs)
            sha256, files = opened.sha256, opened.files
        prepared = preparation.apply(table)
        record = _record(
            settings, table.source, len(table), sha256, files, reading, prepared.account
        )
        return Source(prepared.whole, prepared.selected, record)

    def _stored(self, name: str, used: list[str]) -> Opened | None:
        """None for a DataFrame, and for a single file of an ordinary size."""
        settings, jobs = self.study.data[name], self.workers.jobs
        if not isinstance(source := settings.source, str):
            return None
        hints = {fold(column) for column in (*used, *settings.percent, *settings.types)}
        scratch = self.scratch / str(list(self.study.data).index(name))
        scratch.mkdir()
        with below(("data", name)):
            if settings.is_database:
                from validator.data.large.database import open_database

                every = any(rule_set.needs_every_column for rule_set in self.rules[name])
                return open_database(settings, self.folder, None if every else hints, scratch, jobs)
            path = self.folder.path(source)
            several = path.is_dir() or (glob.has_magic(source) and not path.is_file())
            large = (
                is_large(path) if settings.stream is None else settings.stream and path.is_file()
            )
            return (
                open_files(settings, self.folder, hints, scratch, jobs)
                if several or large
                else None
            )

    def _streams(self, name: str, opened: Opened, preparation: Preparation) -> bool:
        store, settings = opened.store, self.study.data[name]
        if not settings.streams(len(store)):
            return False
        if (key := preparation.across_rows) is None:
            return True
        if settings.stream or len(store) * len(store.types) > limits.MEMORY_CELLS:
            raise StudyError(
                "This looks across rows, which cannot be done on a table that is streamed.",
                "Do it in the source, or read the table into memory with 'stream: false'.",
                key=key,
            )
        return False

    def _streamed(
        self, name: str, opened: Opened, preparation: Preparation, used: list[str]
    ) -> Source:
        settings, store = self.study.data[name], opened.store
        modelled, separator = list(self._modelled(name)), opened.facts.get("separator")
        table = LargeTable.of(
            name, store, settings, preparation, modelled, used, separator, self.workers
        )
        account = reduce(operator.add, table.fold(_account, [])).checked()
        said = "It was streamed in batches, and every rule saw every row"
        reading = Reading(
            columns=_columns(table, used),
            **opened.facts | {"notes": [*opened.facts["notes"], said]},
        )
        record = _record(
            settings, store.source, len(store), opened.sha256, opened.files, reading, account
        )
        return Source(table, table, record)

    def _modelled(self, name: str) -> Iterator[str]:
        for model in self.study.models.values():
            if name in model.tables().values():
                yield from (*model.columns(name).values(), *model.optional_columns(name))

    def _checked(self, name: str) -> Iterator[str]:
        for table, rule_sets in self.rules.items():
            for rule_set in rule_sets:
                yield from rule_set.columns if table == name else rule_set.compared_in(name)


def _account(batch: Prepared) -> Account:
    return batch.account


def _blanks(names: list[str], batch: Prepared) -> list[tuple[str, int]]:
    rows = batch.whole
    return [(kind_of(rows.column(n)), rows.count(rows.column(n).isna().to_numpy())) for n in names]


def _columns(table: LargeTable, used: list[str]) -> dict[str, ColumnReading]:
    """Only those in use are read at all."""
    stored, found = table.stored(used), {}
    summarised = [name for name in stored if table.summarises([name])]
    for names in filter(None, (summarised, [name for name in stored if name not in summarised])):
        batches = list(table.fold(partial(_blanks, names), names))
        for name, seen in zip(names, zip(*batches, strict=True), strict=True):
            known = table.typing.vocabularies.get(name)
            found[name] = ColumnReading(
                type=known[1].type if known else seen[0][0],
                blanks=sum(blanks for _, blanks in seen),
                notes=known[1].notes if known else [],
            )
    return {name: found[name] for name in stored}


def _loaded(
    name: str, settings: DataSettings, opened: Opened, jobs: int
) -> tuple[DataTable, Reading]:
    store = opened.store
    rows = pa.concat_tables(store.batches(list(store.types)))
    raw = Raw({c: as_series(rows[c]) for c in store.types}, rows[ROW].to_numpy(), opened.facts)
    with below(("data", name)):
        return typed_table(name, store.source, raw, settings, jobs)


def _in_memory(source: Source, key: tuple[str, ...]) -> DataTable:
    if not isinstance(table := source.selected, LargeTable):
        return table
    try:
        return table.load(table.store.types, selected=True)
    except NotApplicable as error:
        raise StudyError("The other table is too large to join.", str(error), key=key) from None


def _record(
    settings: DataSettings,
    source: str,
    rows: int,
    sha256: str,
    files: dict[str, str],
    reading: Reading,
    account: Account,
) -> DataResult:
    given: dict[str, Any] = settings.model_dump(
        mode="json", exclude={"source"}, exclude_defaults=True
    )
    return DataResult(
        source=source,
        description=settings.description,
        owner=settings.owner,
        simulated=settings.simulated,
        rows=rows,
        sha256=sha256,
        files=files,
        settings=given,
        reading=reading.model_copy(update={"columns": reading.columns | account.derived}),
        joins=[joined.result for joined in account.joins],
        derived=settings.derive,
        selection=account.selection,
    )
