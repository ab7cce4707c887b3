"""Faults in a model of mass lapse."""

import numpy as np
import pandas as pd

from validator.fixtures.simulate import pareto_panel
from validator.selftest.trial import Area, Case


def _sound(case: Case) -> None:
    case.t = pareto_panel(seed=case.seed()).drop(columns="true_quantile")
    case.controls = {"companies": {"row_count": len(case.t)}}
    roles = {"rate": "lapse_rate", "entity": "company", "period": "year"}
    case.model = {"kind": "mass_lapse", **roles, "profile": {"size": 10}, "bootstrap": 40}


def _scale(case: Case, factors: object) -> None:
    case.t["lapse_rate"] = (case.t.lapse_rate * factors).clip(upper=1)


def _common_effects(case: Case, column: str, deviation: float) -> None:
    codes, groups = pd.factorize(case.t[column])
    _scale(case, case.rng.lognormal(0, deviation, len(groups))[codes])


AREA = Area("mass_lapse", "150 companies over 15 years, with a Pareto tail", _sound)


@AREA.fault("The company with the highest rate is missing", "t.controls.companies")
def _missing(case: Case) -> None:
    case.t = case.t[case.t.company != case.t.company[case.t.lapse_rate.idxmax()]]


@AREA.fault("One company's years are shifted onto each other", "t.m.*no_repeats")
def _repeated(case: Case) -> None:
    case.t.loc[1:5, "year"] -= 1


@AREA.fault("Size is left out, though it halves the scale", "m.omitted_terms")
def _omitted(case: Case) -> None:
    case.model["terms"] = {"frequency": ["year"], "shape": [], "scale": []}


@AREA.fault("The whole market moves by 20% from year to year", "m.dependence_within_period")
def _market(case: Case) -> None:
    _common_effects(case, "year", 0.2)


@AREA.fault("Companies differ lastingly by 25%", "m.dependence_within_entity")
def _companies(case: Case) -> None:
    _common_effects(case, "company", 0.25)


@AREA.fault("Rates are half as high again in the last three years", "m.backtest*")
def _regime(case: Case) -> None:
    _scale(case, np.where(case.t.year > 2022, 1.5, 1))


@AREA.fault(
    "The threshold is in the body, at the 10% quantile", "m.residual_fit", "m.threshold_stability"
)
def _threshold(case: Case) -> None:
    case.model["threshold"] = {"quantile": 0.1}


@AREA.fault("The company is far smaller than any in the panel", "m.profile")
def _extrapolated(case: Case) -> None:
    case.model["profile"] = {"size": 5}


@AREA.fault("The true shock is 48%, against the standard 40%", "m.standard_formula")
def _understated(case: Case) -> None:
    _scale(case, 3)
