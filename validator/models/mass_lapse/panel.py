"""The panel as arrays, and the company that the shock is for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from validator.base import text
from validator.base.errors import NotApplicable, StudyError, suggest
from validator.data.names import matches
from validator.data.periods import UNITS, period_label, read_period
from validator.data.table import DataTable, label_of
from validator.models.mass_lapse.settings import MassLapse
from validator.stats.arrays import Floats, Positions, is_constant
from validator.stats.peaks import Peaks
from validator.stats.peaks_selection import Search
from validator.stats.terms import Covariates, Term

_MOST_LEVELS = 30
# A profile this many ranges beyond the panel is in another unit.
_FARTHEST = 5


@dataclass(frozen=True)
class Panel:
    """Rows in order of company and time. Time is in years."""

    settings: MassLapse
    rates: Floats
    entities: Positions
    entity_names: list[str]
    per_year: int
    covariates: Covariates
    # The one spelling of each column that the study spells in several ways.
    spelling: dict[str, str]

    @classmethod
    def of(cls, table: DataTable, settings: MassLapse) -> Panel:
        if not len(table):
            raise NotApplicable("The table has no rows.")
        periods = table.periods(settings.period)
        entities, names = table.levels(settings.entity)
        order = np.lexsort((periods.ordinal, entities))
        first = {table.resolve(settings.period): settings.period}
        spelling = {n: first.setdefault(table.resolve(n), n) for n in settings.covariates.values()}
        values, levels = {}, {}
        for key, name in settings.covariates.items():
            if spelling[name] == settings.period:
                values[settings.period] = periods.ordinal[order] / periods.per_year
            elif table.is_numeric(name):
                values[spelling[name]] = table.numbers(name).to_numpy()[order]
            else:
                codes, levels[spelling[name]] = table.levels(name)
                values[spelling[name]] = codes[order].astype(float)
                if codes.max() >= _MOST_LEVELS:
                    raise StudyError(
                        f"'{name}' is text with {codes.max() + 1} levels; the limit is "
                        f"{_MOST_LEVELS}.",
                        "Group them with 'derive'.",
                        key=key,
                    )
        rates = table.numbers(settings.rate).to_numpy()[order]
        covariates = Covariates(values, len(table), levels)
        return cls(settings, rates, entities[order], names, periods.per_year, covariates, spelling)

    @property
    def time(self) -> Floats:
        return self.covariates.values[self.settings.period]

    @property
    def unit(self) -> str:
        return UNITS[self.per_year]

    def period_label(self, time: float) -> str:
        return period_label(round(time * self.per_year), self.per_year)

    def shown(self, name: str, value: float) -> str:
        if name in self.covariates.levels:
            return self.covariates.levels[name][int(value)]
        return (
            self.period_label(value)
            if name == self.settings.period
            else text.exact(float(value), 4)
        )

    def peaks(self, level: float, rows: Any = slice(None)) -> Peaks:
        """Over a quantile of the rates in `rows`: of all of them, or of each company's own."""
        rates, entities = self.rates[rows], self.entities[rows]
        by_entity = np.full(len(self.entity_names), np.quantile(rates, level))
        if self.settings.threshold.per_entity:
            codes, starts = np.unique(entities, return_index=True)
            by_entity[codes] = [np.quantile(own, level) for own in np.split(rates, starts[1:])]
        return Peaks(self.rates, by_entity[self.entities], self.covariates)

    @property
    def search(self) -> Search:
        settings, varying = self.settings, self.varying
        controls = [*dict.fromkeys(self.spelling[name] for name in settings.controls)]
        fixed = {
            parameter: [
                Term(
                    tuple(self.spelling[name] for name in term.columns),
                    term.df if term.spline else 1,
                )
                for term in terms
            ]
            for parameter, terms in settings.terms.given.items()
        }
        for parameter, terms in fixed.items():
            for term in terms:
                if term.df > 1 and term.columns[0] in self.covariates.levels:
                    problem = f"'{term.columns[0]}' is text, so it has no spline."
                    raise StudyError(problem, "Name the column alone.", key=("terms", parameter))
        drivers = [
            n for n in (settings.size, settings.period) if n in varying and n not in controls
        ]
        return Search(drivers, controls, fixed, **dict(settings.selection))

    @property
    def varying(self) -> list[str]:
        return [name for name, values in self.covariates.values.items() if not is_constant(values)]


@dataclass(frozen=True)
class Profile:
    """By default the latest period and the median of the rest; or a company's latest row."""

    row: Covariates
    entity: int | None

    @classmethod
    def of(cls, panel: Panel) -> Profile:
        settings, covariates = panel.settings, panel.covariates
        roles = {"size": settings.size, "period": settings.period, "entity": settings.entity}
        known, given = [*covariates.values, settings.entity], {}
        for key, value in settings.profile.items():
            found = matches(key, known) or matches(roles.get(key) or "", known)
            if not found:
                problem = f"'{key}' is not a covariate of this model."
                raise StudyError(problem, suggest(key, known, "covariates"), key=("profile", key))
            given[found[0]] = key, value
        values: dict[str, Any] = {
            name: np.bincount(v.astype(int)).argmax() if name in covariates.levels else np.median(v)
            for name, v in covariates.values.items()
        }
        entity = None
        if settings.entity in given:
            entity = _level(*given.pop(settings.entity), panel.entity_names)
            latest = np.flatnonzero(panel.entities == entity)[-1]
            values = {name: column[latest] for name, column in covariates.values.items()}
        values[settings.period] = panel.time.max()
        values |= {name: _value(panel, name, *entry) for name, entry in given.items()}
        row = {name: np.array([float(value)]) for name, value in values.items()}
        return cls(Covariates(row, 1, covariates.levels), entity)

    def threshold(self, panel: Panel, peaks: Peaks) -> Floats:
        own = (
            peaks.thresholds
            if self.entity is None
            else peaks.thresholds[panel.entities == self.entity]
        )
        return np.array([np.median(own)])

    def described(self, panel: Panel) -> dict[str, str]:
        return {name: panel.shown(name, value[0]) for name, value in self.row.values.items()}


def _value(panel: Panel, name: str, key: str, given: Any) -> float:
    if name in panel.covariates.levels:
        return _level(key, given, list(panel.covariates.levels[name]))
    if name == panel.settings.period:
        if period := read_period(label_of(given)):
            return period[1] / period[0]
        wanted = f"a period, such as {panel.period_label(panel.time.max())}"
    elif isinstance(given, int | float) and np.isfinite(given):
        low, high = (float(end(panel.covariates.values[name])) for end in (np.min, np.max))
        if low < high and max(low - given, given - high) > _FARTHEST * (high - low):
            raise StudyError(
                f"{text.exact(given)} is far outside the panel, where {name} runs from "
                f"{panel.shown(name, low)} to {panel.shown(name, high)}.",
                "Give it in the unit of that column, as a logarithm if the column is one.",
                key=("profile", key),
            )
        return float(given)
    else:
        wanted = "a number"
    raise StudyError(f"'{given}' is not valid here.", f"Give {wanted}.", key=("profile", key))


def _level(key: str, given: Any, levels: list[str]) -> int:
    if (label := label_of(given)) not in levels:
        advice = suggest(label, levels, "values")
        raise StudyError(f"No row has the value '{label}'.", advice, key=("profile", key))
    return levels.index(label)
