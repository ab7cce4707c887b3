import gzip
import re
from pathlib import Path

import pytest

import validator
from validator import stats
from validator.base.files import shipped
from validator.fixtures import build
from validator.models.registry import find_kind, kind_names

ROOT = Path(__file__).parent.parent


def test_public_names():
    assert validator.__all__ == [
        *("Results", "Study", "StudyError", "__version__"),
        *("check", "compare", "load_results", "pack", "render", "run", "sign", "verify"),
    ]
    assert all(getattr(validator, name) for name in validator.__all__)
    assert all(callable(getattr(stats, name)) for name in stats.__all__)


def test_results_display_in_a_notebook(example):
    assert "Not fit for purpose" in repr(example)
    assert "<table>" in example._repr_html_()


def test_shipped_data_is_what_the_generators_give():
    for name, content in build.files():
        stored = shipped("fixtures", name).read_bytes()
        assert (gzip.decompress(stored) if name.endswith(".gz") else stored) == content.encode(), (
            name
        )


@pytest.mark.parametrize("kind", kind_names())
def test_every_starter_runs_without_a_grave_finding(kind):
    results = validator.run(find_kind(kind).starter, jobs=1)
    assert results.complete
    assert not results.reaches("medium")


@pytest.mark.parametrize("kind", kind_names())
def test_every_key_of_a_kind_is_documented(kind):
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    fields = find_kind(kind).settings.model_fields
    assert [name for name, f in fields.items() if f"`{f.alias or name}`" not in manual] == []


def test_python_examples_in_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    names = {}
    for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(code, names)
    assert names["results"].models["lapse"].status == "assessed"
