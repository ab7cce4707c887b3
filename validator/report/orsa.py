"""The ORSA report."""

from __future__ import annotations

from collections.abc import Sequence

from validator.base import text
from validator.base.results import OrsaResult, Results, SignOff
from validator.report.appendices import write_coverage, write_directory, write_software
from validator.report.document import Cell, Document, Section
from validator.report.findings import numbered, write_findings
from validator.report.sign_off import Signing
from validator.report.summary import figure_rows, main_findings
from validator.report.templates import render_template

# Each chapter's title, the results that it shows, and the statements that people add to it.
_CHAPTERS = (
    ("Overall solvency needs", "needs", ("orsa_risk_profile", "orsa_other_risks")),
    ("The business plan", "plan", ("orsa_provisions", "orsa_macro")),
    ("Scenarios", "scenarios", ()),
    ("The SCR after a shock", "reevaluation", ()),
    ("Reverse stress tests and sensitivities", "reverse", ()),
    ("Liquidity", "liquidity", ()),
    ("Climate", "climate", ("orsa_climate",)),
    ("Methods and assumptions", "assumptions", ()),
)


def orsa_html(results: Results, orsa: OrsaResult, sign_offs: Sequence[SignOff] = ()) -> str:
    signing = Signing.of(results, "orsa", sign_offs)
    document, capital = Document(results.branding), results.capital
    # Numbered as in the validation report, so that the two can be read together.
    findings = {
        id: entry
        for id, entry in numbered(results).items()
        if entry.finding.area in ("capital", "orsa")
    }
    section = document.section("findings", "Findings", "new-page")
    write_findings(section, findings, results, orsa=True)
    if capital:
        section = document.section("assessment", capital.title)
        section.blocks(
            [*capital.chapter.method, *capital.chapter.results], capital.tables, capital.charts
        )
        if capital.status != "assessed":
            section.add("notice", text=capital.reason)
    for title, part, statements in _CHAPTERS:
        if blocks := orsa.sections.get(part):
            section = document.section("assessment", title)
            section.blocks(blocks, orsa.tables, orsa.charts)
            _statements(section, results, statements)
    section = document.section("sign_off", "Conclusions and approval", "unbroken")
    section.narrative(results.narrative["orsa_conclusions"])
    signing.write(section)
    guidelines = (
        "OG is EIOPA's guidelines on the ORSA (EIOPA-BoS-14/259). † marks what is known only "
        "from a secondary source."
    )
    write_coverage(document.section("appendices", "Coverage of the law"), orsa.coverage, guidelines)
    if results.data:
        write_directory(document.section("appendices", "Data directory"), results)
    write_software(document.section("appendices", "Software and files", "unbroken"), results)
    scenarios = orsa.tables.get("scenarios")
    worst = sorted(scenarios.rows, key=lambda row: row[4] or 0)[:6] if scenarios else []
    return render_template(
        "orsa.html",
        results.branding,
        title="Own risk and solvency assessment",
        results=results,
        date=text.long_date(results.valuation_date),
        simulated=[name for name, table in results.data.items() if table.simulated],
        document=document.drawn(),
        signing=signing,
        verdict=orsa.summary or orsa.reason,
        figures=figure_rows([part for part in (capital, orsa) if part], 6),
        scenario_header=[
            Cell("Scenario"),
            *(
                Cell(name, "number")
                for name in ("Loss", "Ratio, SCR frozen", "Ratio, re-evaluated")
            ),
        ],
        scenarios=[
            [
                Cell(text.clipped(row[0], 60)),
                *(
                    Cell(text.formatted(v, s), "number")
                    for v, s in zip(row[2:5], ("money", "percent:0", "percent:0"), strict=True)
                ),
            ]
            for row in worst
        ],
        main_findings=main_findings(findings, 17),
    )


def _statements(section: Section, results: Results, names: tuple[str, ...]) -> None:
    for part in (results.narrative[name] for name in names):
        section.subheading(part.title)
        section.narrative(part)
