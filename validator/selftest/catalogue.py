"""Run the catalogue of faults over many seeds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from validator.base.parallel import Workers
from validator.base.record import Record
from validator.selftest.faults import TRIALS


class Score(Record):
    area: str
    description: str
    sound: bool
    runs: int
    # Runs in which the fault's cause was found or, if sound, nothing grave was.
    right: int
    # The grave findings of the other runs.
    instead: dict[str, int]


def _one(task: tuple[int, int]) -> tuple[bool, list[str]]:
    return TRIALS[task[0]].outcome(task[1])


def scores(faulty: Sequence[int], sound: Sequence[int], workers: Workers) -> list[Score]:
    """Each fault with the seeds `faulty`, and each sound study with the seeds `sound`."""
    seeds = [faulty if trial.plant else sound for trial in TRIALS]
    tasks = [(index, seed) for index, own in enumerate(seeds) for seed in own]
    outcomes = dict(zip(tasks, workers.map(_one, tasks, "Planting faults"), strict=True))
    found = []
    for index, trial in enumerate(TRIALS):
        own = [outcomes[index, seed] for seed in seeds[index]]
        found.append(
            Score(
                area=trial.area,
                description=trial.description,
                sound=trial.plant is None,
                runs=len(own),
                right=sum(right for right, _ in own),
                instead=Counter(id for right, grave in own if not right for id in grave),
            )
        )
    return found


def share_right(found: Sequence[Score], sound: bool) -> float:
    own = [score for score in found if score.sound == sound]
    return sum(score.right for score in own) / sum(score.runs for score in own)
