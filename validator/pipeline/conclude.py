"""Put the evidence together as results."""

from __future__ import annotations

import platform
from collections.abc import Mapping
from importlib import metadata

from validator.base.results import DataResult, Finding, ModelResult, Results, Undertaking
from validator.base.version import VERSION
from validator.governance.coverage import coverage
from validator.governance.findings import by_severity, data_findings, model_findings
from validator.governance.opinion import propose
from validator.models.registry import find_kind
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
    files: Mapping[str, str],
) -> Results:
    policy = companions.policy
    kinds = {name: find_kind(model.kind) for name, model in models.items()}
    findings: dict[str, Finding] = {}
    for name, model in models.items():
        findings.update(model_findings(name, model, policy.catalogue(kinds[name]), policy))
    for name, table in data.items():
        findings.update(data_findings(name, table, models, policy))
    findings = by_severity(findings)
    return Results(
        undertaking=Undertaking(**study.undertaking.model_dump()),
        valuation_date=study.valuation_date,
        seed=study.seed,
        opinion=propose(models, data, findings, policy),
        findings=findings,
        data=data,
        models=models,
        coverage=coverage(models, data, companions.narrative),
        narrative=companions.narrative,
        policy=policy.in_force(list(kinds.values())),
        branding=companions.branding,
        files=dict(files),
        software={"solvency-validator": VERSION, "python": platform.python_version()}
        | {name: metadata.version(name) for name in _LIBRARIES},
    )
