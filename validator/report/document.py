"""A report as numbered sections of nodes. Templates lay the nodes out, and compute nothing."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from markupsafe import Markup, escape

from validator.base import text
from validator.base.exhibits import Block, Chart, Table
from validator.base.parallel import Workers
from validator.base.results import Branding, NarrativeSection
from validator.report.charts import chart_svg
from validator.report.markdown import markdown_html

MOST_ROWS = 30
# A table of up to this many rows is never split between pages.
_UNBROKEN_ROWS = 20
_CONTENTS_LINES = 49
_LONG_WORD = 18
_SYMBOLS = {
    "pass": "✓", "fail": "×", "inconclusive": "?", "not_applicable": "–", "error": "!",
    "high": "▲", "medium": "◆", "low": "■", "evidence": "✓", "gap": "×",
}  # fmt: skip


@dataclass(frozen=True)
class Cell:
    text: str
    css: str = ""
    # A second, smaller line.
    detail: str = ""
    link: str = ""
    symbol: str = ""

    @property
    def classes(self) -> str:
        """Breaking anywhere is slow to lay out, so only a cell with a long word may."""
        longest = max(map(len, f"{self.text} {self.detail}".split()), default=0)
        return f"{self.css} long".strip() if longest > _LONG_WORD else self.css


def badge(name: str | None, detail: str = "") -> Cell:
    """An outcome or a severity, as a symbol and a word as well as a colour."""
    name = name or "error"
    return Cell(text.words(name).capitalize(), f"badge {name}", detail, symbol=_SYMBOLS[name])


def number_cell(value: object, style: str, detail: str = "") -> Cell:
    return Cell(text.formatted(value, style), "number", detail)


@dataclass(frozen=True)
class Node:
    """`type` names the macro that lays it out, and `parts` are that macro's arguments."""

    type: str
    parts: dict[str, Any]


@dataclass
class Section:
    document: Document = field(repr=False)
    number: str
    title: str
    # 'new-page', 'unbroken' or neither.
    css: str
    nodes: list[Node] = field(default_factory=list)
    headings: list[dict[str, str]] = field(default_factory=list)
    # What [table:NAME] and [chart:NAME] stand for in this section's text.
    references: dict[str, Markup] = field(default_factory=dict)

    @property
    def anchor(self) -> str:
        return f"section-{self.number}"

    def add(self, type: str, **parts: Any) -> None:
        self.nodes.append(Node(type, parts))

    def heading(self, title: str) -> None:
        number = f"{self.number}.{len(self.headings) + 1}"
        self.headings.append({"number": number, "title": title, "anchor": f"section-{number}"})
        self.add("heading", **self.headings[-1])

    def subheading(self, title: str) -> None:
        self.add("subheading", title=title)

    def paragraph(self, *sentences: str) -> None:
        self.add("paragraph", text=_Linked(" ".join(filter(None, sentences)), self.references))

    def bullets(self, items: Iterable[str]) -> None:
        self.add("bullets", items=[_Linked(item, self.references) for item in items])

    def narrative(self, section: NarrativeSection) -> None:
        if section.markdown:
            self.add("narrative", html=markdown_html(section.markdown))
        else:
            self.add("not_provided", title=section.title)

    def table(
        self,
        table: Table,
        name: str = "",
        most: int = MOST_ROWS,
        whole: int = 0,
        css: str = "",
        grouped: bool = False,
    ) -> None:
        """`whole` is the number of rows that the workbook has, if `table` has fewer.

        With `grouped`, the first column does not repeat itself.
        """
        looks, shown = (
            ["" if c.style == "text" else "number" for c in table.columns],
            table.formatted(most),
        )
        rows = [list(map(Cell, row, looks)) for row in shown]
        for index in range(1, len(rows)) if grouped else ():
            if shown[index][0] == shown[index - 1][0]:
                rows[index][0] = Cell("")
        note = table.note
        if (total := max(whole, len(table.rows))) > len(rows):
            kept = "all" if total == len(table.rows) else f"the first {len(table.rows):,}"
            note = f"The first {len(rows)} of {total:,} rows; evidence.xlsx has {kept}. {note}"
        header = [Cell(c.label, look) for c, look in zip(table.columns, looks, strict=True)]
        self.grid(table.title, header, rows, note, name, table.emphasis, css)

    def grid(
        self,
        title: str,
        header: Sequence[Cell | str],
        rows: Sequence[Sequence[Cell | str]],
        note: str = "",
        name: str = "",
        emphasis: Sequence[int] = (),
        css: str = "",
    ) -> None:
        def cells(row: Sequence[Cell | str]) -> list[Cell]:
            return [Cell(cell) if isinstance(cell, str) else cell for cell in row]

        lines = sum(2 if any(c.detail or len(c.text) > 60 for c in cells(r)) else 1 for r in rows)
        css += " unbroken" * (lines <= _UNBROKEN_ROWS and css != "definitions") + " wide" * (
            len(header) > 7
        )
        self.add(
            "table",
            caption=self._caption("Table", f"table:{name}", title),
            header=cells(header),
            rows=[cells(row) for row in rows],
            emphasis=list(emphasis),
            note=note.strip(),
            css=css.strip(),
        )

    def chart(self, chart: Chart, name: str = "") -> None:
        caption = self._caption("Figure", f"chart:{name}", chart.title)
        self.add("figure", caption=caption, note=chart.note)
        self.document.charts.append((chart, self.nodes[-1]))

    def blocks(
        self, blocks: Iterable[Block], tables: Mapping[str, Table], charts: Mapping[str, Chart]
    ) -> None:
        for block in blocks:
            match block.type:
                case "paragraph":
                    self.paragraph(block.text)
                case "heading":
                    self.subheading(block.text)
                case "formula":
                    self.add("formula", html=_formula(block.text))
                case "list":
                    self.bullets(block.items)
                case "table":
                    self.table(tables[block.text], block.text)
                case "chart":
                    self.chart(charts[block.text], block.text)

    def _caption(self, kind: str, reference: str, title: str) -> dict[str, str]:
        self.document.counts[kind] += 1
        number = self.document.counts[kind]
        label, anchor = f"{kind}\u00a0{number}", f"{kind.lower()}-{number}"
        self.references[reference] = Markup('<a href="#{}">{}</a>').format(anchor, label)
        return {"label": label, "anchor": anchor, "title": title}


