import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import validator
from validator import StudyError
from validator.fixtures import simulate
from validator.quality.settings import packs

from support import HEAD, check_rules, failing_rows

PANEL = pd.DataFrame(
    {
        "company": ["A", "A", "A", "B", "B", "B"],
        "year": [2020, 2021, 2023, 2020, 2021, 2021],
        "opening": [100, 105, 110, 50, 52, 52],
        "new": [10, 10, 10, 5, 5, 5],
        "lapses": ["5", "5", "9", "x", None, "2"],
        "closing": [105, 111, 111, 52, 55, 55],
        "premium": [10, 20, 30, -40, 0, 100.5],
    }
)
SEQUENCE = {"period": "year", "per": "company"}
ROLL = SEQUENCE | {
    "opening": "opening",
    "additions": "new",
    "removals": "lapses",
    "closing": "closing",
}


@pytest.mark.parametrize(
    ("rule", "rows", "checked"),
    [
        ({"column": "lapses", "type": "number"}, [4], 5),
        ({"column": "premium", "type": "whole_number"}, [6], 6),
        ({"column": "lapses", "required": True}, [5], 6),
        ({"column": "premium", "range": {"above": 0, "max": 30}}, [4, 5, 6], 6),
        ({"column": "lapses", "range": {"max": 5}}, [3, 4], 5),
        ({"column": "year", "allowed": [2020, 2021]}, [3], 6),
        ({"column": "company", "pattern": "A|BB"}, [4, 5, 6], 6),
        ({"unique": ["company", "year"]}, [5, 6], 6),
        ({"require": "lapses <= 5"}, [3, 4], 5),
        (
            {"require": "opening == previous(closing, year, company)", "where": "year == 2021"},
            [],
            3,
        ),
        ({"no_gaps": SEQUENCE}, [3], 6),
        ({"no_repeats": SEQUENCE}, [5, 6], 6),
        ({"roll_forward": ROLL}, [2], 5),
        ({"unique": "year", "where": "company == 'B'"}, [5, 6], 3),
    ],
)
def test_row_rules(tmp_path, rule, rows, checked):
    found = check_rules(tmp_path, PANEL, {"r": rule})["r"]
    assert (failing_rows(found), found.failed_rows, found.checked_rows) == (
        rows,
        len(rows),
        checked,
    )
    assert (found.outcome, found.engine) == ("fail" if rows else "pass", "pandera")
    assert "D 121(3)" in found.articles


def test_tolerance_applies_to_the_weighted_share(tmp_path):
    rule = {"require": "premium >= 0", "tolerance": 0.18}
    found = check_rules(tmp_path, PANEL, {"rows": rule, "money": rule | {"weight": "premium"}})
    assert found["money"].failed_weight_share == approx(40 / 200.5)
    assert (found["rows"].outcome, found["money"].outcome) == ("pass", "fail")


def test_counts_stay_exact_past_the_examples_kept(tmp_path):
    found = check_rules(tmp_path, pd.DataFrame({"x": range(5000)}), {"r": {"require": "x < 10"}})[
        "r"
    ]
    assert (found.failed_rows, len(found.examples.rows)) == (4990, 1000)


@pytest.mark.parametrize(
    "rule",
    [
        {"require": "premium > 0"},
        {"column": "premium", "complete": 1},
        {"column": "premium", "total": 0},
    ],
)
def test_zero_rows_checked_is_not_a_pass(tmp_path, rule):
    found = check_rules(tmp_path, PANEL, {"r": rule | {"where": "year > 3000"}})["r"]
    assert found.outcome == "not_applicable"


