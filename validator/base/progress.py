"""How long work says where it is."""

from __future__ import annotations

from collections.abc import Callable

# Called with the current step and, where it can be counted, the share of it that is done.
Progress = Callable[[str, float | None], None]


def silent(step: str, done: float | None = None) -> None:
    """Report nothing."""
