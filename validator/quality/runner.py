"""Run checks on a table: pandera's at once, Great Expectations' when their results are needed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from validator.base.errors import StudyError
from validator.base.results import RuleResult
from validator.data.table import DataTable
from validator.quality.checks import Check, NoVerdict, Question, RowVerdict, TableVerdict, Verdict
from validator.quality.gx_engine import Answer, GreatExpectations, Job, answer
from validator.quality.tally import tally


class Inspection:
    """The checks of one table. `tables` are those that a rule may compare it with."""

    def __init__(
        self,
        checks: Iterable[Check],
        table: DataTable,
        tables: Mapping[str, DataTable],
        engine: GreatExpectations,
        done: Mapping[str, RuleResult],
    ) -> None:
        """`done` holds the results of the checks that were streamed."""
        self._results: dict[str, RuleResult | None] = {}
        self._open: list[tuple[Check, Question, DataTable]] = []
        for check in checks:
            if check.id in done:
                self._results[check.id] = done[check.id]
                continue
            try:
                found, rows = _run(check, table, tables)
            except StudyError as error:
                raise check.blame(error) from None
            if isinstance(found, Question):
                self._results[check.id] = None
                self._open.append((check, found, rows))
            else:
                self._results[check.id] = tally(check, found, rows)
        self._answers = engine.ask([_job(check, question) for check, question, _ in self._open])

    def results(self) -> dict[str, RuleResult]:
        if self._open:
            for (check, question, rows), said in zip(self._open, self._answers(), strict=True):
                self._results[check.id] = tally(check, _read(check, question, said), rows)
            self._open, self._answers = [], list
        return {id: result for id, result in self._results.items() if result}

    def blocking(self) -> dict[str, RuleResult]:
        """The failed blocking rules. Waits for Great Expectations only if it holds one."""
        if any(check.severity == "blocking" for check, _, _ in self._open):
            self.results()
        return {id: result for id, result in self._results.items() if result and result.blocks}


def verdict_now(check: Check, table: DataTable) -> tuple[Verdict, DataTable]:
    """With the rows that it is about."""
    found, rows = _run(check, table, {})
    if isinstance(found, Question):
        return _read(check, found, answer([_job(check, found)])[0]), rows
    return found, rows


def absent_column(check: Check, table: DataTable) -> Verdict | None:
    for column in check.columns:
        if check.if_absent == "error":
            table.resolve(column)
        elif not table.has(column):
            said = f"The table has no column '{column}'."
            return NoVerdict(said) if check.if_absent == "skip" else TableVerdict(False, said)
    for column in check.reads:
        table.resolve(column)
    return None


def _run(
    check: Check, table: DataTable, tables: Mapping[str, DataTable]
) -> tuple[Verdict | Question, DataTable]:
    if absent := absent_column(check, table):
        return absent, table
    if check.scope is None:
        return check.run(table, tables), table
    scope = check.scope(table)
    if not check.sees_all_rows:
        rows = table.take(scope)
        return check.run(rows, tables), rows
    found = check.run(table, tables)
    if isinstance(found, RowVerdict):
        checked = scope if found.checked is None else scope & found.checked
        found = replace(found, failed=np.asarray(found.failed & scope), checked=checked)
    return found, table


def _job(check: Check, question: Question) -> Job:
    # A weighted count needs every failing row, not just the first.
    complete = {"result_format": "COMPLETE"} if check.weight else {}
    return question.expectation, question.arguments | complete, question.frame


def _read(check: Check, question: Question, answer: Answer) -> Verdict:
    if answer.refused:
        raise check.blame(StudyError(answer.refused))
    if not len(question.frame) and "row_count" not in question.expectation:
        return NoVerdict("There was no row to check.")
    if answer.error:
        return NoVerdict(f"Great Expectations could not run it: {answer.error}.", broke=True)
    return question.read(answer.success, answer.result)
