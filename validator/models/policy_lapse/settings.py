"""The study keys of `policy_lapse`."""

from __future__ import annotations

import datetime
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from validator.base.errors import Key
from validator.base.settings import Names, Settings, Share, invalid
from validator.data.names import fold
from validator.data.settings import checked_expression
from validator.data.syntax import columns_of, quoted
from validator.models.kind import ModelSettings, column_rules
from validator.quality.rules import Rule

if TYPE_CHECKING:
    import pandas as pd

    from validator.data.table import DataTable

# The columns that a census gains.
POLICY_YEAR, CALENDAR_YEAR = "policy_year", "calendar_year"


class Census(Settings):
    issue_date: str = "issue_date"
    end_date: str = "end_date"
    status: str = "status"
    # Statuses: those that are the event, those that compete with it, and all that may occur.
    event: Names = Field(min_length=1)
    other_exits: Names = []
    allowed: Names = []
    step: Literal["year", "month"] = "year"
    observed_from: datetime.date | None = None
    observed_until: datetime.date | None = None


class Smooth(Settings):
    knots: int = Field(default=10, ge=3, le=50)
    by: str | None = None


class AssumptionTable(Settings):
    """Annual rates, keyed by those of the table's other columns that are in the model."""

    data: str
    rate: str = "rate"


Pair = Annotated[list[str], Field(min_length=2, max_length=2)]


