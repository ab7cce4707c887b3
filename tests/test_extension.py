import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import validator
from validator.fixtures.simulate import model_scenarios

from support import HEAD, command

STUDY = """
undertaking: Test Insurance
valuation_date: 2025-12-31
policy: policy.yaml
data: {costs: costs.csv, losses: losses.csv}
models:
  costs: {kind: expense_ratio, data: costs, assumed: 0.1, reported: {mean: 0.15}}
  internal: {kind: model_output, data: losses, risks: [market, life], custom_tests: concentration}
"""


def test_another_package_adds_a_kind_and_a_test(tmp_path):
    source = shutil.copytree(
        Path(__file__).parent.parent / "examples" / "extension", tmp_path / "source"
    )
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "--target", tmp_path / "site", source], check=True, capture_output=True)
    (tmp_path / "study.yaml").write_text(STUDY)
    (tmp_path / "policy.yaml").write_text("tests: {model_output: {concentration: {limit: 0.5}}}")
    (tmp_path / "costs.csv").write_text("year,ratio\n2022,0.14\n2023,0.15\n2024,0.16\n")
    model_scenarios().to_csv(tmp_path / "losses.csv", index=False)
    installed = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = command("run", tmp_path, "--out", tmp_path / "out", "--formats", "html", env=installed)
    assert done.returncode == 0, done.stderr
    results = json.loads((tmp_path / "out" / "results.json").read_bytes())
    assert {"costs.level", "internal.concentration"} <= set(results["findings"])
    assert results["models"]["costs"]["tests"]["replication"]["outcome"] == "pass"
    assert results["software"]["validator-example"] == "1.0"
    assert "Expenses average 15.0%" in (tmp_path / "out" / "validation.html").read_text(
        encoding="utf-8"
    )
    # The stored results need no package.
    assert validator.render(tmp_path / "out", tmp_path / "again", formats="xlsx")


def test_a_custom_test_that_is_not_installed_is_named():
    model = {"kind": "model_output", "data": "t", "risks": "a", "custom_tests": "ours"}
    with pytest.raises(validator.StudyError, match=r"custom_tests.*No installed package"):
        validator.Study(**HEAD, data={"t": "t.csv"}, models={"m": model})
