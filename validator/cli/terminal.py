"""What the commands print. Users' text is printed as text, never as markup."""

from __future__ import annotations

import contextlib
import re
import time
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from validator.base import text
from validator.base.progress import Progress, silent
from validator.report import data_tables

if TYPE_CHECKING:
    from validator.base.exhibits import Table
    from validator.base.results import Change, DataResult, Results, RuleResult
    from validator.cycle.verify import Verification
    from validator.output.publish import Published

_COLOURS = {"high": "bold red", "medium": "yellow", "low": "dim"}
_MOST_FINDINGS = 12
_MOST_ROWS = 5
_MOST_DIFFERENCES = 100
_SECONDS_BETWEEN_LINES = 5


def _plain(words: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", words), style)


class Terminal:
    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet
        self.out = Console(highlight=False, quiet=quiet)
        self.err = Console(highlight=False, stderr=True)
        if not self.out.is_terminal:
            self.out.width = 120

    @contextlib.contextmanager
    def working(self) -> Iterator[Progress]:
        """A spinner on a terminal; in a log, a line now and then."""
        if self.quiet:
            yield silent
        elif self.err.is_terminal:
            with self.err.status("Starting") as status:
                yield lambda step, done: status.update(_plain(_step(step, done)))
        else:
            last = time.monotonic()

            def log(step: str, done: float | None) -> None:
                nonlocal last
                if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
                    last = time.monotonic()
                    self.err.print(_plain(_step(step, done)))

            yield log

    def show_results(self, results: Results) -> None:
        self._say(f"{results.undertaking.name}, {results.valuation_date}", "bold")
        self._say(f"Proposed opinion: {results.opinion.label}.", "bold")
        if results.complete:
            self._say(results.opinion.reason)
        for part in filter(None, (results.capital, results.orsa)):
            self._say(part.summary)
        findings = list(results.findings.items())
        self._say(text.count(len(findings), "finding"), "bold", before=True)
        for id, finding in findings[:_MOST_FINDINGS]:
            severity = _plain(f"  {finding.severity:8}", _COLOURS[finding.severity])
            self.out.print(
                severity + _plain(finding.title) + _plain(f"  [{id}]", "dim"), soft_wrap=True
            )
        if len(findings) > _MOST_FINDINGS:
            self._say(f"  and {len(findings) - _MOST_FINDINGS} more in the report")
        for name, model in results.parts.items():
            if model.status != "assessed":
                self._warn(f"{name}: {model.reason}")
        self._show_blocks(results.data)
        if change := results.change:
            closed = text.count(len(results.closed_findings), "finding")
            self._say(
                f"Since {change.previous_date}, {closed} closed. {change.verdict}", before=True
            )
        for notice in results.notices:
            self._warn(notice)

    def show_change(self, change: Change) -> None:
        self._say(change.verdict, "bold")
        for reason in change.reasons:
            self._say(f"  {reason}")
        for name, table in change.tables.items():
            if table.rows and name != "all_figures":
                self._table(table)
        self._say("Findings", "bold", before=True)
        for label, ids in zip(
            ("New", "In both", "No longer listed"), change.findings.values(), strict=True
        ):
            self._say(f"  {label}: {', '.join(ids) or 'none'}")

    def show_verdict(self, good: bool, words: str) -> None:
        (self._say if good else self._warn)(words)

    def show_verification(self, found: Verification) -> None:
        for note in found.notes:
            self._say(note)
        if found.agrees:
            self._say("Verified.", "bold")
            return
        self._warn(f"Not verified: {text.count(len(found.differences), 'difference')}.")
        for difference in found.differences[:_MOST_DIFFERENCES]:
            self._warn(difference)
        if (more := len(found.differences) - _MOST_DIFFERENCES) > 0:
            self._warn(f"And {more:,} more; in Python, validator.verify returns them all.")

    def show_data(self, data: Mapping[str, DataResult]) -> None:
        self._table(data_tables.directory(data, hash_digits=12))
        for name, table in data.items():
            self._say(f"{name}: {' '.join(data_tables.reading(table))}", before=True)
        if any(table.rules for table in data.values()):
            self._table(data_tables.scorecard(data))
        for name, table in data.items():
            for id, rule in table.rules.items():
                if rule.outcome != "pass":
                    self._show_rule(f"{name}.{id}", rule)
            if table.selection:
                self._table(data_tables.waterfall(name, table))
        if self.quiet:
            self._show_blocks(data)

    def show_files(self, published: Published) -> None:
        self._say("Written", "bold", before=True)
        for file in published.files:
            self._say(f"  {file}")
        for notice in published.notices:
            self._warn(notice)

    def _show_rule(self, id: str, rule: RuleResult) -> None:
        failed = rule.outcome != "not_applicable"
        heading = f"{text.words(rule.outcome).upper()} ({rule.severity}) {id}: {rule.description}"
        self._say(heading, "bold" if failed else "dim", before=True)
        self._say(f"  {rule.reason} {rule.remedy}".rstrip(), "" if failed else "dim")
        if rule.examples:
            self._table(rule.examples, _MOST_ROWS)

    def _show_blocks(self, data: Mapping[str, DataResult]) -> None:
        for table in data.values():
            for rule in table.rules.values():
                if rule.blocks:
                    self._warn(f"{table.source}, “{rule.description}”: {rule.reason} {rule.remedy}")

    def _table(self, table: Table, most: int | None = None) -> None:
        if most is None:
            self._say(table.title, "bold", before=True)
        shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in table.columns:
            side = "left" if column.style == "text" else "right"
            shown.add_column(_plain(column.label), justify=side, overflow="fold")  # type: ignore[arg-type]
        for row in table.formatted(most):
            shown.add_row(*map(_plain, row))
        self.out.print(Padding(shown, (0, 0, 0, 2), expand=False))

    def _say(self, words: str, style: str = "", before: bool = False) -> None:
        if before:
            self.out.print()
        self.out.print(_plain(words, style), soft_wrap=True)

    def _warn(self, words: str) -> None:
        self.err.print(_plain(words.strip(), "yellow"), soft_wrap=True)


def _step(step: str, done: float | None) -> str:
    return step if done is None else f"{step}: {done:.0%}"
