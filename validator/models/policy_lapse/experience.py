"""Events and exposure, collapsed to covariate patterns. The likelihood is the same as on the
rows.
"""

from __future__ import annotations

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from validator.base.errors import Key, NotApplicable, StudyError, at_key, suggest
from validator.data.expressions import evaluate
from validator.data.names import fold
from validator.data.table import DataTable, distinct_values, label_of
from validator.models.policy_lapse.census import expand
from validator.models.policy_lapse.settings import CALENDAR_YEAR, POLICY_YEAR, PolicyLapse
from validator.stats.arrays import Floats, Positions, sums
from validator.stats.terms import Covariates

# Past this many patterns, continuous covariates are binned: as finely as brings it back.
MOST_PATTERNS = 200_000
_BINS = (1000, 250, 60)
_MOST_LEVELS = 300


@dataclass(frozen=True)
class Breakdown:
    """The patterns' counts split by a further column: one row for each of its levels."""

    labels: list[str]
    events: sparse.csr_array
    exposure: sparse.csr_array


@dataclass(frozen=True)
class Experience:
    settings: PolicyLapse
    covariates: Covariates
    events: Floats
    exposure: Floats
    other_exits: float | None
    references: dict[str, int]
    # The number of values that each binned covariate was left with.
    binned: dict[str, int]
    # By the period, the columns under review, and the cluster.
    breakdowns: dict[str, Breakdown]
    period: str | None
    rows: int
    # Each source row's pattern and number.
    row_patterns: Positions
    row_numbers: Positions

    @classmethod
    def of(
        cls, table: DataTable, settings: PolicyLapse, valuation_date: datetime.date
    ) -> Experience:
        rows = table.count()
        table, events, exposure, others = _counts(table, settings, valuation_date)
        if not (exposed := exposure > 0).all():
            table, events, exposure = table.take(exposed), events[exposed], exposure[exposed]
        if not len(table):
            raise NotApplicable("No row has any exposure.")
        codes, levels, values = _variables(table, settings)
        patterns, count, binned = _collapse(codes, values, exposure, settings.binning)
        example = np.zeros(count, np.intp)
        example[patterns] = np.arange(len(patterns))
        columns = {
            name: values[name][c[example]] if name in values else c[example] * 1.0
            for name, c in codes.items()
        }
        period = settings.period or (CALENDAR_YEAR if settings.census else None)
        breakdowns = {}
        for name in filter(None, [period, *settings.review, settings.cluster]):
            groups, labels = _groups(
                table, name, in_time=name == period, whole=name == settings.cluster
            )
            matrices = (
                sparse.csr_array((c, (groups, patterns)), (len(labels), count))
                for c in (events, exposure)
            )
            breakdowns[name] = Breakdown(labels, *matrices)
        return cls(
            settings=settings,
            covariates=Covariates(columns, count, levels),
            events=sums(patterns, events, count),
            exposure=sums(patterns, exposure, count),
            other_exits=others,
            references={name: _reference(settings, name, own) for name, own in levels.items()},
            binned=binned,
            breakdowns=breakdowns,
            period=period,
            rows=rows,
            row_patterns=patterns,
            row_numbers=table.row_numbers,
        )

    @property
    def policy_year(self) -> str | None:
        """The term along which the assumption table runs."""
        settings = self.settings
        return settings.spelt(settings.policy_year or POLICY_YEAR) or settings.spelt("duration")

    @property
    def unit(self) -> str:
        return {1: "year", 2: "half-year", 4: "quarter", 12: "month"}[self.settings.per_year]

    def annual(self, probability: Floats) -> Floats:
        return 1 - (1 - probability) ** self.settings.per_year

    def by(self, name: str) -> tuple[Positions, list[str]]:
        """The patterns grouped by a term: its levels, its few values, whole policy years or
        bands.
        """
        values = self.covariates.values[name]
        if name in self.covariates.levels:
            return values.astype(np.intp), list(self.covariates.levels[name])
        if name == self.policy_year and np.ptp(values) < 100:
            values = np.floor(values)
        return _bands(values, 100 if name == self.policy_year else 25)

    def breakdown(self, name: str) -> Breakdown:
        if name not in self.covariates.values:
            return self.breakdowns[name]
        groups, labels = self.by(name)
        places, shape = (groups, np.arange(len(groups))), (len(labels), len(groups))
        return Breakdown(
            labels, *(sparse.csr_array((c, places), shape) for c in (self.events, self.exposure))
        )


def _counts(
    table: DataTable, settings: PolicyLapse, valuation_date: datetime.date
) -> tuple[DataTable, Floats, Floats, float | None]:
    if census := settings.census:
        table, events, exposure, others = expand(
            table, census, [*settings.covariates.values()], valuation_date
        )
        return table, events, exposure, float(others.sum()) if census.other_exits else None
    column = settings.exposure_in(table)
    read = table.numbers if column or table.counts is not None else table.flags
    exposure = table.numbers(column).to_numpy(float) if column else table.weights * 1.0
    other = settings.other_exits
    total = float(read(other).sum()) if isinstance(other, str) else None
    return table, read(settings.event).to_numpy(float), exposure, total


