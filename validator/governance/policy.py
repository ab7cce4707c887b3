"""The validation policy: the shipped one, with whatever a company overrides."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from validator.base.documents import Document, shipped_rules
from validator.base.errors import StudyError, at_key, suggest
from validator.base.evidence import Severity
from validator.base.results import RuleSeverity
from validator.base.settings import Names, Settings, Share
from validator.base.validation import validate
from validator.capital.kinds import PARTS
from validator.governance.catalogue import Catalogue, catalogue_of
from validator.models.kind import CustomTest, Kind, ModelSettings
from validator.models.registry import chosen_tests, custom_tests, find_kind


class Grade(Settings):
    severity: Severity | None = None
    limit: float | None = None


class Escalation(Settings):
    overdue: int = Field(ge=0, le=2)
    expired: int = Field(ge=0, le=2)


class MajorChange(Settings):
    scr: float = Field(ge=0)
    figure: float = Field(ge=0)
    models: bool
    opinion: bool


class Policy(Settings):
    name: str
    # The published tables of the KPSS and ADF tests span no more than this.
    significance: float = Field(ge=0.01, le=0.1)
    power_floor: Share
    power_samples: int = Field(ge=200, le=100_000)
    materiality: Share
    holm_correction: bool
    replication_tolerance: Share
    rule_severity: dict[RuleSeverity, Severity]
    opinion: dict[
        Literal["high", "medium", "inconclusive", "low", "accepted"],
        Literal["fit", "fit_with_limitations", "not_fit"],
    ]
    escalation: Escalation
    major_change: MajorChange
    sign_off: dict[Literal["validation", "orsa"], Annotated[Names, Field(min_length=1)]]
    tests: dict[str, dict[str, Grade]]

    def of_model(self, settings: ModelSettings) -> Catalogue:
        return self.catalogue(find_kind(settings.kind), chosen_tests(settings))

    def catalogue(self, kind: Kind, custom: Mapping[str, CustomTest] | None = None) -> Catalogue:
        """A kind's tests as this policy grades them."""
        shipped, grades = catalogue_of(kind, custom or {}), self.tests.get(kind.name, {})
        tests = {
            name: entry.model_copy(update=grades.get(name, Grade()).model_dump(exclude_none=True))
            for name, entry in shipped.tests.items()
        }
        return shipped.model_copy(update={"tests": tests})

    def in_force(self, catalogues: list[tuple[str, Catalogue]]) -> dict[str, Any]:
        """The policy as the results keep it, with every test of these kinds spelt out."""
        tests: dict[str, dict[str, Any]] = {kind: {} for kind, _ in catalogues}
        for kind, catalogue in catalogues:
            for name, entry in catalogue.tests.items():
                tests[kind][name] = entry.model_dump(
                    include={"severity", "limit"}, exclude_none=True
                )
        return self.model_dump() | {"tests": tests}


def load_policy(override: Document | None = None) -> Policy:
    default = shipped_rules("policy.yaml").content
    if override is None:
        return validate(Policy, default)
    try:
        named = default | {"name": override.name}
        policy = validate(Policy, _merged(named, override.content or {}))
        for kind, grades in policy.tests.items():
            _check_grades(kind, grades)
    except StudyError as error:
        raise override.locate(error) from None
    return policy


def _merged(default: Any, override: Any) -> Any:
    if not (isinstance(default, dict) and isinstance(override, dict)):
        return override
    return default | {key: _merged(default.get(key), value) for key, value in override.items()}


def _check_grades(kind: str, grades: dict[str, Grade]) -> None:
    with at_key(("tests", kind)):
        known = catalogue_of(PARTS.get(kind) or find_kind(kind), custom_tests(kind)).tests
    for name, grade in grades.items():
        key = ("tests", kind, name)
        if name not in known:
            raise StudyError(
                f"{kind} has no test '{name}'.", suggest(name, known, "tests"), key=key
            )
        if grade.limit is not None and known[name].limit is None:
            raise StudyError(
                f"'{name}' is not judged against a limit.", "Remove 'limit'.", key=(*key, "limit")
            )
