"""Give each test its wording and its outcome under the policy."""

from __future__ import annotations

from collections.abc import Mapping

from validator.base.evidence import Outcome, TestResult
from validator.governance.catalogue import Catalogue
from validator.governance.policy import Policy

_WORDING = {"title", "purpose", "null_hypothesis", "alternative", "criterion", "limit", "articles"}


def judge(
    tests: Mapping[str, TestResult], catalogue: Catalogue, policy: Policy
) -> dict[str, TestResult]:
    judged = {}
    for name, test in tests.items():
        worded = test.with_(**catalogue.entry(name).model_dump(include=_WORDING))
        judged[name] = worded if worded.outcome else _decide(worded, policy)
    for name, test in judged.items():
        decider = judged.get(test.decided_by or "")
        if decider and test.outcome == "fail" and decider.outcome != "fail":
            reason = f"{test.reason} “{decider.title}”, which decides, does not confirm this."
            judged[name] = test.with_(outcome="inconclusive", reason=reason.strip())
    return judged


def _decide(test: TestResult, policy: Policy) -> TestResult:
    outcome: Outcome
    if test.criterion == "limit" and test.statistic is not None and test.limit is not None:
        outcome = "fail" if test.statistic > test.limit else "pass"
    elif test.criterion not in ("assumption", "support") or test.decisive_p_value is None:
        return test.with_(outcome="error", reason="The test gave no number to judge.")
    elif test.rejects(policy.significance):
        outcome = "fail" if test.criterion == "assumption" else "pass"
    elif test.power is not None and test.power < policy.power_floor:
        outcome = "inconclusive"
    else:
        outcome = "pass" if test.criterion == "assumption" else "fail"
    return test.with_(outcome=outcome)
