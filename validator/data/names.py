"""Column names match whatever their case, spaces or underscores."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable


def fold(name: str) -> str:
    return re.sub(r"[\s_\u200b\ufeff]+", "", unicodedata.normalize("NFKC", name)).casefold()


def matches(name: str, columns: Iterable[str]) -> list[str]:
    """The columns that `name` could mean. An exact spelling beats a loose one."""
    columns = list(columns)
    return [name] if name in columns else [c for c in columns if fold(c) == fold(name)]
