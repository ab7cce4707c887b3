"""Tables, charts and chapters, stored as data so that a report can be rendered from results."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from validator.base.record import Cells, Number, Numbers, Record, plain
from validator.base.text import formatted


class Column(Record):
    label: str
    # A style of `text.formatted`, or 'row' to take it from the table's `row_styles`.
    style: str = "text"


class Table(Record):
    title: str
    columns: list[Column]
    rows: Cells
    note: str = ""
    row_styles: list[str] = []
    emphasis: list[int] = []

    def formatted(self, most: int | None = None) -> list[list[str]]:
        def shown(value: Any, style: str) -> str:
            small = style == "money" and isinstance(value, float) and abs(value) < 1000
            return formatted(value, "integer" if small and large else style)

        # Beside large sums, a small one has no decimals either.
        cells = [
            [
                (v, self.row_styles[i] if c.style == "row" else c.style)
                for v, c in zip(row, self.columns, strict=True)
            ]
            for i, row in enumerate(self.rows[:most])
        ]
        large = any(
            s == "money" and isinstance(v, int | float) and abs(v) >= 1e5
            for row in cells
            for v, s in row
        )
        return [[shown(*cell) for cell in row] for row in cells]


def columns(*specs: str | tuple[str, str]) -> list[Column]:
    """Text columns by their label, others as (label, style)."""
    return [
        Column(label=spec) if isinstance(spec, str) else Column(label=spec[0], style=spec[1])
        for spec in specs
    ]


def from_columns(title: str, cells: Mapping[Any, Iterable[Any]], note: str = "") -> Table:
    """A table from its columns, each under its label or its (label, style)."""
    values = [plain(column) for column in cells.values()]
    rows = list(map(list, zip(*values, strict=True)))
    return Table(title=title, columns=columns(*cells), rows=[], note=note).model_copy(
        update={"rows": rows}
    )


class Axis(Record):
    label: str = ""
    style: Literal["number", "percent", "integer"] = "number"
    log: bool = False
    # Names of the positions 0, 1, 2 and so on, for periods and other categories.
    categories: list[str] = []
    limits: tuple[float, float] | None = None


Tone = Literal["primary", "secondary", "accent", "muted"]


class Series(Record):
    """One set of marks.

    `band` and `intervals` run from `low` to `high` at each `x`; `spans` do so sideways at each
    `y`, with a point at `x`. `levels` are horizontal lines at `y`, and `marks` vertical ones at
    `x`. `blocks` are bars from `low` to `high` at each `y`.
    `histogram` has one more `x`, its edges, than `y`.
    """

    mark: Literal[
        "line", "steps", "points", "bars", "histogram", "band", "intervals", "spans",
        "levels", "marks", "blocks",
    ]  # fmt: skip
    label: str = ""
    x: Numbers = []
    y: Numbers = []
    low: Numbers = []
    high: Numbers = []
    tone: Tone = "primary"
    # A word beside each point.
    names: list[str] = []


class Panel(Record):
    title: str = ""
    x: Axis
    y: Axis
    series: list[Series]


class Chart(Record):
    title: str
    panels: list[Panel]
    note: str = ""
    panels_per_row: int = 2


class Block(Record):
    """A piece of a chapter. Text refers to an exhibit as [table:NAME] or [chart:NAME]."""

    type: Literal["paragraph", "heading", "formula", "list", "table", "chart"]
    text: str = ""
    items: list[str] = []


def paragraph(*sentences: str) -> Block:
    return Block(type="paragraph", text=" ".join(filter(None, sentences)))


def heading(text: str) -> Block:
    return Block(type="heading", text=text)


def formula(text: str) -> Block:
    """A displayed formula, with subscripts as _{t} and superscripts as ^{2}."""
    return Block(type="formula", text=text)


def bullets(*items: str) -> Block:
    return Block(type="list", items=list(filter(None, items)))


def show_table(name: str) -> Block:
    return Block(type="table", text=name)


def show_chart(name: str) -> Block:
    return Block(type="chart", text=name)


@dataclass(frozen=True)
class Exhibits:
    """Shows an exhibit after the sentences that introduce it, if this run has that exhibit."""

    tables: Collection[str]
    charts: Collection[str]

    def table(self, name: str, *sentences: str) -> list[Block]:
        return self._after(sentences, show_table(name)) if name in self.tables else []

    def chart(self, name: str, *sentences: str) -> list[Block]:
        return self._after(sentences, show_chart(name)) if name in self.charts else []

    @staticmethod
    def _after(sentences: tuple[str, ...], exhibit: Block) -> list[Block]:
        return [paragraph(*sentences), exhibit] if sentences else [exhibit]


class Chapter(Record):
    """What a kind says about its model. The report adds the test results and the conclusion."""

    purpose: list[Block] = []
    data: list[Block] = []
    method: list[Block] = []
    results: list[Block] = []
    tests: list[Block] = []
    sensitivities: list[Block] = []
    limitations: list[Block] = []


class Headline(Record):
    """A figure for the summary page, with what it should be compared to."""

    label: str
    value: Number
    style: str
    benchmark: Number = None
    benchmark_label: str = ""
    # False for a count or a diagnostic, whose move is no change in the model.
    is_result: bool = True
