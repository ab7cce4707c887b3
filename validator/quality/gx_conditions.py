"""The `row_condition` of an expectation.

Great Expectations hands conditions to `DataFrame.query`, which can run code. They are translated
into the project's expression language instead, and it is given the matching rows only.
"""

from __future__ import annotations

import re
from typing import Any

from validator.base.errors import StudyError
from validator.base.text import clipped
from validator.data.syntax import COMPARISONS, parse, quoted

_NAME = r"(`[^`]+`|[^\W\d]\w*)"
_REWRITES = (
    (rf"{_NAME}\.not_?(?:null|na)\(\)", r"(not is_blank(\1))"),
    (rf"{_NAME}\.is_?(?:null|na)\(\)", r"is_blank(\1)"),
    (r"\.is_?in\(\s*(\[[^\]]*\])\s*\)", r" in \1"),
    (r"&", " and "),
    (r"\|", " or "),
    (r"~", " not "),
)


def as_expression(condition: Any) -> str:
    expression = _from_text(condition) if isinstance(condition, str) else _from_tree(condition)
    try:
        parse(expression)
    except StudyError:
        raise _unknown(condition) from None
    return expression


def _from_text(condition: str) -> str:
    condition = re.sub(r"""\bcol\(\s*(["'])(.+?)\1\s*\)""", r"`\2`", condition)
    quotations: list[str] = []

    def hide(match: re.Match[str]) -> str:
        quotations.append(match[0])
        return f"`\0{len(quotations) - 1}`"

    bare = re.sub(r"""'[^']*'|"[^"]*"|`[^`]*`""", hide, condition)
    for pattern, replacement in _REWRITES:
        bare = re.sub(pattern, replacement, bare, flags=re.IGNORECASE)
    return re.sub("`\0(\\d+)`", lambda match: quotations[int(match[1])], bare)


def _from_tree(condition: Any) -> str:
    match condition:
        case {"type": "and" | "or" as joint, "conditions": list(parts)}:
            return f" {joint} ".join(f"({_from_tree(part)})" for part in parts)
        case {"type": "nullity", "column": {"name": str(name)}, "is_null": is_null}:
            return f"{'' if is_null else 'not '}is_blank({quoted(name)})"
        case {"column": {"name": str(name)}, "operator": str(operator), "parameter": value}:
            if operator in COMPARISONS:
                return f"{quoted(name)} {operator} {_literal(value)}"
            if operator in ("IN", "NOT_IN") and isinstance(value, list):
                among = f"{quoted(name)} in [{', '.join(map(_literal, value))}]"
                return among if operator == "IN" else f"not ({among})"
        case {"pass_through_filter": str(text)}:
            return _from_text(text)
    raise _unknown(condition)


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return f'"{value}"' if "'" in value else f"'{value}'"
    return str(value).lower()


def _unknown(condition: Any) -> StudyError:
    return StudyError(
        f"The row condition '{clipped(str(condition), 80)}' is not a plain comparison of columns.",
        "Use comparisons, 'in', and/or/not and tests for blanks. Conditions are never run as code.",
    )
