"""The opinion that the policy proposes. A person gives it."""

from __future__ import annotations

from collections.abc import Mapping

from validator.base import text
from validator.base.evidence import SEVERITIES
from validator.base.results import Conclusion, DataResult, Finding, ModelResult, Opinion, Verdict
from validator.governance.findings import INCONCLUSIVE
from validator.governance.policy import Policy

# From the gravest down.
LABELS: dict[Verdict, str] = {
    "not_fit": "Not fit for purpose",
    "no_opinion": "No opinion",
    "fit_with_limitations": "Fit for purpose, with limitations",
    "fit": "Fit for purpose",
}


def propose(
    models: Mapping[str, ModelResult],
    data: Mapping[str, DataResult],
    findings: Mapping[str, Finding],
    policy: Policy,
) -> Opinion:
    each = {name: _on_model(name, model, data, findings, policy) for name, model in models.items()}
    each = {name: _with_caveat(name, models, each) for name in each}
    if not each:
        checked = any(
            r.outcome != "not_applicable" for d in data.values() for r in d.rules.values()
        )
        on_data = (
            _from_findings(findings, policy)
            if checked
            else _conclusion("no_opinion", "No rule was run.")
        )
        reason = f"The study has no model, so this is about its data alone. {on_data.reason}"
        return Opinion(proposed=on_data.proposed, label=on_data.label, reason=reason)
    titles = {name: f"“{model.title}”" for name, model in models.items()}
    judged = {id for conclusion in each.values() for id in conclusion.findings}
    # People's general findings, and those whose model has left the study, count too.
    loose = {
        id: finding
        for id, finding in findings.items()
        if id not in judged
        and finding.area != "orsa"
        and (finding.area != "data" or (not finding.retested and finding.subject not in data))
    }
    gravest = next(v for v in LABELS if any(c.proposed == v for c in each.values()))
    general = _from_findings(loose, policy)
    if _gravity(general.proposed) < _gravity(gravest):
        reason = f"{general.reason} This is not about a single model of the study."
        return Opinion(proposed=general.proposed, label=general.label, reason=reason, models=each)
    causes = [name for name, conclusion in each.items() if conclusion.proposed == gravest]
    reason = each[causes[0]].reason
    if len(each) > 1:
        whom = (
            text.listing(map(titles.get, causes), 4) if len(causes) < len(each) else "every model"
        )
        reason = f"This applies to {whom}. {reason if len(causes) == 1 else ''}".strip()
        rest = [c.proposed for c in each.values() if c.proposed != gravest]
        words = LABELS | {"no_opinion": "without an opinion"}
        others = [f"{rest.count(v)} {words[v].lower()}" for v in LABELS if v in rest]
        reason += f" Other models: {'; '.join(others)}." if others else ""
    return Opinion(proposed=gravest, label=LABELS[gravest], reason=reason, models=each)


def _with_caveat(
    name: str, models: Mapping[str, ModelResult], each: Mapping[str, Conclusion]
) -> Conclusion:
    """A finding counts once, but an opinion names the graver ones on what it builds on."""
    own = each[name]
    graver = [
        f"“{models[other].title}” ({each[other].label.lower()})"
        for other in models[name].depends_on
        if _gravity(each[other].proposed) < _gravity(own.proposed)
    ]
    if not graver or models[name].status != "assessed":
        return own
    said = f"{own.reason} This leaves out the findings on what it uses: {text.listing(graver)}."
    return own.model_copy(update={"reason": said})


def _gravity(verdict: Verdict) -> int:
    return list(LABELS).index(verdict)


def _on_model(
    name: str,
    model: ModelResult,
    data: Mapping[str, DataResult],
    findings: Mapping[str, Finding],
    policy: Policy,
) -> Conclusion:
    def bears_on_it(finding: Finding) -> bool:
        if finding.area != "data":
            return finding.subject == name
        if finding.subject not in model.data:
            return False
        rule = data[finding.subject].rules.get(finding.evidence[0])
        return rule is None or rule.model in (None, name)

    own = {id: finding for id, finding in findings.items() if bears_on_it(finding)}
    assessed = model.status == "assessed"
    found = _from_findings(own, policy) if assessed else _conclusion("no_opinion", model.reason)
    return found.model_copy(update={"findings": list(own)})


def _from_findings(findings: Mapping[str, Finding], policy: Policy) -> Conclusion:
    grounds: list[tuple[Verdict, str]] = []
    for severity in SEVERITIES:
        titles = [
            f.title for f in findings.values() if f.severity == severity and not f.is_accepted
        ]
        if titles:
            are = "is" if len(titles) == 1 else "are"
            said = f"There {are} {text.count(len(titles), 'finding')} of {severity} severity"
            first = f"{titles[0][0].lower()}{titles[0][1:]}"
            said += (
                "."
                if severity == "low"
                else f": {first}."
                if len(titles) == 1
                else f"; first, {first}."
            )
            grounds.append((policy.opinion[severity], said))
    if accepted := [policy.opinion[f.severity] for f in findings.values() if f.is_accepted]:
        capped = max(min(accepted, key=_gravity), policy.opinion["accepted"], key=_gravity)
        grounds.append((capped, f"The risk of {text.count(len(accepted), 'finding')} is accepted."))
    if any(id == f"{f.subject}.{INCONCLUSIVE}" for id, f in findings.items()):
        grounds.append(
            (policy.opinion["inconclusive"], "Some assumptions cannot be decided on this data.")
        )
    verdict, reason = min(
        grounds,
        key=lambda ground: _gravity(ground[0]),
        default=("fit", "No test or rule failed."),
    )
    return _conclusion(verdict, reason)


def _conclusion(verdict: Verdict, reason: str) -> Conclusion:
    return Conclusion(proposed=verdict, label=LABELS[verdict], reason=reason)
