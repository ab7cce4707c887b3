"""Plain data into settings, with pydantic's complaints put into a user's words."""

from __future__ import annotations

import re
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from validator.base.documents import Document
from validator.base.errors import Key, StudyError

M = TypeVar("M", bound=BaseModel)

_EXPECTED = {
    "model": "keys with values, such as 'name: value'",
    "dict": "keys with values, such as 'name: value'",
    "list": "a list, such as [a, b]",
    "string": "text",
    "int": "a whole number",
    "float": "a number with a decimal point, such as 0.995",
    "bool": "true or false",
    "date": "a date, such as 2025-12-31",
}


def validate(model: type[M], content: Any, key: Key = ()) -> M:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        raise explain(error, content, key) from None


def validate_document(model: type[M], document: Document) -> M:
    try:
        return validate(model, document.content)
    except StudyError as error:
        raise document.locate(error) from None


def explain(error: ValidationError, content: Any, prefix: Key = ()) -> StudyError:
    """The first fault. Of a union's branches, the one that got furthest speaks."""
    faults = [(_key_in(content, details), details) for details in error.errors()]
    first = faults[0][0]
    related = [fault for fault in faults if fault[0][: len(first)] == first]
    key, details = max(related, key=_aptness)
    context = details.get("ctx", {})
    if details["type"] == "invalid_setting":
        return StudyError(context["problem"], context["remedy"], key=prefix + key + context["key"])
    if details["type"] == "missing":
        return StudyError(
            f"The key '{details['loc'][-1]}' is missing.", "Add it.", key=prefix + key
        )
    given = details["input"]
    shown = "An empty value" if given is None else f"'{str(given)[:60]}'"
    branches = [d for k, d in related if k == key]
    wanted = dict.fromkeys(map(_expected, branches))
    hint = next(filter(None, map(_hint, branches)), "")
    return StudyError(
        f"{shown} is not valid here.",
        f"It should be {', or '.join(wanted)}.{hint}",
        key=prefix + key,
    )


def _hint(details: ErrorDetails) -> str:
    """For a number written as people write it in a report."""
    given, context = str(details["input"]), details.get("ctx", {})
    if details["type"] == "float_parsing" and re.fullmatch(r"-?\d{1,3}([, ']\d{3})+[.\d]*", given):
        return " Leave out the thousands separators."
    if not (number := re.fullmatch(r"(-?\d+(?:\.\d+)?) ?%?", given)):
        return ""
    fraction, most = float(number[1]) / 100, context.get("le", context.get("lt"))
    too_large = isinstance(most, float) and fraction <= most <= 10
    if too_large or details["type"] == "float_parsing":
        return f" For {number[1]}%, write {fraction:g}."
    return ""


def _aptness(fault: tuple[Key, ErrorDetails]) -> tuple[bool, int, bool]:
    key, details = fault
    near_miss = details.get("ctx", {}).get("remedy", "").startswith("Did you mean")
    return details["type"] == "invalid_setting", len(key), near_miss


def _expected(details: ErrorDetails) -> str:
    if details["type"] in ("too_short", "string_too_short"):
        return f"at least {details['ctx']['min_length']} long"
    if details["type"] == "too_long":
        return f"at most {details['ctx']['max_length']} long"
    family, _, fault = details["type"].partition("_")
    if family in _EXPECTED and fault != "pattern_mismatch":
        return _EXPECTED[family]
    return details["msg"].removeprefix("Input should be ")


def _key_in(content: Any, details: ErrorDetails) -> Key:
    """The error's location without the names of union branches, which are not in the file."""
    key: list[str | int] = []
    for step in details["loc"]:
        in_list = isinstance(content, list) and isinstance(step, int) and step < len(content)
        if in_list or (isinstance(content, dict) and step in content):
            content = content[step]
            key.append(step)
    return tuple(key)
