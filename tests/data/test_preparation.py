import numpy as np
import pandas as pd
import pytest

import validator
from validator import StudyError
from validator.data.expressions import evaluate
from validator.data.syntax import rename_columns

from support import HEAD, table_of

TABLE = table_of(a=[1, 2, np.nan], **{"net premium": [10, 20, 30], "kind": ["x", "y", "x"]})
PANEL = pd.DataFrame(
    {
        "company": ["A", "A", "B", "B", "C"],
        "year": [2020, 2021, 2020, 2021, 2022],
        "lapses": [5, 6, 1, 50, 2],
        "policies": [100, 120, 10, 100, 0],
    }
)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("-a ** 2 + 2 * `net premium`", [19, 36, None]),
        ("a > 1 or NetPremium >= 30", [False, True, True]),
        ("not a > 1 and kind in ['x']", [True, False, None]),
        ("if(is_blank(a), 0, round(a / 4, 1))", [0.3, 0.5, 0]),
        ("net_premium / sum(net_premium, kind)", [0.25, 1, 0.75]),
        ("period(2020, a + 1, 4)", ["2020Q2", "2020Q3", None]),
        ("0.1 + 0.2 == 30%", [True] * 3),
    ],
)
def test_expressions(expression, expected):
    values = evaluate(expression, TABLE).values
    assert [None if pd.isna(value) else value for value in values] == expected


@pytest.mark.parametrize(
    "expression",
    [
        "__import__('os').getcwd()",
        "a[0]",
        "a > 2021-12-31",
        "kind + 1",
        "(" * 200 + "a" + ")" * 200,
        "a +" * 3000,
    ],
    ids=range(6),
)
def test_what_is_not_an_expression_is_refused(expression):
    with pytest.raises(StudyError):
        evaluate(expression, TABLE)


def test_renaming_leaves_functions_and_text_alone():
    renamed = rename_columns("year(year) > 1 and k == 'year'", lambda name: f"my {name}")
    assert renamed == "year(`my year`) > 1 and `my k` == 'year'"


def checked(**settings):
    macro = pd.DataFrame({"Year": [2019, 2020, 2021], "rate": [0.01, 0.02, 0.03]})
    data = {"panel": {"source": PANEL, **settings}, "macro": {"source": macro}}
    return validator.check(validator.Study(**HEAD, data=data))["panel"]


def test_the_waterfall_counts_rows_and_companies():
    steps = checked(
        derive={"rate": "lapses / policies"},
        select=[
            {"reason": "Has a rate", "keep": "rate >= 0"},
            {"reason": "Plausible", "keep": "rate < 0.2", "per": "company", "when": "all"},
        ],
    ).selection
    assert [(s.rows, s.groups, s.undecided_rows) for s in steps] == [(4, 2, 1), (2, 1, 0)]


def test_a_join_reports_unmatched_keys_and_keeps_every_row():
    result = checked(
        join={"data": "macro", "key": "year"}, select={"reason": "r", "keep": "rate > 0.025"}
    )
    [join] = result.joins
    assert (result.rows, join.unmatched_keys, join.unused_key_count) == (5, ["2022"], 1)
    assert result.selection[0].rows == 2


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"derive": {"lapses": "1"}}, "already has a column"),
        ({"derive": {"x": "lapsse"}}, r"data\.panel\.derive\.x.*Did you mean 'lapses'"),
        ({"join": {"data": "panel", "key": "year"}}, "circle"),
        ({"select": {"reason": "r", "keep": "lapses > 1", "per": "company"}}, "needs 'when'"),
    ],
)
def test_faults(settings, said):
    with pytest.raises(StudyError, match=said):
        checked(**settings)
