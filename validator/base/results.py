"""The results of a run: the content of results.json, and all that a report may draw on."""

from __future__ import annotations

import datetime
from typing import Literal

from pydantic import Field

from validator.base.evidence import SEVERITIES, Outcome, Severity, TestResult
from validator.base.exhibits import Block, Chapter, Chart, Headline, Table
from validator.base.notebook import results_html
from validator.base.record import Number, Record, Tree
from validator.base.version import RESULTS_FORMAT

Dimension = Literal["completeness", "accuracy", "appropriateness"]
DIMENSIONS: tuple[Dimension, ...] = ("completeness", "accuracy", "appropriateness")
RuleSeverity = Literal["blocking", "major", "minor"]
Engine = Literal["pandera", "great_expectations", "duckdb"]
Verdict = Literal["fit", "fit_with_limitations", "not_fit", "no_opinion"]
Area = Literal["model", "data", "capital", "orsa", "general"]
COLOUR = r"^#[0-9a-fA-F]{6}$"


class RuleResult(Record):
    description: str
    engine: Engine
    dimension: Dimension
    severity: RuleSeverity
    outcome: Outcome
    reason: str = ""
    remedy: str = ""
    articles: list[str] = []
    # The model whose built-in rule this is; it alone is blocked. Other rules bind every model.
    model: str | None = None
    checked_rows: int = 0
    # None for a rule on the table as a whole, which has an `observed` value instead.
    failed_rows: int | None = None
    failed_share: Number = None
    tolerance: float = 0.0
    weight: str | None = None
    failed_weight: Number = None
    failed_weight_share: Number = None
    observed: Number = None
    examples: Table | None = None

    @property
    def blocks(self) -> bool:
        return self.severity == "blocking" and self.outcome in ("fail", "error")


class ColumnReading(Record):
    type: str
    blanks: int
    notes: list[str] = []


class SkippedRow(Record):
    row: int
    reason: str
    text: str


class Reading(Record):
    """How a source was read."""

    format: str
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    # What a database was asked.
    query: str | None = None
    header_row: int | None = None
    blank_rows: int = 0
    skipped_rows: list[SkippedRow] = []
    columns: dict[str, ColumnReading] = {}
    notes: list[str] = []


class SelectionStep(Record):
    reason: str
    keep: str
    per: str | None = None
    when: Literal["any", "all"] | None = None
    rows: int
    removed_rows: int
    # Rows for which the condition could not be decided, because a value was blank.
    undecided_rows: int = 0
    groups: int | None = None
    removed_groups: int | None = None


class JoinResult(Record):
    table: str
    key: dict[str, str]
    columns: list[str]
    matched_rows: int
    unmatched_rows: int
    unmatched_key_count: int
    unmatched_keys: list[str]
    unused_key_count: int


class DataResult(Record):
    source: str
    description: str = ""
    owner: str = ""
    simulated: bool = False
    rows: int
    sha256: str
    # SHA-256 of each file behind the table; none for a DataFrame or a database.
    files: dict[str, str] = {}
    settings: Tree = {}
    reading: Reading
    joins: list[JoinResult] = []
    derived: dict[str, str] = {}
    rules: dict[str, RuleResult] = {}
    selection: list[SelectionStep] = []


class ModelResult(Record):
    kind: str
    title: str
    owner: str = ""
    status: Literal["assessed", "blocked", "error"]
    reason: str = ""
    data: list[str] = []
    # The models whose figures it uses.
    depends_on: list[str] = []
    settings: Tree = {}
    figures: Tree = {}
    headlines: list[Headline] = []
    # What the figures mean, in a sentence or two.
    summary: str = ""
    tests: dict[str, TestResult] = {}
    tables: dict[str, Table] = {}
    charts: dict[str, Chart] = {}
    chapter: Chapter = Chapter()

    @property
    def area(self) -> Area:
        return "capital" if self.kind == "capital" else "orsa" if self.kind == "orsa" else "model"


class Acceptance(Record):
    by: str
    until: datetime.date
    reason: str
    in_force: bool


