"""Screen, fit, test, challenge and describe a lapse regression."""

from __future__ import annotations

from functools import partial
from typing import Any

from validator.base import text
from validator.base.exhibits import Headline
from validator.models.kind import Assessment, Context
from validator.models.lapse_regression.annual import Year, coming_year, standard_formula_band
from validator.models.lapse_regression.challenges import Challenges
from validator.models.lapse_regression.chapter import Story
from validator.models.lapse_regression.charts import charts
from validator.models.lapse_regression.explain import explain
from validator.models.lapse_regression.fit_tests import FitTests, measurable_error, sample_size
from validator.models.lapse_regression.model import History, Model
from validator.models.lapse_regression.screening import Screening, screen
from validator.models.lapse_regression.series_tests import (
    plausible_level,
    stationarity_tests,
    timeliness,
)
from validator.models.lapse_regression.settings import LapseRegression
from validator.models.lapse_regression.tables import tables
from validator.stats.power import PowerStudy


def assess(settings: LapseRegression, context: Context) -> Assessment:
    table = context.tables[settings.data]
    history = History.of(table, settings)
    screening = screen(history, settings.indicators(table), [*settings.given_lags])
    terms = [*settings.given_lags.items()] or screening.best_pair()
    model = Model.of(history, terms, settings.link, settings.confidence)
    challenges = Challenges.of(model, screening)
    year = None if model.fit.exact else coming_year(model, settings.annualised, context.rng("year"))

    power = PowerStudy(context.rng("power"), context.significance, context.power_samples)
    tests = {
        "timeliness": timeliness(history, context.valuation_date),
        "plausible_level": plausible_level(history, settings.annualised),
        "sample_size": sample_size(model),
        **stationarity_tests(history, settings.tests, power),
        "error_variance": measurable_error(model),
        **FitTests(model, settings.tests.ljung_box.lags, power).run(),
        **challenges.tests(power),
    }
    story = Story(settings, model, screening, challenges, year)
    return Assessment(
        figures=_figures(model, screening) | (_stresses(model, year, challenges) if year else {}),
        tests=tests,
        summary=story.summary(),
        chapter=story.chapter(),
        headlines=_headlines(model, year) if year else [],
        tables=tables(model, screening, challenges, year),
        charts=charts(model, screening, challenges, year),
        whole=year is not None,
        explain=partial(explain, model),
    )


def _figures(model: Model, screening: Screening) -> dict[str, Any]:
    names = ["intercept", *model.lags]
    mutual: dict[str, dict[str, float]] = {}
    for (one, other), correlation in screening.mutual.items():
        mutual.setdefault(one, {})[other] = correlation
    return {
        "cross_correlation": {
            name: {"correlation": found.correlation, "lag": found.lag}
            for name, found in screening.with_response.items()
        },
        "mutual_correlation": mutual,
        "predictors": model.lags,
        "observations": model.fit.observations,
        "coefficients": dict(zip(names, model.fit.coefficients, strict=True)),
        "forecast_period": model.next_period,
        "forecast": model.forecast.mean,
    }


def _stresses(model: Model, year: Year, challenges: Challenges) -> dict[str, Any]:
    """The figures that exist only where the fit leaves an error."""

    def interval(limits: tuple[float, float]) -> dict[str, float]:
        return {"lower": limits[0], "upper": limits[1]}

    fit, forecast = model.fit, model.forecast
    figures = {
        "standard_errors": dict(zip(["intercept", *model.lags], fit.standard_errors, strict=True)),
        "r_squared": fit.r_squared,
        "adjusted_r_squared": fit.adjusted_r_squared,
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "bic": fit.bic,
        "dispersion": fit.dispersion,
        "prediction_interval": interval(forecast.prediction_interval(model.confidence)),
        "mean_interval": interval(forecast.mean_interval(model.confidence)),
        "stress_down": model.stresses[0],
        "stress_up": model.stresses[1],
        "standard_formula_band": interval(standard_formula_band(model.history.response[-1])),
        "annual": {
            "forecast": year.forecast,
            "stress_down": year.stress_down,
            "stress_up": year.stress_up,
            "standard_formula_band": interval(year.band),
        },
    }
    if challenges.origins:
        ours, naive = challenges.root_mean_squares
        figures["backtest"] = {
            "forecasts": len(challenges.origins),
            "rmse": ours,
            "naive_rmse": naive,
        }
    return figures


def _headlines(model: Model, year: Year) -> list[Headline]:
    odds = text.return_period(model.confidence)
    rows = (
        (f"Annual lapse rate, {odds} low", year.stress_down, year.band[0], "standard formula"),
        (f"Annual lapse rate, {odds} high", year.stress_up, year.band[1], "standard formula"),
        ("Annual lapse rate, forecast", year.forecast, year.last_observed, "last year"),
    )
    return [
        Headline(label=label, value=value, style="percent:2", benchmark=other, benchmark_label=name)
        for label, value, other, name in rows
    ]
