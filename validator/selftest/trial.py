"""A simulated study, the fault that is planted in it, and what the whole pipeline makes of it."""

from __future__ import annotations

import json
import tempfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from validator.base.results import Results
from validator.pipeline.flow import run
from validator.study.schema import Study


@dataclass
class Case:
    """A study whose one model is `m`, and whose main table is `t`."""

    rng: np.random.Generator
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    model: dict[str, Any] = field(default_factory=dict)
    # The undertaking's own controls on `t`, and the shipped packs.
    controls: dict[str, Any] = field(default_factory=dict)
    packs: list[Any] = field(default_factory=list)
    parts: dict[str, Any] = field(default_factory=dict)

    @property
    def t(self) -> pd.DataFrame:
        return self.tables["t"]

    @t.setter
    def t(self, frame: pd.DataFrame) -> None:
        self.tables["t"] = frame

    def seed(self) -> int:
        return int(self.rng.integers(2**32))

    def some(self, share: float) -> Any:
        """The labels of that share of the rows of `t`."""
        return self.rng.choice(self.t.index, round(share * len(self.t)), replace=False)

    def run(self) -> Results:
        data: dict[str, Any] = {name: {"source": frame} for name, frame in self.tables.items()}
        with tempfile.TemporaryDirectory(prefix="validator-") as folder:
            (controls := Path(folder, "controls.json")).write_text(
                json.dumps({"rules": self.controls})
            )
            if rules := [*self.packs, *[str(controls)] * bool(self.controls)]:
                data["t"]["rules"] = rules
            models = {"m": {"data": "t"} | self.model} if self.model else {}
            keys = {"undertaking": "Simulated", "valuation_date": "2025-12-31"} | self.parts
            return run(Study(**keys, data=data, models=models), jobs=1)


@dataclass(frozen=True)
class Trial:
    area: str
    description: str
    sound: Callable[[Case], None]
    # None for the sound study itself.
    plant: Callable[[Case], None] | None = None
    # Patterns of the ids of the findings that point at the fault. After a colon, words that the
    # finding must hold.
    causes: tuple[str, ...] = ()

    def outcome(self, seed: int) -> tuple[bool, list[str]]:
        """Whether the product was right, and its findings of medium or high severity."""
        case = Case(np.random.default_rng([seed, zlib.crc32(self.description.encode())]))
        self.sound(case)
        if self.plant:
            self.plant(case)
        grave = {id: f for id, f in case.run().findings.items() if f.severity != "low"}
        found = any(
            fnmatchcase(id, pattern) and words in " ".join([f.title, f.seen, *f.figures])
            for id, f in grave.items()
            for pattern, _, words in (cause.partition(":") for cause in self.causes)
        )
        return found if self.plant else not grave, list(grave)


@dataclass
class Area:
    """A sound study, and the faults that are planted in it, one at a time."""

    name: str
    description: str
    sound: Callable[[Case], None]
    faults: list[Trial] = field(default_factory=list)

    @property
    def trials(self) -> list[Trial]:
        return [Trial(self.name, self.description, self.sound), *self.faults]

    def fault(self, description: str, *causes: str) -> Callable[[Callable[[Case], None]], None]:
        return lambda plant: self.faults.append(
            Trial(self.name, description, self.sound, plant, causes)
        )