class Finding(Record):
    # The model or table that the finding is about.
    subject: str
    area: Area
    origin: Literal["test", "person"] = "test"
    # The finding that this one only corroborates.
    supports: str | None = None
    title: str
    severity: Severity
    # Why the severity is not the one that the policy gives this test in general.
    severity_reason: str = ""
    seen: str
    why: str
    effect: str = ""
    relative_effect: Number = None
    # The relative change in the model's result, and the change in the SCR that follows from it.
    effect_on_output: Number = None
    effect_on_scr: Number = None
    remedy: str
    evidence: list[str] = []
    # The reported figures that did not replicate.
    figures: list[str] = []
    articles: list[str] = []

    status: Literal["new", "recurring", "closed"] = "new"
    first_raised: datetime.date | None = None
    age_months: int = 0
    # False for one that is carried over from an earlier run, in that run's words.
    retested: bool = True
    # Why it was closed, or why it was not.
    history: str = ""
    owner: str = ""
    due: datetime.date | None = None
    response: str = ""
    accepted: Acceptance | None = None
    escalated_from: Severity | None = None
    escalation: str = ""

    @property
    def is_accepted(self) -> bool:
        return self.accepted is not None and self.accepted.in_force


class Change(Record):
    """How a run differs from an earlier one."""

    previous_date: datetime.date
    classification: Literal["none", "minor", "major"]
    # Why it is major.
    reasons: list[str]
    # The ids of those that are new, recurring and ended.
    findings: dict[str, list[str]]
    tables: dict[str, Table]

    @property
    def verdict(self) -> str:
        return {
            "none": "Nothing has changed.",
            "minor": "The change is minor: it reaches none of the policy's thresholds.",
            "major": "By the policy's thresholds, the change is major.",
        }[self.classification]


class SignOff(Record):
    role: str
    name: str
    date: datetime.date
    # SHA-256 of results.json.
    digest: str


class Conclusion(Record):
    proposed: Verdict
    label: str
    reason: str
    # The ids of the findings that it rests on.
    findings: list[str] = []


class Opinion(Conclusion):
    models: dict[str, Conclusion] = {}


class Provision(Record):
    """One requirement of the law, and what this report offers as evidence for it."""

    reference: str
    requirement: str
    status: Literal["evidence", "gap"]
    evidence: list[str] = []
    gaps: list[str] = []


class ScenarioResult(Record):
    title: str
    climate: str | None = None
    figures: Tree


class OrsaResult(ModelResult):
    scenarios: dict[str, ScenarioResult] = {}
    sections: dict[str, list[Block]] = {}
    coverage: dict[str, Provision] = {}


class NarrativeSection(Record):
    title: str
    required: bool
    source: str | None = None
    markdown: str | None = None


class Branding(Record):
    primary_colour: str = Field(default="#16324f", pattern=COLOUR)
    accent_colour: str = Field(default="#c2571a", pattern=COLOUR)
    # A data: address, so that the results hold everything that a report needs.
    logo: str | None = Field(default=None, pattern="^data:image/")
    template: str | None = None
    template_source: str | None = None


class Undertaking(Record):
    name: str
    currency: str


class Results(Record):
    format: int = RESULTS_FORMAT
    undertaking: Undertaking
    valuation_date: datetime.date
    report_date: datetime.date
    seed: int
    opinion: Opinion
    findings: dict[str, Finding]
    closed_findings: dict[str, Finding] = {}
    # People's qualitative checks and expert judgements, as the register has them.
    checks: Tree = {}
    judgements: Tree = {}
    change: Change | None = None
    notices: list[str] = []
    data: dict[str, DataResult]
    models: dict[str, ModelResult]
    capital: ModelResult | None = None
    orsa: OrsaResult | None = None
    coverage: dict[str, Provision]
    narrative: dict[str, NarrativeSection]
    policy: Tree
    branding: Branding
    # The name of the study file, if there is one.
    study: str | None = None
    # SHA-256 of the study and of every file that it names, data aside.
    files: dict[str, str]
    software: dict[str, str]

    @property
    def validated(self) -> dict[str, ModelResult]:
        """The models and the capital position: what the opinion is about."""
        return self.models | ({"capital": self.capital} if self.capital else {})

    @property
    def parts(self) -> dict[str, ModelResult]:
        return self.validated | ({"orsa": self.orsa} if self.orsa else {})

    @property
    def complete(self) -> bool:
        """Whether every model was assessed."""
        return all(model.status == "assessed" for model in self.parts.values())

    def reaches(self, severity: Severity) -> bool:
        """Whether any finding is at least this grave."""
        grave = SEVERITIES[: SEVERITIES.index(severity) + 1]
        return any(finding.severity in grave for finding in self.findings.values())

    def __repr__(self) -> str:
        return (
            f"<Results of {self.undertaking.name} at {self.valuation_date}: "
            f"{self.opinion.label}; findings: {len(self.findings)}>"
        )

    __str__ = __repr__

    def _repr_html_(self) -> str:
        return results_html(self)
