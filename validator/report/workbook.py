"""evidence.xlsx: every result table, whole and unrounded. Text is never taken for a formula."""

from __future__ import annotations

import datetime
import io
import re
from collections.abc import Iterator, Mapping
from typing import Any

import xlsxwriter

from validator.base import text
from validator.base.exhibits import Table, columns
from validator.base.record import leaves
from validator.base.results import Results
from validator.report import data_tables

_LONGEST_TEXT = 32_767
# Excel keeps 15 digits of a number; a longer identifier is written as text.
_LARGEST_WHOLE = 10**15


def evidence_workbook(results: Results) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        created = datetime.datetime.combine(results.valuation_date, datetime.time())
        book.set_properties({"title": f"Evidence: {results.undertaking.name}", "created": created})
        writer = _Writer(book, results.branding.primary_colour)
        tables = [(name, table) for name, table in _tables(results) if table.rows]
        names = _sheet_names([name for name, _ in tables])
        index = Table(
            title=f"{results.undertaking.name}, {results.valuation_date}: {results.opinion.label}",
            columns=columns("Sheet", "Content", ("Rows", "integer")),
            rows=[[n, t.title, len(t.rows)] for n, (_, t) in zip(names, tables, strict=True)],
        )
        contents = writer.write("Contents", index)
        for row, (name, (_, table)) in enumerate(zip(names, tables, strict=True), 3):
            writer.write(name, table)
            contents.write_url(row, 0, f"internal:'{name}'!A1", string=name)
    return content.getvalue()


def _tables(results: Results) -> Iterator[tuple[str, Table]]:
    yield (
        "Findings",
        _records(
            "Findings",
            {(id,): f for id, f in (results.findings | results.closed_findings).items()},
            ["Finding"],
            "severity status title seen why effect remedy severity_reason articles first_raised "
            "age_months history owner due response escalation",
        ),
    )
    yield (
        "Tests",
        _records(
            "Test results",
            {(m, id): t for m, model in results.parts.items() for id, t in model.tests.items()},
            ["Model", "Test"],
            "title outcome statistic df df_denominator p_value p_value_bound deciding_test "
            "deciding_p_value "
            "critical_value limit power power_against observations reason articles",
        ),
    )
    figures = [[m, *pair] for m, model in results.parts.items() for pair in leaves(model.figures)]
    for name, scenario in results.orsa.scenarios.items() if results.orsa else ():
        figures += [[f"orsa.{name}", *pair] for pair in leaves(scenario.figures)]
    yield (
        "Figures",
        Table(title="Figures", columns=columns("Model", "Figure", "Value"), rows=figures),
    )
    yield (
        "Rules",
        _records(
            "Data rules",
            {(d, id): r for d, data in results.data.items() for id, r in data.rules.items()},
            ["Table", "Rule"],
            "description outcome engine dimension severity checked_rows failed_rows failed_share "
            "weight failed_weight failed_weight_share observed tolerance reason articles",
        ),
    )
    yield "Scorecard", data_tables.scorecard(results.data)
    yield "Data directory", data_tables.directory(results.data)
    yield (
        "Columns",
        _records(
            "How each column was read",
            {
                (d, c): r
                for d, data in results.data.items()
                for c, r in data.reading.columns.items()
            },
            ["Table", "Column"],
            "type blanks notes",
        ),
    )
    yield (
        "Coverage",
        _records(
            "Coverage of the law",
            {(reference,): provision for reference, provision in results.coverage.items()},
            ["Provision"],
            "requirement status evidence gaps",
        ),
    )
    for name, table in results.change.tables.items() if results.change else ():
        yield f"Change {name}", table
    for name, model in results.parts.items():
        yield from (
            (id if id.startswith("S.") else f"{name} {id}", table)
            for id, table in model.tables.items()
        )
    for name, data in results.data.items():
        if data.selection:
            yield f"{name} selection", data_tables.waterfall(name, data)
        skipped = {(str(row.row),): row for row in data.reading.skipped_rows}
        yield (
            f"{name} skipped",
            _records(f"Rows of {name} that are not data", skipped, ["Row"], "reason text"),
        )
        for join in data.joins:
            title = f"Keys of {name} without a match in {join.table} ({join.unmatched_key_count:,})"
            keys = [[key] for key in join.unmatched_keys]
            yield f"{name} unmatched", Table(title=title, columns=columns("Key"), rows=keys)
        for id, rule in data.rules.items():
            if rule.examples:
                title = (
                    f"{name}.{id}: {len(rule.examples.rows):,} of {rule.failed_rows:,} failing rows"
                )
                yield (
                    f"{name} {id.partition('.')[2]}",
                    rule.examples.model_copy(update={"title": title}),
                )


