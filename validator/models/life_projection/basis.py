"""The model points, and the assumptions that they are valued on."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from validator.base import text
from validator.base.errors import NotApplicable, StudyError, below
from validator.data.curves import eiopa_curve
from validator.data.table import DataTable
from validator.models.kind import Context
from validator.models.life_projection.settings import (
    CurveTable,
    EiopaCurve,
    FromModel,
    LifeProjection,
    MortalityTable,
)
from validator.stats.arrays import Floats, Positions


@dataclass(frozen=True)
class Policies:
    """`benefit` is the sum insured or the fund; `value` the surrender value now, or the
    commission.
    """

    age: Positions
    duration: Positions
    term: Positions
    premium: Floats
    benefit: Floats
    value: Floats
    count: Floats

    @classmethod
    def of(cls, table: DataTable, settings: LifeProjection) -> Policies:
        if not len(table):
            raise NotApplicable("The table has no policies.")

        def optional(role: str, default: Floats) -> Floats:
            column = settings.optional(role, table)
            return table.numbers(column).to_numpy(float) if column else default

        age, duration, term = (
            table.numbers(c).to_numpy(np.intp)
            for c in (settings.age, settings.duration, settings.term)
        )
        pension = settings.product == "pension"
        premium, benefit = (
            table.numbers(c).to_numpy(float)
            for c in (settings.premium, settings.fund if pension else settings.sum_insured)
        )
        value = (
            optional("commission", 0 * benefit)
            if pension
            else optional("surrender_value", benefit * duration / (duration + term))
        )
        return cls(
            age, duration, term, premium, benefit, value, optional("policies", np.ones(len(table)))
        )

    def take(self, rows: Positions) -> Policies:
        return Policies(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True)
class Basis:
    """`mortality` is by age, `lapse` by completed policy years, and `discount` by year from 0."""

    mortality: Floats
    lapse: Floats
    discount: Floats
    curve: str
    # The undertaking's own shocks, by the name of their charge.
    shocks: dict[str, float]

    @classmethod
    def of(cls, settings: LifeProjection, policies: Policies, context: Context) -> Basis:
        spot, described = _curve(settings, int(policies.term.max()), context)
        discount = np.append(1.0, (1 + spot) ** -np.arange(1.0, len(spot) + 1))
        return cls(
            _mortality(settings, policies, context),
            _lapse(settings, context),
            discount,
            described,
            _shocks(settings, context),
        )


def _mortality(settings: LifeProjection, policies: Policies, context: Context) -> Floats:
    given, size = settings.mortality, int(policies.age.max() + policies.term.max()) + 1
    if not isinstance(given, MortalityTable):
        return np.full(size, given)
    table, rates = context.tables[given.data], np.full(max(size, 131), np.nan)
    rates[table.numbers(given.age).to_numpy(np.intp)] = table.numbers(given.rate)
    gaps = np.append(0, np.isnan(rates).cumsum())
    if (short := gaps[policies.age + policies.term] > gaps[policies.age]).any():
        first, points = int(short.argmax()), context.tables[settings.data]
        age = policies.age[first] + int(np.isnan(rates[policies.age[first] :]).argmax())
        raise StudyError(
            f"{table.source} has no rate for age {age}, which row {points.row_numbers[first]:,} of "
            f"{points.source} reaches ({text.count(int(short.sum()), 'row')} in all).",
            "Extend the table, or correct the age and term.",
            key=("mortality",),
        )
    return np.asarray(np.nan_to_num(rates))


def _curve(settings: LifeProjection, years: int, context: Context) -> tuple[Floats, str]:
    given = settings.curve
    if isinstance(given, EiopaCurve):
        content = context.folder.read_bytes(given.source, ("curve", "source"), large=True)
        with below(("curve",)):
            rates, name = eiopa_curve(content, given.country)
        spot, described = np.array(rates), f"EIOPA's curve {name}, without volatility adjustment"
    elif isinstance(given, CurveTable):
        table = context.tables[given.data]
        maturities, values = (table.numbers(c).to_numpy() for c in (given.maturity, given.rate))
        order = np.argsort(maturities)
        whole = np.arange(1, maturities.max(initial=0) + 1)
        spot = np.interp(whole, maturities[order], values[order]) if len(table) else whole
        described = f"the spot rates of {table.source}" + ", interpolated linearly" * (
            len(spot) > len(table)
        )
    else:
        spot, described = np.full(years, given), f"a flat rate of {text.percent(given)}"
    if len(spot) < years:
        raise StudyError(
            f"The curve ends at {len(spot)} years, and the cash flows run for {years}.",
            "Extend it.",
            key=("curve",),
        )
    return spot[:years], described


def _lapse(settings: LifeProjection, context: Context) -> Floats:
    if not isinstance(settings.lapse, FromModel):
        return np.array(settings.lapse)
    figures = context.upstream[settings.lapse.model].figures
    by_year = figures.get("annual_by_policy_year", {}).get("portfolio")
    if by_year is None:
        return np.array(
            [1 - (1 - figures["events"] / figures["exposure"]) ** figures["periods_per_year"]]
        )
    try:
        years, rates = np.array(sorted((float(year), rate) for year, rate in by_year.items())).T
    except ValueError:
        raise StudyError(
            f"The policy years of '{settings.lapse.model}' are not whole numbers.",
            "Use a numeric policy year there.",
            key=("lapse",),
        ) from None
    return np.asarray(np.interp(np.arange(years.max() + 1), years, rates))


def _shocks(settings: LifeProjection, context: Context) -> dict[str, float]:
    """A regression's annual limit over its annual forecast is taken as a permanent factor."""
    found = {}
    for name, given in settings.shocks:
        if isinstance(given, FromModel):
            figures = context.upstream[given.model].figures
            annual = figures.get("annual", {})
            if name != "mass" and not annual.get("forecast", 0) > 0:
                raise NotApplicable(
                    f"The model '{given.model}' gives no stress on a positive forecast."
                )
            if name == "mass" and figures["periods_per_year"] != 1:
                raise NotApplicable(f"The shock of '{given.model}' is not for a year.")
            given = (
                min(figures["shock"], 1.0)
                if name == "mass"
                else annual[f"stress_{name}"] / annual["forecast"]
            )
        if given is not None:
            found[f"lapse_{name}"] = max(float(given), 0.0)
    return found
