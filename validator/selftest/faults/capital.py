"""Faults in the capital position and the ORSA."""

from dataclasses import replace
from typing import Any

from validator.selftest.trial import Area, Case

_REPORTED = ("market", "bscr", "operational", "lac_deferred_taxes", "scr", "eligible_for_scr")


def _owner_reports(case: Case, **settings: Any) -> dict[str, float]:
    """The owner's figures, to four digits, from the owner's settings."""
    capital = case.parts["capital"]
    found = replace(case, parts={"capital": capital | {"reported": {}} | settings}).run().capital
    figures = found.figures if found else {}
    reported = capital["reported"] = {name: float(f"{figures[name]:.4g}") for name in _REPORTED}
    return reported


def _sound(case: Case) -> None:
    equity, spread, life, non_life = (case.rng.uniform(0.8, 1.2, 4) * [30, 25, 45, 20]).tolist()
    case.parts["capital"] = {
        "market": {"interest_down": 15, "equity": equity, "spread": spread},
        "life": life,
        "non_life": non_life,
        "operational": {"life_premium": 200},
        "lac_deferred_taxes": {"rate": 0.25, "deferred_tax_liability": 8, "future_profit": 0},
        "own_funds": {"tier1": 170, "tier2": 80},
        "mcr": 35,
    }
    case.parts["orsa"] = {
        "appetite": 1.3,
        "plan": {"growth": 0.02, "profit": 12, "dividends": 6},
        "scenarios": {"shock": {"loss": 25, "exposure_factor": 0.95}},
    }
    _owner_reports(case)


AREA = Area(
    "Capital and ORSA", "A composite insurer at about 220%, with the owner's figures", _sound
)


@AREA.fault("The correlation of equity and spread is typed as 0.25", "capital.replication:Market")
def _correlation(case: Case) -> None:
    _owner_reports(case, correlations={"market": {"spread": {"equity": 0.25}}})


@AREA.fault(
    "The matrix for rising rates is used where falling ones bind", "capital.replication:Market"
)
def _direction(case: Case) -> None:
    market = case.parts["capital"]["market"]
    _owner_reports(case, market=market | {"interest_up": 15, "interest_down": 0})


@AREA.fault("Operational risk is left out", "capital.replication:Operational")
def _operational(case: Case) -> None:
    _owner_reports(case, operational=0)


@AREA.fault("Tax absorbs losses beyond the deferred liability", "capital.replication:tax")
def _tax(case: Case) -> None:
    _owner_reports(case, lac_deferred_taxes={"rate": 0.25, "future_profit": 1000})


@AREA.fault("Tier 2 is counted without its limit", "capital.replication:Eligible")
def _tiers(case: Case) -> None:
    _owner_reports(case)["eligible_for_scr"] = 250


@AREA.fault("Own funds are in thousands, and charges in units", "capital.scr_covered")
def _units(case: Case) -> None:
    case.parts["capital"]["own_funds"] = {"tier1": 0.17, "tier2": 0.08}


@AREA.fault("The SCR is frozen after a loss that uses up the tax relief", "orsa.shock.frozen_scr")
def _frozen(case: Case) -> None:
    case.parts["orsa"]["scenarios"]["shock"] = {"loss": 40, "tail_factor": 1.05, "lac_after": 0}


@AREA.fault("The balance sheet leaves out the risk margin", "orsa.balance_sheet")
def _margin(case: Case) -> None:
    case.parts["capital"]["risk_margin"] = 20
    case.parts["orsa"]["balance_sheet"] = {"bonds": 1250, "best_estimate": 1000}


@AREA.fault("The plan grows by 15% a year without new capital", "orsa.plan_appetite_breach")
def _growth(case: Case) -> None:
    case.parts["orsa"]["plan"] = {"growth": 0.15, "profit": 6, "dividends": 12}
