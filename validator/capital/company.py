"""The undertaking at one date, and how a year of the plan or an action changes it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from validator.base.errors import StudyError
from validator.capital.orsa_settings import Action, BalanceSheet, Tiers
from validator.capital.position import Position, Risk, Solvency
from validator.capital.settings import OwnFunds, RiskMargin

ASSETS = ("bonds", "equity", "property", "cash", "other_assets")
_DRIVERS = {
    "equity": "equity",
    "property": "property",
    "spread": "bonds",
    "interest_up": "bonds",
    "interest_down": "bonds",
}


@dataclass(frozen=True)
class Company:
    """`position` has the charges before any re-estimation of a tail; `tails` multiply them.

    The last three fields carry the factors of a scenario that is given as headline figures.
    """

    position: Position
    assets: Mapping[str, float] = field(default_factory=dict)
    liabilities: Mapping[str, float] = field(default_factory=dict)
    # The life portfolio's size, against today's.
    life_volume: float = 1.0
    tails: Mapping[Risk, float] = field(default_factory=dict)
    exposure_factor: float = 1.0
    tail_factor: float = 1.0
    lac_change: float = 0.0

    @classmethod
    def of(cls, position: Position, sheet: BalanceSheet | None) -> Company:
        if sheet is None:
            return cls(position)
        liabilities = {
            "best_estimate": sheet.best_estimate,
            "risk_margin": position.risk_margin,
            "other_liabilities": sheet.other_liabilities,
        }
        return cls(position, {name: getattr(sheet, name) for name in ASSETS}, liabilities)

    @property
    def retailed(self) -> Position:
        if not self.tails:
            return self.position
        return replace(
            self.position,
            charges={r: c * self.tails.get(r, 1.0) for r, c in self.position.charges.items()},
        )

    @property
    def gross(self) -> float:
        return self.exposure_factor * self.tail_factor * self.retailed.gross

    @property
    def lac(self) -> float:
        return max(self.retailed.lac + self.lac_change, 0.0)

    def scr_of(self, gross: float, lac: float) -> float:
        return max(gross - lac, 0.0) + self.position.add_on

    @property
    def solvency(self) -> Solvency:
        return self.position.solvency(self.scr_of(self.gross, self.lac))

    @property
    def own_funds(self) -> float:
        return sum(amount for _, amount in self.position.funds or OwnFunds())

    @property
    def imbalance(self) -> float:
        return sum(self.assets.values()) - sum(self.liabilities.values()) - self.own_funds

    def funded(self, moves: Tiers, by: str = "cash") -> Company:
        """Own funds change, and with them the asset or, in reverse, the liability `by`."""
        funds = self.position.funds or OwnFunds()
        tiers = {tier: amount + getattr(moves, tier) for tier, amount in funds}
        if negative := [tier for tier, amount in tiers.items() if amount < 0 and tier != "tier1"]:
            raise StudyError(
                f"More {negative[0]} is repaid than there is.", "Correct the capital moves."
            )
        total = sum(amount for _, amount in moves)
        return replace(
            self,
            position=replace(self.position, funds=funds.model_copy(update=tiers)),
            assets={name: value + total * (name == by) for name, value in self.assets.items()},
            liabilities={
                name: value - total * (name == by) for name, value in self.liabilities.items()
            },
        )

    def scaled(self, factor: Callable[[Risk], float]) -> Company:
        charges = {risk: charge * factor(risk) for risk, charge in self.position.charges.items()}
        return replace(self, position=replace(self.position, charges=charges))

    def following_assets(self, before: Mapping[str, float]) -> Company:
        """A market charge moves with the assets that bear it."""

        def factor(risk: Risk) -> float:
            if risk[0] != "market" or not before:
                return 1.0
            names = (
                [_DRIVERS[risk[-1]]] if risk[-1] in _DRIVERS else ["bonds", "equity", "property"]
            )
            then = sum(before[name] for name in names)
            return max(sum(self.assets[name] for name in names), 0) / then if then > 0 else 1.0

        return self.scaled(factor)

    def revalued_margin(self, before: Company) -> tuple[Company, float]:
        """The risk margin follows the underwriting risk. Returns the company, and the margin's
        rise.
        """
        position, earlier = self.position, before.retailed
        if not isinstance(position.margin, RiskMargin) and earlier.underwriting > 0:
            growth = self.retailed.underwriting / earlier.underwriting
            position = replace(position, margin=position.margin * growth)
        changed = replace(self, position=position)
        return changed, changed.retailed.risk_margin - earlier.risk_margin

    def grown(self, growth: float, profit: float, dividends: float, moves: Tiers) -> Company:
        """A year on. Growth in the liabilities is funded by premiums; new money keeps the mix of
        assets.
        """
        position, factor = self.position, 1 + growth
        position = replace(
            position,
            operational_base=position.operational_base * factor,
            operational_extra=position.operational_extra * factor,
            benefits=replace(position.benefits, capacity=position.benefits.capacity * factor),
            taxes=replace(position.taxes, capacity=position.taxes.capacity * factor),
            mcr_linear=position.mcr_linear and position.mcr_linear * factor,
        )
        later = replace(
            self,
            position=position,
            life_volume=self.life_volume * factor,
            lac_change=self.lac_change * factor,
        )
        later, margin = later.scaled(
            lambda risk: 1.0 if risk[0] == "market" and self.assets else factor
        ).revalued_margin(self)
        later = later.funded(moves.model_copy(update={"tier1": moves.tier1 + profit - dividends}))
        if not self.assets:
            return later
        liabilities = {
            name: value + (margin if name == "risk_margin" else growth * value)
            for name, value in self.liabilities.items()
        }
        total = (
            sum(later.assets.values()) + sum(liabilities.values()) - sum(self.liabilities.values())
        )
        before = sum(self.assets.values())
        assets = {
            name: total * value / before if before else total * (name == "cash")
            for name, value in self.assets.items()
        }
        return replace(later, assets=assets, liabilities=liabilities).following_assets(self.assets)

    def under(self, parameter_set: str) -> Company:
        """A change in the law moves the risk margin, and with it the own funds."""
        if parameter_set == self.position.parameter_set:
            return self
        changed = replace(self, position=replace(self.position, parameter_set=parameter_set))
        return changed.funded(
            Tiers(tier1=self.retailed.risk_margin - changed.retailed.risk_margin), "risk_margin"
        )

    def acted(self, action: Action) -> Company:
        company = self.funded(action.capital)
        if not action.sell_equity:
            return company
        if not self.assets:
            raise StudyError(
                "Selling equities needs the assets.", "Add 'balance_sheet'.", key=("actions",)
            )
        sold = action.sell_equity * self.assets["equity"]
        assets = {
            **company.assets,
            "equity": self.assets["equity"] - sold,
            "cash": company.assets["cash"] + sold,
        }
        return replace(company, assets=assets).following_assets(company.assets)