class PolicyLapse(ModelSettings):
    event: str = "event"
    exposure: str | None = None
    census: Census | None = None
    periods_per_year: Literal[1, 2, 4, 12] = 1
    factors: Names = []
    reference: dict[str, str | bool] = {}
    linear: Names = []
    indicators: dict[str, str] = {}
    smooth: dict[str, Smooth] = {}
    interactions: list[Pair] = []
    policy_year: str | None = None
    period: str | None = None
    review: Names = []
    cluster: str | None = None
    # A column of counts, or the annual probability of leaving by another cause.
    other_exits: Annotated[float, Field(ge=0, lt=1, strict=True)] | str | None = None
    assumption: Annotated[list[Share], Field(min_length=1)] | AssumptionTable | None = None
    detect_odds_ratio: float = Field(default=1.1, gt=1)
    binning: bool = True
    profile: dict[str, Any] = {}

    @field_validator("smooth", mode="before")
    @classmethod
    def _names_alone(cls, smooth: Any) -> Any:
        if isinstance(smooth, str | list):
            return {str(name): {} for name in ([smooth] if isinstance(smooth, str) else smooth)}
        return {n: v or {} for n, v in smooth.items()} if isinstance(smooth, dict) else smooth

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, expression in self.indicators.items():
            checked_expression(expression, "indicators", name)
        seen = [fold(name) for name in self.variables]
        for position, name in enumerate(self.variables):
            if fold(name) in seen[:position]:
                raise invalid(f"'{name}' is in the model twice.", "Give each column one role.")
        uses: list[tuple[Key, str, list[str]]] = [
            *((("reference", name), name, self.factors) for name in self.reference),
            *((("smooth", n, "by"), s.by, self.factors) for n, s in self.smooth.items() if s.by),
            *(
                (("interactions", i), n, self.variables)
                for i, p in enumerate(self.interactions)
                for n in p
            ),
        ]
        uses += [(("policy_year",), self.policy_year, self.variables)] if self.policy_year else []
        for key, name, among in uses:
            if fold(name) not in map(fold, among):
                what = "factors" if among is self.factors else "terms"
                raise invalid(f"'{name}' is not among the {what}.", "Add it to them.", *key)
        for role in ("event", "exposure", "periods_per_year") if self.census else ():
            if role in self.model_fields_set:
                raise invalid(f"A census gives its own '{role}'.", "Remove one of the two.", role)
        if self.census and isinstance(self.other_exits, str):
            raise invalid(
                "A census has statuses, not counts.", "Use census.other_exits.", "other_exits"
            )
        return self

    @property
    def variables(self) -> list[str]:
        return [*self.factors, *self.indicators, *self.linear, *self.smooth]

    def spelt(self, name: str) -> str | None:
        """A term's name as its own key spells it."""
        return next((own for own in self.variables if fold(own) == fold(name)), None)

    @property
    def per_year(self) -> int:
        return {"year": 1, "month": 12}[self.census.step] if self.census else self.periods_per_year

    def exposure_in(self, table: DataTable) -> str | None:
        return self.exposure or ("exposure" if table.has("exposure") else None)

    @property
    def covariates(self) -> dict[Key, str]:
        """The table's own columns that describe a policy."""
        named: dict[Key, str] = {("smooth", name): name for name in self.smooth}
        for key in ("factors", "linear", "review"):
            named |= {(key, i): name for i, name in enumerate(getattr(self, key))}
        for name, expression in self.indicators.items():
            named |= {("indicators", name, i): c for i, c in enumerate(columns_of(expression))}
        named |= {(key,): getattr(self, key) for key in ("period", "cluster") if getattr(self, key)}
        made = (fold(POLICY_YEAR), fold(CALENDAR_YEAR)) if self.census else ()
        return {key: name for key, name in named.items() if fold(name) not in made}

    def tables(self) -> dict[Key, str]:
        if isinstance(self.assumption, AssumptionTable):
            return super().tables() | {("assumption", "data"): self.assumption.data}
        return super().tables()

    def columns(self, table: str) -> dict[Key, str]:
        if table != self.data and isinstance(self.assumption, AssumptionTable):
            return {("assumption", "rate"): self.assumption.rate}
        if self.census:
            roles = ("issue_date", "end_date", "status")
            return {("census", r): getattr(self.census, r) for r in roles} | self.covariates
        counts = {(key,): getattr(self, key) for key in ("event", "exposure", "other_exits")}
        return {
            key: name for key, name in counts.items() if isinstance(name, str)
        } | self.covariates

    def optional_columns(self, table: str) -> list[str]:
        if table != self.data:
            return self.variables
        return [] if self.census or self.exposure else ["exposure"]

    def condensed(self, table: DataTable) -> tuple[list[str], dict[str, pd.Series]] | None:
        if table.name != self.data:
            return None
        if self.census:
            return list(self.columns(self.data).values()), {}
        exposure = self.exposure_in(table)
        read = table.numbers if exposure else table.flags
        counted = [n for n in (self.event, exposure, self.other_exits) if isinstance(n, str)]
        return list(self.covariates.values()), {name: read(name).astype(float) for name in counted}

    def rules(self, table: DataTable) -> dict[str, Rule]:
        if table.name != self.data and isinstance(self.assumption, AssumptionTable):
            return column_rules("assumption", self.assumption.rate, "number", min=0, max=1)
        rules = _census_rules(self.census) if self.census else self._count_rules(table)
        for key, name in self.covariates.items():
            kind = "number" if key[0] in ("linear", "smooth") else "text"
            rules |= column_rules(f"covariates.{table.resolve(name)}", name, kind)
        return rules

    def _count_rules(self, table: DataTable) -> dict[str, Rule]:
        exposure = self.exposure_in(table)
        counted = {"event": self.event}
        if isinstance(self.other_exits, str):
            counted["other_exits"] = self.other_exits
        rules: dict[str, Rule] = {}
        for role, name in counted.items():
            rules |= (
                column_rules(role, name, "number", min=0)
                if exposure
                else column_rules(role, name, "yes_no")
            )
        if exposure:
            rules |= column_rules("exposure", exposure, "number", min=0)
            rules["event.within_exposure"] = Rule(
                require=f"{quoted(self.event)} <= {quoted(exposure)}",
                description=f"{self.event} does not exceed {exposure}",
                remedy="A policy with the event counts as exposed for the whole period.",
            )
        return rules


def _census_rules(census: Census) -> dict[str, Rule]:
    issue, end = (f"date({quoted(name)})" for name in (census.issue_date, census.end_date))
    rules = column_rules("issue_date", census.issue_date, "date") | column_rules(
        "status", census.status, "text"
    )
    rules["end_date.type"] = Rule(column=census.end_date, type="date")
    rules["end_date.after_issue"] = Rule(
        require=f"{end} >= {issue}",
        description=f"{census.end_date} is not before {census.issue_date}",
    )
    if census.allowed:
        statuses = dict.fromkeys([*census.event, *census.other_exits, *census.allowed])
        rules["status.allowed"] = Rule(column=census.status, allowed=[*statuses])
    return rules
