"""Issue and end dates as exposure by policy year or month.

A period runs from just after one anniversary through the next. A period with the event counts as
whole; one that is cut short otherwise counts as its share of that period's actual days.
"""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from validator.base import text
from validator.base.errors import StudyError, suggest
from validator.data.names import fold
from validator.data.table import DataTable
from validator.models.policy_lapse.settings import CALENDAR_YEAR, POLICY_YEAR, Census
from validator.stats.arrays import Floats, Mask, Positions, sums

Days = NDArray[Any]


def expand(
    table: DataTable, census: Census, covariates: Sequence[str], valuation_date: datetime.date
) -> tuple[DataTable, Floats, Floats, Floats]:
    """A row for each period of each group of like policies; its events, exposure and other
    exits.
    """
    step = 12 if census.step == "year" else 1
    issue, end = (
        table.dates(c).to_numpy().astype("datetime64[D]")
        for c in (census.issue_date, census.end_date)
    )
    event, other = (_has_status(table, census, key) for key in ("event", "other_exits"))
    if (undated := (event | other) & np.isnat(end)).any():
        raise StudyError(
            f"{text.count(table.count(undated), 'policy', 'policies')} ended without a date in "
            f"'{census.end_date}' (row {text.listing(table.row_numbers[undated][:99], 5)}).",
            "Supply the dates, or leave these rows out with 'select'.",
            key=("census", "end_date"),
        )
    until = np.datetime64(census.observed_until or valuation_date)
    ended, end = end <= until, np.fmin(end, until)
    since = (
        np.maximum(issue, np.datetime64(census.observed_from)) if census.observed_from else issue
    )
    seen = np.flatnonzero((end > since) | ((end == issue) & (since == issue) & event & ended))
    table, issue, end, since = table.take(seen), issue[seen], end[seen], since[seen]
    event, other = (event & ended)[seen], (other & ended)[seen]

    first, before = _place(issue, since, step)
    last, through = _place(issue, end, step)
    cohort = issue.astype("datetime64[M]").astype(np.intp) // step
    columns = [table.resolve(name) for name in dict.fromkeys(covariates)]
    groups = pd.factorize(table.groups(columns) * 100_000 + cohort - cohort.min(initial=0))[0]
    lengths = np.zeros(groups.max(initial=-1) + 1, np.intp)
    np.maximum.at(lengths, groups, last + 1)
    starts, size = lengths.cumsum() - lengths, int(lengths.sum())
    opens, closes = starts[groups] + first, starts[groups] + last
    # Whole periods by a running count, less the parts before the start and after the end.
    policies = table.weights
    whole = (sums(opens, policies, size + 1) - sums(closes + 1, policies, size + 1)).cumsum()
    exposure = (
        whole[:size]
        - sums(opens, policies * before, size)
        - sums(closes, policies * np.where(event, 0, 1 - through), size)
    )
    events = sums(closes, policies * event, size)

    example = np.zeros(len(lengths), np.intp)
    example[groups[::-1]] = np.arange(len(groups))[::-1]
    policy, index = np.repeat(example, lengths), np.arange(size) - np.repeat(starts, lengths)
    partial = {name: values for name, values in table.partial.items() if name in columns}
    rows = replace(table, frame=table.frame[columns], partial=partial).take(policy)
    rows = rows.with_column(POLICY_YEAR, pd.Series(index * step // 12))
    rows = rows.with_column(CALENDAR_YEAR, pd.Series(1970 + (cohort[policy] + index) * step // 12))
    # A policy that enters late and has the event is exposed for less than the one event.
    return rows, events, np.maximum(exposure.round(9), events), sums(closes, policies * other, size)


def _has_status(table: DataTable, census: Census, key: str) -> Mask:
    codes, statuses = table.levels(census.status)
    wanted = {fold(status) for status in getattr(census, key)}
    if wanted and statuses and not wanted & set(map(fold, statuses)):
        status = getattr(census, key)[0]
        advice = suggest(status, statuses, "statuses")
        raise StudyError(f"No policy has the status '{status}'.", advice, key=("census", key))
    return np.array([fold(status) in wanted for status in statuses], dtype=bool)[codes]


def _anniversary(issue: Days, months: Positions) -> Days:
    """The same day of a later month, or that month's last."""
    month = issue.astype("datetime64[M]")
    day = issue - month.astype("datetime64[D]")
    first, following = (
        (month + (months + more).astype("timedelta64[M]")).astype("datetime64[D]")
        for more in (0, 1)
    )
    return np.asarray(np.minimum(first + day, following - np.timedelta64(1, "D")))


def _place(issue: Days, date: Days, step: int) -> tuple[Positions, Floats]:
    """The period that holds the date, and the share of it that has then passed."""
    months = (date.astype("datetime64[M]") - issue.astype("datetime64[M]")).astype(np.intp)
    index = months // step
    index = np.maximum(index - (date <= _anniversary(issue, index * step)), 0)
    opens, closes = (_anniversary(issue, (index + more) * step) for more in (0, 1))
    return index, (date - opens) / (closes - opens)
