"""The files beside a study that are not data: policy, register, last run, text and look."""

from __future__ import annotations

import base64
from dataclasses import dataclass

from validator.base.documents import Document, parse_yaml
from validator.base.errors import Key, StudyError, suggest
from validator.base.files import StudyFolder
from validator.base.results import Branding, NarrativeSection, Results
from validator.base.validation import validate_document
from validator.governance.coverage import articles
from validator.governance.policy import Policy, load_policy
from validator.governance.register import Register
from validator.output.stored import RESULTS, load_results, results_file
from validator.study.schema import ReportSettings, Study


@dataclass(frozen=True)
class Companions:
    policy: Policy
    narrative: dict[str, NarrativeSection]
    branding: Branding
    follow_up: Register
    register_file: Document
    previous: Results | None

    @classmethod
    def of(cls, study: Study, folder: StudyFolder) -> Companions:
        override = None
        if study.policy:
            override = parse_yaml(folder.read_text(study.policy, ("policy",)), study.policy)
        file = Document("", None)
        if study.findings:
            file = parse_yaml(folder.read_text(study.findings, ("findings",)), study.findings)
        register = validate_document(Register, file) if file.content else Register()
        parts = [name for name in ("capital", "orsa") if getattr(study, name)]
        try:
            register.check_models([*study.models, *parts])
        except StudyError as error:
            raise file.locate(error) from None
        return cls(
            load_policy(override),
            _narrative(study, folder),
            _branding(study.report, folder),
            register,
            file,
            _previous(study, folder),
        )


def previous_file(study: Study) -> str | None:
    name = study.previous
    return name and (name if name.endswith(".json") else f"{name.rstrip('/')}/{RESULTS}")


def _previous(study: Study, folder: StudyFolder) -> Results | None:
    if not (name := previous_file(study)):
        return None
    key = ("previous",)
    file = results_file(folder.path(name))
    folder.read_bytes(name, key, large=True)
    previous = load_results(file)
    if previous.valuation_date > study.valuation_date:
        raise StudyError(
            f"That run is of {previous.valuation_date}, after this one.",
            "Name an earlier.",
            key=key,
        )
    return previous


def _narrative(study: Study, folder: StudyFolder) -> dict[str, NarrativeSection]:
    def section(source: str | None, key: Key, title: str, required: bool) -> NarrativeSection:
        markdown = (folder.read_text(source, key).strip() or None) if source else None
        return NarrativeSection(title=title, required=required, source=source, markdown=markdown)

    known = articles()["narrative"] | (articles()["orsa_narrative"] if study.orsa else {})
    for name in study.narrative:
        if name not in known:
            advice = suggest(name, known, "sections")
            raise StudyError(f"There is no section '{name}'.", advice, key=("narrative", name))
    sections = {
        name: section(study.narrative.get(name), ("narrative", name), **spec)
        for name, spec in known.items()
    }
    return sections | {
        f"models.{name}": section(
            model.commentary, ("models", name, "commentary"), "The validator's remarks", False
        )
        for name, model in study.models.items()
        if model.commentary
    }


def _branding(settings: ReportSettings, folder: StudyFolder) -> Branding:
    template = settings.template and folder.read_text(settings.template, ("report", "template"))
    branding = Branding(
        primary_colour=settings.colours.primary,
        accent_colour=settings.colours.accent,
        logo=_logo(settings.logo, folder) if settings.logo else None,
        template=template,
        template_source=settings.template,
    )
    if template:
        from validator.report.templates import check_template

        check_template(branding)
    return branding


def _logo(name: str, folder: StudyFolder) -> str:
    key = ("report", "logo")
    content = folder.read_bytes(name, key)
    kinds = {
        "png": content.startswith(b"\x89PNG"),
        "jpeg": content.startswith(b"\xff\xd8"),
        "svg+xml": b"<svg" in content[:4096],
    }
    if not any(kinds.values()):
        raise StudyError(f"'{name}' is not an image.", "Use a PNG, JPEG or SVG file.", key=key)
    kind = next(kind for kind, found in kinds.items() if found)
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