def _variables(
    table: DataTable, settings: PolicyLapse
) -> tuple[dict[str, Positions], dict[str, list[str]], dict[str, Floats]]:
    """Each term's code for every row; the levels of the factors, and the values of the others."""
    codes, levels, values = {}, {}, {}
    for index, name in enumerate(settings.factors):
        codes[name], levels[name] = table.levels(name)
        _check_levels(name, len(levels[name]), ("factors", index))
    for name, expression in settings.indicators.items():
        with at_key(("indicators", name)):
            holds = evaluate(expression, table, condition=True).values
        codes[name], levels[name] = holds.to_numpy(bool, na_value=False).astype(np.intp), ["0", "1"]
    for name in (*settings.linear, *settings.smooth):
        codes[name], distinct = distinct_values(table.best_typed(name))
        values[name] = np.asarray(distinct, dtype=float)
    return codes, levels, values


def _check_levels(name: str, count: int, key: Key) -> None:
    if count > _MOST_LEVELS:
        raise StudyError(
            f"'{name}' has {count:,} levels; the limit is {_MOST_LEVELS}.",
            "Group them with 'derive', or use the column as a linear or smooth term.",
            key=key,
        )


def _collapse(
    codes: dict[str, Positions], values: dict[str, Floats], exposure: Floats, binning: bool
) -> tuple[Positions, int, dict[str, int]]:
    """Each row's pattern. Binning replaces entries of `codes` and `values` by the bins' means."""
    exact = {name: (codes[name], values[name]) for name in values}
    binned: dict[str, int] = {}
    many = max(map(len, values.values()), default=0) > MOST_PATTERNS
    for bins in (*(() if binning and many else [None]), *(_BINS if binning else ())):
        for name, (own, distinct) in exact.items():
            if bins and len(distinct) > bins:
                # Half the edges are even, so that sparse tails keep their detail too.
                edges = np.linspace(0, 1, bins // 2 + 1)[1:-1]
                cuts = np.union1d(
                    distinct[(edges * len(distinct)).astype(int)],
                    distinct[0] + edges * np.ptp(distinct),
                )
                groups = np.searchsorted(cuts, distinct)
                groups = np.append(0, np.diff(groups) > 0).cumsum()
                mass = sums(own, exposure)
                codes[name], values[name] = (
                    groups[own],
                    sums(groups, mass * distinct) / sums(groups, mass),
                )
                binned[name] = len(values[name])
        patterns, count = _combined(list(codes.values()), len(exposure))
        if count <= MOST_PATTERNS:
            break
    return patterns, count, binned


def _combined(codes: list[Positions], rows: int) -> tuple[Positions, int]:
    """Numbered in order of the codes, so that the order of the rows changes nothing."""
    key, span = np.zeros(rows, np.intp), 1
    for own in codes:
        size = int(own.max()) + 1
        if span * size > 2**62:
            key, distinct = pd.factorize(key, sort=True)
            span = len(distinct)
        key *= size
        key += own
        span *= size
    if span > 4 * rows:
        key, distinct = pd.factorize(key, sort=True)
        return key, len(distinct)
    used = np.bincount(key, minlength=span) > 0
    return (used.cumsum() - 1)[key], int(used.sum())


def _groups(table: DataTable, name: str, in_time: bool, whole: bool) -> tuple[Positions, list[str]]:
    if in_time and not np.isnan((periods := table.periods(name)).ordinal).any():
        codes, years = pd.factorize(periods.ordinal // periods.per_year, sort=True)
        if len(years) > 1:
            return codes, [label_of(year) for year in years]
        codes, ordinals = pd.factorize(periods.ordinal, sort=True)
        return codes, [*map(periods.label, ordinals)]
    if table.is_numeric(name) and not (whole or in_time):
        return _bands(table.numbers(name).to_numpy(), 25)
    codes, labels = table.levels(name)
    if not whole:
        _check_levels(name, len(labels), ("period",) if in_time else ("review",))
    return codes, labels


def _bands(values: Floats, most: int) -> tuple[Positions, list[str]]:
    """The distinct values, or ten bands of them where there are more than `most`."""
    distinct, codes = np.unique(values, return_inverse=True)
    if len(distinct) <= most:
        return codes, [f"{value:.10g}" for value in distinct]
    band = np.arange(len(distinct)) * 10 // len(distinct)
    ends = [distinct[band == i][[0, -1]] for i in range(10)]
    return band[codes], [f"{low:.4g} to {high:.4g}" for low, high in ends]


def level_index(given: object, levels: list[str], key: Key) -> int:
    label = label_of(given)
    for same in (str.__eq__, lambda a, b: fold(a) == fold(b)):
        if found := [i for i, level in enumerate(levels) if same(level, label)]:
            return found[0]
    advice = suggest(label, levels, "levels")
    raise StudyError(f"No row with exposure has the level '{label}'.", advice, key=key)


def _reference(settings: PolicyLapse, name: str, levels: list[str]) -> int:
    for key, given in settings.reference.items():
        if fold(key) == fold(name):
            return level_index(given, levels, ("reference", key))
    return 0
