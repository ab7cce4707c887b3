"""A schema saved by pandera, as checks.

pandera's own loader looks up any attribute that the file names and sets any option. Here only the
built-in checks listed below can be named, and the file's options for coercing, filling and
dropping are never applied: a rule reports, and changes nothing.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandas.api import types

from validator.base.documents import Document
from validator.base.errors import Key, StudyError, suggest
from validator.base.settings import as_list
from validator.base.text import formatted, listing
from validator.data.names import fold
from validator.data.table import DataTable, label_of
from validator.quality import row_rules
from validator.quality.checks import Check, RowVerdict, TableVerdict, Verdict

_WORDING = {
    "equal_to": "equals", "not_equal_to": "is not", "greater_than": "is above",
    "greater_than_or_equal_to": "is at least", "less_than": "is below",
    "less_than_or_equal_to": "is at most", "in_range": "is between", "isin": "is one of",
    "notin": "is none of", "str_matches": "matches", "str_contains": "contains",
    "str_startswith": "starts with", "str_endswith": "ends with", "str_length": "has a length of",
    "unique_values_eq": "takes exactly the values",
}  # fmt: skip
_ALIASES = {
    "eq": "equal_to", "ne": "not_equal_to", "gt": "greater_than", "lt": "less_than",
    "ge": "greater_than_or_equal_to", "le": "less_than_or_equal_to", "between": "in_range",
}  # fmt: skip
_OPTIONS = {"ignore_na", "raise_warning", "n_failure_cases", "error", "name", "title"}
_OPTIONS |= {"description", "check_name", "groupby", "groups"}
_PROPERTIES = {"title", "description", "dtype", "pandas_dtype", "nullable", "checks", "name"}
_PROPERTIES |= {"unique", "coerce", "required", "regex", "default", "report_duplicates"}
_PROPERTIES |= {"drop_invalid_rows", "allow_duplicates", "metadata"}
_KINDS = {
    r"u?int": ("whole_number", "a whole number"),
    r"float|double|decimal": ("number", "a number"),
    r"date|timestamp": ("date", "a date"),
    r"bool": ("yes_no", "true or false"),
    r"str|large_string": ("text", "text"),
}


def is_schema(content: Any) -> bool:
    return isinstance(content, dict) and ("schema_type" in content or "columns" in content)


@dataclass(frozen=True)
class Schema:
    stem: str
    document: Document

    @property
    def columns(self) -> list[str]:
        return [name for name, spec, _ in self._components() if not spec.get("regex")]

    def checks(self, table: DataTable) -> list[Check]:
        try:
            return list(self._checks(table))
        except StudyError as error:
            raise self.document.locate(error) from None

    def _checks(self, table: DataTable) -> Iterator[Check]:
        content, listed = self.document.content, []
        for name, spec, key in self._components():
            found = _matching(name, table, key) if spec.get("regex") else [name]
            listed += found
            if spec.get("required", True) and not (found and table.has(found[0])):
                absent = TableVerdict(False, f"The table has no column '{name}'.")
                there = self._check(f"{name}.present", f"The table has a column {name}", absent)
                yield replace(there, dimension="completeness")
            for column in found:
                yield from self._column_checks(column, spec, key)
        for name, arguments, key in _named_checks({"checks": content.get("checks")}, ()):
            for column in table.frame.columns:
                yield self._value_check(column, None, name, arguments, key)
        if content.get("unique"):
            keys = content["unique"] if isinstance(content["unique"], list) else [content["unique"]]
            for group in keys if isinstance(keys[0], list) else [keys]:
                names = [str(name) for name in group]
                unique = self._check(
                    "table.unique",
                    f"No two rows have the same {listing(names)}",
                    partial(row_rules.check_unique, columns=names),
                    *names,
                )
                yield replace(unique, together=names)
        known, actual = [*map(fold, listed)], [*map(fold, table.frame.columns)]
        if content.get("strict") is True:
            extra = [name for name in table.frame.columns if fold(name) not in known]
            verdict = TableVerdict(not extra, f"Not in the schema: {listing(extra, 8) or 'none'}.")
            yield self._check("table.strict", "The table has no other columns", verdict)
        if content.get("ordered"):
            ordered = [n for n in actual if n in known] == [n for n in known if n in actual]
            verdict = TableVerdict(ordered, f"The order is {listing(table.frame.columns, 12)}.")
            yield self._check("table.ordered", "The columns are in the schema's order", verdict)

    def _components(self) -> Iterator[tuple[str, dict[str, Any], Key]]:
        """The columns, and the named levels of the index, which a file holds as columns."""
        for part in ("columns", "index"):
            given = self.document.content.get(part) or {}
            entries = enumerate(given) if isinstance(given, list) else None
            if entries is None and not isinstance(given, dict):
                raise self._malformed((part,))
            for step, spec in entries or given.items():
                if not isinstance(spec or {}, dict):
                    raise self._malformed((part, step))
                name = (spec or {}).get("name") if isinstance(step, int) else step
                if name is not None:
                    yield str(name), spec or {}, (part, step)

    def _malformed(self, key: Key) -> StudyError:
        error = StudyError("pandera does not write this.", "Save the schema again.", key=key)
        return self.document.locate(error)

    def _column_checks(self, column: str, spec: dict[str, Any], key: Key) -> Iterator[Check]:
        dtype = str(
            spec.get("dtype") or spec.get("pandas_dtype") or self.document.content.get("dtype")
        )
        kind, words = next(
            (found for start, found in _KINDS.items() if re.match(start, dtype.lower())), (None, "")
        )
        if kind:
            run = partial(row_rules.check_type, column=column, kind=kind)
            yield self._check(f"{column}.dtype", f"{column} is {words}", run, column)
        if not spec.get("nullable"):
            run = partial(row_rules.check_required, column=column)
            filled = self._check(f"{column}.not_nullable", f"{column} has a value", run, column)
            yield replace(filled, dimension="completeness")
        if spec.get("unique") or spec.get("allow_duplicates") is False:
            run = partial(row_rules.check_unique, columns=[column])
            unique = self._check(
                f"{column}.unique", f"No two rows have the same {column}", run, column
            )
            yield replace(unique, together=[column])
        for name, arguments, where in _named_checks(spec, key):
            yield self._value_check(column, kind, name, arguments, where)

    def _value_check(self, column: str, kind: str | None, name: str, given: Any, key: Key) -> Check:
        options: dict[str, Any] = {}
        if isinstance(given, dict):
            nested = given.get("options")
            options = {k: v for k, v in given.items() if k in _OPTIONS}
            options |= nested if isinstance(nested, dict) else {}
            given = {k: v for k, v in given.items() if k not in _OPTIONS and k != "options"}
            given = given["value"] if list(given) == ["value"] else given
        canonical = _ALIASES.get(name, name)
        if canonical not in _WORDING or options.get("groupby"):
            raise StudyError(
                f"'{name}' is not a check that pandera can run from a file alone.",
                suggest(name, _WORDING, "checks") + " Write others as a rule with 'require'.",
                key=key,
            )
        shown = list(given.values()) if isinstance(given, dict) else [given]
        shown = [v for value in shown if not isinstance(value, bool | None) for v in as_list(value)]
        values = listing([formatted(value, "exact") for value in shown or [given]], 8)
        run = partial(_run_check, column, kind, canonical, given, options.get("ignore_na", True))
        description = f"{column} {_WORDING[canonical]} {values}"
        check = self._check(f"{column}.{name}", description, run, column)
        return replace(check, key=key, together=[] if canonical == "unique_values_eq" else None)

    def _check(
        self, name: str, description: str, run: Callable[[DataTable], Verdict] | Verdict, *on: str
    ) -> Check:
        return Check(
            id=f"{self.stem}.{name}",
            engine="pandera",
            description=description,
            run=lambda table, _: run(table) if callable(run) else run,
            columns=on,
            if_absent="skip",
            document=self.document,
        )


def _matching(pattern: str, table: DataTable, key: Key) -> list[str]:
    try:
        return [column for column in table.frame.columns if re.match(pattern, column)]
    except re.error as error:
        raise StudyError(f"The pattern is malformed: {error}.", "Mend it.", key=key) from None


def _named_checks(spec: Mapping[str, Any], key: Key) -> Iterator[tuple[str, Any, Key]]:
    """pandera has written checks as keys of the column, as a mapping, and as a list."""
    yield from ((name, v, (*key, name)) for name, v in spec.items() if name not in _PROPERTIES)
    checks = spec.get("checks") or {}
    if isinstance(checks, dict):
        yield from ((name, v, (*key, "checks", name)) for name, v in checks.items())
        return
    for index, entry in enumerate(as_list(checks)):
        options = entry.get("options") if isinstance(entry, dict) else None
        name = options.get("check_name") if isinstance(options, dict) else entry
        yield str(name), entry, (*key, "checks", index)


def _run_check(
    column: str, kind: str | None, name: str, given: Any, ignore_na: bool, table: DataTable
) -> Verdict:
    if name.startswith("str_"):
        values = table.labels(column)
    elif kind:
        values = row_rules.as_type(table, column, "number" if kind == "whole_number" else kind)
    else:
        values = table.best_typed(column)

    def like_values(argument: Any) -> Any:
        if isinstance(argument, list):
            return [*map(like_values, argument)]
        if name.startswith("str_") or argument is None:
            return argument
        if types.is_datetime64_any_dtype(values) and isinstance(argument, str):
            return pd.Timestamp(argument).tz_localize(None)
        return label_of(argument) if kind == "text" and name in ("isin", "notin") else argument

    build = getattr(pa.Check, name)
    try:
        if isinstance(given, dict):
            if unknown := [k for k in given if k in ("element_wise", "strategy", "statistics")]:
                raise ValueError(f"'{unknown[0]}' is not allowed")
            check = build(**{k: like_values(v) for k, v in given.items()})
        else:
            check = build(like_values(given))
        if name == "unique_values_eq":
            seen = listing(table.levels(column)[1], 8)
            return TableVerdict(bool(check(values).check_passed), f"The values are {seen}.")
        failed = row_rules.failures(check, values) | table.unreadable(column, values)
    except (TypeError, ValueError, AttributeError, re.error) as error:
        raise StudyError(
            f"The check '{name}' cannot be applied to '{column}': {str(error).rstrip('.')}.",
            "Check its arguments and the column's dtype.",
        ) from None
    given_rows = row_rules.present(table, column)
    if ignore_na:
        return RowVerdict(failed & given_rows, given_rows)
    return RowVerdict(failed | (~given_rows & np.bool_(name not in ("notin", "not_equal_to"))))
