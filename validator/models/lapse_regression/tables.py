"""The tables of a lapse regression."""

from __future__ import annotations

import numpy as np
from scipy import stats

from validator.base import text
from validator.base.exhibits import Table, columns
from validator.models.lapse_regression.annual import Year, standard_formula_band
from validator.models.lapse_regression.challenges import Challenges
from validator.models.lapse_regression.model import Model
from validator.models.lapse_regression.screening import Screening

RATE = "percent:2"


def tables(
    model: Model, screening: Screening, challenges: Challenges, year: Year | None
) -> dict[str, Table]:
    found = {"series": _series(model), "screening": _screening(model, screening)}
    if screening.mutual:
        found["mutual"] = _mutual(screening)
    if year:
        found |= {"coefficients": _coefficients(model), "stresses": _stresses(model, year)}
    if challenges.rivals:
        found["rivals"] = _rivals(challenges)
    if challenges.origins:
        found["backtest"] = _backtest(challenges)
    if challenges.left_out:
        found["leave_one_out"] = _left_out(challenges)
    return found


def _series(model: Model) -> Table:
    history, padding = model.history, [None] * model.start
    indicators = [name for name in model.lags if name not in history.aliases]
    cells = [
        [history.label(i) for i in range(len(history))],
        history.response,
        *(history.series[name] for name in indicators),
        [*padding, *model.fit.fitted],
        [*padding, *model.fit.residuals],
    ]
    return Table(
        title="The series and the fitted lapse rate",
        columns=columns(
            text.sentence_case(history.unit),
            (history.response_name, RATE),
            *((name, text.aligned(history.series[name])) for name in indicators),
            ("Fitted", RATE),
            ("Residual", RATE),
        ),
        rows=list(map(list, zip(*cells, strict=True))),
    )


def _screening(model: Model, screening: Screening) -> Table:
    def use(name: str) -> str:
        if name in model.lags:
            return f"In the model, at lag {model.lags[name]}"
        if name not in screening.with_response:
            return "No variation to correlate"
        if screening.with_response[name].lag < 1:
            return "Does not lead the lapse rate"
        return "Among the strongest" if name in screening.shortlist else "Weaker"

    found = screening.with_response
    names = sorted(screening.names, key=lambda n: -abs(found[n].correlation) if n in found else 0)
    return Table(
        title="Strongest cross-correlation of each indicator with the lapse rate",
        columns=columns("Indicator", ("Correlation", "fixed:3"), ("Lag", "integer"), "Use"),
        rows=[
            [n, *((found[n].correlation, found[n].lag) if n in found else (None, None)), use(n)]
            for n in names
        ],
        emphasis=[i for i, name in enumerate(names) if name in model.lags],
        note=f"At lag 2 the indicator is two {model.history.unit}s older than the lapse rate.",
    )


def _mutual(screening: Screening) -> Table:
    names = list(dict.fromkeys(name for pair in screening.mutual for name in pair))
    return Table(
        title="Strongest cross-correlation between the indicators",
        columns=columns("Indicator", *((name, "fixed:3") for name in names)),
        rows=[[a, *(screening.mutual.get((a, b)) for b in names)] for a in names],
    )


def _coefficients(model: Model) -> Table:
    fit = model.fit
    ratios = fit.coefficients / fit.standard_errors
    cells = [
        ["Intercept", *model.lags],
        [None, *model.lags.values()],
        fit.coefficients,
        fit.standard_errors,
        ratios,
        2 * stats.t.sf(np.abs(ratios), fit.df),
    ]
    return Table(
        title="Coefficients" + (" on the logit scale" if fit.link == "logit" else ""),
        columns=columns(
            "Term",
            ("Lag", "integer"),
            ("Estimate", "number:4"),
            ("Standard error", "number:4"),
            ("t", "fixed:2"),
            ("p-value", "p"),
        ),
        rows=list(map(list, zip(*cells, strict=True))),
        note=f"{fit.observations} observations; R² {text.fixed(fit.r_squared, 3)}, adjusted "
        f"{text.fixed(fit.adjusted_r_squared, 3)}; AIC {text.fixed(fit.aic, 1)}; "
        f"BIC {text.fixed(fit.bic, 1)}.",
    )


def ranges(model: Model) -> dict[str, tuple[float, float]]:
    level = text.level(model.confidence)
    return {
        f"{text.return_period(model.confidence)} stresses": model.stresses,
        "Standard formula": standard_formula_band(float(model.history.response[-1])),
        f"{level} prediction interval": model.forecast.prediction_interval(model.confidence),
        f"{level} interval of the mean": model.forecast.mean_interval(model.confidence),
    }


def _stresses(model: Model, year: Year) -> Table:
    centres = [model.forecast.mean] * 4
    centres[1] = float(model.history.response[-1])
    rows = [
        [name, low, centre, high]
        for (name, (low, high)), centre in zip(ranges(model).items(), centres, strict=True)
    ]
    if year.paths:
        odds = text.return_period(model.confidence)
        rows += [
            [f"Whole year: {odds} stresses", year.stress_down, year.forecast, year.stress_up],
            ["Whole year: standard formula", year.band[0], year.last_observed, year.band[1]],
        ]
    return Table(
        title=f"The lapse rate for {model.next_period}"
        + (", and for a whole year" if year.paths else ""),
        columns=columns("Range", ("Lower", RATE), ("Centre", RATE), ("Upper", RATE)),
        rows=rows,
        emphasis=[4 if year.paths else 0],
        note="The stresses are one-sided limits and the intervals two-sided. The standard formula "
        "is applied to the last observed rate"
        + (", and for a whole year to that of the last twelve months." if year.paths else "."),
    )


def _rivals(challenges: Challenges) -> Table:
    model = challenges.model
    rows = [["The model under review", model.fit.observations, 0, 0, *model.stresses]]
    rows += [
        [
            text.sentence_case(r.change),
            r.model.fit.observations,
            -r.aic_gain,
            -r.bic_gain,
            *r.model.stresses,
        ]
        for r in sorted(challenges.rivals, key=lambda rival: -rival.aic_gain)
    ]
    return Table(
        title="Rival specifications",
        columns=columns(
            "Specification",
            ("Rows", "integer"),
            ("AIC change", "fixed:1"),
            ("BIC change", "fixed:1"),
            ("Stress down", RATE),
            ("Stress up", RATE),
        ),
        rows=rows,
        emphasis=[0],
        note="A negative change favours the rival. Each is compared with the model on the same "
        "rows.",
    )


def _backtest(challenges: Challenges) -> Table:
    model = challenges.model
    return Table(
        title="Back-test: each period forecast from those before it",
        columns=columns(
            text.sentence_case(model.history.unit),
            *((name, RATE) for name in ("Actual", "Forecast", "Naive", "Stress down", "Stress up")),
            "Outside",
        ),
        rows=[
            [
                model.periods[o.row],
                *(o.actual, o.forecast.mean, o.naive, *model.stresses_of(o.forecast)),
                challenges.breached(o),
            ]
            for o in challenges.origins
        ],
    )


def _left_out(challenges: Challenges) -> Table:
    model = challenges.model
    return Table(
        title="The stresses with one period left out",
        columns=columns(
            "Left out",
            *((name, RATE) for name in ("Forecast", "Stress down", "Stress up")),
            ("Move, as a share of the shock", "percent:0"),
        ),
        rows=[
            [period, forecast.mean, *model.stresses_of(forecast), model.movement(forecast)]
            for period, forecast in challenges.left_out.items()
        ],
    )
