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
    # Since the previous run, where there is one.
    is_new: bool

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
    return {
        id: Numbered(
            id,
            f"F{number}",
            finding,
            _subject(finding, results),
            results.change is not None and finding.status == "new",
        )
        for number, (id, finding) in enumerate(results.findings.items(), 1)
    }


def _subject(finding: Finding, results: Results) -> str:
    if finding.area == "data":
        return f"Table {finding.subject}"
    part = results.parts.get(finding.subject)
    return part.title if part else finding.subject or "General"


def tally(findings: dict[str, Numbered], who: str = "The validation") -> str:
    grades = [entry.finding.severity for entry in findings.values()]
    if not grades:
        return f"{who} raised no finding."
    counts = text.listing(f"{grades.count(s)} {s}" for s in SEVERITIES if s in grades)
    recurring = sum(entry.finding.status == "recurring" for entry in findings.values())
    again = f" Of these, {recurring} {'was' if recurring == 1 else 'were'} already open." * bool(
        recurring
    )
    return f"{who} raised {text.count(len(grades), 'finding')}: {counts}.{again}"


def write_findings(
    section: Section, findings: dict[str, Numbered], results: Results, orsa: bool = False
) -> None:
    section.paragraph(
        tally(findings, "The assessment" if orsa else "The validation"),
        "Severities follow the undertaking's validation policy; the law sets no scale. The numbers "
        "F1, F2 and so on hold for this report only; the identifier on each finding stays from "
        "year to year."
        if findings
        else "",
        f"Deadlines are judged at {text.long_date(results.report_date)}."
        if any(entry.finding.due or entry.finding.accepted for entry in findings.values())
        else "",
        *([] if orsa else results.notices),
    )
    told: dict[tuple[str, str], str] = {}
    for entry in findings.values():
        finding = entry.finding
        parent = findings.get(finding.supports or "")
        first = told.setdefault((finding.why, finding.remedy), entry.label)
        if parent:
            rows = [("Seen", f"{finding.seen} This corroborates {parent.label}.")]
        elif finding.why and first != entry.label:
            said = [finding.seen, finding.effect, finding.severity_reason, f"Otherwise as {first}."]
            rows = [("Seen", " ".join(filter(None, said)))]
        else:
            rows = [
                ("Seen", finding.seen),
                ("Why it matters", finding.why),
                ("Effect", finding.effect),
                ("Severity", finding.severity_reason),
                ("What to do", finding.remedy),
            ]
        rows += [("History", _history(finding)), ("Follow-up", _follow_up(finding))]
        section.add("finding", entry=entry, rows=[row for row in rows if row[1]])
    closed: list[list[Cell | str]] = [
        [Cell(f.title, detail=f"{_subject(f, results)} · {id}"), badge(f.severity), f.history]
        for id, f in results.closed_findings.items()
        if (f.area == "orsa") == orsa
    ]
    if closed:
        section.grid("Closed findings", ["Finding", "Was", "Why it is closed"], closed, css="pairs")


def _history(finding: Finding) -> str:
    said = ["Raised by the validators, not by a test."] * (finding.origin == "person")
    if finding.status == "recurring" and finding.first_raised:
        age = f", {text.count(finding.age_months, 'month')} ago" * bool(finding.age_months)
        said.append(f"First raised at {text.long_date(finding.first_raised)}{age}.")
    return " ".join([*said, finding.history]).strip()


def _follow_up(finding: Finding) -> str:
    accepted = finding.accepted
    said = [
        finding.owner and f"Owner: {finding.owner}.",
        f"Due on {text.long_date(finding.due)}." if finding.due and not finding.escalation else "",
        finding.response and f"Response: {finding.response.strip().rstrip('.')}.",
        f"Risk accepted by {accepted.by} until {text.long_date(accepted.until)}: "
        f"{accepted.reason.strip().rstrip('.')}."
        if accepted
        else "",
        finding.escalation,
    ]
    return " ".join(filter(None, said))
