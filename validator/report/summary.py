"""The page for a board member."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from validator.base import text
from validator.base.evidence import OUTCOMES, SEVERITIES
from validator.base.results import ModelResult, Results
from validator.report.document import Cell, badge, number_cell
from validator.report.findings import Numbered, tally

# What fits on the page beside the opinion.
_MOST_FIGURES = 10
_LETTERS_OF_A_TITLE = 34
_LINES_FOR_FINDINGS = 36
_LETTERS_TO_A_LINE = 105


@dataclass(frozen=True)
class Summary:
    figures: list[list[Cell]]
    grid_header: list[Cell]
    grid: list[list[Cell]]
    tally: str
    # Each main finding, with as much of its text as there is room for.
    findings: list[tuple[Numbered, str]]
    gaps: str


def summarise(results: Results, findings: dict[str, Numbered]) -> Summary:
    parts = [*filter(None, [results.capital]), *results.models.values()]
    figures, grid = figure_rows(parts), _grid(results)
    shown = [o for o in OUTCOMES if o != "error" or any(row[5].text != text.BLANK for row in grid)]
    keep = [0, *(1 + OUTCOMES.index(outcome) for outcome in shown), 6]
    header = [Cell("Tests and rules"), *(_heading(o) for o in OUTCOMES), Cell("Proposed opinion")]
    missing = [
        s.title
        for n, s in results.narrative.items()
        if s.required and not s.markdown and not n.startswith("orsa")
    ]
    gaps = sum(provision.status == "gap" for provision in results.coverage.values())
    said = f"Evidence is lacking for {gaps} of {len(results.coverage)} provisions (Appendix A)."
    if missing:
        said += f" Required statements not provided: {len(missing)}."
    return Summary(
        figures=figures,
        grid_header=[header[i] for i in keep],
        grid=[[row[i] for i in keep] for row in grid],
        tally=tally(findings) + _since(results),
        findings=main_findings(findings, _LINES_FOR_FINDINGS - 1.3 * (len(figures) + len(grid))),
        gaps=said if gaps else "",
    )


def _since(results: Results) -> str:
    if (change := results.change) is None:
        return ""
    closed = sum(finding.area != "orsa" for finding in results.closed_findings.values())
    size = (
        "nothing has changed"
        if change.classification == "none"
        else f"the change is {change.classification}"
    )
    return (
        f" Since {text.long_date(change.previous_date)}, {text.count(closed, 'finding')} closed, "
        f"and {size}."
    )


def _heading(outcome: str) -> Cell:
    named = badge(outcome)
    return Cell("N/A" if outcome == "not_applicable" else named.text, "number", symbol=named.symbol)


def figure_rows(parts: Sequence[ModelResult], most: int = _MOST_FIGURES) -> list[list[Cell]]:
    """Each part's first figure, and further ones in turn while there is room."""
    ranked = sorted(
        (rank * (part.kind != "capital"), i)
        for i, part in enumerate(parts)
        for rank in range(len(part.headlines))
    )
    counts = Counter(i for _, i in ranked[:most])
    return [
        [
            Cell(text.clipped(model.title, _LETTERS_OF_A_TITLE) if not position else ""),
            Cell(headline.label),
            Cell(text.formatted(headline.value, headline.style), "number strong"),
            number_cell(headline.benchmark, headline.style)
            if headline.benchmark_label
            else Cell(""),
            Cell(headline.benchmark_label, "quiet"),
        ]
        for i, model in enumerate(parts)
        for position, headline in enumerate(model.headlines[: counts[i]])
    ]


def _grid(results: Results) -> list[list[Cell]]:
    def row(name: str, outcomes: list[str | None], opinion: str) -> list[Cell]:
        counts = [(outcome, outcomes.count(outcome)) for outcome in OUTCOMES]
        cells = [Cell(str(n or text.BLANK), f"number count {o if n else ''}") for o, n in counts]
        return [Cell(text.clipped(name, _LETTERS_OF_A_TITLE)), *cells, Cell(opinion)]

    rows = [
        row(
            model.title,
            [test.outcome for test in model.tests.values()],
            "Blocked" if model.status == "blocked" else results.opinion.models[id].label,
        )
        for id, model in results.validated.items()
    ]
    rules = [rule.outcome for table in results.data.values() for rule in table.rules.values()]
    return (
        rows
        if not results.data
        else [*rows, row(f"Data quality ({text.count(len(results.data), 'table')})", [*rules], "")]
    )


def main_findings(findings: dict[str, Numbered], lines: float) -> list[tuple[Numbered, str]]:
    alike: dict[object, list[Numbered]] = {}
    leading = (entry for entry in findings.values() if not entry.finding.supports)
    for entry in sorted(leading, key=lambda entry: SEVERITIES.index(entry.finding.severity)):
        finding = entry.finding
        same = finding.area == "orsa" and (finding.why, finding.remedy, finding.severity)
        alike.setdefault(same or entry.id, []).append(entry)
    entries = [group[0] for group in alike.values()][: min(6, max(2, int(lines // 3)))]
    others = {group[0].id: [entry.label for entry in group[1:]] for group in alike.values()}
    lines -= 1.7 * len(entries)
    main = []
    for entry in entries:
        finding = entry.finding
        whole = f"{finding.seen} {finding.effect if finding.area != 'data' else ''}".strip()
        whole += f" Likewise {text.listing(others[entry.id])}." * bool(others[entry.id])
        choices = (whole, finding.effect if finding.severity == "high" else "", "")
        detail = next(c for c in choices if len(c) / _LETTERS_TO_A_LINE + 1 <= lines or not c)
        lines -= math.ceil(len(detail) / _LETTERS_TO_A_LINE)
        main.append((entry, detail))
    return main
