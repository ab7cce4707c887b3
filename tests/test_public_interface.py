import ast
import gzip
import json
import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import typer

import validator
from validator import stats
from validator.base.documents import parse_yaml
from validator.base.files import shipped
from validator.cli.commands import app
from validator.fixtures import build
from validator.models import kind
from validator.models.registry import find_kind, kind_names
from validator.study.json_schema import study_schema

ROOT = Path(__file__).parent.parent


def test_public_names():
    assert validator.__all__ == [
        *("Results", "Study", "StudyError", "__version__"),
        *("check", "compare", "load_results", "pack", "render", "run", "sign", "verify"),
    ]
    assert all(getattr(validator, name) for name in validator.__all__)
    assert stats.__all__ == [
        *(
            "FitError",
            "NotApplicable",
            "RankedClaims",
            "adf",
            "anderson_darling",
            "breach_test",
            "breusch_pagan",
        ),
        *(
            "christoffersen",
            "cross_correlation",
            "diebold_mariano",
            "fit_gaussian",
            "fit_gpd",
            "fit_logistic",
        ),
        *(
            "fit_splice",
            "hosmer_lemeshow",
            "influence",
            "kpss",
            "kupiec",
            "likelihood_ratio",
            "ljung_box",
        ),
        *("outlier_test", "reset", "shapiro_wilk", "uniformity", "variance_inflation"),
    ]
    assert kind.__all__ == [
        *(
            "Assessment",
            "Chapter",
            "Chart",
            "Context",
            "CustomTest",
            "Effect",
            "FitError",
            "Headline",
            "Kind",
        ),
        *(
            "ModelSettings",
            "NotApplicable",
            "Rule",
            "Table",
            "TestResult",
            "attempt",
            "column_rules",
            "columns",
        ),
        *("paragraph", "show_chart", "show_table", "verdict"),
    ]
    assert all(callable(getattr(stats, name)) for name in stats.__all__)


def test_results_display_in_a_notebook(example):
    assert "Not fit for purpose" in repr(example)
    assert "<table>" in example._repr_html_()


@pytest.mark.skipif(
    np.lib.NumpyVersion(np.__version__) >= "2.5.0",
    reason="The data was drawn with NumPy 2.4, whose binomial draws differ from later ones",
)
def test_shipped_data_is_what_the_generators_give():
    for name, content in build.files():
        stored = shipped("fixtures", name).read_bytes()
        assert (gzip.decompress(stored) if name.endswith(".gz") else stored) == content.encode(), (
            name
        )


def test_commands_and_their_options():
    commands = typer.main.get_command(app).commands
    found = {
        name: {o for p in c.params for o in p.opts if o[0] == "-"} for name, c in commands.items()
    }
    working = {"--jobs", "--scheduler", "--quiet"}
    assert found == {
        "demo": {"--out", "--formats", *working},
        "init": {"--kind"},
        "check": working,
        "run": {"--out", "--formats", "--fail-on", *working},
        "report": {"--formats", "--jobs", "--quiet"},
        "compare": set(),
        "verify": {"--study", "--tolerance", *working},
        "sign": {"--role", "--name", "--key", "--certificate", "--quiet"},
        "pack": {"--out", "--with-data", "--study"},
        "selftest": {"--out", "--seeds", *working},
    }


@pytest.mark.parametrize("name", kind_names())
def test_every_starter_runs_without_a_grave_finding(name):
    results = validator.run(find_kind(name).starter, jobs=1)
    assert results.complete
    assert not results.reaches("medium")


def test_the_json_schema_is_current_and_takes_every_shipped_study():
    assert shipped("rules", "study.schema.json").read_text(encoding="utf-8") == study_schema()
    checker = jsonschema.Draft202012Validator(json.loads(study_schema()))
    for file in shipped("fixtures").rglob("study*.yaml"):
        study = parse_yaml(file.read_text(encoding="utf-8"), file.name).content
        checker.validate(study)
        next(iter(study["models"].values()))["titel"] = "Misspelt"
        assert not checker.is_valid(study)


def test_the_dependencies_are_what_the_code_imports():
    def name(requirement):
        return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-").replace(".", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [
        r
        for extra, listed in project["optional-dependencies"].items()
        if extra != "dev"
        for r in listed
    ]
    nodes = [
        n
        for file in (ROOT / "validator").rglob("*.py")
        for n in ast.walk(ast.parse(file.read_bytes()))
    ]
    modules = {n.module for n in nodes if isinstance(n, ast.ImportFrom)}
    modules |= {alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names}
    tops = (
        {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - {"validator"}
    )
    homes = metadata.packages_distributions()
    imported = {name(homes[top][0]) for top in tops}
    # A font that is read as files, and a driver that SQLAlchemy loads.
    indirect = {"font-source-sans-pro", "psycopg"}
    # These come with pydantic, pyHanko and Great Expectations.
    implied = {"pydantic-core", "pyhanko-certvalidator", "tqdm"}
    assert {*map(name, [*project["dependencies"], *extras])} - indirect == imported - implied
