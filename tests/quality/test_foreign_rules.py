"""Schemas and suites as the libraries save them, compared with the libraries' own verdicts."""

import json
import os

import numpy as np
import pandas as pd
import pandera.pandas as pa
import pytest
import yaml
from pytest import approx

from validator import StudyError

from support import check_rules, command, failing_rows, write_study

FRAME = pd.DataFrame(
    {
        "id": ["a1", "a2", "a2", "b44", "c5"],
        "x": [0.5, -1.0, np.nan, 7.0, 2.0],
        "n": [1, 2, 3, 4, 9],
        "day": pd.to_datetime(
            ["2020-01-01", "2021-01-01", "2022-01-01", "2023-01-01", "2019-01-01"]
        ),
    }
)


def test_a_saved_schema_finds_what_pandera_finds(tmp_path):
    schema = pa.DataFrameSchema(
        {
            "id": pa.Column(
                str, [pa.Check.str_matches("^[ab]"), pa.Check.str_length(1, 2)], unique=True
            ),
            "x": pa.Column(float, [pa.Check.gt(0), pa.Check.in_range(-5, 7, include_max=False)]),
            "n": pa.Column(int, [pa.Check.isin([1, 2, 3]), pa.Check.ne(2)]),
            "day": pa.Column(
                "datetime64[ns]", pa.Check.ge(pd.Timestamp("2020-01-01")), coerce=True
            ),
        }
    )
    with pytest.raises(pa.errors.SchemaErrors) as theirs:
        schema.validate(FRAME, lazy=True)
    cases = theirs.value.failure_cases
    found = check_rules(tmp_path, FRAME, schema.to_yaml(), "schema.yaml")
    ours = [(id.split(".")[0], row - 1) for id, rule in found.items() for row in failing_rows(rule)]
    assert sorted(ours) == sorted(zip(cases["column"], cases["index"], strict=True))
    assert {rule.severity for rule in found.values()} == {"major"}


def test_older_schemas_and_rules_on_the_whole_table(tmp_path):
    old = {
        "schema_type": "dataframe",
        "columns": {
            "n": {"dtype": "int64", "checks": {"less_than": 4}},
            "x": {"dtype": "int64", "coerce": True, "nullable": True},
            "^d": {"regex": True},
            "gone": {"dtype": "str"},
            "spare": {"required": False},
        },
        "unique": ["id"],
        "strict": True,
    }
    found = check_rules(
        tmp_path,
        FRAME,
        yaml.safe_dump(old),
        severity="minor",
        overrides={"x.dtype": {"severity": "blocking"}},
    )
    failed = {id: rule.failed_rows for id, rule in found.items() if rule.outcome == "fail"}
    # Coercing 0.5 to an integer would lose information, so it fails instead.
    assert failed == {
        "n.less_than": 2,
        "x.dtype": 1,
        "gone.present": None,
        "table.unique": 2,
        "table.strict": None,
    }
    assert found["day.not_nullable"].outcome == "pass"
    assert (found["x.dtype"].severity, found["n.less_than"].severity) == ("blocking", "minor")


@pytest.mark.parametrize("check", ["__init__", "register_backend", "from_builtin_check_name"])
def test_a_schema_can_name_built_in_checks_only(tmp_path, check):
    with pytest.raises(StudyError, match="not a check that pandera can run"):
        check_rules(tmp_path, FRAME, f"columns:\n  x:\n    checks: {{{check}: 1}}")


def suite(*expectations, **more):
    entries = [{"type": f"expect_{name}", "kwargs": kwargs} for name, kwargs in expectations]
    return json.dumps({"name": "s", "expectations": entries, **more})


