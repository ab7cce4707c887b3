"""Checks on a large table. Each sees every row, or says that it could not be run."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from validator.base.errors import NotApplicable, StudyError
from validator.base.results import RuleResult
from validator.data.large.table import LargeTable
from validator.data.prepare import Prepared
from validator.data.table import DataTable
from validator.quality import streamed_figures
from validator.quality.checks import Check, NoVerdict, RowVerdict, Verdict
from validator.quality.runner import absent_column, verdict_now
from validator.quality.tally import Count, rule_result, tally

AnyTable = DataTable | LargeTable
Partial = Count | Verdict


def inspect_large(
    checks: Sequence[Check], table: AnyTable, tables: Mapping[str, AnyTable], selected: bool
) -> dict[str, RuleResult]:
    """`table` is in memory only where a check compares it with a large one."""
    outline = table.outline if isinstance(table, LargeTable) else table
    found: dict[str, RuleResult] = {}
    passes: dict[tuple[str, ...], list[Check]] = defaultdict(list)
    for check in checks:
        try:
            if verdict := absent_column(check, outline):
                found[check.id] = rule_result(check, verdict, len(table))
            elif check.figure or not isinstance(table, LargeTable):
                verdict, rows = streamed_figures.verdict_of(check, table, tables, selected)
                found[check.id] = rule_result(replace(check, engine="duckdb"), verdict, rows)
            elif check.together is None:
                passes[()].append(check)
            elif keys := table.groups_by(check.together):
                passes[tuple(keys)].append(check)
            else:
                found[check.id] = _in_memory(check, table, selected)
        except StudyError as error:
            raise check.blame(error) from None
    for together, group in passes.items() if isinstance(table, LargeTable) else ():
        found |= _scan(group, table, together, selected)  # type: ignore[arg-type]
    return {check.id: found[check.id] for check in checks}


def _in_memory(check: Check, table: LargeTable, selected: bool) -> RuleResult:
    try:
        rows = table.load(
            [*_first(table), *check.reads] if check.reads else _first(table), selected
        )
    except NotApplicable as error:
        return rule_result(
            check, NoVerdict(f"It cannot be run at this size. {error}", broke=True), 0
        )
    if not check.reads:
        # A check of the names of the columns.
        rows = replace(rows, frame=rows.frame.reindex(columns=table.outline.frame.columns))
    return tally(check, *verdict_now(check, rows))


def _first(table: LargeTable) -> list[str]:
    """Examples of failing rows show the first column, which is usually the key."""
    return list(table.store.types)[:1]


def _scan(
    checks: list[Check], table: LargeTable, keys: Sequence[str], selected: bool
) -> dict[str, RuleResult]:
    def work(some: list[Check]) -> functools.partial[list[Partial]]:
        return functools.partial(_on_batch, some, selected)

    def reads(some: list[Check]) -> list[str]:
        return [name for check in some for name in check.reads]

    found: dict[str, Partial] = {}
    # The distinct rows show at once that a check holds. Where it does not, the rows are read.
    if quick := [check for check in checks if not keys and table.summarises(check.reads)]:
        totals = _combined(quick, table.fold(work(quick), reads(quick)))
        found = {id: t for id, t in totals.items() if not (isinstance(t, Count) and t.failed)}
    if rest := [check for check in checks if check.id not in found]:
        columns = [*_first(table), *reads(rest)]
        found |= _combined(
            rest,
            table.fold_groups(work(rest), columns, keys)
            if keys
            else table.fold(work(rest), columns, summary=False),
        )
    return {check.id: rule_result(check, found[check.id], len(table)) for check in checks}


def _on_batch(checks: list[Check], selected: bool, batch: Prepared) -> list[Partial]:
    found: list[Partial] = []
    for check in checks:
        try:
            verdict, rows = verdict_now(check, batch.selected if selected else batch.whole)
        except StudyError as error:
            raise check.blame(error) from None
        found.append(Count.of(check, verdict, rows) if isinstance(verdict, RowVerdict) else verdict)
    return found


def _combined(checks: list[Check], batches: Iterable[list[Partial]]) -> dict[str, Partial]:
    totals: dict[str, Partial] = {}
    for batch in batches:
        for check, found in zip(checks, batch, strict=True):
            held = totals.setdefault(check.id, found)
            if isinstance(held, Count) and isinstance(found, Count):
                totals[check.id] = found if held is found else held + found
            elif _weight(found) > _weight(held):
                totals[check.id] = found
    return totals


def _weight(found: Partial) -> int:
    """A batch on which a check broke outweighs all others, and an empty one none."""
    return 2 * found.broke if isinstance(found, NoVerdict) else 1
