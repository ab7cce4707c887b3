"""The risk-free curve from EIOPA's monthly workbook, as published."""

from __future__ import annotations

from validator.base.errors import StudyError, suggest
from validator.data.names import matches
from validator.data.workbook import read_workbook

# The shocked sheets of some years hold stale values, so only this one is read.
SHEET = "RFR_spot_no_VA"


def eiopa_curve(content: bytes, country: str) -> tuple[list[float], str]:
    """Annually compounded spot rates for 1, 2, ... years, and the curve's own description."""
    grid = read_workbook(content, SHEET, ())
    rows = grid.rows(0, len(grid))
    top = next((i for i, row in enumerate(rows) if "Euro" in row), None)
    if top is None:
        raise StudyError(
            f"The sheet {SHEET} has no row of countries.", "Use EIOPA's workbook unchanged."
        )
    if not (found := matches(country, rows[top])):
        advice = suggest(country, filter(None, rows[top][2:]), "countries")
        raise StudyError(f"The workbook has no curve for '{country}'.", advice, key=("country",))
    place, maturity = rows[top].index(found[0]), rows[top].index("Euro") - 1
    rates: list[float] = []
    for number, row in enumerate(rows[top:], top + 1):
        if row[maturity] == str(len(rates) + 1):
            try:
                rates.append(float(row[place]))
            except ValueError:
                raise StudyError(
                    f"Row {number} has no rate for {country}.", "Use EIOPA's workbook unchanged."
                ) from None
    return rates, rows[top + 1][place]
