"""Assess every model of a study. One that is blocked or breaks does not stop the others."""

from __future__ import annotations

import pkgutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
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
from validator.models.kind import Assessment, Context, ModelSettings, attempt
from validator.models.registry import chosen_tests, find_kind
from validator.pipeline.tables import Checked, in_order
from validator.study.schema import Study

# Copying more values than this to another process costs more memory than the time is worth.
_MOST_CELLS_TO_COPY = 5_000_000


@dataclass(frozen=True)
class _Job:
    settings: ModelSettings
    context: Context
    policy: Policy


def assess_models(
    study: Study,
    folder: StudyFolder,
    tables: Mapping[str, Checked],
    policy: Policy,
    workers: Workers,
) -> dict[str, ModelResult]:
    """In waves: the models of one need only those of earlier waves, and run side by side."""
    results: dict[str, ModelResult] = {}
    needs = {
        name: [other for other, _ in m.references().values()] for name, m in study.models.items()
    }
    in_order(needs, "models", "The models refer to each other")
    while wave := [n for n in needs if n not in results and set(needs[n]) <= set(results)]:
        jobs, found = [], {}
        for name in wave:
            settings = study.models[name]
            catalogue = policy.of_model(settings)
            if blocked := _blocked(name, settings, tables) or waiting_on(needs[name], results):
                found[name] = blocked
                continue
            try:
                read = {table: tables[table].for_model(settings) for table in _read_by(settings)}
            except FitError as error:
                found[name] = unfitted(error, catalogue, policy)
                continue
            context = Context(
                name=name,
                tables=read,
                valuation_date=study.valuation_date,
                currency=study.undertaking.currency,
                seed=study.seed,
                workers=Workers(),
                upstream={other: results[other] for other in needs[name]},
                folder=replace(folder, digests={}),
                significance=policy.significance,
                power_samples=policy.power_samples,
                limits={id: e.limit for id, e in catalogue.tests.items() if e.limit is not None},
            )
            jobs.append(_Job(settings, context, policy))
        for job, (outcome, digests) in zip(jobs, _side_by_side(jobs, workers), strict=True):
            found[job.context.name] = outcome
            folder.digests |= digests
        results |= {name: _result(name, study, found[name]) for name in wave}
    return {name: results[name] for name in study.models}


def _side_by_side(
    jobs: list[_Job], workers: Workers
) -> list[tuple[dict[str, Any], dict[str, str]]]:
    def here(job: _Job) -> tuple[dict[str, Any], dict[str, str]]:
        workers.progress(f"Assessing {job.context.name}", None)
        return _work(replace(job, context=replace(job.context, workers=workers)))

    cells = sum(table.frame.size for job in jobs for table in job.context.tables.values())
    # A cluster is given the work within each model instead.
    if workers.cluster or cells > _MOST_CELLS_TO_COPY:
        return [*map(here, jobs)]
    return workers.map(_work, jobs, "Assessing the models", here)


def _read_by(settings: ModelSettings) -> list[str]:
    return list(dict.fromkeys(settings.tables().values()))


def _result(name: str, study: Study, outcome: dict[str, Any]) -> ModelResult:
    settings = study.models[name]
    kind = find_kind(settings.kind)
    alone = [model.kind for model in study.models.values()].count(kind.name) == 1
    return ModelResult(
        kind=kind.name,
        title=settings.title or (kind.title if alone else f"{kind.title}: {name}"),
        owner=settings.owner,
        data=_read_by(settings),
        depends_on=list(dict.fromkeys(other for other, _ in settings.references().values())),
        settings=settings.model_dump(mode="json", by_alias=True),
        **outcome,
    )


def waiting_on(names: Iterable[str], results: Mapping[str, ModelResult]) -> dict[str, Any] | None:
    """What depends on a model without results is blocked too."""
    missing = [
        f"“{results[name].title}”"
        for name in dict.fromkeys(names)
        if results[name].status != "assessed"
    ]
    reason = f"It was not assessed, because it needs the results of {text.listing(missing)}."
    return {"status": "blocked", "reason": reason} if missing else None


def _blocked(
    name: str, settings: ModelSettings, tables: Mapping[str, Checked]
) -> dict[str, Any] | None:
    failed = [
        f"“{rule.description}” in {table}"
        for table in _read_by(settings)
        for rule in tables[table].blocking(name).values()
    ]
    if not failed:
        return None
    reason = f"The model was not assessed, because its data fails {text.listing(failed, 3)}."
    return {"status": "blocked", "reason": reason}


def _work(job: _Job) -> tuple[dict[str, Any], dict[str, str]]:
    """With the hashes of any further files that the model read."""
    settings, context, policy = job.settings, job.context, job.policy
    kind = find_kind(settings.kind)
    catalogue, assess = policy.of_model(settings), pkgutil.resolve_name(kind.assess)
    try:
        # Threads in BLAS would change the last digits with the number of cores.
        with threadpool_limits(1), below(("models", context.name)):
            found: Assessment = assess(settings, context)
            further = {
                name: attempt(partial(test.run, settings, context, found))
                for name, test in chosen_tests(settings).items()
            }
            outcome = assessed(
                replace(found, tests=found.tests | further), settings, catalogue, policy
            )
    except (FitError, np.linalg.LinAlgError, FloatingPointError) as error:
        outcome = unfitted(error, catalogue, policy)
    return outcome, context.folder.digests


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
