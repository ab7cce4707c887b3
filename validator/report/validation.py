"""The validation report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from validator.base import text
from validator.base.parallel import Workers
from validator.base.results import Results, SignOff
from validator.report.appendices import write_appendices
from validator.report.change_chapter import write_change
from validator.report.data_chapter import write_data_quality
from validator.report.document import Cell, Document, Section, badge
from validator.report.findings import numbered, write_findings
from validator.report.model_chapter import write_model
from validator.report.sign_off import Signing
from validator.report.summary import summarise
from validator.report.templates import render_template


def validation_html(
    results: Results, sign_offs: Sequence[SignOff] = (), workers: Workers | None = None
) -> str:
    signing = Signing.of(results, "validation", sign_offs)
    document = Document(results.branding)
    findings = {
        id: entry for id, entry in numbered(results).items() if entry.finding.area != "orsa"
    }
    write_findings(document.section("findings", "Findings", "new-page"), findings, results)
    _scope(document.section("scope", "Scope and process"), results)
    if change := results.change:
        write_change(document.section("change", "Change since the previous run"), change, results)
    if results.data:
        write_data_quality(document.section("data_quality", "Data quality"), results, findings)
    for name, model in results.validated.items():
        write_model(document.section("models", model.title), name, results, findings)
    _sign_off(document.section("sign_off", "Opinion and sign-off", "unbroken"), results, signing)
    write_appendices(document, results)
    return render_template(
        "validation.html",
        results.branding,
        title="Internal model validation report",
        results=results,
        date=text.long_date(results.valuation_date),
        simulated=[name for name, table in results.data.items() if table.simulated],
        document=document.drawn(workers),
        signing=signing,
        summary=summarise(results, findings),
    )


def _scope(section: Section, results: Results) -> None:
    titles, left = (
        text.listing(
            f"“{model.title}”"
            for model in results.models.values()
            if (model.status == "assessed") == assessed
        )
        for assessed in (True, False)
    )
    covered = [text.count(len(results.models), "model")] * bool(results.models)
    covered += [text.count(len(results.data), "table") + " of data"] * bool(results.data)
    covered += ["the capital position"] * bool(results.capital)
    section.paragraph(
        f"This report covers {text.listing(covered)} at {text.long_date(results.valuation_date)}.",
        f"The figures of {titles} were derived again from their data, and tested." * bool(titles),
        f"{left} could not be assessed." * bool(left),
        "Nothing else was examined. The statements in this chapter are the validators' own.",
    )
    for name in ("scope", "independence", "use", "external_models", "changes"):
        section.heading(results.narrative[name].title)
        section.narrative(results.narrative[name])
    _checks(section, results)


def _checks(section: Section, results: Results) -> None:
    def about(entry: dict[str, Any]) -> Cell:
        part = results.parts.get(entry["model"])
        return Cell(entry["title"], detail=f"{part.title + ' · ' if part else ''}{entry['by']}")

    if results.checks:
        section.heading("Qualitative checks")
        section.grid(
            "Checks that people made",
            ["Check, and by whom", "Evidence", "Outcome"],
            [[about(c), c["evidence"], badge(c["outcome"])] for c in results.checks.values()],
            css="pairs",
        )
    if results.judgements:
        section.heading("Expert judgements")
        section.grid(
            "Expert judgements",
            ["Judgement, and by whom", "Decision and rationale", "Review by"],
            [
                [
                    about(j),
                    Cell(j["decision"], detail=j["rationale"]),
                    Cell(j["review_by"] or text.BLANK, "tight"),
                ]
                for j in results.judgements.values()
            ],
            css="pairs",
        )


def _sign_off(section: Section, results: Results, signing: Signing) -> None:
    section.paragraph("The policy proposes the opinion below. It is given by those who sign.")
    section.add("conclusion", conclusion=results.opinion)
    for part in (results.narrative["opinion"], results.narrative["management_response"]):
        if part.required or part.markdown:
            section.heading(part.title)
            section.narrative(part)
    signing.write(section)
