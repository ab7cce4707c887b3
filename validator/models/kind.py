"""What a model kind gives the pipeline, and what it is given."""

from __future__ import annotations

import datetime
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field

from validator.base.errors import FitError, Key, NotApplicable
from validator.base.evidence import Diagnosis, Effect, TestResult
from validator.base.exhibits import (
    Chapter,
    Chart,
    Headline,
    Table,
    columns,
    paragraph,
    show_chart,
    show_table,
)
from validator.base.files import StudyFolder
from validator.base.parallel import Workers
from validator.base.results import ModelResult
from validator.base.settings import Confidence, Names, Settings
from validator.quality.rules import Rule

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from validator.data.table import DataTable


# What another package needs for a kind or a test.
__all__ = [
    "Assessment",
    "Chapter",
    "Chart",
    "Context",
    "CustomTest",
    "Effect",
    "FitError",
    "Headline",
    "Kind",
    "ModelSettings",
    "NotApplicable",
    "Rule",
    "Table",
    "TestResult",
    "attempt",
    "column_rules",
    "columns",
    "paragraph",
    "show_chart",
    "show_table",
    "verdict",
]


class ModelSettings(Settings):
    """The keys that every kind has. A kind adds its roles and options."""

    kind: str
    data: str
    title: str = ""
    owner: str = ""
    # A Markdown file with the validator's own remarks on this model.
    commentary: str | None = None
    confidence: Confidence = 0.995
    custom_tests: Names = []
    reported: dict[str, Any] = {}
    replication_tolerance: float | None = Field(default=None, ge=0)

    def tables(self) -> dict[Key, str]:
        """The tables that the model reads, by the key that names each."""
        return {("data",): self.data}

    def references(self) -> dict[Key, tuple[str, str]]:
        """The models whose figures it needs, each with the kind that it must be of."""
        return {}

    def columns(self, table: str) -> dict[Key, str]:
        """The columns that the model needs of a table, by the key that names each."""
        raise NotImplementedError

    def optional_columns(self, table: str) -> list[str]:
        """Those that it reads if the table has them."""
        return []

    def condensed(self, table: DataTable) -> tuple[list[str], dict[str, pd.Series]] | None:
        """For a table beyond memory: the columns to group by, and the amounts to add up.

        The model is then given one row for each group, with `counts`. None gives it every row.
        """
        return None

    def rules(self, table: DataTable) -> dict[str, Rule]:
        """Built-in rules on those columns. They block the model unless they say otherwise."""
        raise NotImplementedError


@dataclass(frozen=True)
class Context:
    name: str
    tables: Mapping[str, DataTable]
    # The results of the models that it refers to.
    upstream: Mapping[str, ModelResult]
    folder: StudyFolder
    valuation_date: datetime.date
    currency: str
    seed: int
    workers: Workers
    significance: float
    power_samples: int
    # The policy's limit for each test that has one.
    limits: Mapping[str, float]

    def seeds(self, purpose: str) -> np.random.SeedSequence:
        """A stream of its own, so that adding a model or a step changes no other result."""
        import numpy as np

        labels = [zlib.crc32(label.encode()) for label in (self.name, purpose)]
        return np.random.SeedSequence([self.seed, *labels])

    def rng(self, purpose: str) -> np.random.Generator:
        import numpy as np

        return np.random.default_rng(self.seeds(purpose))


@dataclass(frozen=True)
class Mismatch:
    """A reported figure that is not ours. `ours` is None where we have no such figure."""

    path: tuple[str, ...]
    reported: Any
    ours: Any


@dataclass(frozen=True)
class Explanation:
    seen: str
    diagnosis: Diagnosis
    effect: Effect
    # The paths of the mismatches that it accounts for.
    covers: list[tuple[str, ...]]


@dataclass(frozen=True)
class Assessment:
    figures: dict[str, Any]
    tests: dict[str, TestResult]
    summary: str
    chapter: Chapter
    headlines: list[Headline] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    charts: dict[str, Chart] = field(default_factory=dict)
    # False where the data allowed only some of the usual figures.
    whole: bool = True
    # Names the cause of mismatches with the owner's figures, where the kind recognises it.
    explain: Callable[[Sequence[Mismatch], float], Explanation | None] | None = None


@dataclass(frozen=True)
class Kind:
    """`assess` is 'module:function', imported when first needed; it takes settings and context."""

    name: str
    title: str
    settings: type[ModelSettings]
    assess: str
    # The YAML file that words and grades its tests and figures.
    catalogue: Path
    # The folder that `validator init` copies.
    starter: Path | None = None


@dataclass(frozen=True)
class CustomTest:
    """A further test for a kind. The name of its entry point is its id, and its key in
    `catalogue`.
    """

    kind: str
    run: Callable[[Any, Context, Assessment], TestResult]
    catalogue: Path


def attempt(test: Callable[[], TestResult]) -> TestResult:
    """A test that cannot run says why, and the others still run."""
    try:
        return test()
    except NotApplicable as error:
        return TestResult(outcome="not_applicable", reason=str(error))
    except FitError as error:
        return TestResult(outcome="error", reason=str(error))


def verdict(holds: bool, reason: str, **more: Any) -> TestResult:
    return TestResult(outcome="pass" if holds else "fail", reason=reason, **more)


def column_rules(role: str, column: str, kind: str, **bounds: float) -> dict[str, Rule]:
    """The usual rules on a role: it has a value, of this type, within these bounds."""
    checks: Iterable[tuple[str, Any]] = (("required", True), ("type", kind), ("range", bounds))
    return {
        f"{role}.{check}": Rule.model_validate({"column": column, check: value})
        for check, value in checks
        if value and value != "text"
    }
