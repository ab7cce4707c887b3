import json

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import validator
from validator import StudyError
from validator.base import limits
from validator.fixtures.simulate import model_scenarios

from support import TRANSFERS, differences, policy_rows, run_on

RULES = {
    "positive": {"column": "premium", "range": {"min": 0}, "weight": "premium"},
    "filled": {"column": "premium", "required": True, "where": "year > 2022"},
    "known": {"column": "channel", "allowed": ["agent", "bank"]},
    "young": {"require": "policy_year < 9"},
    "key": {"unique": ["policy", "year"]},
    "gaps": {"no_gaps": {"period": "year", "per": "policy"}},
    "rises": {"require": "policy_year >= previous(policy_year, year, policy) - 7"},
    "below_mean": {"require": "premium < 30 * mean(premium)"},
    "total": {"column": "premium", "total": {"equals": 1}, "where": "channel == 'bank'"},
    "rows": {"row_count": {"min": 10}},
    "complete": {"column": "premium", "complete": 1},
    "tail": {"column": "premium", "quantile": {"at": 0.9951, "max": 100}},
    "median": {"column": "policy_year", "quantile": {"at": 0.5, "max": 100}},
    "drift": {"column": "premium", "drift": "before"},
    "mix": {"column": "channel", "drift": "before"},
}


@pytest.fixture(params=[100_000, 20], ids=["summarised", "scanned"])
def small_batches(request, monkeypatch):
    monkeypatch.setattr(limits, "BATCH_ROWS", 1700)
    monkeypatch.setattr(limits, "PARTITION_ROWS", 2500)
    monkeypatch.setattr(limits, "DISTINCT_ROWS", request.param)


def folder_of(frame, folder, suffix="parquet"):
    folder.mkdir()
    for number, rows in enumerate(np.array_split(np.arange(len(frame)), 2)):
        part = frame.iloc[rows]
        getattr(part, f"to_{suffix}")(folder / f"{number}.{suffix}", index=False)
    (folder / "_SUCCESS").touch()
    return str(folder)


def test_streaming_gives_the_results_of_memory(tmp_path, small_batches):
    (tmp_path / "r.yaml").write_text(yaml.safe_dump({"rules": RULES}))
    frame = policy_rows()
    others = {
        "before": {"source": policy_rows(400, 2)},
        "names": {"source": pd.DataFrame({"channel": ["agent", "bank", "post"], "own": [1, 0, 0]})},
    }
    keys = {
        "rules": str(tmp_path / "r.yaml"),
        "join": {"data": "names", "key": "channel"},
        "derive": {"late": "policy_year > 6"},
        "select": {"reason": "Recent", "keep": "year > 2020"},
        "others": others,
    }
    expected = run_on(frame, **keys)
    found = run_on(folder_of(frame, tmp_path / "in [1]"), stream=True, **keys)
    assert not differences(found.models["m"].model_dump(), expected.models["m"].model_dump())
    kept = {
        "rules": {"__all__": {"engine"}},
        **dict.fromkeys(("source", "sha256", "files", "settings", "reading"), True),
    }
    assert not differences(*(r.data["t"].model_dump(exclude=kept) for r in (found, expected)))
    assert found.data["t"].rules["r.key"].failed_rows == 2


def test_foreign_rules_see_every_batch(tmp_path, small_batches):
    expectations = [
        {
            "type": "expect_column_values_to_be_between",
            "kwargs": {"column": "premium", "max_value": 5000},
        },
        {
            "type": "expect_compound_columns_to_be_unique",
            "kwargs": {"column_list": ["policy", "year"]},
        },
        {
            "type": "expect_column_stdev_to_be_between",
            "kwargs": {"column": "premium", "max_value": 1},
        },
        {"type": "expect_table_column_count_to_equal", "kwargs": {"value": 6}},
    ]
    (tmp_path / "g.json").write_text(json.dumps({"expectations": expectations}))
    (tmp_path / "p.yaml").write_text(
        "columns: {policy: {unique: true}, premium: {checks: {greater_than: 0}}}"
    )
    frame, rules = policy_rows(), [str(tmp_path / "g.json"), str(tmp_path / "p.yaml")]
    streamed = run_on(folder_of(frame, tmp_path / "in"), None, stream=True, rules=rules)
    assert not differences(
        *(r.data["t"].model_dump()["rules"] for r in (streamed, run_on(frame, None, rules=rules)))
    )


@settings(max_examples=10)
@given(st.floats(0, 1), st.integers(1, 4))
def test_a_quantile_across_batches_is_exact(tmp_path_factory, at, digits):
    values = pd.DataFrame(
        {"x": np.sort(np.random.default_rng(digits).pareto(1, 30_000)).round(digits)}
    )
    folder = tmp_path_factory.mktemp("q")
    rule = {"column": "x", "quantile": {"at": at, "min": 0}}
    (folder / "r.yaml").write_text(yaml.safe_dump({"rules": {"q": rule}}))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "BATCH_ROWS", 7000)
        found = run_on(
            folder_of(values, folder / "in"), None, stream=True, rules=str(folder / "r.yaml")
        )
    assert found.data["t"].rules["r.q"].observed == pytest.approx(
        np.quantile(values.x, at), rel=1e-12
    )


