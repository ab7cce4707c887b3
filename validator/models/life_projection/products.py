"""Expected cash flows of each product, with one row for each year and one column for each policy.

Premium and expense fall at the start of a year. Death benefits fall at its end, then lapses.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from validator.models.life_projection.basis import Basis, Policies
from validator.models.life_projection.settings import LifeProjection
from validator.stats.arrays import Floats


@dataclass(frozen=True)
class Flows:
    """Outgo less income, and the chance of being in force at the start of each year."""

    start: Floats
    end: Floats
    in_force: Floats
    # What would be paid if all in force left, from now to the end of each year. None is nothing.
    surrender: Floats | None = None


@dataclass(frozen=True)
class Product:
    settings: LifeProjection
    basis: Basis
    policies: Policies

    @cached_property
    def years(self) -> np.ndarray:
        return np.arange(self.policies.term.max())[:, None]

    @cached_property
    def running(self) -> Floats:
        return (self.years < self.policies.term) * 1.0

    @cached_property
    def continuing(self) -> Floats:
        """1 in the years before the last."""
        return (self.years < self.policies.term - 1) * 1.0

    def by_year(self, rates: Sequence[float] | Floats, years: int = 0) -> Floats:
        return np.asarray(
            np.take(
                rates,
                self.policies.duration + np.arange(len(self.years) + years)[:, None],
                mode="clip",
            )
        )

    @cached_property
    def mortality(self) -> Floats:
        return np.asarray(self.basis.mortality.take(self.policies.age + self.years, mode="clip"))

    @cached_property
    def lapse(self) -> Floats:
        return self.by_year(self.basis.lapse)

    def flows(self, mortality: Floats, lapse: Floats, expense: Floats) -> Flows:
        if self.settings.product == "pension":
            return self._pension(mortality, lapse, expense)
        policies, alive = self.policies, 1 - mortality
        staying = alive * (1 - lapse)
        staying *= self.continuing
        in_force = _products(staying)
        start = in_force[:-1] * (expense[:, None] - policies.premium)
        if self.settings.product == "term":
            return Flows(start, in_force[:-1] * mortality * policies.benefit, in_force[:-1])
        values = self._surrender_values
        leaving = np.where(self.continuing, lapse * values[1:], policies.benefit)
        return Flows(
            start,
            in_force[:-1] * (mortality * policies.benefit + alive * leaving),
            in_force[:-1],
            in_force * values,
        )

    @cached_property
    def _surrender_values(self) -> Floats:
        """From today's value in a straight line to the sum insured, less the penalty."""
        policies, elapsed = self.policies, np.arange(len(self.years) + 1)[:, None]
        value = policies.value + (policies.benefit - policies.value) * elapsed / policies.term
        return np.asarray(value * (1 - self.by_year(self.settings.surrender_penalty, 1)))

    def _pension(self, mortality: Floats, lapse: Floats, expense: Floats) -> Flows:
        """The fund earns the forward rate less the fee, and is paid on death, transfer or
        retirement.
        """
        policies, terms, discount = self.policies, self.settings.pension, self.basis.discount
        stay, paying, transferred = transitions(mortality, lapse, self.by_year(terms.paid_up))
        in_force, premiums = (
            _products(stay * self.continuing),
            _products(paying * self.continuing)[:-1] * policies.premium,
        )
        growth = (discount[:-1] / discount[1:])[: len(stay), None] * (1 - self.by_year(terms.fee))
        kept, clawed = (
            self.by_year(terms.transfer_fee, 1),
            self.by_year(terms.clawback, 1) * policies.value,
        )
        funds, end = np.empty_like(in_force), np.empty_like(stay)
        funds[0] = policies.benefit
        for year in range(len(stay)):
            grown = (funds[year] + premiums[year]) * growth[year]
            funds[year + 1] = grown * stay[year] * self.continuing[year]
            end[year] = (
                grown
                - funds[year + 1]
                - transferred[year] * (grown * kept[year] + in_force[year] * clawed[year])
            )
        return Flows(
            in_force[:-1] * expense[:, None] - premiums,
            end,
            in_force[:-1],
            funds * (1 - kept) - in_force * clawed,
        )


def transitions(death: Floats, transfer: Floats, paid_up: Floats) -> tuple[Floats, Floats, Floats]:
    """Over a year of constant intensities: still in force, still paying, and transferred.

    The arguments are each cause's annual probability on its own. Paying and paid-up policies die
    and transfer alike, so the five-state model of Vedin (2019) has this closed form.
    """
    dying, moving = (-np.log1p(-np.minimum(p, 1 - 1e-15)) for p in (death, transfer))
    stay = (1 - death) * (1 - transfer)
    return stay, stay * (1 - paid_up), (1 - stay) * moving / np.maximum(dying + moving, 1e-300)


def _products(factors: Floats) -> Floats:
    """Running products down the years, from 1. Row by row is several times faster than cumprod."""
    products = np.empty((len(factors) + 1, factors.shape[1]))
    products[0] = 1
    for year, row in enumerate(factors):
        np.multiply(products[year], row, out=products[year + 1])
    return products
