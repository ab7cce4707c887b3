"""Whether an earlier finding that this run did not raise has been put right."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from validator.base import text
from validator.base.results import DataResult, Finding, ModelResult, Results
from validator.governance.findings import INCONCLUSIVE
from validator.governance.register import Register


@dataclass(frozen=True)
class Evidence:
    parts: Mapping[str, ModelResult]
    data: Mapping[str, DataResult]
    register: Register

    def retest(self, id: str, finding: Finding, previous: Results) -> tuple[bool, str]:
        """Only a pass closes a finding. Returns whether it does, and why."""
        if finding.origin == "person":
            return self._of_people(id)
        if finding.area == "data":
            return self._of_rule(finding, previous)
        model, earlier = self.parts.get(finding.subject), previous.parts.get(finding.subject)
        if model is None:
            return False, "Its model is no longer in the study."
        if model.status != "assessed":
            return False, "Its model could not be assessed."
        if finding.evidence == ["fit"]:
            return True, "The model could be fitted."
        outcomes = {model.tests[t].outcome if t in model.tests else None for t in finding.evidence}
        if id == f"{finding.subject}.{INCONCLUSIVE}" and outcomes <= {"pass", "fail"}:
            return True, "The data now decides these tests."
        if outcomes != {"pass"}:
            undecided = "inconclusive" in outcomes
            return False, "Its test is now inconclusive." if undecided else "Its test was not run."
        name = finding.evidence[0]
        if name == "replication" and (dropped := _withdrawn(finding, model)):
            return False, f"No longer reported, and so not compared: {text.listing(dropped, 3)}."
        test, before = model.tests[name], earlier.tests.get(name) if earlier else None
        if before and (before.limit, before.settings.get("tolerance")) != (
            test.limit,
            test.settings.get("tolerance"),
        ):
            return True, f"Its test passes, against a limit that was changed. {test.reason}"
        return True, f"Its test passes. {test.reason}".strip()

    def _of_rule(self, finding: Finding, previous: Results) -> tuple[bool, str]:
        rule, before = (
            data[finding.subject].rules.get(finding.evidence[0])
            if finding.subject in data
            else None
            for data in (self.data, previous.data)
        )
        if rule is None or rule.outcome != "pass":
            return False, "Its rule was not run."
        changed = before and rule.tolerance > before.tolerance
        return (
            True,
            f"The rule is met{', with a wider tolerance' if changed else ''}. {rule.reason}",
        )

    def _of_people(self, id: str) -> tuple[bool, str]:
        part, _, name = id.partition(".")
        if part == "checks" and (check := self.register.checks.get(name)):
            passed = check.outcome == "pass"
            return passed, f"The check is {'met' if passed else 'inconclusive'}. {check.evidence}"
        judgement = self.register.judgements.get(name) if part == "judgements" else None
        if judgement and judgement.review_by:
            return True, f"Its next review is on {text.long_date(judgement.review_by)}."
        return False, "It was taken out of the register without being closed."


def _withdrawn(finding: Finding, model: ModelResult) -> list[str]:
    compared = {row[0] for row in model.tables["replication"].rows}
    return [label for label in finding.figures if label not in compared]
