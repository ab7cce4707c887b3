"""The study keys of `orsa`."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from validator.base.documents import shipped_rules
from validator.base.errors import Key, suggest
from validator.base.settings import Names, Settings, Share, as_list, invalid

Move = Annotated[float, Field(gt=-0.5, lt=0.5)]
# By year of the plan; the last is carried on.
Yearly = Annotated[list[float], BeforeValidator(as_list), Field(min_length=1)]


def scenario_rules() -> dict[str, Any]:
    content: dict[str, Any] = shipped_rules("scenarios.yaml").content
    return content


class BalanceSheet(Settings):
    """`other_liabilities` leaves out those that count as own funds."""

    bonds: NonNegativeFloat = 0
    equity: NonNegativeFloat = 0
    property: NonNegativeFloat = 0
    cash: NonNegativeFloat = 0
    other_assets: NonNegativeFloat = 0
    best_estimate: float
    other_liabilities: NonNegativeFloat = 0
    bond_duration: NonNegativeFloat | None = None
    liability_duration: NonNegativeFloat | None = None
    # The share of the bonds that bears spread risk.
    corporate_share: Share = 1
    # Left out, these two are the life models'.
    inflation_sensitivity: NonNegativeFloat | None = None
    surrender_values: NonNegativeFloat | None = None
    bond_haircut: Share = 0.1


class Tiers(Settings):
    tier1: float = 0
    tier1_restricted: float = 0
    tier2: float = 0
    tier3: float = 0


class Plan(Settings):
    years: int = Field(default=5, ge=1, le=30)
    growth: Annotated[
        list[Annotated[float, Field(gt=-1, le=1)]], BeforeValidator(as_list), Field(min_length=1)
    ] = [0]
    profit: Yearly = [0]
    dividends: Yearly = [0]
    capital_moves: dict[int, Tiers] = {}


class Shock(Settings):
    """At the end of the plan's `year`; 0 is at once."""

    year: int = Field(default=0, ge=0)
    equity: Annotated[float, Field(ge=-1, le=1)] = 0
    property: Annotated[float, Field(ge=-1, le=1)] = 0
    rates: Move = 0
    spreads: Move = 0
    inflation: Move = 0
    mass_lapse: Share = 0
    mass_non_lapse: Share = 0
    pandemic: Annotated[float, Field(ge=0, le=0.1)] = 0
    record_claim: str | None = None
    # For those who have headline figures only.
    loss: float = 0
    exposure_factor: NonNegativeFloat = 1
    tail_factor: NonNegativeFloat = 1
    lac_after: float | None = None
    scr_after: NonNegativeFloat | None = None

    @model_validator(mode="after")
    def _one_absorption(self) -> Self:
        if self.lac_after is not None and self.scr_after is not None:
            raise invalid(
                "'scr_after' determines 'lac_after'.", "Give one of the two.", "scr_after"
            )
        return self


class Scenario(Shock):
    title: str = ""
    description: str = ""
    climate: Literal["below_2", "above_2"] | None = None
    library: str | None = None
    combine: Names = []
    steps: list[Shock] = []

    @model_validator(mode="before")
    @classmethod
    def _from_library(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("library") is None:
            return given
        library, name = scenario_rules()["library"], str(given["library"])
        if name not in library:
            raise invalid(
                f"The library has no scenario '{name}'.",
                suggest(name, library, "scenarios"),
                "library",
            )
        return library[name] | given


class Action(Settings):
    """Taken once, `delay` years after the SCR ratio first falls below `trigger`."""

    trigger: PositiveFloat
    delay: int = Field(default=1, ge=0)
    dividend_cut: Share = 0
    sell_equity: Share = 0
    capital: Tiers = Tiers()


class OrsaSettings(Settings):
    appetite: float | None = Field(default=None, ge=1, le=10)
    balance_sheet: BalanceSheet | None = None
    plan: Plan = Plan()
    scenarios: dict[str, Scenario] = {}
    actions: dict[str, Action] = {}
    # Capital for risks that the SCR leaves out.
    other_risks: dict[str, NonNegativeFloat] = {}
    # The share of the policies that lapse in the test of liquidity.
    liquidity_lapse: Share = 0.4

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for year in self.plan.capital_moves:
            if not 1 <= year <= self.plan.years:
                raise invalid(
                    f"The plan has no year {year}.",
                    f"Count from 1 to {self.plan.years}.",
                    "plan",
                    "capital_moves",
                )
        for name in self.scenarios:
            if "." in name:
                raise invalid(
                    f"'{name}' cannot be part of a finding's id.", "Use no dots.", "scenarios", name
                )
            if (last := max(shock.year for shock in self.shocks(name))) > self.plan.years:
                raise invalid(
                    f"The plan has no year {last}.",
                    f"Count from 0 to {self.plan.years}.",
                    "scenarios",
                    name,
                )
        return self

    def shocks(self, name: str, within: tuple[str, ...] = ()) -> list[Shock]:
        """A scenario's own shocks, and those of the scenarios that it combines."""
        scenario, key = self.scenarios[name], ("scenarios", name, "combine")
        found: list[Shock] = []
        for other in scenario.combine:
            if other not in self.scenarios:
                raise invalid(
                    f"There is no scenario '{other}'.",
                    suggest(other, self.scenarios, "scenarios"),
                    *key,
                )
            if other in (*within, name):
                raise invalid("The scenarios combine each other in a circle.", "Break it.", *key)
            found += self.shocks(other, (*within, name))
        return [*found, scenario, *scenario.steps]

    def references(self) -> dict[Key, tuple[str, str]]:
        return {
            ("scenarios", name, "record_claim"): (shock.record_claim, "large_claims")
            for name, scenario in self.scenarios.items()
            for shock in (scenario, *scenario.steps)
            if shock.record_claim
        }
