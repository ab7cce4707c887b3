"""Faults in a regression of lapse rates."""

import numpy as np
from scipy import signal

from validator.fixtures.simulate import lapse_series
from validator.selftest.trial import Area, Case

_ERROR = 0.004


def _sound(case: Case) -> None:
    case.t = lapse_series(seed=case.seed())
    case.t["lapse_rate"] += 0.05
    case.model = {
        "kind": "lapse_regression",
        "period": "year",
        "response": "lapse_rate",
        "predictors": {"interest_rate": 1, "gdp_growth": 2},
        "candidates": ["interest_rate", "gdp_growth", "inflation"],
    }


AREA = Area("lapse_regression", "40 years, two predictors, errors of 0.4 points", _sound)


@AREA.fault("Rates are in percent", "t.m.response.range")
def _percent(case: Case) -> None:
    case.t["lapse_rate"] *= 100


@AREA.fault("A year is missing", "t.m.*no_gaps")
def _gap(case: Case) -> None:
    case.t = case.t.drop(index=case.rng.integers(5, 35))


@AREA.fault("The series ends three years early", "m.timeliness")
def _stale(case: Case) -> None:
    case.t = case.t.iloc[:-3]


@AREA.fault(
    "The interest rate is shifted by a year", "m.rivals:interest_rate", "m.lrt.interest_rate"
)
def _shifted(case: Case) -> None:
    case.t["interest_rate"] = case.t.interest_rate.shift(-1, fill_value=0.04)


@AREA.fault("A unit root, with steps of 0.6 points", "m.stationarity", "m.ljung_box_residuals")
def _unit_root(case: Case) -> None:
    walk = case.rng.normal(0, 1.5 * _ERROR, len(case.t)).cumsum()
    case.t["lapse_rate"] += walk - walk.min()


@AREA.fault(
    "An omitted lag: 60% of last year's rate persists", "m.ljung_box_residuals", "m.rivals:previous"
)
def _omitted_lag(case: Case) -> None:
    level = case.t.lapse_rate.mean()
    case.t["lapse_rate"] = level + signal.lfilter([1], [1, -0.6], case.t.lapse_rate - level)


@AREA.fault("An omitted predictor, which doubles the error", "m.rivals:inflation")
def _omitted_predictor(case: Case) -> None:
    case.t["lapse_rate"] += 0.7 * (case.t.inflation.shift(1, fill_value=0.025) - 0.025)


@AREA.fault("One rate is mistyped, 4 points too high", "m.outliers")
def _outlier(case: Case) -> None:
    case.t.loc[case.rng.integers(2, 40), "lapse_rate"] += 10 * _ERROR


@AREA.fault("Lapses accelerate once interest passes 4.5%", "m.reset")
def _kink(case: Case) -> None:
    case.t["lapse_rate"] += 3 * (case.t.interest_rate.shift(1, fill_value=0.04) - 0.045).clip(
        lower=0
    )


@AREA.fault("Errors are five times as large when interest is high", "m.breusch_pagan")
def _variance(case: Case) -> None:
    high = case.t.interest_rate.shift(1) > 0.045
    case.t["lapse_rate"] += high * case.rng.normal(0, np.sqrt(24) * _ERROR, len(case.t))


@AREA.fault(
    "The mean's interval is reported as the prediction interval", "m.replication:of the mean"
)
def _mean_interval(case: Case) -> None:
    case.model["reported"] = {
        "prediction_interval": case.run().models["m"].figures["mean_interval"]
    }
