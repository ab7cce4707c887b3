"""Put the evidence together as results."""

from __future__ import annotations

import platform
from collections.abc import Mapping
from importlib import metadata

from validator.base.errors import StudyError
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
from validator.governance.change import compare
from validator.governance.closure import Evidence
from validator.governance.coverage import coverage
from validator.governance.findings import data_findings, model_findings
from validator.governance.opinion import propose
from validator.governance.tracking import track
from validator.models.registry import packages_behind
from validator.pipeline.capital import with_effect_on_scr
from validator.study.companions import Companions
from validator.study.schema import Study, file_of

_LIBRARIES = (
    *("numpy", "scipy", "pandas", "pyarrow", "statsmodels", "pandera", "great-expectations"),
    *("python-calamine", "duckdb", "matplotlib", "jinja2", "weasyprint"),
)


def software() -> dict[str, str]:
    ours = {"solvency-validator": VERSION, "python": platform.python_version()}
    return ours | {name: metadata.version(name) for name in _LIBRARIES}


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
    catalogues = {name: policy.of_model(settings) for name, settings in study.models.items()}
    catalogues |= {name: policy.catalogue(PARTS[name]) for name in parts if name in PARTS}
    if orsa:
        names = {name: f"“{scenario.title}”" for name, scenario in orsa.scenarios.items()}
        catalogues["orsa"] = catalogues["orsa"].model_copy(update={"names": names})
    findings: dict[str, Finding] = {}
    for name, part in parts.items():
        findings.update(model_findings(name, part, catalogues[name], policy))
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
    today, register = study.report_date or study.valuation_date, companions.follow_up
    evidence = Evidence(parts, data, register)
    try:
        tracked = track(
            findings, evidence, companions.previous, policy, study.valuation_date, today
        )
    except StudyError as error:
        raise companions.register_file.locate(error) from None
    written, file = register.model_dump(mode="json"), file_of(study)
    present |= {"change"} if companions.previous else set()
    results = Results(
        undertaking=Undertaking(**study.undertaking.model_dump()),
        valuation_date=study.valuation_date,
        report_date=today,
        seed=study.seed,
        opinion=propose(validated, data, tracked.open, policy),
        findings=tracked.open,
        closed_findings=tracked.closed,
        checks=written["checks"],
        judgements=written["judgements"],
        notices=tracked.notices,
        study=file.name if file else None,
        data=data,
        models=models,
        capital=capital,
        orsa=orsa,
        coverage=coverage(
            validated,
            data,
            companions.narrative,
            present=present,
            checks=written["checks"].values(),
        ),
        narrative=companions.narrative,
        policy=policy.in_force([(part.kind, catalogues[name]) for name, part in parts.items()]),
        branding=companions.branding,
        files=dict(files),
        software=software() | packages_behind(study.models.values()),
    )
    previous = companions.previous
    return (
        results.model_copy(update={"change": compare(previous, results)}) if previous else results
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
