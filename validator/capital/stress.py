"""What a shock does to the undertaking."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

from validator.base.errors import StudyError
from validator.base.formula import parameters
from validator.capital.company import Company
from validator.capital.inputs import Inputs
from validator.capital.orsa_settings import BalanceSheet, Shock, Tiers

# The ordinary lapse rate, whose fall leaves more policies in force after a mass non-lapse.
_ORDINARY_LAPSES = 0.05


@dataclass(frozen=True)
class Stresser:
    """Applies shocks. A loss is first shared with policyholders and the tax office, while they
    can bear it.
    """

    inputs: Inputs
    sheet: BalanceSheet | None

    def from_life_models(self, name: str) -> float | None:
        given: float | None = getattr(self.sheet, name, None)
        models = self.inputs.life_models
        return (
            given if given is not None or not models else sum(figures[name] for figures in models)
        )

    def lacking(self, shock: str) -> str:
        """What the study must add before this shock can be valued; nothing if it can."""
        life, sheet = self._standard_life, self.sheet
        needs = {
            "mass_lapse": (life.get("lapse_mass"), "the life sub-module lapse_mass"),
            "mass_non_lapse": (life.get("lapse_down"), "the life sub-module lapse_down"),
            "pandemic": (life.get("catastrophe"), "the life sub-module catastrophe"),
            "inflation": (
                self.from_life_models("inflation_sensitivity"),
                "balance_sheet.inflation_sensitivity",
            ),
            "spreads": (sheet and sheet.bond_duration, "balance_sheet.bond_duration"),
            "rates": (
                None if not sheet or sheet.bond_duration is None else sheet.liability_duration,
                "both durations of the balance_sheet",
            ),
        }
        value, what = needs.get(shock, (sheet, "a balance_sheet"))
        return what if value is None else ""

    @cached_property
    def _standard_life(self) -> dict[str, float]:
        """The standard charges tell what a shock of the standard size costs."""
        parts = replace(self.inputs, basis="standard").position().parts("life")
        stated: set[str] = getattr(self.inputs.settings.life, "model_fields_set", set())
        return (
            parts
            if self.inputs.life_models
            else {name: value for name, value in parts.items() if name in stated}
        )

    def apply(self, company: Company, shock: Shock) -> Company:
        for name in (
            "equity",
            "property",
            "rates",
            "spreads",
            "inflation",
            "mass_lapse",
            "mass_non_lapse",
            "pandemic",
        ):
            if getattr(shock, name) and (what := self.lacking(name)):
                raise StudyError(f"The shock '{name}' cannot be valued.", f"Give {what}.")
        after, rise = self._underwriting(company, shock)
        after, loss = self._market(after, shock)
        after = after.funded(Tiers(tier1=-rise), "best_estimate")
        after, margin = after.revalued_margin(company)
        after = after.funded(Tiers(tier1=-margin), "risk_margin")
        position = after.position
        shared = position.benefits.of(loss + rise)
        taxed = position.taxes.of(loss + rise + margin - shared)
        after = replace(
            after,
            position=replace(
                position, benefits=position.benefits.less(shared), taxes=position.taxes.less(taxed)
            ),
        )
        after = after.funded(Tiers(tier1=shared), "best_estimate").funded(
            Tiers(tier1=taxed), "other_liabilities"
        )
        return _headline(after, shock)

    def _market(self, company: Company, shock: Shock) -> tuple[Company, float]:
        if self.sheet is None:
            return company, 0.0
        sheet, before = self.sheet, company.assets
        bonds = sheet.bond_duration or 0
        spread = 1 - sheet.corporate_share * -math.expm1(-bonds * shock.spreads)
        factors = {
            "equity": 1 - shock.equity,
            "property": 1 - shock.property,
            "bonds": math.exp(-bonds * shock.rates) * spread,
        }
        after, liability = company, math.exp(-(sheet.liability_duration or 0) * shock.rates)
        for name, factor in factors.items():
            after = after.funded(Tiers(tier1=before[name] * (factor - 1)), name)
        after = after.funded(
            Tiers(tier1=company.liabilities["best_estimate"] * (1 - liability)), "best_estimate"
        )
        after = after.following_assets(before).scaled(
            lambda risk: liability if risk[0] == "life" else 1.0
        )
        return after, company.own_funds - after.own_funds

    def _underwriting(self, company: Company, shock: Shock) -> tuple[Company, float]:
        """The company with its new exposure, and the rise in its best estimate."""
        life, lapse = self._standard_life, parameters()["lapse"]
        rise = company.life_volume * (
            shock.mass_lapse / lapse["mass"] * life.get("lapse_mass", 0)
            + shock.mass_non_lapse / lapse["down"] * life.get("lapse_down", 0)
            + shock.pandemic / parameters()["life"]["catastrophe"] * life.get("catastrophe", 0)
            + shock.inflation / 0.01 * (self.from_life_models("inflation_sensitivity") or 0)
        )
        left = (
            (1 - shock.mass_lapse)
            * (1 + shock.mass_non_lapse * _ORDINARY_LAPSES)
            * (1 - shock.pandemic)
        )
        after = replace(company, life_volume=company.life_volume * left).scaled(
            lambda risk: left if risk[0] == "life" else 1.0
        )
        if name := shock.record_claim:
            record = self.inputs.models[name].figures["record"]
            if "after" not in record:
                raise StudyError(
                    f"The model '{name}' states no record.", "Give it 'record: {loss: ...}'."
                )
            plain, refitted = (
                self.inputs.charges(),
                replace(self.inputs, after_record=frozenset([name])).charges(),
            )
            after = replace(
                after,
                tails={
                    **after.tails,
                    **{r: refitted[r] / c for r, c in plain.items() if c and refitted[r] != c},
                },
            )
            rise += record["net_loss"]
        return after, rise


def _headline(company: Company, shock: Shock) -> Company:
    """`loss` is the fall in own funds, with nothing more to be absorbed."""
    after = replace(
        company.funded(Tiers(tier1=-shock.loss), "best_estimate"),
        exposure_factor=company.exposure_factor * shock.exposure_factor,
        tail_factor=company.tail_factor * shock.tail_factor,
    )
    lac = None if shock.lac_after is None else abs(shock.lac_after)
    if shock.scr_after is not None:
        lac = after.gross + after.position.add_on - shock.scr_after
        if not 0 <= lac <= after.gross:
            raise StudyError(
                "No loss absorption gives that SCR; without any it is "
                f"{after.scr_of(after.gross, 0):.6g}.",
                "Check the two factors.",
            )
    return after if lac is None else replace(after, lac_change=lac - after.retailed.lac)