@pytest.mark.parametrize(
    ("rule", "outcome", "observed"),
    [
        ({"column": "premium", "total": 120.5}, "pass", 120.5),
        ({"column": "premium", "total": {"equals": 122, "within": 1}}, "fail", 120.5),
        ({"column": "premium", "total": {"equals": 122, "within_share": 0.02}}, "pass", 120.5),
        ({"column": "lapses", "total": 21}, "fail", None),
        ({"row_count": 6}, "pass", 6),
        ({"row_count": {"min": 1}, "where": "year > 3000"}, "fail", 0),
        ({"column": "lapses", "complete": 0.9}, "fail", 5 / 6),
        ({"column": "premium", "quantile": {"at": 0.5, "min": 14, "max": 16}}, "pass", 15),
    ],
)
def test_table_rules(tmp_path, rule, outcome, observed):
    found = check_rules(tmp_path, PANEL, {"r": rule})["r"]
    assert (found.outcome, found.observed, found.engine) == (
        outcome,
        approx(observed),
        "great_expectations",
    )


def test_drift(tmp_path):
    rng = np.random.default_rng(1)
    then = pd.DataFrame(
        {"kind": ["a", "b"] * 2000, "same": rng.normal(size=4000), "moved": rng.normal(size=4000)}
    )
    now = then.assign(
        kind=["a", "a", "a", "b"] * 1000, same=rng.normal(size=4000), moved=then.moved + 1
    )
    rules = {column: {"column": column, "drift": "then"} for column in now}
    found = check_rules(tmp_path, now, rules, others={"then": then})
    assert found["kind"].observed == approx(stats.entropy([0.75, 0.25], [0.5, 0.5]))
    assert (found["same"].outcome, found["moved"].outcome) == ("pass", "fail")


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        ("rules:\n  r:\n    require: premum > 0", r"house\.yaml, line 2.*Did you mean 'premium'"),
        ("rules:\n  r:\n    requir: a", "line 3.*Did you mean 'require'"),
        ("rules:\n  r: {require: a, unique: a}", "one check"),
        ("rules:\n  r: {range: {min: 0}}", "needs a column"),
        ("rules:\n  r: {column: premium, drift: nothing}", "no table 'nothing'"),
    ],
)
def test_faults_in_a_rule_file(tmp_path, rules, said):
    with pytest.raises(StudyError, match=said):
        check_rules(tmp_path, PANEL, rules)


CLEAN = {
    "lapse_series": (simulate.lapse_series(), {"period": "year", "rate": "lapse_rate"}),
    "policy_extract": (simulate.policy_extract(), {}),
    "claims": (pd.DataFrame({"id": range(60), "amount": 5.0, "open": "no"}), {"claim": "id"}),
    "company_panel": (
        pd.DataFrame(
            {"company": np.arange(300) // 10, "period": 2000 + np.arange(300) % 10, "rate": 0.05}
        ),
        {},
    ),
}


@pytest.mark.parametrize("pack", packs())
def test_a_pack_passes_clean_data_with_both_engines(pack):
    frame, columns = CLEAN[pack]
    data = {"t": {"source": frame, "rules": {"pack": pack, "columns": columns}}}
    rules = validator.check(validator.Study(**HEAD, data=data), jobs=1)["t"].rules.values()
    assert {rule.outcome for rule in rules} <= {"pass", "not_applicable"}
    assert {r.engine for r in rules if r.outcome == "pass"} == {"pandera", "great_expectations"}


def test_the_example_finds_its_planted_defects(example):
    rules = example.data["policies"].rules
    assert {id: failing_rows(r) for id, r in rules.items() if r.outcome == "fail"} == {
        "policy_extract.policy_unique": [1501, 1502],
        "policy_extract.plausible_age_at_issue": [90, 952, 1632],
        "policy_extract.premium_not_negative": [413, 1209],
        "extract.premium_agrees_with_ledger": [],
        "extract.channel_mix_stable": [],
    }


def test_blank_weights_do_not_excuse_failures(tmp_path):
    rule = {"column": "x", "required": True, "weight": "x", "tolerance": 0.01}
    frame = pd.DataFrame({"id": [1, 2], "x": [100, None]})
    assert check_rules(tmp_path, frame, {"r": rule})["r"].outcome == "fail"
