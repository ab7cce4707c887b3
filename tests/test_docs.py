import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import validator
from validator.base.documents import parse_yaml
from validator.base.files import shipped
from validator.base.validation import validate
from validator.governance.policy import Policy, load_policy
from validator.governance.register import Register
from validator.models.registry import find_kind, kind_names
from validator.quality.rules import RuleFile

ROOT = Path(__file__).parent.parent
PAGES = {
    page: page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    ("page", "settings"),
    [
        ("study", validator.Study),
        ("judgement", Policy),
        ("results", validator.Results),
        *((name, find_kind(name).settings) for name in kind_names()),
    ],
)
def test_every_key_is_documented(page, settings):
    text = PAGES[ROOT / "docs" / f"{page}.md"] + PAGES[ROOT / "docs" / "study.md"]
    keys = [field.alias or name for name, field in settings.model_fields.items()]
    assert [key for key in keys if not re.search(f"`{key}[`.]", text)] == []


def test_every_link_leads_somewhere():
    for page, text in PAGES.items():
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[target], re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in slugs, (page.name, anchor)


@pytest.mark.parametrize(
    "code",
    [
        pytest.param(code, id=page.stem)
        for page in PAGES
        for language, code in blocks(page)
        if language == "yaml"
    ],
)
def test_every_yaml_example_is_valid(code):
    """A part of a study is put into the example insurer's."""
    document = parse_yaml(code, "example.yaml")
    given = document.content
    study = parse_yaml(shipped("fixtures", "example", "study.yaml").read_text("utf-8"), "").content
    if "significance" in given:
        assert load_policy(document).significance == given["significance"]
    elif isinstance(given.get("findings"), dict):
        assert validate(Register, given).findings
    elif isinstance(given.get("rules"), dict):
        assert validate(RuleFile, given).rules
    else:
        if "rules" in given:
            study["data"]["lapses"] |= given
        elif "reported" in given:
            study["models"]["lapse"] |= given
        elif "undertaking" in given:
            study = given
        else:
            study |= given | {"data": study["data"] | given.get("data", {})}
        assert validator.Study(**study).models


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for _, code in blocks(ROOT / "docs" / "python.md"):
        exec(code, names)
    assert names["results"].models["lapse"].status == "assessed"


@pytest.mark.manual
def test_the_tutorial_does_what_it_says(tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for language, code in blocks(ROOT / "docs" / "tutorial.md"):
        if language == "sh":
            subprocess.run(
                ["sh", "-ec", code], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True
            )
        else:
            (tmp_path / code.split()[1]).write_text(code, encoding="utf-8")
    first, second = (validator.load_results(tmp_path / "mine" / year) for year in ("2025", "2026"))
    assert first.opinion.label == "Not fit for purpose"
    assert first.findings["lapse.replication"].owner == "Actuarial function"
    assert second.findings["lapse.replication"].status == "recurring"
