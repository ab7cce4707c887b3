"""Compare the model owner's figures with ours."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from validator.base import text
from validator.base.errors import Key, StudyError, nearest, suggest
from validator.base.evidence import Effect, TestResult
from validator.base.exhibits import Table, columns
from validator.base.record import plain
from validator.data.names import matches
from validator.models.kind import Assessment, Explanation, Mismatch

_NAMED = 4


@dataclass(frozen=True)
class Comparison:
    label: str
    pair: Mismatch
    agrees: bool

    @property
    def difference(self) -> float | None:
        """Of the reported figure from ours, as a share of ours."""
        reported, ours = self.pair.reported, self.pair.ours
        if _is_number(reported) and _is_number(ours) and ours:
            return float((reported - ours) / abs(ours))
        return None


def replicate(
    reported: Mapping[str, Any],
    assessment: Assessment,
    tests: Mapping[str, TestResult],
    labels: Mapping[str, str],
    tolerance: float,
    key: Key,
) -> tuple[TestResult, Table]:
    """`reported` is nested like the figures; under `tests` it may hold statistics and p-values."""
    statistics = {
        name: {"statistic": test.statistic, "p_value": test.p_value} for name, test in tests.items()
    }
    ours = plain(assessment.figures) | {"tests": statistics}
    comparisons = [
        Comparison(_label(pair.path, labels, tests), pair, _agrees(pair, tolerance))
        for pair in _pairs(reported, ours, (), key, strict=assessment.whole)
    ]
    wrong = [comparison for comparison in comparisons if not comparison.agrees]
    test = TestResult(
        settings={"tolerance": tolerance},
        observations=len(comparisons),
        outcome="fail" if wrong else "pass",
        reason=f"Reported figures that agree with ours to within {text.level(tolerance)}: "
        f"{len(comparisons) - len(wrong)} of {len(comparisons)}.",
    )
    if wrong:
        explain = assessment.explain
        explanation = explain([c.pair for c in wrong], tolerance) if explain else None
        test = _failure(test, wrong, explanation)
    return test, _table(comparisons, tolerance)


def _failure(test: TestResult, wrong: list[Comparison], why: Explanation | None) -> TestResult:
    rest = [c for c in wrong if not why or c.pair.path not in why.covers]
    named = [
        f"{c.label} ({_shown(c.pair.reported)} against our {_shown(c.pair.ours)})" for c in rest
    ]
    reason = f"{test.reason} Different: {text.listing(named, _NAMED)}."
    if why:
        others = f" Also not reproduced: {'; '.join(c.label for c in rest[:2])}"
        more = f"; and {len(rest) - 2} more." if len(rest) > 2 else "."
        reason = why.seen + (others + more if rest else "")
    if slips := [c.label for c in rest if 90 < (c.difference or 0) < 110]:
        reason += f" {slips[0]} is a hundred times ours: write a rate as a fraction."
    sizes = [c.difference for c in rest] + ([why.effect.relative] if why else [])
    largest = None if None in sizes else max(abs(size or 0) for size in sizes)
    if why:
        effect = why.effect.model_copy(update={"relative": largest})
        return test.with_(reason=reason, effect=effect, diagnosis=why.diagnosis)
    if largest is None:
        return test.with_(reason=reason)
    described = f"The largest difference is {text.percent(largest)} of our figure."
    return test.with_(reason=reason, effect=Effect(description=described, relative=largest))


def _pairs(
    reported: Any, ours: Any, path: tuple[str, ...], key: Key, strict: bool
) -> Iterator[Mismatch]:
    if isinstance(reported, list):
        reported = {str(i): value for i, value in enumerate(reported)}
    if isinstance(ours, list):
        ours = {str(i): value for i, value in enumerate(ours)}
    if not isinstance(reported, dict):
        if (
            isinstance(ours, dict)
            or reported is None
            or (_is_number(ours) and not _is_number(reported))
        ):
            wanted = (
                f"the keys {text.listing(ours, 6)}"
                if isinstance(ours, dict)
                else "a number, such as 0.1375"
            )
            raise StudyError(
                "This is not a figure that can be compared.", f"Give {wanted}.", key=key
            )
        yield Mismatch(path, reported, ours)
        return
    if not reported or not isinstance(ours, dict | None):
        raise StudyError("This is not a figure that can be compared.", "Give one value.", key=key)
    for name, value in reported.items():
        found = matches(str(name), ours or {})
        # The owner's model may have a term that ours lacks; a misspelt key is the study's fault.
        unused = [other for other in ours or {} if not matches(other, map(str, reported))]
        open_ended = (
            len(path) > 0 and path[0] != "tests" and not {"lower", "upper"} & set(ours or {})
        )
        if ours and not found and strict and (not open_ended or nearest(str(name), unused, 0.8)):
            raise StudyError(
                f"There is no figure '{name}' to compare.",
                suggest(str(name), ours, "figures"),
                key=(*key, name),
            )
        step, below = (found[0], ours[found[0]]) if found and ours else (str(name), None)
        yield from _pairs(value, below, (*path, step), (*key, name), strict)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _agrees(pair: Mismatch, tolerance: float) -> bool:
    if _is_number(pair.reported) and _is_number(pair.ours):
        return bool(abs(pair.reported - pair.ours) <= tolerance * abs(pair.ours) + 1e-12)
    return pair.ours is not None and str(pair.reported) == str(pair.ours)


def _label(
    path: tuple[str, ...], labels: Mapping[str, str], tests: Mapping[str, TestResult]
) -> str:
    if path[0] == "tests" and path[1] in tests:
        return f"{tests[path[1]].title}, {path[-1].replace('_', '-')}"
    return ", ".join([labels.get(path[0], text.sentence_case(text.words(path[0]))), *path[1:]])


def _shown(value: Any) -> str:
    return "none" if value is None else text.number(value, 4) if _is_number(value) else str(value)


def _table(comparisons: list[Comparison], tolerance: float) -> Table:
    return Table(
        title="The owner's figures and ours",
        columns=columns(
            "Figure",
            ("Reported", "number:5"),
            ("Replicated", "number:5"),
            ("Difference", "percent:2"),
            ("Agrees", "text"),
        ),
        rows=[[c.label, c.pair.reported, c.pair.ours, c.difference, c.agrees] for c in comparisons],
        emphasis=[i for i, c in enumerate(comparisons) if not c.agrees],
        note=f"Differences are relative to our figure. The tolerance is {text.level(tolerance)}.",
    )
