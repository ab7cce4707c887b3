"""Reverse stress tests: the shocks that just breach a limit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import optimize, special

from validator.capital.orsa_settings import scenario_rules
from validator.capital.projection import Projection

_MARKET = ("equity", "property", "rates", "spreads")
# They cannot rise and fall at once.
_LAPSES = ("mass_lapse", "mass_non_lapse")
_ONE_IN_200 = float(special.ndtri(0.995))


@dataclass(frozen=True)
class Combination:
    sizes: dict[str, float]
    probability: float


@dataclass(frozen=True)
class Reverse:
    projection: Projection

    @cached_property
    def limits(self) -> dict[str, tuple[str, float]]:
        appetite = self.projection.settings.appetite
        found = {"appetite": ("scr", appetite)} if appetite else {}
        found["scr"] = ("scr", 1.0)
        return found | ({"mcr": ("mcr", 1.0)} if self.projection.today.solvency.mcr else {})

    @cached_property
    def shocks(self) -> dict[str, dict[str, Any]]:
        """Those that the study can value, with interest rates moving the harmful way."""
        found = {
            n: dict(spec)
            for n, spec in scenario_rules()["shocks"].items()
            if not self.projection.stresser.lacking(n)
        }
        if "rates" in found and self.surplus("scr", rates=-0.005) < self.surplus(
            "scr", rates=0.005
        ):
            found["rates"] |= {
                key: -found["rates"][key] for key in ("one_in_200", "sensitivity", "most")
            }
        return found

    def surplus(self, limit: str, **sizes: float) -> float:
        return self.projection.shocked(**sizes).solvency.surplus(*self.limits[limit])

    def size(self, shock: str, limit: str) -> float | None:
        """The smallest that breaches: 0 if the limit is breached already, None if none does."""
        most = (
            self.shocks[shock]["most"]
            if shock != "loss"
            else abs(self.projection.today.own_funds) * 2 + 1
        )
        if self.surplus(limit) <= 0:
            return 0.0
        grid = np.linspace(0, most, 21)
        for low, high in pairwise(grid):
            if self.surplus(limit, **{shock: high}) <= 0:
                return float(
                    optimize.brentq(
                        lambda x: self.surplus(limit, **{shock: x}),
                        low,
                        high,
                        xtol=1e-13 * abs(most),
                    )
                )
        return None

    def most_probable(self, limit: str) -> Combination | None:
        """The breach nearest the origin, where each shock is normal with its stated 1-in-200
        size.
        """
        names, room = list(self.shocks), self.surplus(limit)
        if set(_LAPSES) <= set(names):
            left_by = {n: self.surplus(limit, **{n: self.shocks[n]["one_in_200"]}) for n in _LAPSES}
            names.remove(max(_LAPSES, key=left_by.__getitem__))
        if not names or room <= 0:
            return None
        given, market = scenario_rules()["correlations"], np.isin(names, _MARKET) * 1
        matrix = np.array(
            [given[k] for k in ("between_others", "market_with_other", "within_market")], float
        )[market[:, None] + market]
        np.fill_diagonal(matrix, 1)
        inverse = np.linalg.inv(matrix)
        unit = np.array([self.shocks[name]["one_in_200"] for name in names]) / _ONE_IN_200
        most = np.array([self.shocks[name]["most"] for name in names]) / unit

        def left(z: np.ndarray) -> float:
            return self.surplus(limit, **dict(zip(names, z * unit, strict=True))) / room

        starts = [np.minimum(level, most) for level in (1.0, 2.0, 4.0, 8.0, 1e3)]
        start = next((z for z in starts if left(z) <= 0), starts[1])
        found = optimize.minimize(
            lambda z: (z @ inverse @ z, 2 * inverse @ z),
            start,
            jac=True,
            method="SLSQP",
            bounds=[(0, top) for top in most],
            constraints={"type": "eq", "fun": left},
            options={"ftol": 1e-10},
        )
        if abs(left(found.x)) > 1e-6:
            return None
        return Combination(
            dict.fromkeys(self.shocks, 0.0)
            | dict(zip(names, (found.x * unit).tolist(), strict=True)),
            float(special.ndtr(-np.sqrt(found.fun))),
        )
