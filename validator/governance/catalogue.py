"""The wording and default grading of a kind's tests."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from validator.base.documents import parse_yaml
from validator.base.errors import StudyError
from validator.base.evidence import Criterion, Severity
from validator.base.files import shipped
from validator.base.settings import Settings
from validator.base.validation import validate_document
from validator.models.kind import CustomTest, Kind


class FindingText(Settings):
    title: str
    why: str
    remedy: str


class Entry(Settings):
    title: str
    purpose: str
    null_hypothesis: str = ""
    alternative: str = ""
    criterion: Criterion
    limit: float | None = None
    severity: Severity = "low"
    articles: list[str]
    # Left out for a test that another one decides.
    finding: FindingText | None = None


class Catalogue(Settings):
    # Labels for the figures whose key does not read as words.
    figures: dict[str, str] = {}
    tests: dict[str, Entry]
    # What to write for {name}, where that is not the name itself.
    names: dict[str, str] = {}

    def entry(self, test: str) -> Entry:
        """`lrt.gdp` takes the entry `lrt`, with gdp for {name}."""
        if test in self.tests:
            return self.tests[test]
        family, _, name = test.partition(".")
        if name in self.tests and (family in self.names or family not in self.tests):
            # The ORSA's tests are called SCENARIO.TEST.
            family, name = name, self.names.get(family, family)
        entry = self.tests[family]
        finding = entry.finding and FindingText(
            **{part: words.replace("{name}", name) for part, words in entry.finding}
        )
        return entry.model_copy(
            update={"title": entry.title.replace("{name}", name), "finding": finding}
        )


@cache
def _read(path: Path) -> Catalogue:
    return validate_document(Catalogue, parse_yaml(path.read_text(encoding="utf-8"), path.name))


def catalogue_of(kind: Kind, custom: Mapping[str, CustomTest]) -> Catalogue:
    own, common = _read(kind.catalogue), _read(shipped("rules", "tests", "common.yaml"))
    for name, test in custom.items():
        if name in own.tests | common.tests or name not in _read(test.catalogue).tests:
            raise StudyError(
                f"The custom test '{name}' needs a name of its own, and an entry under that name.",
                "Mend its package.",
                file=test.catalogue.name,
            )
    further = {name: _read(test.catalogue).tests[name] for name, test in custom.items()}
    return Catalogue(figures=own.figures, tests=own.tests | further | common.tests)