@dataclass
class Document:
    branding: Branding
    # Sections by the template block that shows them.
    parts: dict[str, list[Section]] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    charts: list[tuple[Chart, Node]] = field(default_factory=list)

    def drawn(self, workers: Workers | None = None) -> Document:
        tasks = [(chart, node.parts["caption"]["anchor"]) for chart, node in self.charts]
        svgs = (workers or Workers()).map(partial(_draw, self.branding), tasks, "Drawing charts")
        for (_, node), svg in zip(self.charts, svgs, strict=True):
            node.parts["svg"] = svg
        return self

    def section(self, block: str, title: str, css: str = "") -> Section:
        series = "appendix" if block == "appendices" else "chapter"
        self.counts[series] += 1
        count = self.counts[series]
        number = chr(ord("A") + count - 1) if series == "appendix" else str(count)
        self.parts.setdefault(block, []).append(Section(self, number, title, css))
        return self.parts[block][-1]

    @property
    def sections(self) -> list[Section]:
        return [section for part in self.parts.values() for section in part]

    @property
    def headings_fit_contents(self) -> bool:
        """Whether the contents stay on one page with the headings listed too."""
        return sum(1.5 + len(section.headings) for section in self.sections) <= _CONTENTS_LINES


@dataclass(frozen=True)
class _Linked:
    """Text whose references are resolved when it is shown, since an exhibit may come later."""

    words: str
    references: Mapping[str, Markup]

    def __html__(self) -> str:
        return re.sub(
            r"\[((?:table|chart):[\w.]+)\]",
            lambda found: self.references.get(found[1], found[0]),
            str(escape(self.words)),
        )


def _draw(branding: Branding, task: tuple[Chart, str]) -> Markup:
    return chart_svg(task[0], branding, task[1])


def _formula(source: str) -> Markup:
    lowered = re.sub(r"_\{([^{}]*)\}", r"<sub>\1</sub>", str(escape(source)))
    return Markup(re.sub(r"\^\{([^{}]*)\}", r"<sup>\1</sup>", lowered))
