"""Findings from year to year: their age, their follow-up, their escalation and their end."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from validator.base import text
from validator.base.errors import StudyError, nearest
from validator.base.evidence import SEVERITIES
from validator.base.results import Acceptance, Finding, Results
from validator.governance.closure import Evidence
from validator.governance.findings import by_severity
from validator.governance.policy import Policy
from validator.governance.register import Item

# What the register says each year anew.
_FOLLOW_UP = ("owner", "response", "accepted", "escalated_from", "escalation", "history")


@dataclass(frozen=True)
class Tracked:
    open: dict[str, Finding]
    closed: dict[str, Finding]
    notices: list[str]


def track(
    tested: Mapping[str, Finding],
    evidence: Evidence,
    previous: Results | None,
    policy: Policy,
    valuation_date: datetime.date,
    today: datetime.date,
) -> Tracked:
    """Age runs between valuation dates. Deadlines are judged at `today`, the report's date."""
    register, earlier = evidence.register, previous.findings if previous else {}
    findings, ended = dict(tested), dict[str, str]()
    for id, finding in register.raised(evidence.parts, today):
        if id in findings:
            raise StudyError(
                f"'{id}' is the id of another finding.",
                "Give your own another id, or remove its title to follow that one up.",
                key=("findings", id),
            )
        findings[id] = finding
    for id, finding in earlier.items():
        if previous and id not in findings:
            mended, why = evidence.retest(id, finding, previous)
            findings[id] = _carried(finding, why)
            ended |= {id: why} if mended else {}
    for id, finding in findings.items():
        item = register.findings.get(id, Item())
        first = earlier[id].first_raised if id in earlier else None
        changes = _follow_up(item, today) | _age(first or valuation_date, valuation_date)
        changes["status"] = "recurring" if id in earlier else "new"
        if (closed := item.closed) and id not in ended:
            said = f"Closed by {closed.by} on {text.long_date(closed.date)}"
            if id in tested or (id.startswith(("checks.", "judgements.")) and finding.retested):
                changes["history"] = f"{said}, but this run raises it again."
            else:
                ended[id] = f"{said}: {closed.reason}"
        findings[id] = finding.model_copy(update=changes)
    open = {id: _escalated(f, policy, today) for id, f in findings.items() if id not in ended}
    long_closed = previous.closed_findings if previous else {}
    return Tracked(
        by_severity(open),
        {
            id: findings[id].model_copy(update={"status": "closed", "history": why})
            for id, why in ended.items()
            if id in earlier or id not in long_closed
        },
        [
            _unmatched(id, findings)
            for id in register.findings
            if id not in findings and id not in long_closed
        ],
    )


def _carried(finding: Finding, why: str) -> Finding:
    blank = {name: Finding.model_fields[name].default for name in _FOLLOW_UP}
    return finding.model_copy(
        update=blank
        | {
            "severity": finding.escalated_from or finding.severity,
            "retested": False,
            "history": f"{why} It stays open, as it was last seen.",
        }
    )


def _follow_up(item: Item, today: datetime.date) -> dict[str, Any]:
    accepted = item.accepted and Acceptance(
        **item.accepted.model_dump(), in_force=today <= item.accepted.until
    )
    said = {"owner": item.owner, "response": item.response, "accepted": accepted}
    # A deadline does not lapse because its line was deleted.
    return said | ({"due": item.due} if item.due else {})


def _age(first: datetime.date, now: datetime.date) -> dict[str, Any]:
    months = 12 * (now.year - first.year) + now.month - first.month
    return {"first_raised": first, "age_months": months}


def _escalated(finding: Finding, policy: Policy, today: datetime.date) -> Finding:
    if finding.is_accepted:
        return finding
    if finding.accepted:
        cause, said = "expired", f"Its acceptance ended on {text.long_date(finding.accepted.until)}"
    elif finding.due and finding.due < today:
        cause, said = "overdue", f"It was due on {text.long_date(finding.due)}"
    else:
        return finding
    steps = getattr(policy.escalation, cause)
    severity = SEVERITIES[max(SEVERITIES.index(finding.severity) - steps, 0)]
    if severity == finding.severity:
        return finding.model_copy(update={"escalation": f"{said}."})
    return finding.model_copy(
        update={
            "severity": severity,
            "escalated_from": finding.severity,
            "escalation": f"{said}, so the policy raises it from {finding.severity} to {severity}.",
        }
    )


def _unmatched(id: str, findings: Mapping[str, Finding]) -> str:
    close = nearest(id, findings, cutoff=0.8)
    advice = f"The nearest id is {close}." if close else "It can be removed."
    if re.fullmatch(r"F\d+", id):
        advice = "Use the identifier on the finding, as in model.test; its number changes."
    return f"The register's entry {id} matches no finding. {advice}"
