"""Results as a notebook shows them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from validator.base.text import formatted, words

if TYPE_CHECKING:
    from validator.base.results import Results


def results_html(results: Results) -> str:
    parts = [
        f"<h3>{escape(results.undertaking.name)}, {results.valuation_date}</h3>",
        f"<p><b>{escape(results.opinion.label)}.</b> {escape(results.opinion.reason)}</p>",
        _table(
            ["Finding", "Severity", "Title"],
            [(name, f.severity, f.title) for name, f in results.findings.items()],
        ),
    ]
    for model in results.parts.values():
        tests = [
            (
                test.title,
                formatted(test.statistic, test.statistic_style),
                formatted(test.decisive_p_value, "p"),
                formatted(test.power, "percent:0"),
                words(test.outcome or ""),
            )
            for test in model.tests.values()
        ]
        parts += [
            f"<h4>{escape(model.title)}</h4><p>{escape(model.summary or model.reason)}</p>",
            _table(["Test", "Statistic", "p-value", "Power", "Outcome"], tests),
        ]
    return "".join(parts)


def _table(header: list[str], rows: Sequence[Iterable[str]]) -> str:
    def line(cells: Iterable[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line(row, "td") for row in rows)
    return f"<table>{line(header, 'th')}{body}</table>" if rows else ""
