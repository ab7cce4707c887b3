"""Findings: what was seen, why it matters, its effect, and what to do."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from validator.base import text
from validator.base.evidence import SEVERITIES, Severity, TestResult
from validator.base.results import DataResult, Finding, ModelResult, RuleResult
from validator.governance.catalogue import Catalogue, Entry
from validator.governance.policy import Policy
from validator.stats.multiplicity import holm

INCONCLUSIVE = "inconclusive"

_WHY = {
    "completeness": "What is missing may differ from what is there, and bias every figure.",
    "accuracy": "Wrong or inconsistent records pass into every figure that is derived from them.",
    "appropriateness": "The data may not represent the risk that it is used to measure.",
}
_REMEDY = {
    "completeness": "Obtain the missing data, or document why it is absent and what that changes.",
    "accuracy": "Trace the difference to its source, and correct it or document why it is right.",
    "appropriateness": "Explain the deviation, and confirm that the data still suits its use.",
}


def by_severity(findings: Mapping[str, Finding]) -> dict[str, Finding]:
    def rank(id: str) -> tuple[bool, int, bool, int]:
        finding = findings[id]
        severity = SEVERITIES.index(finding.severity)
        place = {"capital": 0, "data": 2}.get(finding.area, 1)
        return finding.area == "orsa", severity, bool(finding.supports), place

    return {id: findings[id] for id in sorted(findings, key=rank)}


def model_findings(
    name: str, model: ModelResult, catalogue: Catalogue, policy: Policy
) -> Iterator[tuple[str, Finding]]:
    family = {
        id: test.decisive_p_value
        for id, test in model.tests.items()
        if test.decisive_p_value is not None and not test.decided_by and test.criterion != "support"
    }
    adjusted = holm(family) if policy.holm_correction else {}
    for id, test in model.tests.items():
        if test.outcome == "error":
            yield f"{name}.{id}", _broken(name, id, test)
        elif test.outcome == "fail":
            entry = catalogue.entry(id)
            severity, because = _severity(test, entry, adjusted.get(id), len(family), policy)
            wording = (
                test.diagnosis or entry.finding or catalogue.entry(test.decided_by or id).finding
            )
            title = wording.title if wording and not test.decided_by else f"Failed: {test.title}"
            yield (
                f"{name}.{id}",
                Finding(
                    subject=name,
                    area=model.area,
                    effect_on_output=_on_output(id, test),
                    supports=test.decided_by and f"{name}.{test.decided_by}",
                    title=title,
                    severity=severity,
                    severity_reason=because,
                    seen=_seen(test),
                    why=wording.why if wording else test.purpose,
                    effect=test.effect.description if test.effect else "",
                    relative_effect=test.effect.relative if test.effect else None,
                    remedy=wording.remedy if wording else "Review the assumption.",
                    evidence=[id],
                    figures=_unreplicated(model) if id == "replication" else [],
                    articles=test.articles,
                ),
            )
    if undecided := {id: t for id, t in model.tests.items() if t.outcome == "inconclusive"}:
        yield f"{name}.{INCONCLUSIVE}", _inconclusive(name, undecided, policy)


def _severity(
    test: TestResult, entry: Entry, adjusted: float | None, family: int, policy: Policy
) -> tuple[Severity, str]:
    if entry.severity == "low":
        return "low", ""
    # Beyond the end of a table, the p-value may be as small as any correction asks.
    if adjusted is not None and adjusted > policy.significance and test.p_value_bound != "upper":
        return "low", (
            f"Among {family} tests one such rejection may be chance: after Holm's correction, "
            f"{text.p_clause(adjusted)}."
        )
    if test.effect and test.effect.harmless:
        return "low", test.effect.harmless
    size = test.effect.relative if test.effect else None
    if size is not None and abs(size) < policy.materiality:
        return "low", f"The effect is below the materiality of {text.level(policy.materiality)}."
    return entry.severity, ""


def _seen(test: TestResult) -> str:
    if test.criterion == "limit" and test.limit is not None:
        in_percent = test.statistic_style.startswith("percent")
        limit = text.level(test.limit) if in_percent else text.exact(test.limit)
        return f"{test.reason} The policy's limit is {limit}."
    if test.decisive_p_value is None or test.criterion == "verdict":
        return test.reason
    p = text.p_clause(test.decisive_p_value, test.p_value_bound)
    did = "finds no support" if test.criterion == "support" else "rejects the assumption"
    return f"{test.reason} The test {did} ({p}).".strip()


def _broken(name: str, id: str, test: TestResult) -> Finding:
    return Finding(
        subject=name,
        area="model",
        title=f"A test could not be completed: {test.title}",
        severity="medium",
        seen=test.reason,
        why="An assumption that was not tested is not supported.",
        remedy="Remove the cause, or test the assumption by other means.",
        evidence=[id],
        articles=test.articles,
    )


def _inconclusive(name: str, tests: Mapping[str, TestResult], policy: Policy) -> Finding:
    powers = [
        t.power for t in tests.values() if t.power is not None and t.power < policy.power_floor
    ]
    deciding = [test for test in tests.values() if not test.decided_by] or tests.values()
    topics = [test.title.partition(" (")[0].partition(",")[0] for test in deciding]
    seen = f"Undecided: {'; '.join(dict.fromkeys(t[0].lower() + t[1:] for t in topics))}."
    if powers:
        best, floor = text.percent(max(powers), 0), text.level(policy.power_floor)
        seen += " On this much data, the chance of detecting a real fault is " + (
            f"below the {floor} that the policy asks for."
            if best == floor
            else f"at most {best}; the policy asks for {floor}."
        )
    return Finding(
        subject=name,
        area="model",
        title=f"The data cannot decide {text.count(len(tests), 'test')}",
        severity="low",
        seen=seen,
        why="A test that could not have found a fault is no evidence that there is none.",
        remedy="Gather more data, or support these assumptions by documented expert judgement.",
        evidence=list(tests),
        articles=sorted({article for test in tests.values() for article in test.articles}),
    )


def data_findings(
    name: str, data: DataResult, models: Mapping[str, ModelResult], policy: Policy
) -> Iterator[tuple[str, Finding]]:
    readers = [id for id, model in models.items() if name in model.data]
    for id, rule in data.rules.items():
        if rule.outcome in ("fail", "error"):
            affected = [models[m].title for m in ([rule.model] if rule.model else readers)]
            yield f"{name}.{id}", _failed_rule(name, id, rule, affected, policy)


def _failed_rule(
    name: str, id: str, rule: RuleResult, affected: list[str], policy: Policy
) -> Finding:
    titles = text.listing(f"“{title}”" for title in affected)
    effect = f"The table is read by {titles}." if affected else "No model reads this table."
    if affected and rule.blocks:
        effect = f"{titles} could not be assessed."
    return Finding(
        subject=name,
        area="data",
        title=f"Rule {'not met' if rule.outcome == 'fail' else 'not run'}: {rule.description}",
        severity=policy.rule_severity[rule.severity],
        seen=rule.reason,
        why=_WHY[rule.dimension],
        effect=effect,
        remedy=rule.remedy or _REMEDY[rule.dimension],
        evidence=[id],
        articles=rule.articles,
    )


def _unreplicated(model: ModelResult) -> list[str]:
    table = model.tables["replication"]
    return [table.rows[index][0] for index in table.emphasis]


def _on_output(id: str, test: TestResult) -> float | None:
    if test.effect is None:
        return None
    own_measure = id in ("replication", "standard_formula")
    stated = test.effect.on_output
    return stated if own_measure or stated is not None else test.effect.relative
