"""The file in which people follow up findings and add their own. It is read, and never written."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from validator.base.errors import StudyError, suggest
from validator.base.evidence import Severity
from validator.base.results import Finding, ModelResult
from validator.base.settings import Date, Names, Settings, invalid

Text = Annotated[str, Field(min_length=1)]


def _or_empty(given: Any) -> Any:
    return {} if given is None else given


class Accepted(Settings):
    by: Text
    until: Date
    reason: Text


class Closed(Settings):
    by: Text
    date: Date
    reason: Text


class Item(Settings):
    """The follow-up of a finding. With a `title` it is a finding of people's own."""

    owner: str = ""
    due: Date | None = None
    response: str = ""
    accepted: Accepted | None = None
    closed: Closed | None = None

    title: str = ""
    severity: Severity | None = None
    model: str | None = None
    seen: str = ""
    why: str = ""
    remedy: str = ""
    articles: Names = []

    @model_validator(mode="after")
    def _whole(self) -> Self:
        own = self.model_fields_set & {"severity", "model", "seen", "why", "remedy", "articles"}
        if own and not self.title:
            raise invalid(
                f"'{min(own)}' belongs to a finding of your own.",
                "Add 'title', or remove it; the policy grades the findings of tests.",
                min(own),
            )
        if self.title and not (self.severity and self.seen):
            raise invalid("A finding of your own is incomplete.", "Give 'severity' and 'seen'.")
        return self


class Check(Settings):
    title: Text
    outcome: Literal["pass", "fail", "inconclusive"]
    evidence: Text
    by: Text
    model: str | None = None
    severity: Severity = "medium"
    articles: Names = []


class Judgement(Settings):
    title: Text
    decision: Text
    rationale: Text
    by: Text
    model: str | None = None
    review_by: Date | None = None


class Register(Settings):
    findings: Annotated[dict[str, Item], BeforeValidator(_or_empty)] = {}
    checks: Annotated[dict[str, Check], BeforeValidator(_or_empty)] = {}
    judgements: Annotated[dict[str, Judgement], BeforeValidator(_or_empty)] = {}

    def check_models(self, names: list[str]) -> None:
        for part in Register.model_fields:
            for id, entry in getattr(self, part).items():
                if entry.model is not None and entry.model not in names:
                    raise StudyError(
                        f"The study has no model '{entry.model}'.",
                        suggest(entry.model, names, "models"),
                        key=(part, id, "model"),
                    )

    def raised(
        self, parts: Mapping[str, ModelResult], today: datetime.date
    ) -> Iterator[tuple[str, Finding]]:
        """People's own findings, their failed checks, and judgements that are due for review."""

        def finding(model: str | None, **words: Any) -> Finding:
            area = "general" if model is None else parts[model].area
            return Finding(subject=model or "", area=area, origin="person", **words)

        for id, item in self.findings.items():
            if item.title:
                said = {"title", "severity", "seen", "why", "remedy", "articles"}
                yield id, finding(item.model, **item.model_dump(include=said))
        for id, check in self.checks.items():
            if check.outcome == "fail":
                yield (
                    f"checks.{id}",
                    finding(
                        check.model,
                        title=f"Check not met: {check.title}",
                        severity=check.severity,
                        seen=check.evidence,
                        why="",
                        remedy="",
                        articles=check.articles,
                    ),
                )
        for id, judgement in self.judgements.items():
            if judgement.review_by and judgement.review_by < today:
                yield (
                    f"judgements.{id}",
                    finding(
                        judgement.model,
                        title=f"Expert judgement not reviewed: {judgement.title}",
                        severity="low",
                        seen=f"It was made by {judgement.by}, and is past its date of review.",
                        why="What it rests on may have changed.",
                        remedy="Review it, and set a new date.",
                        due=judgement.review_by,
                    ),
                )
