"""The ORSA's results and tests."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from validator.base import text
from validator.base.evidence import Effect, TestResult
from validator.capital.assess import solvency_figures
from validator.capital.chapter import ratio
from validator.capital.company import Company
from validator.capital.inputs import Inputs
from validator.capital.orsa_settings import OrsaSettings
from validator.capital.projection import Outcome, Path, Projection
from validator.capital.reverse import Combination, Reverse
from validator.capital.stress import Stresser
from validator.models.kind import verdict

# Rounding in a balance sheet, as a share of its total.
_ROUNDING = 0.001


@dataclass(frozen=True)
class Orsa:
    settings: OrsaSettings
    inputs: Inputs
    projection: Projection
    outcomes: dict[str, Outcome]
    reverse: Reverse

    @classmethod
    def of(cls, settings: OrsaSettings, inputs: Inputs) -> Orsa:
        today = Company.of(inputs.position(), settings.balance_sheet)
        projection = Projection(settings, Stresser(inputs, settings.balance_sheet), today)
        return cls(
            settings,
            inputs,
            projection,
            {name: projection.outcome(name) for name in settings.scenarios},
            Reverse(projection),
        )

    def title(self, name: str) -> str:
        return self.settings.scenarios[name].title or text.sentence_case(text.words(name))

    def year(self, index: int) -> str:
        return str(self.projection.date(index).year)

    @cached_property
    def breaking_sizes(self) -> dict[str, dict[str, float | None]]:
        return {
            shock: {limit: self.reverse.size(shock, limit) for limit in self.reverse.limits}
            for shock in (*self.reverse.shocks, "loss")
        }

    @cached_property
    def combinations(self) -> dict[str, Combination]:
        return {
            limit: found
            for limit in self.reverse.limits
            if (found := self.reverse.most_probable(limit))
        }

    @cached_property
    def sensitivities(self) -> dict[str, list[tuple[float, float | None]]]:
        """Each shock's size and the SCR ratio after it; market shocks go both ways."""
        sizes = {
            n: [
                spec["sensitivity"] * s
                for s in (
                    (1, -1)
                    if n in ("equity", "property", "rates", "spreads", "inflation")
                    else (1,)
                )
            ]
            for n, spec in self.reverse.shocks.items()
        }
        sizes["loss"] = [share * abs(self.projection.today.own_funds) for share in (0.1, -0.1)]
        return {
            n: [(size, self.projection.shocked(**{n: size}).solvency.scr_ratio) for size in own]
            for n, own in sizes.items()
        }

    @cached_property
    def needs(self) -> dict[str, float]:
        """The steps from the SCR to the overall solvency needs."""
        scr = self.projection.today.solvency.scr
        steps = {"SCR": scr}
        if deviation := replace(self.inputs, basis="internal").position().scr - scr:
            steps["Own lapse shocks instead of the standard ones"] = deviation
        return steps | {
            f"Outside the SCR: {text.words(name)}": amount
            for name, amount in self.settings.other_risks.items()
        }

    @cached_property
    def liquidity(self) -> dict[str, float] | None:
        sheet, values = (
            self.settings.balance_sheet,
            self.projection.stresser.from_life_models("surrender_values"),
        )
        if sheet is None or values is None:
            return None
        return {
            "outflow": self.settings.liquidity_lapse * values,
            "liquid_assets": sheet.cash + (1 - sheet.bond_haircut) * sheet.bonds,
        }

    def path_figures(self, path: Path) -> dict[str, Any]:
        return {
            self.year(year): solvency_figures(company.solvency)
            | {"tiers": dict(company.position.funds or {}), **company.assets, **company.liabilities}
            for year, company in enumerate(path.years)
        }

    def figures(self) -> dict[str, Any]:
        return {
            "projection": self.path_figures(self.projection.base),
            "overall_solvency_needs": sum(self.needs.values()),
            "reverse_stresses": self.breaking_sizes,
            "most_probable_breach": {
                limit: vars(found) for limit, found in self.combinations.items()
            },
            "sensitivities": {
                n: [{"size": size, "scr_ratio": r} for size, r in own]
                for n, own in self.sensitivities.items()
            },
            "liquidity": self.liquidity,
        }

    def scenario_figures(self, name: str) -> dict[str, Any]:
        outcome = self.outcomes[name]
        return solvency_figures(outcome.after.solvency) | {
            "year": outcome.year,
            "loss": outcome.before.own_funds - outcome.after.own_funds,
            "scr_frozen": outcome.before.solvency.scr,
            "scr_ratio_frozen": outcome.frozen_ratio,
            "lac_after": outcome.after.lac,
            "effects": outcome.effects,
            "projection": self.path_figures(outcome.path),
            "with_actions": self.path_figures(outcome.managed),
            "actions": outcome.managed.actions,
        }

    def tests(self) -> dict[str, TestResult]:
        today, tests = self.projection.today, {}
        if today.assets:
            gap, total = today.imbalance, sum(today.assets.values())
            reason = (
                f"Assets less liabilities are {text.money(gap + today.own_funds)}, and the own "
                f"funds {text.money(today.own_funds)}."
            )
            tests["balance_sheet"] = verdict(abs(gap) <= _ROUNDING * total, reason)
        tests |= {
            f"plan_{name}": test
            for name, test in self._limits(
                self.projection.base, "In the plan", appetite=True
            ).items()
        }
        needs, eligible = sum(self.needs.values()), today.solvency.total("eligible_for_scr")
        tests["solvency_needs"] = verdict(
            eligible >= needs,
            f"The overall solvency needs are {text.money(needs)}, against eligible own funds of "
            f"{text.money(eligible)}.",
        )
        if found := self.liquidity:
            reason = (
                f"Surrenders would take {text.money(found['outflow'])}, against liquid assets of "
                f"{text.money(found['liquid_assets'])}."
            )
            tests["liquidity"] = verdict(found["outflow"] <= found["liquid_assets"], reason)
        for name, outcome in self.outcomes.items():
            # No action can undo the breach on the day of the shock.
            years = [
                outcome.after if year == outcome.year else c
                for year, c in enumerate(outcome.managed.years)
            ]
            limits = self._limits(
                replace(outcome.managed, years=years), f"Under “{self.title(name)}”", appetite=False
            )
            tests |= {f"{name}.{key}": test for key, test in limits.items()} | {
                f"{name}.frozen_scr": self._frozen(outcome)
            }
        return tests

    def _limits(self, path: Path, where: str, appetite: bool) -> dict[str, TestResult]:
        tests = {}
        for name, (limit, level) in self.reverse.limits.items():
            year, surplus = path.lowest(limit, level)
            lowest = getattr(path.years[year].solvency, f"{limit}_ratio")
            short = (
                Effect(description=f"Eligible own funds fall short by {text.money(-surplus)}.")
                if surplus < 0
                else None
            )
            reason = (
                f"{where}, the {limit.upper()} ratio is lowest in {self.year(year)}, at "
                f"{ratio(lowest)}."
            )
            if name != "appetite" or appetite:
                tests[f"{name}_breach"] = verdict(
                    surplus >= 0,
                    reason,
                    statistic=lowest,
                    statistic_style="percent:0",
                    effect=short,
                )
        return tests

    def _frozen(self, outcome: Outcome) -> TestResult:
        frozen, true = outcome.frozen_ratio, outcome.after.solvency.scr_ratio
        if frozen is None or true is None:
            return TestResult(outcome="not_applicable", reason="The SCR is zero.")
        before, after = outcome.before.solvency.scr, outcome.after.solvency.scr
        effect = Effect(
            description=f"The SCR rises from {text.money(before)} to {text.money(after)}.",
            relative=after / before - 1,
        )
        return verdict(
            frozen <= true + 1e-9 or after <= before,
            f"The ratio is {ratio(frozen)} with the SCR frozen, and {ratio(true)} with it "
            "re-evaluated.",
            effect=effect,
        )
