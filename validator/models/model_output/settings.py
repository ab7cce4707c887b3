"""The study keys of `model_output`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from validator.base.errors import Key, suggest
from validator.base.formula import aggregate, parameters
from validator.base.settings import Confidence, Names, Settings, invalid, shorthand
from validator.data.names import fold
from validator.models.kind import ModelSettings, column_rules
from validator.quality.rules import Rule

if TYPE_CHECKING:
    from validator.data.table import DataTable

Charge = Annotated[float, Field(gt=0)]


class Forecasts(Settings):
    realised: str = "realised"
    forecast: str = "forecast"
    percentile: str | None = None

    def roles(self) -> dict[str, str]:
        return {role: name for role in Forecasts.model_fields if (name := getattr(self, role))}


class Backtest(Forecasts):
    data: str
    period: str = "period"
    # That of the forecast; the model's confidence by default.
    level: Confidence | None = None
    risks: dict[str, Forecasts] = {}


class Attribution(Settings):
    data: str
    period: str = "period"
    total: str = "total"
    risks: Names = Field(min_length=1)


class StandardFormula(Settings):
    scr: Charge | None = None
    standalone: dict[str, Charge] = {}

    @model_validator(mode="after")
    def _has_a_total(self) -> Self:
        modules = parameters()["correlations"]["bscr"]
        if self.scr is None and not (self.standalone and set(self.standalone) <= set(modules)):
            raise invalid(
                "The standard formula's total is missing.",
                f"Give 'scr', or name only its modules under 'standalone': {', '.join(modules)}.",
            )
        return self

    @property
    def total(self) -> float:
        return self.scr or aggregate(self.standalone, parameters()["correlations"]["bscr"])


class ModelOutput(ModelSettings):
    data: str = ""
    risks: Names = []
    total: str | None = None
    reruns: Names = []
    correlations: dict[str, dict[str, Annotated[float, Field(ge=-1, le=1)]]] = {}
    standard_formula: Annotated[StandardFormula, shorthand("scr")] | None = None
    backtest: Backtest | None = None
    attribution: Attribution | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.data and not self.risks:
            raise invalid("The key 'risks' is missing.", "List the columns of losses.")
        for key in ("risks", "total", "reruns", "correlations", "standard_formula"):
            if getattr(self, key) and not self.data:
                raise invalid(f"'{key}' needs simulated losses.", "Name them under 'data'.", key)
        if not (self.data or self.backtest or self.attribution):
            raise invalid("There is no output to validate.", "Give data, backtest or attribution.")
        parts = self.attribution
        for key, names in (
            ("risks", [*self.risks, *filter(None, [self.total])]),
            ("attribution", [*parts.risks, parts.total] if parts else []),
            ("reruns", [self.data, *self.reruns]),
        ):
            folded = [*map(fold, names)]
            if twice := [name for name in names if folded.count(fold(name)) > 1]:
                raise invalid(f"'{twice[0]}' would count twice.", "Name it once.", key)
        named = {
            "correlations": [n for a, others in self.correlations.items() for n in (a, *others)],
            "standard_formula": [*self.standard_formula.standalone]
            if self.standard_formula
            else [],
        }
        for key, names in named.items():
            for name in names:
                if name not in self.risks:
                    advice = suggest(name, self.risks, "risks")
                    raise invalid(f"'{name}' is not one of the risks.", advice, key)
        return self

    def tables(self) -> dict[Key, str]:
        named: dict[Key, str] = {("data",): self.data} if self.data else {}
        named |= {("reruns", index): table for index, table in enumerate(self.reruns)}
        parts = (("backtest", self.backtest), ("attribution", self.attribution))
        return named | {(key, "data"): part.data for key, part in parts if part}

    def columns(self, table: str) -> dict[Key, str]:
        named: dict[Key, str] = {}
        if table == self.data or (table in self.reruns and not self.total):
            named |= {("risks", index): risk for index, risk in enumerate(self.risks)}
        if self.total and table in (self.data, *self.reruns):
            named["total",] = self.total
        if (past := self.backtest) and past.data == table:
            named |= {
                ("backtest", r): c for r, c in (past.roles() | {"period": past.period}).items()
            }
            for risk, own in past.risks.items():
                named |= {("backtest", "risks", risk, r): c for r, c in own.roles().items()}
        if (parts := self.attribution) and parts.data == table:
            named |= {("attribution", role): getattr(parts, role) for role in ("period", "total")}
            named |= {("attribution", "risks", i): risk for i, risk in enumerate(parts.risks)}
        return named

    def rules(self, table: DataTable) -> dict[str, Rule]:
        rules: dict[str, Rule] = {}
        for key, column in self.columns(table.name).items():
            role = ".".join(column if isinstance(step, int) else step for step in key)
            if key[-1] == "period":
                rules |= column_rules(role, column, "period")
                rules[f"{role}.unique"] = Rule(unique=[column])
            else:
                bounds = {"min": 0, "max": 1} if key[-1] == "percentile" else {}
                rules |= column_rules(role, column, "number", **bounds)
        return rules
