"""Put the evidence together as results."""

from __future__ import annotations

import platform
from collections.abc import Mapping
from importlib import metadata

from validator.base.results import (
    DataResult,
    Finding,
    ModelResult,
    OrsaResult,
    Results,
    Undertaking,
)
from validator.base.version import VERSION
from validator.capital.kinds import PARTS
from validator.governance.coverage import coverage
from validator.governance.findings import by_severity, data_findings, model_findings
from validator.governance.opinion import propose
from validator.models.registry import find_kind
from validator.pipeline.capital import with_effect_on_scr
from validator.study.companions import Companions
from validator.study.schema import Study

_LIBRARIES = (
    *("numpy", "scipy", "pandas", "pyarrow", "statsmodels", "pandera", "great-expectations"),
    *("python-calamine", "matplotlib", "jinja2", "weasyprint"),
)


def conclude(
    study: Study,
    companions: Companions,
    data: dict[str, DataResult],
    models: dict[str, ModelResult],
    capital: ModelResult | None,
    orsa: OrsaResult | None,
    files: Mapping[str, str],
) -> Results:
    policy = companions.policy
    validated = models | ({"capital": capital} if capital else {})
    parts = validated | ({"orsa": orsa} if orsa else {})
    kinds = {name: PARTS.get(part.kind) or find_kind(part.kind) for name, part in parts.items()}
    names = (
        {name: f"“{scenario.title}”" for name, scenario in orsa.scenarios.items()} if orsa else {}
    )
    findings: dict[str, Finding] = {}
    for name, part in parts.items():
        catalogue = policy.catalogue(kinds[name]).model_copy(
            update={"names": names if part is orsa else {}}
        )
        findings.update(model_findings(name, part, catalogue, policy))
    if capital and capital.status == "assessed":
        findings = {
            id: with_effect_on_scr(finding, study, models) for id, finding in findings.items()
        }
    present = _assessed_in(orsa, study) if orsa else set()
    if orsa:
        orsa = orsa.model_copy(
            update={"coverage": coverage({}, {}, companions.narrative, "orsa_provisions", present)}
        )
    for name, table in data.items():
        findings.update(data_findings(name, table, models, policy))
    findings = by_severity(findings)
    return Results(
        undertaking=Undertaking(**study.undertaking.model_dump()),
        valuation_date=study.valuation_date,
        seed=study.seed,
        opinion=propose(validated, data, findings, policy),
        findings=findings,
        data=data,
        models=models,
        capital=capital,
        orsa=orsa,
        coverage=coverage(validated, data, companions.narrative, present=present),
        narrative=companions.narrative,
        policy=policy.in_force(list(kinds.values())),
        branding=companions.branding,
        files=dict(files),
        software={"solvency-validator": VERSION, "python": platform.python_version()}
        | {name: metadata.version(name) for name in _LIBRARIES},
    )


def _assessed_in(orsa: OrsaResult, study: Study) -> set[str]:
    found = {
        "reverse": orsa.status == "assessed",
        "plan": orsa.status == "assessed" and study.orsa and "plan" in study.orsa.model_fields_set,
        "scenarios": orsa.scenarios,
        "liquidity": orsa.figures.get("liquidity"),
    }
    return {name for name, there in found.items() if there} | {
        s.climate for s in orsa.scenarios.values() if s.climate
    }
