"""Findings as a report shows them, numbered from the gravest down."""

from __future__ import annotations

from dataclasses import dataclass

from validator.base import text
from validator.base.evidence import SEVERITIES
from validator.base.results import Finding, Results
from validator.report.document import Cell, Section, badge


@dataclass(frozen=True)
class Numbered:
    id: str
    label: str
    finding: Finding
    # The model's title or the table's name.
    subject: str

    @property
    def anchor(self) -> str:
        return f"finding-{self.label}"

    @property
    def badge(self) -> Cell:
        return badge(self.finding.severity)

    @property
    def link(self) -> Cell:
        return Cell(self.label, "tight", link=self.anchor)


def numbered(results: Results) -> dict[str, Numbered]:
    def subject(finding: Finding) -> str:
        is_table = finding.area == "data"
        return f"Table {finding.subject}" if is_table else results.parts[finding.subject].title

    return {
        id: Numbered(id, f"F{number}", finding, subject(finding))
        for number, (id, finding) in enumerate(results.findings.items(), 1)
    }


def tally(findings: dict[str, Numbered], who: str = "The validation") -> str:
    grades = [entry.finding.severity for entry in findings.values()]
    if not grades:
        return f"{who} raised no finding."
    counts = text.listing(f"{grades.count(s)} {s}" for s in SEVERITIES if s in grades)
    return f"{who} raised {text.count(len(grades), 'finding')}: {counts}."


def write_findings(
    section: Section, findings: dict[str, Numbered], who: str = "The validation"
) -> None:
    section.paragraph(
        tally(findings, who),
        "Severities follow the undertaking's validation policy; the law sets no scale. A finding "
        "keeps its identifier from year to year."
        if findings
        else "",
    )
    for entry in findings.values():
        finding = entry.finding
        parent = findings.get(finding.supports or "")
        rows = [("Seen", finding.seen)]
        if parent:
            rows = [("Seen", f"{finding.seen} This corroborates {parent.label}.")]
        else:
            rows += [
                ("Why it matters", finding.why),
                ("Effect", finding.effect),
                ("Severity", finding.severity_reason),
                ("What to do", finding.remedy),
            ]
        section.add("finding", entry=entry, rows=[row for row in rows if row[1]])
