"""The business plan, year by year, with or without a scenario."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from validator.base.errors import at_key
from validator.capital.company import Company
from validator.capital.orsa_settings import OrsaSettings, Shock, Tiers
from validator.capital.stress import Stresser


@dataclass(frozen=True)
class Path:
    """The company at the valuation date and at each year's end, and the year of each action
    taken.
    """

    years: list[Company]
    actions: dict[str, int]

    def lowest(self, limit: str = "scr", level: float = 1.0) -> tuple[int, float]:
        """The year of the lowest ratio, and the surplus then."""
        ratios = [getattr(company.solvency, f"{limit}_ratio") for company in self.years]
        year = min(
            range(len(ratios)),
            key=lambda y: self.years[y].own_funds if ratios[y] is None else round(ratios[y], 12),
        )
        return year, self.years[year].solvency.surplus(limit, level)


@dataclass(frozen=True)
class Outcome:
    """A scenario. Its figures are at `year`, that of its last shock, before any action."""

    year: int
    before: Company
    after: Company
    path: Path
    managed: Path

    @property
    def effects(self) -> dict[str, float]:
        """The change in the SCR, in the order exposure, tail, loss absorption."""
        before, after = self.before, self.after
        exposed = after.exposure_factor * after.position.gross
        steps = [
            after.scr_of(*point)
            for point in (
                (before.gross, before.lac),
                (exposed, before.lac),
                (after.gross, before.lac),
                (after.gross, after.lac),
            )
        ]
        return {
            name: steps[i + 1] - steps[i]
            for i, name in enumerate(("exposure", "tail", "loss_absorption"))
        }

    @property
    def frozen_ratio(self) -> float | None:
        return self.after.position.solvency(self.before.solvency.scr).scr_ratio


@dataclass(frozen=True)
class Projection:
    settings: OrsaSettings
    stresser: Stresser
    today: Company

    def date(self, year: int) -> datetime.date:
        start = self.stresser.inputs.date
        return start.replace(
            year=start.year + year, day=min(start.day, 28) if start.month == 2 else start.day
        )

    @cached_property
    def base(self) -> Path:
        with at_key(("plan",)):
            return self.path([], managed=False)

    def path(self, shocks: Sequence[Shock], managed: bool) -> Path:
        plan, company, years = self.settings.plan, self.today, []
        due: dict[str, int] = {}
        paying = 1.0
        for year in range(plan.years + 1):
            if year:
                growth, profit, dividends = (
                    v[min(year, len(v)) - 1] for v in (plan.growth, plan.profit, plan.dividends)
                )
                cuts = [
                    1 - self.settings.actions[name].dividend_cut
                    for name, when in due.items()
                    if when <= year
                ]
                paying = min(cuts, default=paying)
                company = company.grown(
                    growth, profit, paying * dividends, plan.capital_moves.get(year, Tiers())
                )
                company = company.under(self.stresser.inputs.parameter_set(self.date(year)))
            for shock in shocks:
                company = self.stresser.apply(company, shock) if shock.year == year else company
            for name, action in self.settings.actions.items() if managed else ():
                if name not in due and company.solvency.surplus("scr", action.trigger) < 0:
                    due[name] = year + action.delay
                company = company.acted(action) if due.get(name) == year else company
            years.append(company)
        return Path(years, {name: year for name, year in due.items() if year <= plan.years})

    def outcome(self, name: str) -> Outcome:
        shocks, base = self.settings.shocks(name), self.base
        with at_key(("scenarios", name)):
            path = self.path(shocks, managed=False)
            managed = self.path(shocks, managed=True) if self.settings.actions else path
        year = max(shock.year for shock in shocks)
        return Outcome(year, base.years[year], path.years[year], path, managed)

    def shocked(self, **sizes: float) -> Company:
        """Today's company after one instantaneous shock."""
        return self.stresser.apply(self.today, Shock().model_copy(update=sizes))
