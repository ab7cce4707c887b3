"""Independent tasks on several cores, with results that do not depend on how many."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from validator.base.progress import Progress, silent

Task = TypeVar("Task")
Result = TypeVar("Result")

# Starting a process and importing NumPy and SciPy in it takes about half of this.
_WORTH_PROCESSES_S = 4.0


@dataclass(frozen=True)
class Workers:
    """A task carries its own random seed, and every process computes on one thread."""

    jobs: int = 1
    progress: Progress = silent

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], step: str
    ) -> list[Result]:
        """Starts here, and hands the rest to other processes once that proves worth their start."""
        results: list[Result] = []
        start = time.perf_counter()
        for done, task in enumerate(tasks):
            left = (time.perf_counter() - start) / max(done, 1) * (len(tasks) - done)
            if self.jobs > 1 and left > _WORTH_PROCESSES_S and len(tasks) - done > 1:
                break
            self.progress(step, done / len(tasks))
            results.append(function(task))
        if rest := tasks[len(results) :]:
            import joblib

            with joblib.parallel_config("loky", inner_max_num_threads=1, idle_worker_timeout=3):
                pool = joblib.Parallel(min(self.jobs, len(rest)), return_as="generator")
                for result in pool(map(joblib.delayed(function), rest)):
                    results.append(result)
                    self.progress(step, len(results) / len(tasks))
        return results
