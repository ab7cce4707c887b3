"""Errors that a user can act on: where, what, and how to mend it."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

Key = tuple[str | int, ...]


class StudyError(Exception):
    """The study, or a file that it names, cannot be used. Nothing has been written.

    `key` is the path of the study key at fault. An error raised with a key and no file is given
    the study's file and line on its way out.
    """

    def __init__(
        self,
        problem: str,
        remedy: str = "",
        *,
        file: str | None = None,
        line: int | None = None,
        key: Key = (),
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.remedy = remedy
        self.file = file
        self.line = line
        self.key = key

    def __reduce__(self) -> tuple[Any, ...]:
        """Keep its place when it comes back from another process."""
        return type(self), (self.problem,), self.__dict__

    def __str__(self) -> str:
        place = [self.file, self.line and f"line {self.line}", self.key and dotted(self.key)]
        where = ", ".join(str(part) for part in place if part)
        return f"{where + ': ' if where else ''}{self.problem} {self.remedy}".strip()


class FitError(Exception):
    """A model or an estimator has no trustworthy answer on this data. The message says why."""


class NotApplicable(FitError):
    """The data cannot support this estimator or test at all, such as too few rows."""


@contextmanager
def at_key(key: Key) -> Iterator[None]:
    """Blame `key` for any error that does not yet know its place."""
    try:
        yield
    except StudyError as error:
        if error.file is None and not error.key:
            error.key = key
        raise


@contextmanager
def below(key: Key) -> Iterator[None]:
    """Errors raised here name their key from `key` down."""
    try:
        yield
    except StudyError as error:
        if error.file is None and error.key[: len(key)] != key:
            error.key = (*key, *error.key)
        raise


def dotted(key: Key) -> str:
    return "".join(f"[{s}]" if isinstance(s, int) else f".{s}" for s in key).lstrip(".")


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_lower = {choice.lower(): choice for choice in choices}
    matches = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def suggest(word: str, choices: Iterable[str], what: str) -> str:
    """A remedy for an unknown name: the nearest valid one, or else the list of `what` there is."""
    names = list(choices)
    if close := nearest(word, names):
        return f"Did you mean '{close}'?"
    if not names:
        return f"There are no {what}."
    return f"The {what} are: {', '.join(names[:30])}{', …' if len(names) > 30 else ''}."
