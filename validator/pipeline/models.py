"""Assess every model of a study. One that is blocked or breaks does not stop the others."""

from __future__ import annotations

import pkgutil
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from validator.base import text
from validator.base.errors import FitError, NotApplicable, below
from validator.base.evidence import TestResult
from validator.base.files import StudyFolder
from validator.base.parallel import Workers
from validator.base.results import ModelResult
from validator.capital.settings import CapitalSettings
from validator.governance.catalogue import Catalogue
from validator.governance.outcomes import judge
from validator.governance.policy import Policy
from validator.governance.replication import replicate
from validator.models.kind import Assessment, Context, Kind, ModelSettings
from validator.models.registry import find_kind
from validator.pipeline.tables import Prepared, in_order
from validator.study.schema import Study


def assess_models(
    study: Study,
    folder: StudyFolder,
    tables: Mapping[str, Prepared],
    policy: Policy,
    workers: Workers,
) -> dict[str, ModelResult]:
    results: dict[str, ModelResult] = {}
    needs = {
        name: [other for other, _ in m.references().values()] for name, m in study.models.items()
    }
    for name in in_order(needs, "models", "The models refer to each other"):
        settings = study.models[name]
        kind = find_kind(settings.kind)
        catalogue = policy.catalogue(kind)
        read = list(dict.fromkeys(settings.tables().values()))
        alone = [model.kind for model in study.models.values()].count(kind.name) == 1
        title = settings.title or (kind.title if alone else f"{kind.title}: {name}")
        workers.progress(f"Assessing {name}", None)
        context = Context(
            name=name,
            tables={table: tables[table].selected for table in read},
            valuation_date=study.valuation_date,
            currency=study.undertaking.currency,
            seed=study.seed,
            workers=workers,
            upstream={other: results[other] for other in needs[name]},
            folder=folder,
            significance=policy.significance,
            power_samples=policy.power_samples,
            limits={id: e.limit for id, e in catalogue.tests.items() if e.limit is not None},
        )
        results[name] = ModelResult(
            kind=kind.name,
            title=title,
            owner=settings.owner,
            data=read,
            settings=settings.model_dump(mode="json", by_alias=True),
            **(
                _blocked(name, read, tables)
                or waiting_on(needs[name], results)
                or _assess(kind, settings, context, catalogue, policy)
            ),
        )
    return {name: results[name] for name in study.models}


def waiting_on(names: Iterable[str], results: Mapping[str, ModelResult]) -> dict[str, Any] | None:
    """What depends on a model without results is blocked too."""
    missing = [
        f"“{results[name].title}”"
        for name in dict.fromkeys(names)
        if results[name].status != "assessed"
    ]
    reason = f"It was not assessed, because it needs the results of {text.listing(missing)}."
    return {"status": "blocked", "reason": reason} if missing else None


def _blocked(name: str, read: list[str], tables: Mapping[str, Prepared]) -> dict[str, Any] | None:
    failed = [
        f"“{rule.description}” in {table}"
        for table in read
        for rule in tables[table].blocking(name).values()
    ]
    if not failed:
        return None
    reason = f"The model was not assessed, because its data fails {text.listing(failed, 3)}."
    return {"status": "blocked", "reason": reason}


def _assess(
    kind: Kind, settings: ModelSettings, context: Context, catalogue: Catalogue, policy: Policy
) -> dict[str, Any]:
    assess = pkgutil.resolve_name(kind.assess)
    try:
        # Threads in BLAS would change the last digits with the number of cores.
        with threadpool_limits(1), below(("models", context.name)):
            assessment: Assessment = assess(settings, context)
    except (FitError, np.linalg.LinAlgError, FloatingPointError) as error:
        return unfitted(error, catalogue, policy)
    with below(("models", context.name)):
        return assessed(assessment, settings, catalogue, policy)


def assessed(
    assessment: Assessment,
    settings: ModelSettings | CapitalSettings,
    catalogue: Catalogue,
    policy: Policy,
) -> dict[str, Any]:
    tests, tables = judge(assessment.tests, catalogue, policy), assessment.tables
    if settings.reported:
        given = settings.replication_tolerance
        tolerance = policy.replication_tolerance if given is None else given
        key = ("reported",)
        test, table = replicate(
            settings.reported, assessment, tests, catalogue.figures, tolerance, key
        )
        tables = tables | {"replication": table}
    else:
        test = TestResult(outcome="not_applicable", reason="The study holds no reported figures.")
    return {
        "status": "assessed",
        "figures": assessment.figures,
        "headlines": assessment.headlines,
        "summary": assessment.summary,
        "tests": tests | judge({"replication": test}, catalogue, policy),
        "tables": tables,
        "charts": assessment.charts,
        "chapter": assessment.chapter,
    }


def unfitted(error: Exception, catalogue: Catalogue, policy: Policy) -> dict[str, Any]:
    reason = str(error) if isinstance(error, FitError) else f"The arithmetic broke down: {error}."
    tests = {"fit": TestResult(outcome="fail", reason=reason)}
    if isinstance(error, NotApplicable):
        skipped = TestResult(outcome="not_applicable", reason=reason)
        named = [name for name, entry in catalogue.tests.items() if "{name}" not in entry.title]
        tests = dict.fromkeys(named, skipped) | tests
    return {
        "status": "error",
        "reason": f"The model could not be fitted. {reason}",
        "tests": judge(tests, catalogue, policy),
    }
