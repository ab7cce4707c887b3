"""From the study's keys and the models' figures to a capital position."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from validator.base.errors import Key, NotApplicable, StudyError, suggest
from validator.base.formula import Triangle, parameters, set_in_force
from validator.base.results import ModelResult
from validator.capital import settings as keys
from validator.capital.position import Absorption, Position, Risk


@dataclass(frozen=True)
class Inputs:
    """`factors` scale what a model passes on, and `after_record` swaps in its refitted figures."""

    settings: keys.CapitalSettings
    models: Mapping[str, ModelResult]
    date: datetime.date
    basis: str | None = None
    factors: Mapping[str, float] = field(default_factory=dict)
    after_record: frozenset[str] = frozenset()

    def parameter_set(self, date: datetime.date) -> str:
        return (
            set_in_force(date) if self.settings.parameters == "auto" else self.settings.parameters
        )

    @property
    def life_models(self) -> list[Mapping[str, Any]]:
        life = self.settings.life
        return (
            [self.models[name].figures for name in life.model]
            if isinstance(life, keys.LifeModels)
            else []
        )

    def charges(self) -> dict[Risk, float]:
        settings, found = self.settings, dict[Risk, float]()
        for module in (*keys.MODULES, "bscr"):
            given = getattr(settings, module)
            if isinstance(given, keys.LifeModels):
                found |= self._life(self.basis or given.basis)
            elif isinstance(given, keys.Market | keys.Life | keys.NonLife):
                found |= {
                    (module, name): self._amount(part, (module, name)) for name, part in given
                }
            elif given is not None:
                found[(module,)] = self._amount(given, (module,))
        return found | {("intangibles",): parameters()["intangibles"] * settings.intangible_assets}

    def position(self) -> Position:
        settings, mcr = self.settings, self.settings.mcr
        bare = Position(
            self.charges(),
            _correlations(settings),
            self.parameter_set(self.date),
            *_operational(settings.operational),
            benefits=Absorption(),
            taxes=Absorption(),
            add_on=settings.add_on,
            funds=settings.own_funds,
            mcr_linear=_linear_mcr(mcr) if isinstance(mcr, keys.Mcr) else mcr,
            mcr_floor=mcr.absolute_floor if isinstance(mcr, keys.Mcr) else None,
            margin=settings.risk_margin,
        )
        # An adjustment that is given as a number is all the capacity that is known to exist.
        given = settings.lac_technical_provisions
        if isinstance(given, keys.Benefits):
            amount, capacity = max(bare.bscr - given.net_bscr, 0), given.discretionary_benefits
        else:
            amount = capacity = abs(given)
        bare = replace(bare, benefits=Absorption(amount / bare.bscr if bare.bscr else 0, capacity))
        taxes, loss = settings.lac_deferred_taxes, bare.gross - bare.lac_technical_provisions
        if isinstance(taxes, keys.Taxes):
            return replace(
                bare,
                taxes=Absorption(
                    taxes.rate, taxes.deferred_tax_liability + taxes.rate * taxes.future_profit
                ),
            )
        return replace(bare, taxes=Absorption(abs(taxes) / loss if loss > 0 else 0, abs(taxes)))

    def _life(self, basis: str) -> dict[Risk, float]:
        found: dict[Risk, float] = {}
        for name, figures in zip(
            getattr(self.settings.life, "model", []), self.life_models, strict=True
        ):
            internal, sources = basis == "internal", figures["sources"]
            for risk, charge in figures["internal_charges" if internal else "charges"].items():
                feeders = {
                    name,
                    sources.get(risk) if internal else None,
                    sources.get("lapse") if "lapse" in risk else None,
                }
                scaled = charge * math.prod(
                    self.factors.get(feeder or "", 1.0) for feeder in feeders
                )
                if risk != "lapse":
                    found["life", risk] = found.get(("life", risk), 0.0) + scaled
        return found

    def _amount(self, given: Any, key: Key) -> float:
        if isinstance(given, keys.Value):
            return float(parameters()["property"] * given.value)
        if isinstance(given, keys.Holdings):
            shocks, most = (
                parameters()["equity"],
                parameters()["dated"][self.parameter_set(self.date)]["symmetric_adjustment"],
            )
            if abs(given.symmetric_adjustment) > most:
                raise StudyError(
                    f"The symmetric adjustment is at most {most} either way.",
                    "Give it as a fraction.",
                    key=key,
                )
            one, two = (
                (shocks[t] + given.symmetric_adjustment) * getattr(given, t)
                for t in ("type1", "type2")
            )
            return math.sqrt(one**2 + 2 * shocks["correlation"] * one * two + two**2)
        if not isinstance(given, keys.Figure):
            return float(given)
        found: Any = self.models[given.model].figures
        found = found["record"]["after"] if given.model in self.after_record else found
        for step in given.figure.split("."):
            if not isinstance(found, dict) or step not in found:
                advice = suggest(step, found if isinstance(found, dict) else [], "figures")
                raise StudyError(
                    f"The model '{given.model}' has no figure '{given.figure}'.",
                    advice,
                    key=(*key, "figure"),
                )
            found = found[step]
        if isinstance(found, dict | list | str):
            raise StudyError(
                f"'{given.figure}' is not one number.",
                "Name a figure below it.",
                key=(*key, "figure"),
            )
        if found is None or found < 0:
            raise NotApplicable(
                f"The figure '{given.figure}' of '{given.model}' is negative or not finite."
            )
        return float(found * self.factors.get(given.model, 1.0))


def _operational(given: float | keys.Operational) -> tuple[float, bool, float]:
    if not isinstance(given, keys.Operational):
        return given, False, 0.0
    factors, premiums, provisions = parameters()["operational"], 0.0, 0.0
    for kind in ("life", "non_life"):
        earned, prior = getattr(given, f"{kind}_premium"), getattr(given, f"prior_{kind}_premium")
        growth = 0 if prior is None else max(earned - factors["growth_allowance"] * prior, 0)
        premiums += factors[f"{kind}_premium"] * (earned + growth)
        provisions += factors[f"{kind}_provisions"] * max(getattr(given, f"{kind}_provisions"), 0)
    return (
        max(premiums, provisions),
        True,
        factors["unit_linked_expenses"] * given.unit_linked_expenses,
    )


def _linear_mcr(given: keys.Mcr) -> float:
    factors = parameters()["mcr"]
    life = sum(factor * max(getattr(given, name), 0) for name, factor in factors["life"].items())
    lines = ((factors["non_life"][name], line) for name, line in given.non_life.items())
    return float(
        life
        + sum(a * max(line.best_estimate, 0) + b * max(line.premium, 0) for (a, b), line in lines)
    )


def _correlations(settings: keys.CapitalSettings) -> dict[str, Triangle]:
    triangles = {
        level: {n: list(row) for n, row in rows.items()}
        for level, rows in parameters()["correlations"].items()
    }
    for level, changes in settings.correlations.items():
        rows, names = triangles[level], list(triangles[level])
        for one, others in changes.items():
            for other, value in others.items():
                key = ("correlations", level, one, other)
                for name in (one, other):
                    if name not in names or one == other:
                        raise StudyError(
                            f"'{name}' is not a further risk at this level.",
                            suggest(name, names, "risks"),
                            key=key,
                        )
                if changes.get(other, {}).get(one, value) != value:
                    raise StudyError(
                        "The matrix is not symmetric.", "Give each pair once.", key=key
                    )
                first, second = sorted((one, other), key=names.index)
                rows[second][names.index(first)] = value
        for a, b in ((0, 0), (0.5, 0.5), (0.5, 0.25)):
            matrix = np.eye(len(names))
            for i, row in enumerate(rows.values()):
                matrix[i, :i] = [{"A": a, "B": b}.get(c, c) for c in row]
            if (smallest := np.linalg.eigvalsh(matrix).min()) < -1e-10:
                raise StudyError(
                    f"The {level} matrix is not positive semi-definite: it has an eigenvalue of "
                    f"{smallest:.3f}.",
                    "No risks can have these correlations together. Check each entry.",
                    key=("correlations", level),
                )
    return dict(triangles)
