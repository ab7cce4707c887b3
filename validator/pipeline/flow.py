"""study -> read -> check -> fit and test -> capital, ORSA -> judge -> results -> reports."""

from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pyarrow as pa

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
from validator.pipeline.sources import Opener
from validator.pipeline.tables import Checked, prepare_tables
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
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Run a study and return its results. With `out`, write them and the reports there too.

    Raises `StudyError` if the study or one of its files cannot be read; nothing is then written.
    """
    with Workers.start(jobs, progress, scheduler) as workers:
        if out is None:
            return assess(_as_study(study), workers)
        results, published = run_into(study, Path(out), formats, workers)
    published.warn()
    return results


def check(
    study: StudyLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> dict[str, DataResult]:
    """Read a study's data and run its rules, without fitting anything."""
    study = _as_study(study)
    with Workers.start(jobs, progress, scheduler) as workers, _blaming(study):
        folder = folder_of(study)
        Companions.of(study, folder)
        with _tables(study, folder, workers) as tables:
            return {name: table.result() for name, table in tables.items()}


def assess(study: Study, workers: Workers, needed_next: Sequence[str] = ()) -> Results:
    """`needed_next` are modules that the helpers can import while the capital is worked out."""
    with _blaming(study):
        folder = folder_of(study)
        companions = Companions.of(study, folder)
        with _tables(study, folder, workers) as tables:
            models = assess_models(study, folder, tables, companions.policy, workers)
            workers.progress("Finishing the data rules", None)
            data = {name: table.result() for name, table in tables.items()}
        del tables
        pa.default_memory_pool().release_unused()
        workers.renew(needed_next)
        capital = assess_capital(study, models, companions.policy)
        orsa = assess_orsa(study, models, capital, companions.policy, workers.progress)
        return conclude(study, companions, data, models, capital, orsa, folder.digests)


def run_into(
    study: StudyLike, out: Path, formats: Iterable[str] | None, workers: Workers
) -> tuple[Results, Published]:
    study, wanted = _as_study(study), chosen_formats(formats)
    check_destination(out)
    refuse_if_signed(out)
    previous = previous_file(study)
    if previous and folder_of(study).path(previous).resolve() == (out / RESULTS).resolve():
        problem = "This run would overwrite that one."
        raise located(
            study, StudyError(problem, "Choose another output folder.", key=("previous",))
        )
    results = assess(
        study, workers, ["validator.report.document"] if wanted & {"pdf", "html"} else []
    )
    return results, publish(results, out, wanted, workers, file_of(study))


@contextlib.contextmanager
def _tables(study: Study, folder: StudyFolder, workers: Workers) -> Iterator[dict[str, Checked]]:
    rules = {
        name: load_rules(settings.rules, folder, ("data", name, "rules"))
        for name, settings in study.data.items()
    }
    needed = any(rule_set.needs_great_expectations for sets in rules.values() for rule_set in sets)
    engine = GreatExpectations(needed, workers)
    with tempfile.TemporaryDirectory(prefix="validator-", ignore_cleanup_errors=True) as scratch:
        yield prepare_tables(Opener(study, folder, rules, Path(scratch), workers), engine)


@contextlib.contextmanager
def _blaming(study: Study) -> Iterator[None]:
    try:
        yield
    except StudyError as error:
        raise located(study, error) from None


def _as_study(study: StudyLike) -> Study:
    return study if isinstance(study, Study) else Study.load(study)
