"""The formats of a run's output."""

from __future__ import annotations

from collections.abc import Iterable

from validator.base.errors import StudyError, suggest

FORMATS = ("pdf", "html", "xlsx", "json")


def chosen_formats(formats: Iterable[str] | None) -> frozenset[str]:
    """From a list or from 'pdf,html'. JSON is always written."""
    if formats is None:
        return frozenset(FORMATS)
    given = formats.split(",") if isinstance(formats, str) else formats
    names = [name.strip().lower() for name in given if name.strip()]
    for name in names:
        if name not in FORMATS:
            raise StudyError(f"There is no format '{name}'.", suggest(name, FORMATS, "formats"))
    return frozenset([*names, "json"])
