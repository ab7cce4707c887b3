"""Great Expectations, kept offline and silent, in this process or beside it.

Its import takes seconds, so a second process starts on it while the data is being read.
"""

from __future__ import annotations

import contextlib
import io
import logging
import multiprocessing
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from validator.base.errors import suggest
from validator.base.parallel import Workers

Job = tuple[str, dict[str, Any], Any]


@dataclass(frozen=True)
class Answer:
    success: bool = False
    result: dict[str, Any] = field(default_factory=dict)
    # The expectation is not one, or its arguments are wrong.
    refused: str = ""
    # It broke on this data.
    error: str = ""


class GreatExpectations:
    def __init__(self, needed: bool, workers: Workers) -> None:
        self._workers = Workers() if "great_expectations" in sys.modules else workers
        if needed:
            self._workers.aside(answer, [])

    def ask(self, jobs: list[Job]) -> Callable[[], list[Answer]]:
        """Start on the jobs, and return the call that waits for their answers."""
        return self._workers.aside(answer, jobs) if jobs else list


def answer(jobs: list[Job]) -> list[Answer]:
    if multiprocessing.parent_process():
        import tqdm

        # Its default lock is a semaphore, which would be reported as leaked when a helper ends.
        tqdm.tqdm.set_lock(threading.RLock())
    with _quietly():
        batches = _batches()
        return [_answer(batches, *job) for job in jobs]


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    before, silenced = os.environ.get("GX_ANALYTICS_ENABLED"), logging.root.manager.disable
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(silenced)
        if before is None:
            del os.environ["GX_ANALYTICS_ENABLED"]
        else:
            os.environ["GX_ANALYTICS_ENABLED"] = before


def _batches() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("study").add_dataframe_asset("table")
    return asset.add_batch_definition_whole_dataframe("whole")


def _answer(batches: Any, name: str, arguments: dict[str, Any], frame: Any) -> Answer:
    from great_expectations.expectations import registry

    known = registry.list_registered_expectation_implementations()
    if name not in known:
        advice = suggest(name, known, "expectations")
        return Answer(refused=f"'{name}' is not one of Great Expectations' own. {advice}")
    arguments = dict(arguments)
    result_format = arguments.pop("result_format", "SUMMARY")
    try:
        expectation = registry.get_expectation_impl(name)(**arguments)
    except Exception as error:
        return Answer(refused=f"The arguments of '{name}' are wrong: {_one_line(error)}.")
    try:
        batch = batches.get_batch({"dataframe": frame})
        found = batch.validate(expectation, result_format=result_format)
    except Exception as error:
        return Answer(error=_one_line(error))
    for info in (found.exception_info, *found.exception_info.values()):
        if hasattr(info, "get") and info.get("raised_exception"):
            return Answer(error=_one_line(info.get("exception_message")))
    kept = (
        "observed_value",
        "unexpected_count",
        "unexpected_index_list",
        "partial_unexpected_index_list",
    )
    return Answer(bool(found.success), {k: v for k, v in found.result.items() if k in kept})


def _one_line(error: object) -> str:
    return " ".join(str(error).split())[:300].rstrip(".")
