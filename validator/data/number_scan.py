"""Read a column of numbers: its decimal mark, and whether it is in percent."""

from __future__ import annotations

import numpy as np

from validator.base.errors import StudyError
from validator.data.numbers import Mask, Numerals, matching
from validator.data.scan import (
    Distinct,
    Notation,
    TypedColumn,
)

IDENTIFIERS = "identifiers, kept as written"


class NumberScan:
    def __init__(self, column: Distinct) -> None:
        self.column = column
        self.numerals = Numerals.scan(column.text)
        self.proofs = {m: int((self.numerals.only(m) & ~column.native).sum()) for m in ".,"}
        marks = frozenset(mark for mark, proofs in self.proofs.items() if proofs)
        self.proves = Notation(marks if self.numerals.readable.all() else frozenset())

    def read(self, file: Notation) -> TypedColumn:
        column, numerals = self.column, self.numerals
        mark, notes = self._decimal_mark(file)
        in_percent = self._in_percent()
        values = numerals.values(mark, in_percent)
        if mark == "," and column.native.any():
            values = np.where(column.native, numerals.values(".", in_percent), values)
        numbers = column.spread(values, np.nan)
        if (unread := np.isnan(values)).any():
            return column.partly(unread, "a number", numbers)
        if column.declared.type != "number" and matching(column.text, r"^0\d+$|^\d{16,}$").any():
            return column.left_as_text(IDENTIFIERS, numbers)
        fractions = matching(numerals.digits, rf"\{mark}\d|[eE]").any() or in_percent.any()
        whole = not fractions and bool(
            (values == np.round(values)).all() & (abs(values) < 2**53).all()
        )
        grouped = matching(numerals.digits, "[ ',]" if mark == "." else "[ '.]") & ~column.native
        notes += [
            *(["decimal comma"] if mark == "," and fractions else []),
            *(["thousands separators"] if grouped.any() else []),
            *(["percentages, divided by 100"] if in_percent.any() else []),
            *(["negatives in brackets"] if numerals.bracketed else []),
            *([f"amounts in {numerals.currency}"] if numerals.currency else []),
        ]
        if whole and not numbers.isna().any():
            numbers = numbers.astype(np.int64)
        return TypedColumn(numbers, "whole number" if whole else "number", column.notes + notes)

    def _decimal_mark(self, file: Notation) -> tuple[str, list[str]]:
        column = self.column
        doubtful = self.numerals.doubtful & ~column.native
        mixed = all(self.proofs.values())
        if column.declared.decimal and (mixed or doubtful.any() or not any(self.proofs.values())):
            return column.declared.decimal, []
        if any(self.proofs.values()):
            return max(self.proofs, key=lambda mark: self.proofs[mark]), []
        if not doubtful.any():
            return ".", []
        if len(file.decimals) == 1 and not self._looks_grouped(mark := next(iter(file.decimals))):
            return mark, [f"decimal mark '{mark}', as in the other columns"]
        if (
            file.comma_separated
            and not matching(column.text, ",").any()
            and "," not in file.decimals
        ):
            return ".", []
        raise StudyError(
            f"In the column '{column.name}', {column.first(doubtful)} could hold a decimal mark or "
            "a thousands separator, and nothing else in the file settles which.",
            "Name the decimal mark for this table in the study: decimal: '.' or decimal: ','.",
        )

    def _looks_grouped(self, mark: str) -> bool:
        """1.200 beside 980: a program that pads decimals would have written 980.000."""
        digits = self.numerals.digits
        return bool(
            matching(digits, rf"\{mark}\d\d0$").any() and matching(digits, r"^\d{3}$").any()
        )

    def _in_percent(self) -> Mask:
        column, signed = self.column, self.numerals.percent
        if column.declared.percent:
            return np.ones(len(signed), bool)
        zero = matching(self.numerals.digits, "^[0.,]+$")
        bare = self.numerals.readable & ~signed & ~column.native & ~zero
        if signed.any() and bare.any():
            raise StudyError(
                f"The column '{column.name}' has percent signs ({column.first(signed)}), but not "
                f"everywhere ({column.first(bare)}).",
                f"If all are percentages, say so in the study: 'percent: [{column.name}]'. "
                "Otherwise mend the file.",
            )
        return signed
