"""Find the table in a grid: its header, and the titles, notes and blank rows around it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from validator.base.errors import StudyError
from validator.base.results import SkippedRow
from validator.base.text import clipped, count, listing
from validator.data.blanks import is_blank_mark
from validator.data.grid import EDGE_ROWS, Cells, Grid
from validator.data.names import fold

_VALUE = re.compile(r"[-−–+(]?[€$£]? ?[.,]?\d[\d\s.,:/'’TQM+-]*([eE][-+]?\d+)?\s?[%€$£]?\)?")
_NOTE = re.compile(r"[*#©†]|[^\W\d][\w .]{1,24}:(\s|$)|\(?\d+ rows?\b")
_UNIT = re.compile(r"[-–—=]+|(in )?(%|[€$£]|EUR|USD|GBP|CHF)( ?[km]n?)?|\(\D+\)|\[\D+\]")
_TOTAL = re.compile(
    r"((grand )?total[ei]?|totals|totaal|totalt|sum|summe|suma|summa|gesamt|insgesamt|ukupno"
    r"|razem|celkem|σύνολο|укупно|общо|(gesamt)?ergebnis|gesamtsumme|eindtotaal"
    r"|totale? (général|general|complessivo)):?",
    re.IGNORECASE,
)
_AVERAGE = re.compile(
    r"(average|avg\.?|mean|durchschnitt|mittelwert|moyenne|media):?", re.IGNORECASE
)


@dataclass(frozen=True)
class Layout:
    columns: dict[str, Cells]
    rows: NDArray[np.int64]
    header_row: int
    blank_rows: int
    skipped: list[SkippedRow]
    notes: list[str]


def looks_like_value(cell: str) -> bool:
    return bool(_VALUE.fullmatch(cell.strip()))


def find_table(
    grid: Grid, header_row: int | None, last_row: int | None, expected: Collection[str]
) -> Layout:
    head = grid.rows(0, (header_row or 0) + EDGE_ROWS)
    if not any(map(any, head)):
        raise StudyError("There is no table here: the cells are empty.", "Check the file or sheet.")
    if header_row and (header_row > len(head) or not any(head[header_row - 1])):
        raise StudyError(f"Row {header_row} is empty.", "Name the header.", key=("header_row",))
    top = header_row - 1 if header_row else _header_index(head, expected)
    skipped = [_skipped(i, "above the header", row) for i, row in enumerate(head[:top]) if any(row)]
    notes = []
    if last_row:
        end = max(min(last_row, len(grid)), top + 1)
        if end < len(grid):
            notes.append(f"{count(len(grid) - end, 'row')} below 'last_row' left unread.")
    else:
        end, below = _find_end(grid, top, head)
        skipped += below
    first = top + 1
    if first + 1 < min(end, len(head)) and _holds_units(head[first], head[first + 1]):
        skipped.append(_skipped(first, "units or a rule below the header", head[first]))
        first += 1
    body = slice(first, end)
    rows = np.arange(first + 1, end + 1)
    cells = [column.take(body) for column in grid.columns]
    blank = _blank_rows(cells)
    if len(blank):
        kept = np.delete(np.arange(len(rows)), blank)
        rows, cells = rows[kept], [column.take(kept) for column in cells]
    if grid.widths is not None:
        notes += _check_widths(grid.widths[rows - 1], int(grid.widths[top]), rows, cells)
    return Layout(_named(head[top], cells, top + 1), rows, top + 1, len(blank), skipped, notes)


def _skipped(index: int, reason: str, row: list[str]) -> SkippedRow:
    return SkippedRow(
        row=index + 1, reason=reason, text=clipped(" | ".join(filter(None, row)), 200)
    )


def _holds_units(row: list[str], below: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    units = cells not in ([], ["-"]) and all(_UNIT.fullmatch(cell) for cell in cells)
    return units and any(map(looks_like_value, below))


def _header_index(head: list[list[str]], expected: Collection[str]) -> int:
    filled = [{i for i, cell in enumerate(row) if cell} for row in head]
    tally = Counter(i for row in filled for i in row)
    used = {i for i, times in tally.items() if 2 * times >= max(tally.values())}
    hits = [len({fold(cell) for cell in row if cell} & set(expected)) for row in head]
    named = [i for i, row in enumerate(filled) if hits[i] and 2 * len(row) > len(used)]
    if named:
        return max(named, key=lambda i: (hits[i], len(filled[i]), -i))

    def spans_table(row: set[int]) -> bool:
        missing = used - row - {min(used)}
        return len(row) >= min(2, len(used) - 1) and row != set() and len(missing) <= len(used) / 4

    full = [i for i, row in enumerate(filled) if spans_table(row)]
    full = full or [next(i for i, row in enumerate(filled) if row)]
    if all(looks_like_value(cell) for cell in head[full[0]]):
        raise StudyError(
            f"Row {full[0] + 1} holds only numbers, so the table seems to have no header.",
            "Add a row of column names, or set 'header_row'.",
        )
    with_values = next((i for i in full[1:] if any(map(looks_like_value, head[i]))), full[0] + 1)
    wordy = [i for i in full if i < with_values]
    # A block of 'label: value' lines can be as wide as the table; a gap then sets it apart.
    starts = [i for i in wordy if i - 1 not in wordy]
    return starts[-1] if len(used) > 1 else wordy[-1]


def _find_end(grid: Grid, top: int, head: list[list[str]]) -> tuple[int, list[SkippedRow]]:
    sample = [row for row in head[top + 1 :] if any(row)]
    value_columns = {
        i
        for i in range(len(head[top]))
        if 2 * sum(looks_like_value(row[i]) for row in sample) > sum(bool(row[i]) for row in sample)
    }
    start = max(top + 1, len(grid) - EDGE_ROWS)
    tail = grid.rows(start, len(grid))
    width = sum(map(bool, head[top]))
    below: list[SkippedRow] = []
    end = len(grid)
    for index in range(len(tail) - 1, -1, -1):
        row = tail[index]
        if any(row):
            reason = _why_not_data(row, width, value_columns, _follows_gap(tail, index))
            if reason is None or not any(map(any, tail[:index])):
                break
            below.insert(0, _skipped(start + index, reason, row))
        end = start + index
    return end, below


def _follows_gap(tail: list[list[str]], index: int) -> bool:
    """Whether only a few lines of prose stand between this row and a blank one above."""
    for row in reversed(tail[max(index - 8, 0) : index]):
        if not any(row):
            return True
        if any(map(looks_like_value, row)):
            break
    return False


def _why_not_data(row: list[str], width: int, values: set[int], after_gap: bool) -> str | None:
    cells = {i: cell for i, cell in enumerate(row) if cell and not is_blank_mark(cell)}
    if not cells:
        return None
    position, first = next(iter(cells.items()))
    if _TOTAL.fullmatch(first) and values:
        return "a total below the table"
    # Among labels, 'Average' may be a class of risk.
    if _AVERAGE.fullmatch(first) and position in values:
        return "an average below the table"
    if looks_like_value(first):
        return None
    prose = not any(map(looks_like_value, cells.values()))
    sparse = sum(map(bool, row)) < width
    misplaced = position in values
    if _NOTE.match(first):
        is_note = sparse or misplaced or (prose and bool(values))
    else:
        sentence = len(cells) == 1 and len(first.split()) > 3 and bool(values)
        is_note = prose and (misplaced + sparse + after_gap + sentence) >= 2
    return "a note below the table" if is_note else None


def _blank_rows(cells: list[Cells]) -> NDArray[np.intp]:
    candidates: NDArray[np.intp] | None = None
    for column in cells:
        text = column.text if candidates is None else column.text.take(candidates)
        empty = pc.fill_null(pc.utf8_is_space(text), True).to_numpy(zero_copy_only=False)
        candidates = np.flatnonzero(empty) if candidates is None else candidates[empty]
        if not len(candidates):
            break
    return np.empty(0, np.intp) if candidates is None else candidates


def _check_widths(
    widths: NDArray[np.int32], header: int, rows: NDArray[np.int64], cells: list[Cells]
) -> list[str]:
    for column in cells[header:]:
        stray = np.flatnonzero(pc.invert(pc.fill_null(pc.utf8_is_space(column.text), True)))
        if len(stray):
            raise StudyError(
                f"Row {rows[stray[0]]:,} has {widths[stray[0]]} cells, but the header has "
                f"{header}.",
                "Put quotation marks around values that hold the separator, or set 'separator' "
                "or 'header_row'.",
            )
    short = rows[widths < header]
    if not len(short):
        return []
    return [
        f"{count(len(short), 'row')} shorter than the header (row {listing(short[:5])}"
        f"{' and others' if len(short) > 5 else ''}): the missing cells were read as blank."
    ]


def _named(header: list[str], cells: list[Cells], row: int) -> dict[str, Cells]:
    columns: dict[str, Cells] = {}
    for position, (label, column) in enumerate(zip(header, cells, strict=True), start=1):
        if not label and pc.all(pc.utf8_is_space(column.text), min_count=0).as_py():
            continue
        name = " ".join(label.replace("\ufeff", "").split()) or f"column_{position}"
        if name in columns:
            raise StudyError(
                f"The header in row {row} has two columns called '{name}'.",
                "Rename one, or set 'header_row' if this is not the header.",
            )
        columns[name] = column
    return columns
