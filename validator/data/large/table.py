"""A table that is never in memory as a whole. Work is done on batches, and its results combined."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from validator.base import limits
from validator.base.errors import NotApplicable, below
from validator.base.parallel import Workers
from validator.data.large.store import COUNT, ROW, Store
from validator.data.large.typed import Typing
from validator.data.names import matches
from validator.data.prepare import Preparation, Prepared
from validator.data.settings import SourceSettings
from validator.data.table import DataTable, stacked

Result = TypeVar("Result")
Work = Callable[[Prepared], Result]


@dataclass(frozen=True)
class LargeTable:
    store: Store
    typing: Typing
    preparation: Preparation
    workers: Workers
    # The distinct rows of the columns that the models read, where these are few.
    summary: Any = field(default=None, repr=False)

    @classmethod
    def of(
        cls,
        name: str,
        store: Store,
        settings: SourceSettings,
        preparation: Preparation,
        modelled: Iterable[str],
        used: Iterable[str],
        separator: str | None,
        workers: Workers,
    ) -> LargeTable:
        summary = _distinct(store, _among(store, [*preparation.columns, *modelled]), workers)
        vocabularies: dict[str, Any] = {}
        for column in _among(store, used):
            if store.types[column] == "VARCHAR":
                if summary is not None and column in summary.column_names:
                    found = store.merged([summary.select([column, ROW, COUNT])], [column])
                else:
                    found = _distinct(store, [column], workers)
                vocabularies |= {} if found is None else {column: found}
        with below(("data", name)):
            typing = Typing.of(name, settings, list(store.types), vocabularies, separator)
        return cls(store, typing, preparation, workers, summary)

    def __len__(self) -> int:
        return len(self.store)

    @functools.cached_property
    def outline(self) -> DataTable:
        """Every column and no row: enough to look up names."""
        first = replace(self.store, pieces=[replace(self.store.pieces[0], stop=0)])
        [batch] = first.batches(list(self.store.types))
        return self.preparation.apply(self.typing.table(batch)).whole

    def stored(self, columns: Iterable[str]) -> list[str]:
        """The source's own columns behind these, and behind the joins, derivations and
        selection.
        """
        return _among(self.store, [*self.preparation.columns, *columns])

    def summarises(self, columns: Iterable[str]) -> bool:
        return self.summary is not None and set(self.stored(columns)) <= set(
            self.summary.column_names
        )

    def fold(
        self, work: Work[Result], columns: Iterable[str], summary: bool = True
    ) -> Iterator[Result]:
        """The result of each batch, in the rows' order. With `summary`, a row may stand for
        many.
        """
        columns = self.stored(columns)
        task = functools.partial(_on_batch, self.typing, self.preparation, work)
        if summary and self.summarises(columns):
            yield task(self.summary)
        else:
            scan = functools.partial(_on_partition, task, columns)
            for results in _on_each(scan, self.store, self.workers):
                yield from results

    def fold_groups(
        self, work: Work[Result], columns: Iterable[str], keys: Sequence[str]
    ) -> Iterator[Result]:
        """The result of each batch, where rows with the same keys share one."""
        for batch in self.store.sorted_batches(
            self.stored([*columns, *keys]), _among(self.store, keys)
        ):
            yield _on_batch(self.typing, self.preparation, work, batch)

    def groups_by(self, keys: Sequence[str]) -> list[str]:
        """Those of the keys by which the source itself can be sorted."""
        return _among(self.store, keys)

    def load(self, columns: Iterable[str], selected: bool) -> DataTable:
        """These columns in memory, if they fit."""
        columns = self.stored(columns)
        if (cells := len(self) * max(len(columns), 1)) > limits.MEMORY_CELLS:
            raise NotApplicable(
                f"It needs {cells:,} values of {self.store.source} in memory at once, and the "
                "limit "
                f"is {limits.MEMORY_CELLS:,}. Nothing is sampled; 'stream: false' lifts the limit."
            )
        here = replace(self, workers=Workers(self.workers.jobs))
        pick = (lambda p: p.selected) if selected else (lambda p: p.whole)
        return stacked(list(here.fold(pick, columns, summary=False)))


def _among(store: Store, names: Iterable[str]) -> list[str]:
    wanted = {column for name in names for column in matches(name, store.types)}
    return [column for column in store.types if column in wanted]


def _on_batch(typing: Typing, preparation: Preparation, work: Work[Result], batch: Any) -> Result:
    with below(("data", typing.name)):
        table = typing.table(batch)
    return work(preparation.apply(table, in_part=True))


def _on_partition(task: Callable[[Any], Result], columns: list[str], part: Store) -> list[Result]:
    return [task(batch) for batch in part.batches(columns)]


def _on_each(task: Callable[[Store], Result], store: Store, workers: Workers) -> Iterator[Result]:
    """On the cluster, if it can read the files. Here, DuckDB's own threads use the cores."""
    parts, step = store.partitions(), f"Scanning {store.source}"
    if workers.cluster and store.shared:
        yield from workers.map(task, [replace(part, threads=1) for part in parts], step)
        return
    for done, part in enumerate(parts):
        workers.progress(step, done / len(parts))
        yield task(part)


def _distinct(store: Store, columns: list[str], workers: Workers) -> Any | None:
    found = None
    for part in _on_each(functools.partial(Store.distinct, columns=columns), store, workers):
        found = part if found is None or part is None else store.merged([found, part], columns)
        if found is None:
            break
    return found
