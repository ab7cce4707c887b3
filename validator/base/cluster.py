"""Tasks on Dask distributed, an extra. Its scheduler places them, and repeats those of a lost
worker.
"""

from __future__ import annotations

import contextlib
import functools
import importlib.util
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any, TypeVar

from validator.base.errors import StudyError
from validator.base.progress import Progress
from validator.base.version import VERSION

Task = TypeVar("Task")
Result = TypeVar("Result")

_CONNECT_S = 10
_WITHOUT_WORKERS_S = 60
_REMEDY = "Check the cluster, or run without --scheduler."


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    if not importlib.util.find_spec("distributed"):
        raise StudyError(
            "A cluster needs Dask distributed.",
            "Install the extra: pip install '.[cluster]' in the product's folder.",
        )
    import distributed

    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise StudyError(f"No Dask scheduler answers at '{address}'.", _REMEDY) from None
    with client:
        yield client


def map_tasks(
    client: Any,
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    step: str,
    progress: Progress,
) -> list[Result]:
    import distributed

    try:
        # A task, not scattered data: it is sent once, and survives the worker that holds it.
        shared = client.submit(functools.partial(_same, function), pure=False)
        futures = [
            client.submit(functools.partial(_run, VERSION, task), shared, pure=False)
            for task in tasks
        ]
        attended = time.monotonic()
        while (done := sum(future.done() for future in futures)) < len(futures):
            progress(step, done / len(futures))
            time.sleep(0.1)
            if client.nthreads():
                attended = time.monotonic()
            elif time.monotonic() - attended > _WITHOUT_WORKERS_S:
                raise StudyError("The cluster has no worker.", _REMEDY)
        return [future.result() for future in futures]
    except (distributed.KilledWorker, CancelledError, OSError, RuntimeError, ImportError) as error:
        raise StudyError(
            f"The cluster could not finish the work ({type(error).__name__}). Nothing was written.",
            "Every worker needs this version of solvency-validator, and enough memory. " + _REMEDY,
        ) from error


def _same(function: Result) -> Result:
    return function


def _run(version: str, task: Task, function: Callable[[Task], Result]) -> Result:
    from threadpoolctl import threadpool_limits

    if version != VERSION:
        raise StudyError(f"A worker has version {VERSION}, and this is {version}.", "Use the same.")
    threadpool_limits(1)
    return function(task)
