"""The study keys of `mass_lapse`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from validator.base.errors import Key
from validator.base.settings import Names, Settings, invalid, shorthand
from validator.models.kind import ModelSettings, column_rules
from validator.quality.rules import Rule, Sequence

if TYPE_CHECKING:
    from validator.data.table import DataTable

Level = Annotated[float, Field(ge=0, lt=1)]


class Threshold(Settings):
    """A `quantile` of the rates or a `value`; with neither, the lowest on `grid` that fits."""

    quantile: Level | None = None
    value: Level | None = None
    grid: list[Level] = Field(default=[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9], min_length=1)
    per_entity: bool = False

    @model_validator(mode="before")
    @classmethod
    def _auto(cls, given: Any) -> Any:
        if isinstance(given, int | float):
            raise invalid(
                f"{given} could be a rate or a quantile.",
                f"Write {{value: {given}}} or {{quantile: {given}}}.",
            )
        return {} if given == "auto" else given

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.value is not None and (self.quantile is not None or self.per_entity):
            raise invalid("'value' fixes the threshold.", "Remove 'quantile' and 'per_entity'.")
        return self


class TermSettings(Settings):
    linear: str | None = None
    spline: str | None = None
    df: int = Field(default=3, ge=1, le=20)
    interaction: list[str] | None = Field(default=None, min_length=2, max_length=2)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = [form for form in (self.linear, self.spline, self.interaction) if form]
        if len(forms) != 1 or ("df" in self.model_fields_set and not self.spline):
            raise invalid(
                "This is not a term.",
                "Write a column, {spline: x, df: 3} or {interaction: [x, y]}.",
            )
        return self

    @property
    def columns(self) -> list[str]:
        return self.interaction or [self.linear or self.spline or ""]


Formula = list[Annotated[TermSettings, shorthand("linear")]] | Literal["auto"]


class Terms(Settings):
    frequency: Formula = "auto"
    shape: Formula = "auto"
    scale: Formula = "auto"

    @model_validator(mode="before")
    @classmethod
    def _auto(cls, given: Any) -> Any:
        return {} if given == "auto" else given

    @property
    def given(self) -> dict[str, list[TermSettings]]:
        return {parameter: terms for parameter, terms in self if terms != "auto"}


class Selection(Settings):
    significance: float = Field(default=0.01, gt=0, lt=1)
    interactions: bool = True


class MassLapse(ModelSettings):
    rate: str = "rate"
    entity: str = "entity"
    period: str = "period"
    size: str | None = "size"
    controls: Names = []
    threshold: Threshold = Threshold()
    terms: Terms = Terms()
    selection: Selection = Selection()
    profile: dict[str, Any] = {}
    bootstrap: int = Field(default=1000, ge=0, le=100_000)

    def columns(self, table: str) -> dict[Key, str]:
        roles: dict[Key, str] = {(role,): getattr(self, role) for role in ("rate", "entity")}
        return roles | self.covariates

    @property
    def covariates(self) -> dict[Key, str]:
        named: dict[Key, str] = {("size",): self.size} if self.size else {}
        named[("period",)] = self.period
        named |= {("controls", i): name for i, name in enumerate(self.controls)}
        for parameter, terms in self.terms.given.items():
            for i, term in enumerate(terms):
                named |= {("terms", parameter, i, j): name for j, name in enumerate(term.columns)}
        return named

    def rules(self, table: DataTable) -> dict[str, Rule]:
        sequence = Sequence(period=self.period, per=[self.entity])
        rules = column_rules("rate", self.rate, "number", min=0, max=1)
        rules |= column_rules("entity", self.entity, "text")
        rules |= column_rules("period", self.period, "period")
        rules["period.no_repeats"] = Rule(no_repeats=sequence)
        # Companies enter, merge and miss a year: gaps are counted, and never fail.
        rules["period.no_gaps"] = Rule(no_gaps=sequence, severity="minor", tolerance=1)
        seen = {table.resolve(self.period)}
        for key, name in self.covariates.items():
            if table.resolve(name) not in seen:
                seen.add(table.resolve(name))
                kind = "number" if key == ("size",) or table.is_numeric(name) else "text"
                rules |= column_rules(
                    "size" if key == ("size",) else f"covariates.{name}", name, kind
                )
        return rules
