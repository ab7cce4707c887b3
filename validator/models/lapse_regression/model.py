"""The series in order of time, and a regression on their lags."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from validator.base import text
from validator.base.errors import FitError, NotApplicable
from validator.base.evidence import Effect
from validator.data.periods import UNITS, period_label
from validator.data.table import DataTable
from validator.models.lapse_regression.settings import LapseRegression
from validator.stats.arrays import Floats, need
from validator.stats.regression import Forecast, GaussianFit, Link, fit_gaussian

Term = tuple[str, int]


@dataclass(frozen=True)
class History:
    """Unbroken periods, oldest first. `series` holds the response too, for its own lags."""

    first: int
    per_year: int
    response_name: str
    series: dict[str, Floats]
    # The names under which the study calls the response.
    aliases: frozenset[str]

    @classmethod
    def of(cls, table: DataTable, settings: LapseRegression) -> History:
        need(3, len(table), "A regression")
        periods = table.periods(settings.period)
        order = np.argsort(periods.ordinal)
        names = [settings.response, *settings.indicators(table)]
        series = {name: table.numbers(name).to_numpy()[order] for name in names}
        aliases = {n for n in names if table.resolve(n) == table.resolve(settings.response)}
        first = int(periods.ordinal[order[0]])
        return cls(first, periods.per_year, settings.response, series, frozenset(aliases))

    def __len__(self) -> int:
        return len(self.response)

    @property
    def response(self) -> Floats:
        return self.series[self.response_name]

    @property
    def unit(self) -> str:
        return UNITS[self.per_year]

    def label(self, position: int) -> str:
        """Position `len(self)` is the period to forecast."""
        return period_label(self.first + position, self.per_year)

    def lagged(self, terms: Sequence[Term], start: int) -> Floats:
        """The predictors from position `start` through the period to forecast."""
        stop = len(self) + 1
        columns = [self.series[name][start - lag : stop - lag] for name, lag in terms]
        return np.column_stack(columns) if columns else np.empty((stop - start, 0))


@dataclass(frozen=True)
class Model:
    history: History
    terms: tuple[Term, ...]
    start: int
    fit: GaussianFit
    # The predictors of the period to forecast.
    point: Floats
    confidence: float

    @classmethod
    def of(
        cls, history: History, terms: Sequence[Term], link: Link, confidence: float, start: int = 0
    ) -> Model:
        start = max([start, *(lag for _, lag in terms)])
        if len(history) - start < len(terms) + 2:
            raise NotApplicable(
                f"There are too few rows: {text.count(len(history), history.unit)} less a lag of "
                f"{start} leave {max(len(history) - start, 0)}, and {len(terms) + 1} coefficients "
                f"need at least {len(terms) + 2}."
            )
        x = history.lagged(terms, start)
        fit = fit_gaussian(history.response[start:], x[:-1], link)
        return cls(history, tuple(terms), start, fit, x[-1], confidence)

    @property
    def lags(self) -> Mapping[str, int]:
        return dict(self.terms)

    @property
    def periods(self) -> list[str]:
        return [self.history.label(i) for i in range(self.start, len(self.history))]

    @property
    def next_period(self) -> str:
        return self.history.label(len(self.history))

    @cached_property
    def forecast(self) -> Forecast:
        return self.fit.forecast(self.point)

    @cached_property
    def stresses(self) -> tuple[float, float]:
        return self.stresses_of(self.forecast)

    def stresses_of(self, forecast: Forecast) -> tuple[float, float]:
        return forecast.quantile(1 - self.confidence), forecast.quantile(self.confidence)

    def respecified(self, terms: Sequence[Term], link: Link | None = None, start: int = 0) -> Model:
        return Model.of(self.history, terms, link or self.fit.link, self.confidence, start)

    def without(self, row: int) -> Forecast:
        kept = np.arange(self.fit.observations) != row
        fit = fit_gaussian(self.fit.response[kept], self.fit.predictors[kept], self.fit.link)
        if fit.exact:
            raise FitError("Without this period the fit is exact.")
        return fit.forecast(self.point)

    def movement(self, other: Forecast) -> float:
        """How far another forecast moves either stress, as a share of the shock."""
        moves = np.subtract(self.stresses_of(other), self.stresses)
        return float(np.abs(moves).max() / (self.stresses[1] - self.forecast.mean))

    def effect(self, change: str, other: Forecast) -> Effect:
        now, then = (map(text.percent, s) for s in (self.stresses, self.stresses_of(other)))
        movement = self.movement(other)
        return Effect(
            description=f"{change}, the stresses would be {text.listing(then)} instead of "
            f"{text.listing(now)}: a move of up to {text.percent(movement, 0)} of the shock.",
            relative=movement,
        )
