"""The lapse rate of the coming year, which is what a capital shock is about."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from validator.base.formula import parameters
from validator.models.lapse_regression.model import Model
from validator.stats.arrays import Floats, Positions

_PATHS = 200_000


@dataclass(frozen=True)
class Year:
    forecast: float
    stress_down: float
    stress_up: float
    last_observed: float
    # Simulated paths; none where the period is the year.
    paths: int = 0

    @property
    def band(self) -> tuple[float, float]:
        return standard_formula_band(self.last_observed)


def standard_formula_band(rate: float) -> tuple[float, float]:
    """Article 142 of the Delegated Regulation."""
    shocks = parameters()["lapse"]
    fall = min(shocks["down"] * rate, shocks["largest_fall"])
    return rate - fall, min((1 + shocks["up"]) * rate, 1.0)


def coming_year(model: Model, annualised: bool, rng: np.random.Generator) -> Year:
    history = model.history
    if history.per_year == 1:
        return Year(model.forecast.mean, *model.stresses, float(history.response[-1]))

    def over_the_year(rates: Floats) -> Floats:
        if annualised:
            return np.asarray(rates.mean(axis=-1))
        return np.asarray(1 - np.prod(1 - rates, axis=-1) ** (history.per_year / rates.shape[-1]))

    annual = over_the_year(_simulate(model, rng))
    down, up = np.quantile(annual, [1 - model.confidence, model.confidence])
    last = float(over_the_year(history.response[-history.per_year :]))
    return Year(float(np.median(annual)), float(down), float(up), last, _PATHS)


def _simulate(model: Model, rng: np.random.Generator) -> Floats:
    """Paths of the next year's rates.

    Each path draws its own variance and coefficients, so that its first period is the Student's t
    of the prediction interval. Indicators that are not yet known follow their own AR(1), with
    shocks drawn together from their past ones.
    """
    fit, history = model.fit, model.history
    spread = np.sqrt(fit.df / rng.chisquare(fit.df, _PATHS))
    errors = fit.standard_errors
    correlation = fit.covariance / np.outer(errors, errors)
    noise = rng.multivariate_normal(np.zeros(len(errors)), correlation, _PATHS, method="eigh")
    coefficients = fit.coefficients + spread[:, None] * noise * errors
    draws = rng.integers(len(history) - 1, size=(_PATHS, history.per_year))
    rates = np.empty((_PATHS, history.per_year))
    future = {
        name: rates if name in history.aliases else _continued(history.series[name], draws)
        for name in model.lags
    }
    for ahead in range(history.per_year):
        index = coefficients[:, 0].copy()
        for column, (name, lag) in enumerate(model.terms, 1):
            known = ahead < lag
            value = history.series[name][ahead - lag] if known else future[name][:, ahead - lag]
            index += coefficients[:, column] * value
        error = spread * np.sqrt(fit.dispersion) * rng.standard_normal(_PATHS)
        rates[:, ahead] = fit.mean_at(index) + error
    return rates


def _continued(series: Floats, draws: Positions) -> Floats:
    """The persistence is corrected for its bias (Kendall 1954), and is at most a random walk's."""
    centred = series - series.mean()
    estimate = float(centred[1:] @ centred[:-1] / (centred[:-1] @ centred[:-1]))
    persistence = min(max(estimate + (1 + 3 * estimate) / len(series), -1.0), 1.0)
    shocks = centred[1:] - persistence * centred[:-1]
    paths = (shocks - shocks.mean())[draws]
    for ahead in range(paths.shape[1]):
        paths[:, ahead] += persistence * (paths[:, ahead - 1] if ahead else centred[-1])
    return np.asarray(series.mean() + paths)