def test_a_census_and_grouped_counts_stream_too(tmp_path, small_batches):
    rng = np.random.default_rng(1)
    issue = pd.Timestamp("2018-01-01") + pd.to_timedelta(rng.integers(0, 5, 4000) * 200, "D")
    ended = rng.random(4000) < 0.4
    census = pd.DataFrame(
        {
            "issue_date": issue,
            "end_date": (issue + pd.to_timedelta(rng.integers(1, 9, 4000) * 170, "D")).where(ended),
            "status": np.where(ended, "lapsed", "active"),
        }
    )
    counts = policy_rows().assign(exposure=lambda f: 1 + (f.policy_year % 3) / 7)
    by_dates = {
        "kind": "policy_lapse",
        "data": "t",
        "census": {"event": "lapsed"},
        "linear": "policy_year",
    }
    for name, frame, model in (("a", census, by_dates), ("b", counts, TRANSFERS)):
        found = run_on(folder_of(frame, tmp_path / name), model, stream=True)
        assert not differences(found.models["m"].figures, run_on(frame, model).models["m"].figures)
        assert found.complete


def test_what_needs_the_whole_table_gets_it_or_says_so(tmp_path, monkeypatch):
    (tmp_path / "r.yaml").write_text("rules: {odd: {require: market < 9 * mean(market) + 1e9}}")
    source, model = (
        folder_of(model_scenarios(), tmp_path / "in"),
        {"kind": "model_output", "data": "t", "risks": "life"},
    )
    keys = {"stream": True, "rules": str(tmp_path / "r.yaml")}
    assert (
        run_on(source, model, **keys).models["m"].figures
        == run_on(model_scenarios(), model).models["m"].figures
    )
    monkeypatch.setattr(limits, "MEMORY_CELLS", 100)
    found = run_on(source, model, **keys)
    assert "cannot be run at this size" in found.findings["t.r.odd"].seen
    assert found.models["m"].status == "error"
    with pytest.raises(StudyError, match=r"derive\.x.*across rows"):
        run_on(source, None, stream=True, derive={"x": "sum(life)"})


@pytest.mark.parametrize("stream", [True, False])
def test_files_of_text_are_typed_together(tmp_path, stream):
    for year, rows in ((2024, "007;1,234;03/04/2020\n"), (2025, "12;2,5;25/04/2020\n")):
        (tmp_path / f"year={year}").mkdir()
        (tmp_path / f"year={year}" / "a.csv").write_text("id;rate;day\n" + rows)
    rule = "rate < 3 and month(day) == 4 and year > 2023 and id in ['007', '12']"
    (tmp_path / "r.yaml").write_text(yaml.safe_dump({"rules": {"all": {"require": rule}}}))
    table = run_on(f"{tmp_path}/*/*.csv", None, stream=stream, rules=str(tmp_path / "r.yaml")).data[
        "t"
    ]
    assert (table.rules["r.all"].outcome, table.rules["r.all"].checked_rows, len(table.files)) == (
        "pass",
        2,
        2,
    )


def test_one_text_file_beyond_memory(tmp_path, monkeypatch):
    policy_rows().to_csv(tmp_path / "a.csv.gz", sep=";", decimal=",", index=False)
    monkeypatch.setattr(limits, "MEMORY_FILE_BYTES", 100)
    found = run_on(str(tmp_path / "a.csv.gz"), stream=True)
    assert not differences(found.models["m"].figures, run_on(policy_rows()).models["m"].figures)


def test_faulty_folders_are_named(tmp_path):
    with pytest.raises(StudyError, match="holds no file"):
        run_on(f"{tmp_path}/*.parquet")
    source = folder_of(policy_rows(), tmp_path / "in")
    policy_rows().drop(columns="event").to_parquet(tmp_path / "in" / "2.parquet", index=False)
    with pytest.raises(StudyError, match=r"2\.parquet.*in the columns event"):
        run_on(source)
    (tmp_path / "in" / "2.parquet").write_bytes(b"PAR1 cut short")
    with pytest.raises(StudyError, match=r"2\.parquet.*cannot be read"):
        run_on(source)


def test_a_folder_is_packed_and_verified(tmp_path):
    folder_of(policy_rows(), tmp_path / "in")
    study = {"undertaking": "A", "valuation_date": "2025-12-31", "data": {"t": "in/*.parquet"}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    validator.run(tmp_path, tmp_path / "out", formats="json")
    assert validator.verify(validator.pack(tmp_path / "out", with_data=True)).agrees
    policy_rows().to_parquet(tmp_path / "in" / "later.parquet", index=False)
    assert not validator.verify(tmp_path / "out").agrees
