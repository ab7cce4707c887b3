"""Time and memory of commands and calls, and a line that compares them with a target."""

from __future__ import annotations

import contextlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import psutil

VALIDATOR = [sys.executable, "-m", "validator"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def python(code: str) -> list[str]:
    return [sys.executable, "-c", code]


def cost(command: list[str | Path], repeats: int = 3) -> Cost:
    """The least time of the repeats, and the most memory that all its processes held at once."""
    times, peak = [], 0
    for _ in range(repeats):
        start = time.perf_counter()
        process = psutil.Popen(
            [*map(os.fspath, command)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(0.1)
        if process.returncode:
            raise SystemExit(f"Failed with {process.returncode}: {command}")
        times.append(time.perf_counter() - start)
    return Cost(min(times), peak / 1e6)


def seconds(call: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def show(what: str, value: float, target: float | None = None, detail: str = "") -> None:
    verdict = "" if target is None else f"{'meets' if value <= target else 'MISSES'} {target:g}"
    print(f"{what:<62}{value:>10.3g}  {verdict:<14}{detail}", flush=True)


def ratio(what: str, ours: float, theirs: float, target: float | None = None) -> None:
    show(what, ours / theirs, target, f"{ours:.3g} against {theirs:.3g}")


def r_seconds(package: str, prepare: str, call: str, repeats: int = 3) -> float | None:
    """The least time of a call in R, or None where R or the package is not installed."""
    code = (
        f"if (!suppressMessages(require({package}))) quit(status = 9); {prepare}; "
        f"cat('\\n', min(replicate({repeats}, system.time({call})[['elapsed']])))"
    )
    rscript = shutil.which("Rscript")
    done = rscript and subprocess.run(
        [rscript, "-e", code], capture_output=True, text=True, check=False
    )
    if not done or done.returncode == 9:
        print(f"R's {package} is not installed, so nothing is compared with it.")
        return None
    if done.returncode:
        raise SystemExit(done.stderr)
    return float(done.stdout.split()[-1])
