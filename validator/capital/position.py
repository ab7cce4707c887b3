"""A capital position, and the requirements and ratios that follow from it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from validator.base.formula import Triangle, aggregate, parameters
from validator.capital.settings import MODULES, OwnFunds, RiskMargin

# A module, or a module and its sub-module.
Risk = tuple[str, ...]


@dataclass(frozen=True)
class Absorption:
    """Takes `share` of a loss, until `capacity` is used up."""

    share: float = 0.0
    capacity: float = 0.0

    def of(self, loss: float) -> float:
        return min(self.share * max(loss, 0.0), self.capacity)

    def less(self, used: float) -> Absorption:
        return replace(self, capacity=max(self.capacity - used, 0.0))


@dataclass(frozen=True)
class Position:
    charges: Mapping[Risk, float]
    correlations: Mapping[str, Triangle]
    parameter_set: str
    # The operational charge before its cap, whether that cap applies, and the part outside it.
    operational_base: float
    operational_capped: bool
    operational_extra: float
    benefits: Absorption
    taxes: Absorption
    add_on: float
    funds: OwnFunds | None
    mcr_linear: float | None
    # None where the MCR is given as one number.
    mcr_floor: float | None
    margin: float | RiskMargin

    def parts(self, module: str) -> dict[str, float]:
        """A module's sub-modules, with the binding one of each set of alternatives."""
        parts = {
            risk[1]: value
            for risk, value in self.charges.items()
            if len(risk) == 2 and risk[0] == module
        }
        for name in {"market": ["interest"], "life": ["lapse"]}.get(module, []) if parts else ():
            parts[name] = max(value for key, value in parts.items() if key.startswith(name))
        return parts

    @cached_property
    def modules(self) -> dict[str, float]:
        found = {}
        for module in MODULES:
            parts, dated = self.parts(module), parameters()["dated"][self.parameter_set]
            falling = parts.get("interest_down", 0) > parts.get("interest_up", 0)
            letters = {letter: dated[letter] * falling for letter in "AB"}
            found[module] = (
                aggregate(parts, self.correlations[module], letters)
                if parts
                else self.charges.get((module,), 0.0)
            )
        return found

    @cached_property
    def bscr(self) -> float:
        return aggregate(self.modules, self.correlations["bscr"]) + sum(
            self.charges.get((n,), 0.0) for n in ("bscr", "intangibles")
        )

    @property
    def operational(self) -> float:
        cap = (
            parameters()["operational"]["bscr_cap"] * self.bscr
            if self.operational_capped
            else math.inf
        )
        return float(min(self.operational_base, cap)) + self.operational_extra

    @property
    def gross(self) -> float:
        return self.bscr + self.operational

    @property
    def lac_technical_provisions(self) -> float:
        return self.benefits.of(self.bscr)

    @property
    def lac_deferred_taxes(self) -> float:
        return self.taxes.of(self.gross - self.lac_technical_provisions)

    @property
    def lac(self) -> float:
        return self.lac_technical_provisions + self.lac_deferred_taxes

    @property
    def scr(self) -> float:
        return max(self.gross - self.lac, 0.0) + self.add_on

    @property
    def underwriting(self) -> float:
        """The SCR of the reference undertaking: no market risk, and no absorption by tax."""
        bscr = aggregate(
            self.modules | {"market": 0.0}, self.correlations["bscr"]
        ) + self.charges.get(("bscr",), 0.0)
        return bscr - self.benefits.of(bscr) + self.operational

    @property
    def risk_margin(self) -> float:
        if not isinstance(self.margin, RiskMargin):
            return self.margin
        dated, margin = parameters()["dated"][self.parameter_set], self.margin
        rates = (
            margin.rates if isinstance(margin.rates, list) else [margin.rates] * len(margin.run_off)
        )
        years = sum(
            share * max(dated["decay"] ** t, dated["decay_floor"]) / (1 + rates[t]) ** (t + 1)
            for t, share in enumerate(margin.run_off)
        )
        return float(dated["cost_of_capital"] * self.underwriting * years)

    def solvency(self, scr: float | None = None) -> Solvency:
        return Solvency(self, self.scr if scr is None else scr)


@dataclass(frozen=True)
class Solvency:
    """Own funds against an SCR. A ratio is None where there is nothing to divide by."""

    position: Position
    scr: float

    @property
    def mcr_corridor(self) -> tuple[float, float]:
        low, high = parameters()["mcr"]["corridor"]
        return low * self.scr, high * self.scr

    @property
    def mcr_combined(self) -> float:
        low, high = self.mcr_corridor
        return min(max(self.position.mcr_linear or 0.0, low), high)

    @property
    def mcr(self) -> float | None:
        position = self.position
        return (
            position.mcr_linear
            if position.mcr_floor is None
            else max(self.mcr_combined, position.mcr_floor)
        )

    @cached_property
    def tiers(self) -> dict[str, list[float]]:
        """Unrestricted and restricted tier 1, tier 2 and tier 3, for each use."""
        funds, limits = self.position.funds or OwnFunds(), parameters()["tiers"]
        share = limits["restricted_of_tier1"]
        restricted = min(funds.tier1_restricted, max(funds.tier1, 0) * share / (1 - share))
        second, room = (
            funds.tier2 + funds.tier1_restricted - restricted,
            limits["tier2_and_3_of_scr"] * self.scr,
        )
        third = min(funds.tier3, limits["tier3_of_scr"] * self.scr, max(room - second, 0))
        available = [funds.tier1, funds.tier1_restricted, funds.tier2]
        return {
            "available_for_scr": [*available, funds.tier3],
            "available_for_mcr": [*available, 0.0],
            "eligible_for_scr": [funds.tier1, restricted, min(second, room), third],
            "eligible_for_mcr": [
                funds.tier1,
                restricted,
                min(second, limits["tier2_of_mcr"] * (self.mcr or 0)),
                0.0,
            ],
        }

    def total(self, use: str) -> float:
        return sum(self.tiers[use])

    @property
    def scr_ratio(self) -> float | None:
        return (
            self.total("eligible_for_scr") / self.scr
            if self.scr > 0 and self.position.funds
            else None
        )

    @property
    def mcr_ratio(self) -> float | None:
        return (
            self.total("eligible_for_mcr") / self.mcr if self.mcr and self.position.funds else None
        )

    def surplus(self, limit: str, level: float = 1.0) -> float:
        """Eligible own funds above `level` times the SCR or the MCR."""
        return self.total(f"eligible_for_{limit}") - level * (
            self.scr if limit == "scr" else self.mcr or 0.0
        )
