"""A sheet of an xlsx, xls, xlsb or ods workbook to a grid."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Collection
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from validator.base import limits
from validator.base.errors import StudyError, suggest
from validator.base.text import count, listing
from validator.data.grid import EDGE_ROWS, Grid, check_width, typed_cells
from validator.data.names import fold, matches
from validator.data.unpack import open_archive

ZIP_MARK = b"PK\x03\x04"
OLE_MARK = b"\xd0\xcf\x11\xe0"


def read_workbook(content: bytes, sheet: str | None, expected: Collection[str]) -> Grid:
    kind, errors = _inspect(open_archive(content)) if content.startswith(ZIP_MARK) else ("xls", 0)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        name, note = (_named(sheet, names), "") if sheet else _choose(book, names, expected)
        rows = _rows(book, name)
    except CalamineError as error:
        raise StudyError(
            f"The workbook cannot be opened ({error}).",
            "Remove its password if it has one, or save it again.",
        ) from error
    columns = [typed_cells(column) for column in zip(*rows, strict=True)]
    notes = [note] if note else []
    if errors:
        notes.append(f"The workbook has {count(errors, 'error')} such as #DIV/0!, read as blank.")
    return Grid(columns, None, {"format": f"{kind} workbook", "sheet": name}, notes)


def shows_percentages(content: bytes) -> bool:
    """Whether an xlsx workbook has a cell style, or an ods one a cell, that is a percentage."""
    archive = open_archive(content)
    if "content.xml" in archive.namelist():
        return b'value-type="percentage"' in archive.read("content.xml")
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    custom = re.findall(rb'numFmtId="(\d+)" formatCode="[^"]*[0#] ?%', styles)
    used = re.findall(rb'<xf numFmtId="(\d+)"', styles.partition(b"<cellXfs")[2])
    return bool({b"9", b"10", *custom} & set(used))


def _inspect(archive: zipfile.ZipFile) -> tuple[str, int]:
    """The kind of workbook, and for xlsx the number of cells that hold an error."""
    members = archive.namelist()
    sheets = [member for member in members if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member)]
    errors = sum(_scan_sheet(archive, sheet) for sheet in sheets)
    for member, kind in (("xl/workbook.bin", "xlsb"), ("content.xml", "ods")):
        if member in members:
            return kind, 0
    if not any(member.startswith("xl/") for member in members):
        raise StudyError("This is a zip archive, not a workbook.", "Unpack it, and name the file.")
    return "xlsx", errors


def _scan_sheet(archive: zipfile.ZipFile, member: str) -> int:
    """The reader allocates the whole rectangle, so one stray cell at XFD1048576 would be fatal."""
    last_row = last_column = errors = 0
    try:
        with archive.open(member) as stream:
            while part := stream.read(4 * limits.MIB):
                # Only cells with content count; formatted empty ones close themselves.
                cells = re.findall(rb'c r="([A-Z]{1,3})(\d+)"[^>/]*>', part)
                errors += part.count(b' t="e"')
                if cells:
                    last_row = max(last_row, int(cells[-1][1]))
                    last_column = max(last_column, *map(_column_number, {c for c, _ in cells}))
    except Exception as error:
        raise StudyError("The workbook is damaged or cut short.", "Save it again.") from error
    _check_cells(last_row, last_column)
    return errors


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))


def _check_cells(height: int, width: int) -> None:
    if height * width > limits.WORKBOOK_CELLS:
        raise StudyError(
            f"A sheet spans {height:,} rows by {width:,} columns; "
            f"the limit is {limits.WORKBOOK_CELLS:,} cells.",
            "Delete stray cells far from the table, or save it as CSV.",
        )


def _rows(book: CalamineWorkbook, name: str, most: int | None = None) -> list[list[Any]]:
    sheet = book.get_sheet_by_name(name)
    if sheet.end is None:
        return []
    check_width(sheet.end[1] + 1)
    _check_cells(sheet.end[0] + 1, sheet.end[1] + 1)
    return sheet.to_python(skip_empty_area=False, nrows=most)


def _named(sheet: str, names: list[str]) -> str:
    if found := matches(sheet, names):
        return found[0]
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise StudyError(
        f"There is no sheet '{sheet}'.", suggest(sheet, names, "sheets"), key=("sheet",)
    )


def _choose(book: CalamineWorkbook, names: list[str], expected: Collection[str]) -> tuple[str, str]:
    """The only sheet with a table, or the only one that has the study's columns."""
    if len(names) == 1:
        return names[0], ""
    scores = {}
    for name in names:
        rows = [[cell for cell in row if cell != ""] for row in _rows(book, name, EDGE_ROWS)]
        if any(rows):
            hits = max(len({fold(str(cell)) for cell in row} & set(expected)) for row in rows)
            scores[name] = (hits, sum(len(row) > 1 for row in rows) > 1)
    if not scores:
        raise StudyError("Every sheet of the workbook is empty.", "Export it again.")
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise StudyError(
            f"The sheets {listing([repr(name) for name in best], 10)} could each hold the table.",
            f"Name one, as in 'sheet: {best[0]}'.",
        )
    why = "has the study's columns" if scores[best[0]][0] else "holds a table"
    return best[0], f"Of {len(names)} sheets, '{best[0]}' was read because it {why}."