def _records(title: str, records: Mapping[Any, Any], keys: list[str], fields: str) -> Table:
    def cell(value: Any) -> Any:
        if not isinstance(value, list):
            return value
        return "; ".join(text.formatted(item, "exact") for item in value)

    names = fields.split()
    return Table(
        title=title,
        columns=columns(*keys, *(text.words(name).capitalize() for name in names)),
        rows=[[*key, *(cell(getattr(r, name)) for name in names)] for key, r in records.items()],
    )


def _sheet_names(wanted: list[str]) -> list[str]:
    """Excel allows 31 characters, none of a few signs, and no two that differ only in case."""
    names, taken = [], {"contents", "history"}
    for name in wanted:
        base = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", name).strip()
        name, number = base[:31].strip(), 1
        while name.lower() in taken:
            number += 1
            name = f"{base[:26]} {number}"
        taken.add(name.lower())
        names.append(name)
    return names


class _Writer:
    def __init__(self, book: Any, colour: str) -> None:
        self.book = book
        self.title = book.add_format({"bold": True, "font_size": 13, "font_color": colour})
        self.header = book.add_format({"bold": True, "font_color": "white", "bg_color": colour})
        self.formats: dict[str, Any] = {}

    def write(self, name: str, table: Table) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.write_string(0, 0, table.title, self.title)
        sheet.write_string(1, 0, table.note)
        for place, column in enumerate(table.columns):
            sheet.write_string(2, place, column.label, self.header)
            shown = [text.formatted(row[place], column.style) for row in table.rows[:200]]
            sheet.set_column(place, place, min(max(map(len, [column.label, *shown])) + 3, 70))
            for index, row in enumerate(table.rows):
                style = table.row_styles[index] if column.style == "row" else column.style
                self._cell(sheet, index + 3, place, row[place], style)
        sheet.freeze_panes(3, 0)
        sheet.autofilter(2, 0, len(table.rows) + 2, len(table.columns) - 1)
        return sheet

    def _cell(self, sheet: Any, row: int, column: int, value: Any, style: str) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, float) or (isinstance(value, int) and abs(value) < _LARGEST_WHOLE):
            sheet.write_number(row, column, value, self._format(style))
        elif value is not None and value != "":
            words = str(value)[:_LONGEST_TEXT]
            if words.startswith("<r>") and words.endswith("</r>"):
                # XlsxWriter would pass this through as the XML of a rich string.
                sheet.write_rich_string(row, column, words[:1], self._format("text"), words[1:])
            else:
                sheet.write_string(row, column, words)

    def _format(self, style: str) -> Any:
        if style not in self.formats:
            kind, _, digits = style.partition(":")
            decimals = f".{'0' * int(digits)}" if digits.strip("0") else ""
            patterns = {"percent": f"0{decimals}%", "share": "0.0%", "fixed": f"#,##0{decimals}"}
            pattern = (patterns | {"integer": "#,##0"}).get(kind, "General")
            self.formats[style] = self.book.add_format({"num_format": pattern})
        return self.formats[style]
