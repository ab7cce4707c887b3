"""study -> read -> check -> fit and test -> capital, ORSA -> judge -> results -> reports."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from validator.base.errors import StudyError
from validator.base.files import StudyFolder
from validator.base.parallel import Workers
from validator.base.progress import Progress, silent
from validator.base.results import DataResult, Results
from validator.output.formats import chosen_formats
from validator.output.publish import Published, check_destination, publish
from validator.output.sign_offs import refuse_if_signed
from validator.output.stored import RESULTS
from validator.pipeline.capital import assess_capital, assess_orsa
from validator.pipeline.conclude import conclude
from validator.pipeline.models import assess_models
from validator.pipeline.tables import Prepared, prepare_tables
from validator.quality.gx_engine import GreatExpectations
from validator.quality.sources import load_rules
from validator.study.companions import Companions, previous_file
from validator.study.schema import Study, file_of, folder_of, located

StudyLike = Study | str | os.PathLike[str]


def run(
    study: StudyLike,
    out: str | os.PathLike[str] | None = None,
    *,
    formats: Iterable[str] | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Results:
    """Run a study and return its results. With `out`, write them and the reports there too.

    Raises `StudyError` if the study or one of its files cannot be read; nothing is then written.
    """
    study, workers = _as_study(study), Workers(_cores(jobs), progress)
    if out is None:
        return _assess(study, workers)
    results, published = run_into(study, Path(out), formats, workers.jobs, progress)
    published.warn()
    return results


def run_into(
    study: StudyLike, out: Path, formats: Iterable[str] | None, jobs: int | None, progress: Progress
) -> tuple[Results, Published]:
    study, wanted, workers = (
        _as_study(study),
        chosen_formats(formats),
        Workers(_cores(jobs), progress),
    )
    check_destination(out)
    refuse_if_signed(out)
    with _blaming(study):
        if (name := previous_file(study)) and (
            folder_of(study).path(name).resolve() == (out / RESULTS).resolve()
        ):
            raise StudyError(
                "This run would overwrite that one.",
                "Choose another output folder.",
                key=("previous",),
            )
    results = _assess(study, workers)
    return results, publish(results, out, wanted, workers, file_of(study))


def _assess(study: Study, workers: Workers) -> Results:
    with _blaming(study):
        folder = folder_of(study)
        companions = Companions.of(study, folder)
        with _tables(study, folder, workers.jobs, workers.progress) as tables:
            models = assess_models(study, folder, tables, companions.policy, workers)
            workers.progress("Finishing the data rules", None)
            data = {name: table.result() for name, table in tables.items()}
        capital = assess_capital(study, models, companions.policy)
        orsa = assess_orsa(study, models, capital, companions.policy, workers.progress)
        return conclude(study, companions, data, models, capital, orsa, folder.digests)


def check(
    study: StudyLike, *, jobs: int | None = None, progress: Progress = silent
) -> dict[str, DataResult]:
    """Read a study's data and run its rules, without fitting anything."""
    study = _as_study(study)
    with _blaming(study):
        folder = folder_of(study)
        Companions.of(study, folder)
        with _tables(study, folder, _cores(jobs), progress) as tables:
            return {name: table.result() for name, table in tables.items()}


@contextlib.contextmanager
def _tables(
    study: Study, folder: StudyFolder, jobs: int, progress: Progress
) -> Iterator[dict[str, Prepared]]:
    rules = {
        name: load_rules(settings.rules, folder, ("data", name, "rules"))
        for name, settings in study.data.items()
    }
    needed = any(rule_set.needs_great_expectations for sets in rules.values() for rule_set in sets)
    with GreatExpectations(needed, jobs) as engine:
        yield prepare_tables(study, folder, rules, engine, jobs, progress)


@contextlib.contextmanager
def _blaming(study: Study) -> Iterator[None]:
    try:
        yield
    except StudyError as error:
        raise located(study, error) from None


def _as_study(study: StudyLike) -> Study:
    return study if isinstance(study, Study) else Study.load(study)


def _cores(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise StudyError(f"'jobs' is {jobs}.", "Give 1 or more.")
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return jobs or available or 1
