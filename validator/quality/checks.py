"""A rule that is ready to run, whichever file and engine it belongs to, and what it returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from validator.base.documents import Document
from validator.base.errors import Key, StudyError
from validator.base.results import Dimension, Engine, RuleSeverity
from validator.data.syntax import columns_of
from validator.quality.rules import Grading, Rule

if TYPE_CHECKING:
    import pandas as pd

    from validator.data.table import DataTable
    from validator.stats.arrays import Mask


@dataclass(frozen=True)
class RowVerdict:
    """`checked` of None means every row. `count` is given where `failed` marks only the first."""

    failed: Mask
    checked: Mask | None = None
    detail: str = ""
    remedy: str = ""
    count: int | None = None


@dataclass(frozen=True)
class TableVerdict:
    holds: bool
    detail: str
    observed: float | None = None


@dataclass(frozen=True)
class NoVerdict:
    reason: str
    broke: bool = False


Verdict = RowVerdict | TableVerdict | NoVerdict


@dataclass(frozen=True)
class Question:
    """An expectation for Great Expectations, and how to read its result."""

    expectation: str
    arguments: dict[str, Any]
    frame: pd.DataFrame
    read: Callable[[bool, dict[str, Any]], Verdict]


@dataclass(frozen=True)
class Check:
    id: str
    engine: Engine
    description: str
    run: Callable[[DataTable, Mapping[str, DataTable]], Verdict | Question]
    columns: Sequence[str] = ()
    dimension: Dimension = "accuracy"
    severity: RuleSeverity = "major"
    tolerance: float = 0.0
    weight: str | None = None
    remedy: str = ""
    # The rows that the rule is about, and the condition that marks them.
    where: str | None = None
    scope: Callable[[DataTable], Mask] | None = None
    # Whether `run` still sees the rows out of scope, as one that looks at last period's must.
    sees_all_rows: bool = False
    # For a large table: None if a row can be judged alone. Otherwise the columns in which all
    # the rows that it needs agree; none if it needs the whole table.
    together: Sequence[str] | None = None
    # The rule, if it is on a figure of the whole table that can be added up over batches.
    figure: Rule | None = None
    # A missing column is an error in the study, a failure of the rule, or no matter.
    if_absent: str = "error"
    document: Document | None = field(default=None, repr=False)
    key: Key = ()

    @property
    def reads(self) -> list[str]:
        return [*self.columns, *columns_of(self.where or "0"), *filter(None, [self.weight])]

    def graded(self, grading: Grading) -> Check:
        given = {name: getattr(grading, name) for name in Grading.model_fields}
        return replace(self, **{name: value for name, value in given.items() if value is not None})

    def blame(self, error: StudyError) -> StudyError:
        error.key = self.key
        return self.document.locate(error) if self.document else error
