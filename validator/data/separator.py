"""Which character separates the cells of a text file."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from validator.data.layout import looks_like_value
from validator.data.names import fold

# At equal evidence the earlier wins: a comma is the likeliest to be part of a value.
USUAL = "\t;|,"
UNUSUAL = "\x1f\x01~^¦§:# "
NONE = "\x1e"
NAMES = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "spaces", NONE: "none"}


def records(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip(" \r\n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def declared_separator(first_line: str) -> str | None:
    """Excel's own hint: a first line such as `sep=;`."""
    match = re.fullmatch(r'"?sep=(.)"?\1*\s*', first_line, re.IGNORECASE)
    return match[1] if match else None


def detect_separator(lines: list[str], expected: Collection[str]) -> str:
    lines = [line for line in lines if line.strip()]
    for candidates, least in ((USUAL, 0.25), (UNUSUAL, 0.8)):
        scores = {c: _agreeing_rows(lines, c) for c in candidates if any(c in x for x in lines)}
        best = max(scores, key=lambda c: scores[c], default=None)
        if best is not None and scores[best] >= least * len(lines):
            return best
        if any(fold(line) in expected for line in lines):
            break
    return NONE


def _agreeing_rows(lines: list[str], separator: str) -> float:
    try:
        rows = list(records(lines, separator))
    except csv.Error:
        return 0
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0
    # One column of decimal commas splits evenly too, but nothing heads its second half.
    if len(rows[0]) == 1 and all(looks_like_value(cell) for row in split[:3] for cell in row):
        return 0
    agreeing = Counter(map(len, split)).most_common(1)[0][1]
    return (agreeing + len(split)) / 2
