"""Faults in an extract of policies."""

import numpy as np
import pandas as pd

from validator.fixtures.simulate import policy_extract
from validator.selftest.trial import Area, Case


def _sound(case: Case) -> None:
    case.tables = {name: policy_extract(seed=case.seed()) for name in ("t", "last_year")}
    ledger = {"equals": float(case.t.premium.sum()), "within_share": 0.001}
    case.packs = ["policy_extract"]
    case.controls = {"ledger": {"column": "premium", "total": ledger}} | {
        column: {"column": column, "drift": "last_year"} for column in ("channel", "sum_assured")
    }


AREA = Area("Data", "2,000 policies, with a ledger total and last year's extract", _sound)


@AREA.fault("The export is cut short by 2%", "t.controls.ledger")
def _cut_short(case: Case) -> None:
    case.t = case.t.iloc[:-40]


@AREA.fault("A tenth of the premiums are in thousands", "t.controls.ledger")
def _thousands(case: Case) -> None:
    case.t.loc[case.some(0.1), "premium"] /= 1000


@AREA.fault("1% of the policies are listed twice", "t.*.policy_unique")
def _duplicates(case: Case) -> None:
    case.t = pd.concat([case.t, case.t.loc[case.some(0.01)]])


@AREA.fault("1% of the premiums have the wrong sign", "t.*.premium_not_negative")
def _signs(case: Case) -> None:
    case.t.loc[case.some(0.01), "premium"] *= -1


@AREA.fault("Dates of birth and issue are swapped in 1%", "t.*.plausible_age_at_issue")
def _swapped(case: Case) -> None:
    rows, dates = case.some(0.01), ["issue_date", "birth_date"]
    case.t.loc[rows, dates] = case.t.loc[rows, dates[::-1]].to_numpy()


@AREA.fault("5% of the premiums are blank", "t.*.premium_complete")
def _blanks(case: Case) -> None:
    case.t.loc[case.some(0.05), "premium"] = np.nan


@AREA.fault("Sums assured are in a currency worth half as much", "t.controls.sum_assured")
def _currency(case: Case) -> None:
    case.t["sum_assured"] *= 2


@AREA.fault("A sales channel with 36% of the policies is missing", "t.controls.channel")
def _channel(case: Case) -> None:
    case.t = case.t[case.t.channel != "bank"]
