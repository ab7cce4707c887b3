"""Independent tasks on several cores or machines, with results that do not depend on how many.

A task carries its own random seed, and every process computes on one thread.
"""

from __future__ import annotations

import collections
import contextlib
import functools
import importlib
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from validator.base import cluster
from validator.base.errors import StudyError
from validator.base.progress import Progress, silent

Task = TypeVar("Task")
Result = TypeVar("Result")

# Work that is over sooner is not worth the start of a process.
_PATIENCE_S = 0.3
_ENVIRONMENT = {"PYTHONSAFEPATH": "1"} | dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class _Helper:
    """A process beside this one. It starts when first needed, and does one thing at a time."""

    def __init__(self) -> None:
        self.idle = threading.Lock()
        self._guard = threading.Lock()
        self._pool: Any = None
        self._closed = False

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        with self._guard:
            from joblib.externals.loky import ProcessPoolExecutor

            if self._closed:
                raise BrokenExecutor
            self._pool = self._pool or ProcessPoolExecutor(1, env=_ENVIRONMENT)
            future: Future[Result] = self._pool.submit(function, *arguments)
            return future

    def stop(self, for_good: bool) -> bool:
        """Whether it was running."""
        with self._guard:
            if running := bool(self._pool):
                self._pool.shutdown(wait=True, kill_workers=True)
            self._pool, self._closed = None, for_good
            return running


@dataclass(frozen=True)
class Workers:
    jobs: int = 1
    progress: Progress = silent
    helpers: tuple[_Helper, ...] = ()
    # A client of Dask distributed.
    cluster: Any = None

    @classmethod
    @contextlib.contextmanager
    def start(
        cls, jobs: int | None, progress: Progress = silent, scheduler: str | None = None
    ) -> Iterator[Workers]:
        """This process is one of the `jobs`, which are all the cores by default."""
        if jobs is not None and jobs < 1:
            raise StudyError(f"'jobs' is {jobs}.", "Give 1 or more.")
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        jobs = jobs or cores or 1
        helpers = tuple(_Helper() for _ in range(jobs - 1))
        older = set(threading.enumerate())
        try:
            with cluster.connected(scheduler) if scheduler else contextlib.nullcontext() as client:
                yield cls(jobs, progress, helpers, client)
        finally:
            for helper in helpers:
                helper.stop(for_good=True)
            # Such a thread frees a pool's semaphores. Cut off by the exit, it makes loky warn.
            for thread in set(threading.enumerate()) - older:
                if helpers and thread.name == "QueueFeederThread" and thread.is_alive():
                    thread.join(1)

    @property
    def local(self) -> Workers:
        return replace(self, cluster=None)

    def renew(self, modules: Sequence[str]) -> None:
        """Give back the helpers' memory, and start fresh ones on these imports."""
        for helper in [helper for helper in self.helpers if helper.stop(for_good=False)]:
            for module in modules:
                helper.submit(_import, module)

    def aside(self, function: Callable[[Task], Result], task: Task) -> Callable[[], Result]:
        """Start on a task beside this process if there is a core for it. Returns the wait."""
        if not self.helpers:
            return functools.partial(function, task)
        future = self.helpers[-1].submit(function, task)

        def wait() -> Result:
            with contextlib.suppress(BrokenExecutor):
                return future.result()
            return function(task)

        return wait

    def map(
        self,
        function: Callable[[Task], Result],
        tasks: Sequence[Task],
        step: str,
        here: Callable[[Task], Result] | None = None,
    ) -> list[Result]:
        """This process works through the tasks, with `here` if given, and idle helpers join in."""
        if self.cluster:
            return cluster.map_tasks(self.cluster, function, tasks, step, self.progress)
        waiting, over = collections.deque(range(len(tasks))), threading.Event()
        given: dict[int, Future[Result]] = {}
        guard = threading.Lock()

        def feed(helper: _Helper, delay: float) -> None:
            if over.wait(delay):
                return
            with helper.idle, contextlib.suppress(BrokenExecutor):
                # It takes no task until it is ready, so that none waits for its start.
                if waiting:
                    helper.submit(_import, _module_of(function)).exception()
                while True:
                    with guard:
                        if not waiting:
                            return
                        future = given[waiting[0]] = helper.submit(function, tasks[waiting[0]])
                        waiting.popleft()
                    future.exception()

        for number, helper in enumerate(self.helpers[: max(len(tasks) - 1, 0)]):
            delay = _PATIENCE_S * (1 + number / 4)
            threading.Thread(target=feed, args=(helper, delay), daemon=True).start()
        results: dict[int, Result] = {}
        try:
            while True:
                with guard:
                    if not waiting:
                        break
                    index = waiting.popleft()
                self.progress(step, index / len(tasks))
                results[index] = (here or function)(tasks[index])
        finally:
            over.set()
            with guard:
                waiting.clear()
        for index, future in given.items():
            # The work of a helper that was killed is done again here.
            broken = isinstance(future.exception(), BrokenExecutor)
            results[index] = (here or function)(tasks[index]) if broken else future.result()
        return [results[index] for index in range(len(tasks))]


def _module_of(function: Any) -> str:
    return str(getattr(function, "func", function).__module__)


def _import(module: str) -> None:
    importlib.import_module(module)
