"""The study keys of `capital`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field, NonNegativeFloat, model_validator

from validator.base.errors import Key, suggest
from validator.base.formula import parameters
from validator.base.settings import Names, Settings, Share, invalid

MODULES = ("market", "default", "life", "health", "non_life")


class Figure(Settings):
    """A model's figure, by its dotted path."""

    model: str
    figure: str


class LifeModels(Settings):
    """The charges of `life_projection` models, added risk by risk."""

    model: Names = Field(min_length=1)
    basis: Literal["standard", "internal"] = "standard"


Charge = NonNegativeFloat | Figure


class Holdings(Settings):
    """Market values, to which the standard shocks are applied."""

    type1: NonNegativeFloat = 0
    type2: NonNegativeFloat = 0
    symmetric_adjustment: float = 0


class Value(Settings):
    value: NonNegativeFloat


class Market(Settings):
    interest_up: Charge = 0
    interest_down: Charge = 0
    equity: Charge | Holdings = 0
    property: Charge | Value = 0
    spread: Charge = 0
    concentration: Charge = 0
    currency: Charge = 0


class Life(Settings):
    mortality: Charge = 0
    longevity: Charge = 0
    disability: Charge = 0
    expense: Charge = 0
    revision: Charge = 0
    lapse: Charge = 0
    lapse_up: Charge = 0
    lapse_down: Charge = 0
    lapse_mass: Charge = 0
    catastrophe: Charge = 0


class NonLife(Settings):
    premium_reserve: Charge = 0
    lapse: Charge = 0
    catastrophe: Charge = 0


class Operational(Settings):
    """Life amounts are without unit-linked business. A prior year left out is this year's."""

    life_premium: NonNegativeFloat = 0
    non_life_premium: NonNegativeFloat = 0
    prior_life_premium: NonNegativeFloat | None = None
    prior_non_life_premium: NonNegativeFloat | None = None
    life_provisions: float = 0
    non_life_provisions: float = 0
    unit_linked_expenses: NonNegativeFloat = 0


class Benefits(Settings):
    net_bscr: NonNegativeFloat
    discretionary_benefits: NonNegativeFloat


class Taxes(Settings):
    rate: Share
    deferred_tax_liability: NonNegativeFloat = 0
    # The taxable profit that can be shown to support a new tax asset.
    future_profit: NonNegativeFloat = 0


class OwnFunds(Settings):
    """`tier1` is the unrestricted part, and may be negative."""

    tier1: float = 0
    tier1_restricted: NonNegativeFloat = 0
    tier2: NonNegativeFloat = 0
    tier3: NonNegativeFloat = 0


class Line(Settings):
    best_estimate: float = 0
    premium: float = 0


class Mcr(Settings):
    guaranteed: float = 0
    discretionary: float = 0
    unit_linked: float = 0
    other: float = 0
    capital_at_risk: NonNegativeFloat = 0
    non_life: dict[str, Line] = {}
    absolute_floor: NonNegativeFloat

    @model_validator(mode="after")
    def _known_lines(self) -> Self:
        lines = parameters()["mcr"]["non_life"]
        for name in self.non_life:
            if name not in lines:
                raise invalid(
                    f"There is no line '{name}'.", suggest(name, lines, "lines"), "non_life", name
                )
        return self


class RiskMargin(Settings):
    """`run_off` is the reference SCR of each year from 0, as a share of today's."""

    run_off: list[NonNegativeFloat] = Field(min_length=1)
    rates: Annotated[float, Field(gt=-0.5, lt=0.5)] | list[Annotated[float, Field(gt=-0.5, lt=0.5)]]

    @model_validator(mode="after")
    def _long_enough(self) -> Self:
        if isinstance(self.rates, list) and len(self.rates) < len(self.run_off):
            problem = (
                f"The curve ends at {len(self.rates)} years, and the run-off lasts "
                f"{len(self.run_off)}."
            )
            raise invalid(problem, "Extend it.", "rates")
        return self


class CapitalSettings(Settings):
    market: Charge | Market = 0
    default: Charge = 0
    life: Charge | LifeModels | Life = 0
    health: Charge = 0
    non_life: Charge | NonLife = 0
    intangible_assets: NonNegativeFloat = 0
    bscr: Charge | None = None
    operational: NonNegativeFloat | Operational = 0
    # Either sign means a reduction.
    lac_technical_provisions: float | Benefits = 0
    lac_deferred_taxes: float | Taxes = 0
    add_on: NonNegativeFloat = 0
    own_funds: OwnFunds | None = None
    mcr: NonNegativeFloat | Mcr | None = None
    risk_margin: NonNegativeFloat | RiskMargin = 0
    parameters: Literal["auto", "before_2027", "from_2027"] = "auto"
    # Entries that replace the standard ones: {bscr: {life: {market: 0.5}}}.
    correlations: dict[
        Literal["bscr", "market", "life", "non_life"],
        dict[str, dict[str, Annotated[float, Field(ge=-1, le=1)]]],
    ] = {}
    reported: dict[str, Any] = {}
    replication_tolerance: NonNegativeFloat | None = None

    @model_validator(mode="after")
    def _one_bscr(self) -> Self:
        modules = [
            name for name in (*MODULES, "intangible_assets") if name in self.model_fields_set
        ]
        if self.bscr is not None and modules:
            raise invalid(
                f"'bscr' is given, and so is '{modules[0]}'.",
                "Put the owner's BSCR under 'reported'.",
                "bscr",
            )
        if self.bscr is None and not modules:
            raise invalid(
                "The capital has no risk.", f"Give 'bscr', or any of {', '.join(MODULES)}."
            )
        return self

    def references(self) -> dict[Key, tuple[str, str | None]]:
        return dict(_references(self, ()))


def _references(settings: BaseModel, key: Key) -> Iterator[tuple[Key, tuple[str, str | None]]]:
    for name, value in settings:
        if isinstance(value, Figure):
            yield (*key, name, "model"), (value.model, None)
        elif isinstance(value, LifeModels):
            yield from (
                ((*key, name, "model", i), (m, "life_projection"))
                for i, m in enumerate(value.model)
            )
        elif isinstance(value, BaseModel):
            yield from _references(value, (*key, name))
