"""The format of the project's own rule files."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from validator.base.results import Dimension, RuleSeverity
from validator.base.settings import Names, Settings, Share, invalid, shorthand
from validator.base.text import listing
from validator.data.settings import checked_expression
from validator.data.syntax import columns_of, rename_columns

Bound = float | datetime.date
ValueType = Literal["number", "whole_number", "date", "period", "yes_no"]


class Range(Settings):
    """`min` and `max` are allowed values; `above` and `below` are not."""

    min: Bound | None = None
    max: Bound | None = None
    above: Bound | None = None
    below: Bound | None = None

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if not self.bounds:
            raise invalid("The range has no bound.", "Give min, max, above or below.")
        if len({type(bound) for bound in self.bounds.values()}) > 1:
            raise invalid("The range mixes a date and a number.", "Use one kind of bound.")
        return self

    @property
    def bounds(self) -> dict[str, Bound]:
        return {name: bound for name, bound in self if bound is not None}


class Sequence(Settings):
    """The column of periods, and those that identify an entity."""

    period: str
    per: Names = []


class RollForward(Sequence):
    """closing = opening + additions - removals, and opening = the previous period's closing."""

    closing: str
    opening: str | None = None
    additions: Names = []
    removals: Names = []
    within: float = Field(default=0, ge=0)


class Expected(Settings):
    """A figure of the whole table: between `min` and `max`, or near enough to `equals`."""

    equals: float | None = None
    within: float = Field(default=0, ge=0)
    within_share: float = Field(default=0, ge=0, lt=1)
    min: float | None = None
    max: float | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.equals is None) == (self.min is None and self.max is None):
            raise invalid("The expected value is unclear.", "Give 'equals', or 'min' and 'max'.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise invalid("'min' is above 'max'.", "Swap them.", "min")
        return self

    @property
    def bounds(self) -> tuple[float | None, float | None]:
        if self.equals is None:
            return self.min, self.max
        # Summing millions of amounts leaves rounding error.
        slack = max(self.within, abs(self.equals) * max(self.within_share, 1e-12))
        return self.equals - slack, self.equals + slack


class Quantile(Expected):
    at: Share


class Drift(Settings):
    """Divergence from the same column of the table `against`."""

    against: str
    limit: float = Field(default=0.1, gt=0)


class Grading(Settings):
    """How much a rule matters. A study may set these for any rule of any file."""

    dimension: Dimension | None = None
    severity: RuleSeverity | None = None
    tolerance: Share | None = None
    weight: str | None = None


_ON_A_COLUMN = (
    *("type", "required", "range", "allowed", "pattern"),
    *("total", "complete", "quantile", "drift"),
)
_CHECKS = (*_ON_A_COLUMN, "require", "unique", "no_gaps", "no_repeats", "roll_forward", "row_count")


class Rule(Grading):
    """One check, and how it is graded."""

    description: str = ""
    remedy: str = ""
    where: str | None = None
    # Not applicable, instead of an error, where the table lacks a column of the rule.
    optional: bool = False
    column: str | None = None

    require: str | None = None
    type: ValueType | None = None
    required: Literal[True] | None = None
    range: Range | None = None
    allowed: list[str | bool] | None = Field(default=None, min_length=1)
    pattern: str | None = None
    unique: Names | None = Field(default=None, min_length=1)
    no_gaps: Annotated[Sequence, shorthand("period")] | None = None
    no_repeats: Annotated[Sequence, shorthand("period")] | None = None
    roll_forward: RollForward | None = None

    total: Annotated[Expected, shorthand("equals")] | None = None
    row_count: Annotated[Expected, shorthand("equals")] | None = None
    complete: Share | None = None
    quantile: Quantile | None = None
    drift: Annotated[Drift, shorthand("against")] | None = None

    @model_validator(mode="after")
    def _one_check(self) -> Self:
        given = [name for name in _CHECKS if getattr(self, name) is not None]
        if len(given) != 1:
            raise invalid(
                f"A rule has one check, and this has {listing(given) or 'none'}.",
                f"Give each rule one of: {', '.join(_CHECKS)}.",
            )
        if given[0] in _ON_A_COLUMN and not self.column:
            raise invalid(f"'{given[0]}' needs a column.", "Add 'column: NAME'.", given[0])
        if given[0] not in _ON_A_COLUMN and self.column:
            raise invalid(f"'{given[0]}' names its own columns.", "Remove 'column'.", "column")
        for key in ("require", "where"):
            if (expression := getattr(self, key)) is not None:
                checked_expression(expression, key)
        try:
            re.compile(self.pattern or "")
        except re.error as error:
            raise invalid(f"The pattern is malformed: {error}.", "Mend it.", "pattern") from None
        return self

    @property
    def check(self) -> str:
        return next(name for name in _CHECKS if getattr(self, name) is not None)

    @property
    def columns(self) -> list[str]:
        """Those that the check reads, without `where` and `weight`."""
        names = [self.column, *(self.unique or []), *columns_of(self.require or "0")]
        if sequence := self.no_gaps or self.no_repeats or self.roll_forward:
            names += [*sequence.per, sequence.period]
        if roll := self.roll_forward:
            names += [roll.opening, *roll.additions, *roll.removals, roll.closing]
        return list(dict.fromkeys(filter(None, names)))

    def renamed(self, rename: Callable[[str], str]) -> Rule:
        """The same rule about other columns."""

        def names(given: Any) -> Any:
            return [*map(rename, given)] if isinstance(given, list) else given and rename(given)

        changes = {key: names(getattr(self, key)) for key in ("column", "weight", "unique")}
        for key in ("require", "where"):
            changes[key] = getattr(self, key) and rename_columns(getattr(self, key), rename)
        for key in ("no_gaps", "no_repeats", "roll_forward"):
            if sequence := getattr(self, key):
                renamed = {part: names(value) for part, value in sequence if part != "within"}
                changes[key] = sequence.model_copy(update=renamed)
        return self.model_copy(update=changes)


class RuleFile(Settings):
    description: str = ""
    rules: dict[str, Rule] = Field(min_length=1)
