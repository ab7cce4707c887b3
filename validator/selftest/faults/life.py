"""Faults in a projection of life policies."""

from dataclasses import replace
from typing import Any

from validator.fixtures.simulate import life_portfolio, mortality_table
from validator.selftest.trial import Area, Case


def _owner_reports(case: Case, **settings: Any) -> None:
    """The owner's figures, to four digits, from the owner's settings."""
    figures = (
        replace(case, model=case.model | {"reported": {}} | settings).run().models["m"].figures
    )
    charges = {name: float(f"{value:.4g}") for name, value in figures["charges"].items()}
    case.model["reported"] = {
        "best_estimate": float(f"{figures['best_estimate']:.4g}"),
        "charges": charges,
    }


def _sound(case: Case) -> None:
    case.tables = {"t": life_portfolio(seed=case.seed()), "deaths": mortality_table()}
    case.model = {
        "kind": "life_projection",
        "product": "term",
        "mortality": {"data": "deaths"},
        "lapse": [0.08, 0.07, 0.06, 0.05],
        "curve": 0.025,
        "expense": 35,
        "expense_inflation": 0.02,
    }
    _owner_reports(case)


AREA = Area("life_projection", "200 model points of term cover, with the owner's figures", _sound)


@AREA.fault("The mortality table is per mille", "deaths.m.mortality.rate.range")
def _per_mille(case: Case) -> None:
    case.tables["deaths"]["rate"] *= 1000


@AREA.fault("The owner leaves out expense inflation", "m.replication:expense")
def _inflation(case: Case) -> None:
    _owner_reports(case, expense_inflation=0)


@AREA.fault(
    "The owner discounts on last year's curve, a point higher", "m.replication:Best estimate"
)
def _curve(case: Case) -> None:
    _owner_reports(case, curve=0.035)


@AREA.fault("The owner spreads the mass lapse over the year", "m.replication:lapse_mass")
def _timing(case: Case) -> None:
    _owner_reports(case, mass_timing="first_year")


@AREA.fault("The own mass shock is 55%, and the standard one is used", "m.standard_formula")
def _own_shock(case: Case) -> None:
    case.model["shocks"] = {"mass": 0.55}