def test_a_suite_saved_by_great_expectations(tmp_path):
    import great_expectations as gx
    from great_expectations import expectations as e
    from great_expectations.expectations.row_conditions import Column

    saved = gx.ExpectationSuite(
        name="s",
        expectations=[
            e.ExpectColumnValuesToBeBetween(column="x", min_value=0, mostly=0.7),
            e.ExpectColumnValuesToBeBetween(column="x", max_value=1, row_condition=Column("n") > 3),
            e.ExpectColumnValuesToNotBeNull(column="x"),
            e.ExpectColumnValuesToBeUnique(column="id"),
            e.ExpectColumnValuesToMatchRegex(column="id", regex="^a"),
            e.ExpectColumnPairValuesAToBeGreaterThanB(
                column_A="n", column_B="x", ignore_row_if="either_value_is_missing"
            ),
            e.ExpectColumnMeanToBeBetween(column="n", max_value=3),
            e.ExpectColumnMinToBeBetween(column="day", min_value="2019-06-01"),
            e.ExpectTableColumnsToMatchSet(column_set=list(FRAME)),
            e.ExpectTableRowCountToEqual(value=5),
            e.ExpectColumnToExist(column="gone"),
        ],
    )
    found = check_rules(tmp_path, FRAME, json.dumps(saved.to_json_dict()), "suite.json")
    assert [(rule.outcome, failing_rows(rule)) for rule in found.values()] == [
        *[("pass", [2]), ("fail", [4, 5]), ("fail", [3]), ("fail", [2, 3]), ("fail", [4, 5])],
        *[("fail", [4]), ("fail", []), ("fail", []), ("pass", []), ("pass", []), ("fail", [])],
    ]
    assert "x.expect_column_values_to_be_between.2" in found


def test_weights_cover_every_failing_row(tmp_path):
    frame = pd.DataFrame({"x": np.arange(3000)})
    rules = suite(("column_values_to_be_between", {"column": "x", "max_value": 99}))
    [found] = check_rules(tmp_path, frame, rules, "suite.json", weight="x").values()
    assert (found.failed_rows, found.failed_weight) == (2900, approx(sum(range(100, 3000))))


@pytest.mark.parametrize(
    "condition", ['n > 1 & id != "a2"', "x != 7", "id.isin(['a2', 'c5']) | x.isnull()", "~(x > 1)"]
)
def test_row_conditions_select_what_pandas_selects(tmp_path, condition):
    arguments = {
        "column": "n",
        "max_value": 0,
        "row_condition": condition,
        "condition_parser": "pandas",
    }
    [found] = check_rules(
        tmp_path, FRAME, suite(("column_values_to_be_between", arguments)), "s.json"
    ).values()
    assert failing_rows(found) == (FRAME.query(condition).index + 1).tolist()


@pytest.mark.parametrize(
    ("name", "arguments", "said"),
    [
        ("column_values_to_be_null", {"row_condition": "x.to_csv('written')"}, "never run as code"),
        (
            "column_values_to_be_null",
            {"row_condition": "@pd.io.common.os.getcwd()"},
            "never run as code",
        ),
        (
            "column_values_to_match_json_schema",
            {"json_schema": {"$ref": "other.json"}},
            "nothing is fetched",
        ),
        ("column_values_to_be_between", {"min_value": {"$PARAMETER": "low"}}, "has no value"),
        ("column_values_to_be_betwen", {}, "Did you mean"),
        ("column_values_to_be_between", {"minimum": 1}, "arguments"),
    ],
)
def test_refusals(tmp_path, monkeypatch, name, arguments, said):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(StudyError, match=rf"s\.json, expectations\[0\].*{said}"):
        check_rules(tmp_path, FRAME, suite((name, {"column": "x", **arguments})), "s.json")
    assert not (tmp_path / "written").exists()


WATCH = """
import os, sys
def watch(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.sendto"):
        open(os.environ["SEEN"], "a").write(event)
        raise RuntimeError(event)
sys.addaudithook(watch)
"""


@pytest.mark.parametrize("jobs", [1, 2])
def test_great_expectations_is_offline_silent_and_leaves_home_alone(tmp_path, jobs):
    (tmp_path / "home").mkdir()
    (tmp_path / "sitecustomize.py").write_text(WATCH)
    (tmp_path / "s.json").write_text(suite(("table_row_count_to_equal", {"value": 12})))
    study = write_study(tmp_path, data={"series": {"source": "series.csv", "rules": "s.json"}})
    watched = {"HOME": tmp_path / "home", "PYTHONPATH": tmp_path, "SEEN": tmp_path / "seen"}
    out = tmp_path / "out"
    done = command(
        "run",
        study,
        "--out",
        out,
        "--formats",
        "json",
        "--quiet",
        "--jobs",
        jobs,
        env=os.environ | watched,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    rules = json.loads((out / "results.json").read_text())["data"]["series"]["rules"]
    assert rules["s.table.expect_table_row_count_to_equal"]["outcome"] == "pass"
    assert not (tmp_path / "seen").exists()
    assert not list((tmp_path / "home").iterdir())
