"""Faults in a capital model that runs elsewhere."""

import numpy as np
from scipy import special

from validator.fixtures.simulate import forecast_history, model_scenarios
from validator.selftest.trial import Area, Case

_RISKS = ["market", "life", "non_life"]
_Z = special.ndtri(0.95)


def _sound(case: Case) -> None:
    case.tables = {name: model_scenarios(50_000, case.seed()) for name in ("t", "rerun")}
    case.tables["past"] = forecast_history(240, case.seed())
    past = {"data": "past", "period": "month"}
    case.model = {
        "kind": "model_output",
        "risks": _RISKS,
        "reruns": "rerun",
        "correlations": {"market": {"life": 0.25, "non_life": 0.25}},
        "backtest": past | {"realised": "loss", "level": 0.95, "percentile": "percentile"},
        "attribution": past | {"total": "loss", "risks": _RISKS},
    }


def _outcomes(case: Case, factor: object = 1.0, shift: float = 0.0) -> None:
    """What happened, scaled and then shifted by so many of the forecast's deviations."""
    past = case.tables["past"]
    deviation = past.forecast / _Z
    for column in (*_RISKS, "loss"):
        past[column] = past[column] * factor + shift * deviation * (column in ("market", "loss"))
    past["percentile"] = special.ndtr(past.loss / deviation)


AREA = Area("model_output", "50,000 scenarios of three risks, and 20 years of forecasts", _sound)


@AREA.fault("Losses spread half as much again as forecast", "m.kupiec", "m.percentile_uniformity")
def _narrow(case: Case) -> None:
    _outcomes(case, 1.5)


@AREA.fault(
    "Expected profit is overstated by half a deviation", "m.kupiec", "m.percentile_uniformity"
)
def _optimistic(case: Case) -> None:
    _outcomes(case, shift=0.5)


@AREA.fault("The tail is too light: a fifth of the months are thrice as wild", "m.kupiec")
def _light(case: Case) -> None:
    _outcomes(case, np.where(case.rng.random(240) < 0.2, 3, 1))


@AREA.fault("Forecasts ignore a year of crisis", "m.christoffersen", "m.kupiec")
def _crisis(case: Case) -> None:
    past, start = case.tables["past"], case.rng.integers(228)
    for column in ("market", "loss"):
        past.loc[start : start + 11, column] += past.forecast[0] * 3 // 2
    _outcomes(case)


@AREA.fault("A risk with 8% of the variance is missing", "m.attribution")
def _missing(case: Case) -> None:
    case.model["attribution"]["risks"] = _RISKS[:2]


@AREA.fault("A risk is switched off", "m.risk_coverage")
def _off(case: Case) -> None:
    for name in ("t", "rerun"):
        case.tables[name]["life"] = 0


@AREA.fault("A correlation of 0.25 is typed as 0.025", "m.correlations")
def _mistyped(case: Case) -> None:
    for name in ("t", "rerun"):
        frame = case.tables[name]
        frame["life"] = 5000 * case.rng.standard_normal(len(frame)) + 0.025 * 5 / 8 * frame.market


@AREA.fault("A skewed risk is exported as profit", "m.loss_sign")
def _sign(case: Case) -> None:
    case.model |= {"risks": "non_life", "correlations": {}}
    for name in ("t", "rerun"):
        case.tables[name] *= -1


@AREA.fault("There are only 1,000 scenarios", "m.monte_carlo_error")
def _few(case: Case) -> None:
    case.t = case.t.iloc[:1000]


@AREA.fault("The rerun has inputs that are 10% higher", "m.seed_stability")
def _rerun(case: Case) -> None:
    case.tables["rerun"] *= 1.1
