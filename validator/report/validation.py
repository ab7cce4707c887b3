"""The validation report."""

from __future__ import annotations

from validator.base import text
from validator.base.results import Results
from validator.report.appendices import write_appendices
from validator.report.data_chapter import write_data_quality
from validator.report.document import Document, Section
from validator.report.findings import numbered, write_findings
from validator.report.model_chapter import write_model
from validator.report.summary import summarise
from validator.report.templates import render_template


def validation_html(results: Results) -> str:
    document = Document(results.branding)
    findings = {
        id: entry for id, entry in numbered(results).items() if entry.finding.area != "orsa"
    }
    write_findings(document.section("findings", "Findings", "new-page"), findings)
    _scope(document.section("scope", "Scope and process"), results)
    if results.data:
        write_data_quality(document.section("data_quality", "Data quality"), results, findings)
    for name, model in results.validated.items():
        section = document.section("models", model.title, "new-page" * (model.status == "assessed"))
        write_model(section, name, results, findings)
    _sign_off(document.section("sign_off", "Opinion and sign-off", "unbroken"), results)
    write_appendices(document, results)
    return render_template(
        "validation.html",
        results.branding,
        title="Internal model validation report",
        results=results,
        date=text.long_date(results.valuation_date),
        simulated=[name for name, table in results.data.items() if table.simulated],
        document=document,
        summary=summarise(results, findings),
    )


def _scope(section: Section, results: Results) -> None:
    titles = text.listing(f"“{model.title}”" for model in results.models.values())
    models = f"{text.count(len(results.models), 'model')} ({titles}) and their" if titles else "the"
    models = models.replace("their", "its") if len(results.models) == 1 else models
    covered = [f"{models} data"] * bool(results.data)
    covered += ["the capital position"] * bool(results.capital)
    section.paragraph(
        f"This report covers {text.listing(covered)} at {text.long_date(results.valuation_date)}.",
        "Each model was fitted again from its data, and its assumptions tested." if titles else "",
        "Nothing else was examined. The statements in this chapter are the validators' own.",
    )
    for name in ("scope", "independence", "use", "external_models", "changes"):
        section.heading(results.narrative[name].title)
        section.narrative(results.narrative[name])


def _sign_off(section: Section, results: Results) -> None:
    section.paragraph("The policy proposes the opinion below. It is given by those who sign.")
    section.add("conclusion", conclusion=results.opinion)
    for part in (results.narrative["opinion"], results.narrative["management_response"]):
        if part.required or part.markdown:
            section.heading(part.title)
            section.narrative(part)
    section.add("signatures", roles=["Validator", "Chief actuary", "Chief risk officer"])
