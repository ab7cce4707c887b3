"""Which provisions of the law this run has evidence for. Evidence is not compliance."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

from validator.base import text
from validator.base.documents import shipped_rules
from validator.base.results import DataResult, ModelResult, NarrativeSection, Provision

_RUN = ("pass", "fail", "inconclusive")


@cache
def articles() -> dict[str, Any]:
    content: dict[str, Any] = shipped_rules("articles.yaml").content
    return content


def coverage(
    models: Mapping[str, ModelResult],
    data: Mapping[str, DataResult],
    narrative: Mapping[str, NarrativeSection],
    report: str = "provisions",
    present: Collection[str] = (),
    checks: Collection[Mapping[str, Any]] = (),
) -> dict[str, Provision]:
    provisions = {}
    for reference, spec in articles()[report].items():
        cites = set(spec.get("cites", []))
        tests = [t for m in models.values() for t in m.tests.values() if cites & set(t.articles)]
        rules = [r for d in data.values() for r in d.rules.values() if cites & set(r.articles)]
        evidence = [
            *_counted([test.outcome for test in tests], "test"),
            *_counted([rule.outcome for rule in rules], "data rule"),
            *spec.get("parts", []),
        ]
        figures = spec.get("figures", {})
        offered = figures | spec.get("optional", {})
        evidence += [title for name, title in offered.items() if name in present]
        evidence += _counted([c["outcome"] for c in checks if cites & set(c["articles"])], "check")
        gaps = ["No test in this study"] * bool(cites and not evidence and "narrative" not in spec)
        gaps += [
            f"{title}: not assessed"
            for name, title in figures.items()
            if name not in present and not cites
        ]
        for section in (narrative[name] for name in spec.get("narrative", [])):
            if section.markdown:
                evidence.append(section.title)
            else:
                gaps.append(f"{section.title}: not provided")
        provisions[reference] = Provision(
            reference=reference,
            requirement=spec["requirement"],
            status="gap" if gaps else "evidence",
            evidence=evidence,
            gaps=gaps,
        )
    return provisions


def _counted(outcomes: list[Any], noun: str) -> list[str]:
    run = [outcome for outcome in outcomes if outcome in _RUN]
    names = {"fail": "failed", "inconclusive": "inconclusive"}
    detail = ", ".join(f"{run.count(o)} {word}" for o, word in names.items() if o in run)
    return [text.count(len(run), noun) + (f" ({detail})" if detail else "")] if run else []
