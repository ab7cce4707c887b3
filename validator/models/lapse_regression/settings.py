"""The study keys of `lapse_regression`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, model_validator

from validator.base.errors import Key
from validator.base.settings import Names, Settings, invalid
from validator.data.names import fold
from validator.models.kind import ModelSettings, column_rules
from validator.quality.rules import Rule, Sequence

if TYPE_CHECKING:
    from validator.data.table import DataTable


class Kpss(Settings):
    lags: int | None = Field(default=None, ge=0)


class Adf(Settings):
    lags: int | None = Field(default=None, ge=0)
    trend: Literal["none", "constant", "trend"] = "constant"


class LjungBox(Settings):
    lags: int | None = Field(default=None, ge=1)


class Tests(Settings):
    kpss: Kpss = Kpss()
    adf: Adf = Adf()
    ljung_box: LjungBox = LjungBox()


class LapseRegression(ModelSettings):
    period: str = "period"
    response: str = "response"
    # Each predictor's lag in periods.
    predictors: dict[str, int] | Literal["auto"] = "auto"
    candidates: Names = []
    link: Literal["identity", "logit"] = "identity"
    # Quarterly or monthly rates that are already stated per year.
    annualised: bool = False
    tests: Tests = Tests()

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not self.predictors:
            raise invalid("The model has no predictor.", "Name one, or write auto.", "predictors")
        for name, lag in self.given_lags.items():
            if lag < 1:
                raise invalid(
                    f"A lag of {lag} needs a value that is not yet known, so it cannot forecast.",
                    "Give a lag of 1 or more: 2 means two periods older than the lapse rate.",
                    *("predictors", name),
                )
        for key, names in (("predictors", self.given_lags), ("candidates", self.candidates)):
            folded = ["intercept", *map(fold, names)]
            for position, name in enumerate(names, 1):
                if fold(name) in folded[:position]:
                    raise invalid(f"'{name}' is in the model already.", "Name each once.", key)
        return self

    @property
    def given_lags(self) -> dict[str, int]:
        return {} if self.predictors == "auto" else self.predictors

    def columns(self, table: str) -> dict[Key, str]:
        roles: dict[Key, str] = {("period",): self.period, ("response",): self.response}
        roles |= {("predictors", name): name for name in self.given_lags}
        return roles | {("candidates", i): name for i, name in enumerate(self.candidates)}

    def indicators(self, table: DataTable) -> list[str]:
        """The columns to screen. Without `candidates`, `auto` takes every other numeric column."""
        if self.predictors == "auto" and not self.candidates:
            roles = {table.resolve(self.period), table.resolve(self.response)}
            numeric = [c for c in table.frame.columns if table.best_typed(c).dtype.kind in "iuf"]
            filled = [c for c in numeric if table.column(c).notna().any()]
            return [c for c in filled if c not in roles and fold(c) != "intercept"]
        used = {table.resolve(name) for name in self.given_lags}
        return [*self.given_lags, *(c for c in self.candidates if table.resolve(c) not in used)]

    def rules(self, table: DataTable) -> dict[str, Rule]:
        rules = column_rules("period", self.period, "period")
        rules["period.no_gaps"] = Rule(no_gaps=Sequence(period=self.period))
        rules["period.no_repeats"] = Rule(no_repeats=Sequence(period=self.period))
        rules |= column_rules("response", self.response, "number", min=0, max=1)
        for name in self.indicators(table):
            rules |= column_rules(f"predictors.{name}", name, "number")
        return rules
