"""Claims year by year: indexation, and how far a final cost can exceed an earlier incurred."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from validator.base import text
from validator.base.errors import NotApplicable, StudyError
from validator.data.table import DataTable
from validator.models.large_claims.settings import Development, LargeClaims
from validator.stats.arrays import Floats, Mask, Positions
from validator.stats.hill import RankedClaims

_FEWEST_RATIOS = 25


@dataclass(frozen=True)
class History:
    """Rows by claim and year, in the valuation year's money. `year` counts from 1."""

    claim: Positions
    names: list[str]
    year: Positions
    paid: Floats
    incurred: Floats
    closed: Mask
    ultimates: Floats | None
    notes: list[str]

    @classmethod
    def of(cls, table: DataTable, settings: LargeClaims, valuation_year: int) -> History:
        roles = settings.development or Development()
        table = table.take(
            np.lexsort((table.numbers(roles.development_year), table.levels(roles.claim)[0]))
        )
        claim, names = table.levels(roles.claim)
        year, accident = (
            table.numbers(c).to_numpy(np.intp)
            for c in (roles.development_year, roles.accident_year)
        )
        notes = []
        if (year >= accident).all():
            year, notes = year - accident + 1, ["Development years are calendar years."]
        elif year.min() == 0:
            year, notes = year + 1, ["Development years count from 0 in the data, and from 1 here."]
        paid, incurred = (table.numbers(c).to_numpy(float) for c in (roles.paid, roles.incurred))
        if settings.indexation is not None:
            factors = _factors(settings.indexation, accident + year - 1, valuation_year)
            first = np.append(True, np.diff(claim) > 0)
            payments = np.where(first, paid, np.diff(paid, prepend=0)) * factors
            indexed = np.concatenate(
                [own.cumsum() for own in np.split(payments, np.flatnonzero(first)[1:])]
            )
            paid, incurred = indexed, indexed + (incurred - paid) * factors
            notes.append(
                f"Each payment and reserve is indexed from its calendar year to {valuation_year}."
            )
        ultimates = table.numbers(settings.ultimate).to_numpy(float) if settings.ultimate else None
        return cls(
            claim,
            names,
            year,
            paid,
            incurred,
            table.flags(roles.closed).to_numpy(bool),
            ultimates,
            notes,
        )

    @cached_property
    def last(self) -> Positions:
        return np.flatnonzero(np.append(np.diff(self.claim) > 0, True))

    @cached_property
    def years_open(self) -> Positions:
        """Up to the year of each claim's final closing, or its latest."""
        reopened = np.full(len(self.last), -1)
        np.maximum.at(reopened, self.claim[~self.closed], np.flatnonzero(~self.closed))
        first = np.append(0, self.last[:-1] + 1)
        return np.asarray(self.year[np.minimum(np.maximum(reopened + 1, first), self.last)])


def _factors(indexation: float | dict[int, float], years: Positions, valuation_year: int) -> Floats:
    if isinstance(indexation, float):
        return np.asarray((1 + indexation) ** (valuation_year - years))
    if missing := sorted({valuation_year, *years.tolist()} - set(indexation)):
        raise StudyError(
            f"The index lacks {text.listing(missing, 6)}.", "Add every year.", key=("indexation",)
        )
    return np.array([indexation[valuation_year] / indexation[year] for year in years])


@dataclass(frozen=True)
class Endpoint:
    """M of one development year, and its back-test on the claims that have since closed."""

    year: int
    ratios: int
    largest: float | None
    factor: float
    source: str
    closed: int
    above_incurred: int
    # With M from the other half of the claims.
    above_adjusted: int


def endpoints(history: History) -> list[Endpoint]:
    latest = history.last[history.claim]
    usable = ~history.closed & (history.incurred > 0)
    ratio = history.paid[latest] / np.where(usable, history.incurred, 1)
    settled, half = history.closed[latest], history.claim % 2 == 0
    found, previous = [], [1.0, 1.0, 1.0]
    for year in range(1, int(history.year.max()) + 1):
        rows = usable & (history.year == year)
        estimates = [
            _endpoint(ratio[own], settled[own], before)
            for own, before in zip((rows, rows & half, rows & ~half), previous, strict=True)
        ]
        previous = [factor for factor, _ in estimates]
        known = rows & settled
        crossed = np.where(half, previous[2], previous[1])
        largest = float(ratio[rows].max()) if rows.any() else None
        counts = (
            int(mask.sum())
            for mask in (known, known & (ratio > 1 + 1e-9), known & (ratio > crossed + 1e-9))
        )
        found.append(Endpoint(year, int(rows.sum()), largest, *estimates[0], *counts))
    return found


def _endpoint(ratios: Floats, settled: Mask, previous: float) -> tuple[float, str]:
    """Never below 1 or below a ratio that has been seen."""
    seen = max(float(ratios.max(initial=1)), 1.0)
    if settled.sum() < _FEWEST_RATIOS:
        return max(seen, previous), "too few closed: the year before"
    try:
        estimate = RankedClaims.of(ratios, ~settled).endpoint(max(len(ratios) // 5, 10))
    except NotApplicable:
        estimate = np.inf
    if estimate > 2 * seen:
        return seen, "no endpoint found: the largest ratio"
    return (estimate, "estimated") if estimate > seen else (seen, "the largest ratio")
