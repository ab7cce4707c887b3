"""Evaluate an expression on a table. A blank gives a blank, as in SQL, so logic is three-valued."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from validator.base.errors import StudyError
from validator.base.text import clipped
from validator.data.periods import period_label, read_period
from validator.data.syntax import COMPARISONS, Node, parse
from validator.data.table import DataTable, kind_of

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "**": operator.pow, "abs": np.abs, "exp": np.exp, "floor": np.floor, "log": np.log,
    "log10": np.log10, "sqrt": np.sqrt,
}  # fmt: skip
_COMPARE = dict(
    zip(
        COMPARISONS,
        (operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge),
        strict=True,
    )
)
# 0.1 + 0.2 equals 0.3 for anyone who writes a rule.
_ROUNDING = 8 * np.finfo(float).eps


@dataclass(frozen=True)
class Evaluated:
    values: pd.Series
    # Per column, the cells that were needed as numbers, dates or yes/no, and are not.
    unreadable: dict[str, NDArray[np.bool_]]


def evaluate(
    text: str, table: DataTable, condition: bool = False, blanks_differ: bool = False
) -> Evaluated:
    """With `blanks_differ`, a blank is unequal to everything, as in pandas, instead of unknown."""
    evaluator = _Evaluator(text, table, blanks_differ)
    with np.errstate(all="ignore"):
        tree = parse(text)
        values = evaluator.typed(tree, "yes/no") if condition else evaluator.value(tree)
    return Evaluated(values, evaluator.unreadable)


class _Evaluator:
    def __init__(self, text: str, table: DataTable, blanks_differ: bool) -> None:
        self.blanks_differ = blanks_differ
        self.text = text
        self.table = table
        self.unreadable: dict[str, NDArray[np.bool_]] = {}

    def value(self, node: Node) -> pd.Series:
        op, args = node.op, node.args
        if op == "value":
            return self._constant(node.value)
        if op == "column":
            return self.table.column(node.value)
        if op in COMPARISONS:
            return self._compare(op, *args)
        if op in ("+", "-") and self._leaning(args[0]) == "date":
            return self._shift_date(op, *args)
        if op in _ARITHMETIC:
            return _ARITHMETIC[op](*[self.typed(arg, "number") for arg in args])
        handler: Callable[..., pd.Series] = getattr(self, f"_op_{op}")
        return handler(*args)

    def typed(self, node: Node, kind: str) -> pd.Series:
        if node.op == "column":
            return self._column(node.value, kind)
        if node.op == "value" and kind == "date":
            return self._constant(self._date(node.value))
        values = self.value(node)
        if kind == "number" and kind_of(values) in ("number", "yes/no"):
            return pd.Series(values.to_numpy(float, na_value=np.nan), copy=False)
        if kind_of(values) != kind:
            wanted = "a condition" if kind == "yes/no" else f"a {kind}"
            raise self._error(f"a {kind_of(values)} value stands where {wanted} is needed")
        return values

    def _column(self, name: str, kind: str) -> pd.Series:
        table = self.table
        read = {"number": table.numbers, "date": table.dates, "yes/no": table.flags}
        if kind == "text":
            return table.labels(name)
        values = read[kind](name)
        if (unread := table.unreadable(name, values)).any():
            if values.isna().all():
                example = table.labels(name).iloc[int(unread.argmax())]
                raise self._error(f"'{name}' is used as a {kind}, but holds '{clipped(example)}'")
            self.unreadable[name] = unread
        return values

    def _constant(self, value: Any) -> pd.Series:
        dtype = {bool: "boolean", str: "str", float: float}.get(type(value), "datetime64[us]")
        return pd.Series(value, index=pd.RangeIndex(len(self.table)), dtype=dtype)

    def _date(self, text: object) -> pd.Timestamp:
        try:
            return pd.Timestamp.fromisoformat(str(text))
        except ValueError:
            raise self._error(f"'{text}' is not a date such as '2025-12-31'") from None

    def _leaning(self, node: Node) -> str:
        """The type of a node, without evaluating it."""
        if node.op == "column":
            return kind_of(self.table.best_typed(node.value))
        if node.op == "value":
            return {bool: "yes/no", str: "text"}.get(type(node.value), "number")
        if node.op in (*COMPARISONS, "and", "or", "not", "in", "is_blank"):
            return "yes/no"
        if node.op in ("+", "-"):
            dated = self._leaning(node.args[0]) == "date"
            return "date" if dated and self._leaning(node.args[1]) == "number" else "number"
        if node.op in ("if", "coalesce", "min", "max"):
            return self._common(node.args[node.op == "if" :])
        if node.op == "previous":
            return self._leaning(node.args[0])
        return {"date": "date", "period": "text"}.get(node.op, "number")

    def _common(self, nodes: tuple[Node, ...]) -> str:
        """The type in which values meet. A quoted constant asks for text, except beside a date."""
        kinds = [self._leaning(node) for node in nodes]
        if "date" in kinds:
            return "date"
        constants = {kind for kind, node in zip(kinds, nodes, strict=True) if node.op == "value"}
        for kind in ("text", "yes/no"):
            if kind in constants:
                return kind
        return next(kind for kind in ("number", "yes/no", "text") if kind in kinds)

    def _alike(self, nodes: tuple[Node, ...]) -> list[pd.Series]:
        kind = self._common(nodes)
        return [self.typed(node, kind) for node in nodes]

    def _compare(self, op: str, *nodes: Node) -> pd.Series:
        left, right = self._alike(tuple(self._spelt_like(n, nodes) for n in nodes))
        if kind_of(left) == "number":
            a, b = left.to_numpy(), right.to_numpy()
            result = _COMPARE[op](a, b)
            equal = np.abs(a - b) < _ROUNDING * np.minimum(np.abs(a), np.abs(b))
            result[equal] = op in ("==", "<=", ">=")
        else:
            result = _COMPARE[op](left, right).to_numpy(bool, na_value=False)
        known = pd.Series(pd.arrays.BooleanArray(result, (left.isna() | right.isna()).to_numpy()))
        return known.fillna(op == "!=") if self.blanks_differ else known

    def _spelt_like(self, node: Node, nodes: tuple[Node, ...]) -> Node:
        """'Q1 2020' beside a column of quarters, which the reader has respelt as 2020Q1."""
        period = (
            read_period(node.value) if node.op == "value" and isinstance(node.value, str) else None
        )
        for other in nodes if period and period[0] > 1 else ():
            if period and other.op == "column" and self._leaning(other) == "text":
                known = self.table.column(other.value).dropna()
                found = read_period(known.iloc[0]) if len(known) else None
                if found and period_label(found[1], found[0]) == known.iloc[0]:
                    return Node("value", value=period_label(period[1], period[0]))
        return node

    def _shift_date(self, op: str, left: Node, right: Node) -> pd.Series:
        dates = self.typed(left, "date")
        if op == "-" and self._leaning(right) != "number":
            return (dates - self.typed(right, "date")) / pd.Timedelta(days=1)
        days = self.typed(right, "number")
        seconds = (days.where(days.abs() < 1e6) * 86_400).round()
        return _ARITHMETIC[op](dates, seconds.to_numpy().astype("timedelta64[s]"))

    def _op_and(self, left: Node, right: Node) -> pd.Series:
        return self.typed(left, "yes/no") & self.typed(right, "yes/no")

    def _op_or(self, left: Node, right: Node) -> pd.Series:
        return self.typed(left, "yes/no") | self.typed(right, "yes/no")

    def _op_not(self, node: Node) -> pd.Series:
        return ~self.typed(node, "yes/no")

    def _op_in(self, node: Node, *choices: Node) -> pd.Series:
        return functools.reduce(operator.or_, (self._compare("==", node, c) for c in choices))

    def _op_round(self, node: Node, digits: Node | None = None) -> pd.Series:
        """Halves go away from zero, as in a spreadsheet."""
        values = self.typed(node, "number")
        scale = 1.0 if digits is None else 10 ** self.typed(digits, "number")
        return np.sign(values) * np.floor(values.abs() * scale * (1 + _ROUNDING) + 0.5) / scale

    def _op_min(self, *nodes: Node) -> pd.Series:
        return pd.concat(self._alike(nodes), axis=1).min(axis=1, skipna=False)

    def _op_max(self, *nodes: Node) -> pd.Series:
        return pd.concat(self._alike(nodes), axis=1).max(axis=1, skipna=False)

    def _op_if(self, condition: Node, *branches: Node) -> pd.Series:
        holds = self.typed(condition, "yes/no")
        then, otherwise = self._alike(branches)
        return then.where(holds.fillna(False).astype(bool), otherwise).mask(holds.isna())

    def _op_coalesce(self, *nodes: Node) -> pd.Series:
        return functools.reduce(pd.Series.fillna, self._alike(nodes))

    def _op_is_blank(self, node: Node) -> pd.Series:
        return self.value(node).isna().astype("boolean")

    def _op_date(self, node: Node) -> pd.Series:
        return self.typed(node, "date")

    def _op_year(self, node: Node) -> pd.Series:
        if node.op == "column" and self._leaning(node) != "date":
            periods = self.table.periods(node.value)
            return pd.Series(np.floor(periods.ordinal / periods.per_year))
        return self.typed(node, "date").dt.year.astype(float)

    def _op_month(self, node: Node) -> pd.Series:
        return self.typed(node, "date").dt.month.astype(float)

    def _op_period(self, year: Node, number: Node, per_year: Node) -> pd.Series:
        if per_year.value not in (2, 4, 12):
            raise self._error("period() takes a year, the period's number, and 2, 4 or 12")
        count, place = int(per_year.value), self.typed(number, "number")
        ordinal = (
            self.typed(year, "number") * count + place.where(place.isin(range(1, count + 1))) - 1
        )
        labels = {value: period_label(int(value), count) for value in ordinal.dropna().unique()}
        return ordinal.map(labels).astype("str")

    def _op_previous(self, node: Node, period: Node, *groups: Node) -> pd.Series:
        if any(arg.op != "column" for arg in (period, *groups)):
            raise self._error("previous() takes a value, then the period's column and the entity's")
        before = self.table.previous_rows(period.value, [group.value for group in groups])
        values = self.typed(node, self._leaning(node))
        return pd.Series(values.array.take(before, allow_fill=True))

    def _op_sum(self, node: Node, *groups: Node) -> pd.Series:
        return self._grouped(self.typed(node, "number"), groups).transform("sum", min_count=1)

    def _op_mean(self, node: Node, *groups: Node) -> pd.Series:
        return self._grouped(self.typed(node, "number"), groups).transform("mean")

    def _op_count(self, node: Node, *groups: Node) -> pd.Series:
        return self._grouped(self.value(node), groups).transform("count").astype(float)

    def _grouped(self, values: pd.Series, groups: tuple[Node, ...]) -> Any:
        return values.groupby([self.value(g) for g in groups] or np.zeros(len(values)), sort=False)

    def _error(self, problem: str) -> StudyError:
        return StudyError(
            f"In the expression '{clipped(self.text, 80)}', {problem}.",
            "Compare like with like, or set the column's type under 'types'.",
        )
