import json
import subprocess
import sys

import pytest

import validator
from validator.cli import main

from support import LAPSE, serbia, write_study


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    def call(*arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["validator", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit:
            main()
        return exit.value.code, " ".join("".join(capsys.readouterr()).split())

    return call


def test_help_imports_nothing_heavy():
    call = [sys.executable, "-X", "importtime", "-m", "validator", "--help"]
    done = subprocess.run(call, capture_output=True, text=True, check=True)
    assert "demo" in done.stdout
    assert not [n for n in ("numpy", "pandas", "pydantic", "jinja2", "scipy") if n in done.stderr]


def test_a_json_run_imports_neither_reports_nor_great_expectations(tmp_path):
    arguments = ["run", write_study(tmp_path), "--out", tmp_path / "out", "--formats", "json"]
    call = [sys.executable, "-X", "importtime", "-m", "validator", *arguments]
    imported = subprocess.run(call, capture_output=True, text=True, check=True).stderr
    assert not [
        n for n in ("matplotlib", "weasyprint", "great_expectations") if f" {n}\n" in imported
    ]


def test_version(cli):
    assert cli("--version") == (0, f"solvency-validator {validator.__version__}")


def test_init_check_run_and_report(cli, tmp_path):
    assert cli("init", "new")[0] == 0
    assert cli("init", "new") == (
        2,
        "Error: 'new/lapses.csv' exists already. Choose an empty or new folder.",
    )
    code, said = cli("check", "new/study.yaml")
    assert (code, "Data rules met" in said) == (0, True)
    code, said = cli("run", "new/study.yaml", "--out", "out", "--formats", "xlsx")
    assert (code, "Proposed opinion" in said, "out/results.json" in said) == (0, True, True)
    stored = (tmp_path / "out" / "results.json").read_bytes()
    assert cli("report", "out", "--formats", "html", "--quiet") == (0, "")
    assert {"validation.html", "evidence.xlsx"} <= {f.name for f in (tmp_path / "out").iterdir()}
    assert (tmp_path / "out" / "results.json").read_bytes() == stored


def test_fail_on(cli, tmp_path):
    study = write_study(tmp_path)
    codes = [cli("run", study, "--formats", "json", "--fail-on", s)[0] for s in ("medium", "low")]
    assert codes == [0, 1]


def test_a_blocked_model_does_not_stop_the_others(cli, tmp_path):
    frame = serbia().assign(points=lambda d: d.lapse_rate * 100)
    study = write_study(
        tmp_path, frame, models={"bad": LAPSE | {"response": "points"}, "good": LAPSE}
    )
    code, said = cli("run", study, "--out", "out", "--formats", "json", "--quiet")
    assert (code, "percent: [points]" in said) == (1, True)
    models = json.loads((tmp_path / "out" / "results.json").read_text())["models"]
    assert [model["status"] for model in models.values()] == ["blocked", "assessed"]
    assert cli("check", study)[0] == 1


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            "response:",
            "respons:",
            "study.yaml, line 12, models.lapse.respons: 'respons' is not a key here. Did you "
            "mean 'response'?",
        ),
        (
            "series.csv",
            "serie.csv",
            "line 6, data.series.source: The file 'serie.csv' does not exist. Did you mean "
            "'series.csv'?",
        ),
        (
            "lapse_rate",
            "laps_rate",
            "line 12, models.lapse.response: There is no column 'laps_rate'",
        ),
        ("kind: lapse_regression", "kind: lapse_regresion", "Did you mean 'lapse_regression'?"),
        ("data: series", "data: other", "There is no table 'other'"),
        ("gdp_growth: 2", "gdp_growth: two", "a whole number"),
        ("'2017-12-31'", "31/12/2017", "a date, such as 2025-12-31"),
        ("undertaking:", "format: 7\nundertaking:", "this version reads format 1"),
        ("undertaking:", "narrative: {scop: a.md}\nundertaking:", "Did you mean 'scope'?"),
    ],
)
def test_a_faulty_study_gives_one_message_and_writes_nothing(cli, tmp_path, old, new, said):
    study = write_study(tmp_path)
    study.write_text(study.read_text().replace(old, new))
    code, message = cli("run", study, "--out", "out")
    assert said in message
    assert (code, message.count("Error"), (tmp_path / "out").exists()) == (2, 1, False)


def test_other_bad_arguments(cli, tmp_path):
    study = write_study(tmp_path)
    assert cli("run", "nothing.yaml")[0] == 2
    assert cli("run", study, "--formats", "docx")[0] == 2
    assert cli("run", study, "--out", study / "x") == (
        2,
        f"Error: '{study}' is a file, not a folder. Choose another output folder.",
    )
    assert cli("report", tmp_path)[0] == 2
