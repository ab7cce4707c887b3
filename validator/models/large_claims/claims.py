"""The claims as they stand at the valuation date, from either form of input."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from validator.base import text
from validator.base.errors import StudyError
from validator.data.table import DataTable
from validator.models.large_claims.development import Endpoint, History, endpoints
from validator.models.large_claims.settings import LargeClaims
from validator.stats.arrays import Floats, Mask, need
from validator.stats.hill import RankedClaims

BOUND_NAMES = {"none": "No upper bound", "incurred": "Incurred", "adjusted": "Incurred × M"}


@dataclass(frozen=True)
class Claims:
    """`uppers` holds each claim's upper bound under each kind of bound that the data allows."""

    amounts: Floats
    open: Mask
    uppers: dict[str, Floats]
    bounds: str
    years: Floats | None
    ultimates: Floats | None
    history: History | None = None
    endpoints: list[Endpoint] = field(default_factory=list)
    # With one row for each claim: how many closed ones have a bound, and how many exceed it.
    broken: tuple[int, int] = (0, 0)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, table: DataTable, settings: LargeClaims, valuation_year: int) -> Claims:
        need(12, len(table), "A tail estimate")
        claims = (
            _developed(table, settings, valuation_year)
            if settings.development
            else _listed(table, settings)
        )
        if claims.bounds not in claims.uppers:
            raise StudyError(
                "The data has no upper bounds.", "Name them under 'upper'.", key=("bounds",)
            )
        return claims

    @cached_property
    def ranked(self) -> RankedClaims:
        return RankedClaims.of(self.amounts, self.open)

    @property
    def upper(self) -> Floats:
        return self.uppers[self.bounds]


def _listed(table: DataTable, settings: LargeClaims) -> Claims:
    def numbers(column: str | None) -> Floats | None:
        return table.numbers(column).to_numpy(float) if column else None

    amounts, given = (
        table.numbers(settings.amount).to_numpy(float),
        numbers(settings.role("upper", table)),
    )
    is_open, notes = np.zeros(len(table), bool), []
    if flag := settings.role("open", table):
        is_open = table.flags(flag).to_numpy(bool)
    elif given is not None:
        is_open = given != amounts
        notes.append(
            "No column marks the open claims, so a claim counts as open unless its bound equals "
            "its amount."
        )
    uppers, broken = {"none": np.where(is_open, np.inf, amounts)}, (0, 0)
    if given is not None and np.isfinite(given[is_open]).any():
        uppers["incurred"] = np.where(is_open, np.nan_to_num(given, nan=np.inf), amounts)
        telling = ~is_open & np.isfinite(given)
        broken = (
            int(telling.sum()) * bool((given != amounts)[telling].any()),
            int((given < amounts)[telling].sum()),
        )
        if unbounded := int((is_open & np.isnan(given)).sum()):
            notes.append(
                f"{text.count(unbounded, 'open claim')} without a bound count as right-censored."
            )
    years, ultimates = (
        numbers(settings.role("development_years", table)),
        numbers(settings.ultimate),
    )
    return Claims(
        amounts,
        is_open,
        uppers,
        settings.bounds or list(uppers)[-1],
        years,
        ultimates,
        broken=broken,
        notes=notes,
    )


def _developed(table: DataTable, settings: LargeClaims, valuation_year: int) -> Claims:
    history = History.of(table, settings, valuation_year)
    last, threshold = history.last, settings.reporting_threshold
    paid, incurred, is_open = history.paid[last], history.incurred[last], ~history.closed[last]
    found = endpoints(history)
    factors = np.array([1.0, *(endpoint.factor for endpoint in found)])[
        np.minimum(history.year[last], len(found))
    ]
    best = np.where(is_open, incurred, paid)
    kept, notes = (best >= threshold) & (best > 0), list(history.notes)
    if left_out := int((~kept).sum()):
        notes.append(
            f"Left out: {text.count(left_out, 'claim')} now nil or below the reporting threshold."
        )
    if raised := int((kept & (paid < threshold)).sum()):
        notes.append(
            f"For {text.count(raised, 'open claim')} paid below the reporting threshold, that "
            "threshold is the lower bound."
        )
    lower = np.maximum(paid, threshold)
    bounds = {"none": np.inf, "incurred": incurred, "adjusted": incurred * factors}
    uppers = {name: np.where(is_open, upper, lower)[kept] for name, upper in bounds.items()}
    ultimates = history.ultimates[last][kept] if history.ultimates is not None else None
    need(12, int(kept.sum()), "A tail estimate")
    years = history.years_open[kept].astype(float)
    return Claims(
        lower[kept],
        is_open[kept],
        uppers,
        settings.bounds or "adjusted",
        years,
        ultimates,
        history,
        found,
        notes=notes,
    )
