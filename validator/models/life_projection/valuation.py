"""The best estimate, and each charge as the sum over policies of the rise that a shock causes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from validator.base.formula import aggregate, parameters
from validator.models.life_projection.basis import Basis, Policies
from validator.models.life_projection.products import Flows, Product
from validator.models.life_projection.settings import LifeProjection
from validator.stats.arrays import Floats

LAPSES = ("lapse_up", "lapse_down", "lapse_mass")
OWN = "own_"
# Few enough for a year-by-policy matrix to stay in the processor's cache.
_POLICIES_AT_ONCE = 800


@dataclass(frozen=True)
class Valuation:
    """`present_values` holds, by shock, the portfolio's discounted cash flow of each year.

    A shock is applied only to the policies whose provision it raises. Own shocks start with `own_`.
    """

    present_values: dict[str, Floats]
    discount: Floats
    in_force: Floats
    surrender_values: float
    capital_at_risk: float
    inflation_sensitivity: float

    @property
    def best_estimate(self) -> float:
        return float(self.present_values["base"].sum())

    def provisions(self, shock: str) -> Floats:
        """Expected, at the start of each year and after the last."""
        return np.asarray(
            np.append(self.present_values[shock][::-1].cumsum()[::-1], 0) / self.discount
        )

    def charges(self, own: bool = False) -> dict[str, float]:
        base = self.present_values["base"]
        rises = {
            name: max(float((values - base).sum()), 0.0)
            for name, values in self.present_values.items()
        }
        charges = {
            name: rises.get(OWN + name, rise) if own else rise
            for name, rise in rises.items()
            if name != "base" and not name.startswith(OWN)
        }
        return charges | {"lapse": max(charges[name] for name in LAPSES)}

    def life(self, own: bool = False) -> float:
        return aggregate(self.charges(own), parameters()["correlations"]["life"])


def value(settings: LifeProjection, basis: Basis, policies: Policies) -> Valuation:
    years, order = int(policies.term.max()), np.argsort(policies.term, kind="stable")
    totals: dict[str, Floats] = {}
    in_force, others = np.zeros(years), np.zeros(3)
    for first in range(0, len(order), _POLICIES_AT_ONCE):
        some = _Chunk(
            Product(settings, basis, policies.take(order[first : first + _POLICIES_AT_ONCE]))
        )
        count = some.product.policies.count
        for name, values in some.by_shock():
            totals.setdefault(name, np.zeros(years))[: len(values)] += values
        in_force[: len(some.base.in_force)] += some.base.in_force @ count
        at_risk = (
            0 * count
            if settings.product == "pension"
            else np.maximum(some.product.policies.benefit - some.best, 0)
        )
        inflation = (
            some.discount[:-1] * (some.expenses(1, 0.01) - some.expenses()) @ some.base.in_force
        )
        others += np.array([some.surrender_now, at_risk, inflation]) @ count
    return Valuation(totals, basis.discount, in_force, *map(float, others))


class _Chunk:
    def __init__(self, product: Product) -> None:
        self.product, self.count = product, product.policies.count
        self.discount = product.basis.discount[: len(product.years) + 1]
        self.base = product.flows(product.mortality, product.lapse, self.expenses())
        self.best = self._value(self.base)
        self.path = self._path(self.base, self.count)
        self.surrender_now = (
            0 * self.best if self.base.surrender is None else self.base.surrender[0]
        )

    def expenses(self, factor: float = 1, more_inflation: float = 0) -> Floats:
        settings = self.product.settings
        return np.asarray(
            factor
            * settings.expense
            * (1 + settings.expense_inflation + more_inflation) ** self.product.years[:, 0]
        )

    def _value(self, flows: Flows) -> Floats:
        return self.discount[:-1] @ flows.start + self.discount[1:] @ flows.end

    def _path(self, flows: Flows, weights: Floats) -> Floats:
        return self.discount[:-1] * (flows.start @ weights) + self.discount[1:] * (
            flows.end @ weights
        )

    def _where_worse(self, flows: Flows) -> Floats:
        weights = self.count * (self._value(flows) > self.best)
        return self.path + self._path(flows, weights) - self._path(self.base, weights)

    def by_shock(self) -> Iterator[tuple[str, Floats]]:
        product, life, lapse = self.product, parameters()["life"], parameters()["lapse"]
        q, w, own = product.mortality, product.lapse, product.basis.shocks

        def shocked(mortality: Floats = q, lapses: Floats = w) -> Floats:
            return self._where_worse(product.flows(mortality, lapses, self.expenses()))

        def first_year(rates: Floats, first: Floats | float) -> Floats:
            changed = rates.copy()
            changed[0] = first
            return changed

        def mass(rate: float, share: Floats | float) -> Floats:
            if product.settings.mass_timing == "first_year":
                return shocked(lapses=first_year(w, np.maximum(w[0], rate)))
            leaving = self.count * share * (self.surrender_now > self.best)
            path = self.path - self._path(self.base, leaving)
            path[0] += leaving @ self.surrender_now
            return path

        yield "base", self.path
        yield "mortality", shocked(np.minimum(q * (1 + life["mortality"]), 1))
        yield "longevity", shocked(q * (1 - life["longevity"]))
        yield "catastrophe", shocked(first_year(q, np.minimum(q[0] + life["catastrophe"], 1)))
        dearer = self.expenses(1 + life["expense"], life["expense_inflation"]) - self.expenses()
        yield (
            "expense",
            self._where_worse(
                replace(self.base, start=self.base.start + dearer[:, None] * self.base.in_force)
            ),
        )
        strain = self._strain()
        costly, welcome = w * (strain > 0), w * (strain < 0)
        yield "lapse_up", shocked(lapses=np.minimum(w + lapse["up"] * costly, 1))
        yield (
            "lapse_down",
            shocked(lapses=w - np.minimum(lapse["down"] * welcome, lapse["largest_fall"])),
        )
        yield "lapse_mass", mass(lapse["mass"], lapse["mass"])
        for name, rates in (("lapse_up", costly), ("lapse_down", welcome)):
            if name in own:
                yield OWN + name, shocked(lapses=np.minimum(w + (own[name] - 1) * rates, 1))
        if (rate := own.get("lapse_mass")) is not None:
            # A year's total rate includes the ordinary lapses, which must not count twice.
            yield (
                OWN + "lapse_mass",
                mass(rate, np.maximum(rate - w[0], 0) / np.maximum(1 - w[0], 1e-12)),
            )

    def _strain(self) -> Floats:
        """Has the sign of the surrender value less the unstressed provision, at each year's end."""
        product, flows = self.product, self.base
        if product.lapse.max() > 1 - 1e-6:
            # Nobody would remain to have a provision.
            flows = product.flows(
                product.mortality, np.minimum(product.lapse, 1 - 1e-6), self.expenses()
            )
        later = self.discount[:-1, None] * flows.start + self.discount[1:, None] * flows.end
        strain = np.zeros_like(later)
        for year in range(len(later) - 2, -1, -1):
            np.subtract(strain[year + 1], later[year + 1], out=strain[year])
        return (
            strain
            if flows.surrender is None
            else strain + self.discount[1:, None] * flows.surrender[1:]
        )
