"""Faults in a model of transfers by policy."""

from typing import Any

import numpy as np

from validator.fixtures.simulate import pension_experience
from validator.selftest.trial import Area, Case


def _sound(case: Case) -> None:
    case.t = pension_experience(case.seed(), 2025)
    case.model = {
        "kind": "policy_lapse",
        "event": "transfers",
        "exposure": "policies",
        "other_exits": "deaths",
        "period": "year",
        "factors": ["channel", "scheme"],
        "indicators": {"year_5": "policy_year == 5"},
        "smooth": {"policy_year": {"knots": 8}},
    }


def _thin(case: Case, kept: Any) -> None:
    case.t["transfers"] = case.rng.binomial(case.t.transfers, kept)


AREA = Area("policy_lapse", "570,000 policy-years, two factors, a hump and a spike", _sound)


@AREA.fault("The spike of 35% in year 5 is left out", "m.actual_vs_expected:policy_year is 5")
def _spike(case: Case) -> None:
    case.model["indicators"] = {}


@AREA.fault("The hump is fitted as a straight line", "m.actual_vs_expected:policy_year")
def _straight(case: Case) -> None:
    case.model |= {"smooth": {}, "linear": ["policy_year"]}


@AREA.fault("A factor with an odds ratio of 0.7 is left out", "m.actual_vs_expected:scheme")
def _factor(case: Case) -> None:
    case.model |= {"factors": ["channel"], "review": ["scheme"]}


@AREA.fault("An interaction of 30% is left out", "m.interactions")
def _interaction(case: Case) -> None:
    _thin(case, np.where((case.t.channel == "broker") & (case.t.scheme == "private"), 0.7, 1))


@AREA.fault("Policies move in groups, which varies the rates by 30%", "m.overdispersion")
def _groups(case: Case) -> None:
    factors = case.rng.gamma(1 / 0.09, 0.09, len(case.t))
    case.t["transfers"] = (case.t.transfers * factors).round()


@AREA.fault(
    "A fifth of the last year's transfers are not yet booked",
    "m.holdout",
    "m.actual_vs_expected:Where year",
)
def _late(case: Case) -> None:
    _thin(case, np.where(case.t.year == 2025, 0.8, 1))


@AREA.fault("The company's table is 15% too low", "m.assumption")
def _table(case: Case) -> None:
    other = (
        pension_experience(case.seed(), 2025)
        .groupby("policy_year")[["transfers", "policies"]]
        .sum()
    )
    case.model["assumption"] = (0.85 * other.transfers / other.policies).tolist()


@AREA.fault("Other exits of 15% a year count as full exposure", "m.competing_risks")
def _competing(case: Case) -> None:
    case.t["deaths"] = case.rng.binomial(case.t.policies - case.t.transfers, 0.15)
