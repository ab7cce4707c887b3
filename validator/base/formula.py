"""The standard formula's parameters, and its square-root aggregation."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from validator.base.documents import shipped_rules

Triangle = Mapping[str, Sequence[Any]]


@cache
def parameters() -> dict[str, Any]:
    content: dict[str, Any] = shipped_rules("standard_formula.yaml").content
    return content


def set_in_force(date: datetime.date) -> str:
    dated = parameters()["dated"]
    return str(
        max(
            (n for n in dated if dated[n]["from"] <= date.isoformat()),
            key=lambda n: dated[n]["from"],
        )
    )


def aggregate(
    charges: Mapping[str, float], triangle: Triangle, letters: Mapping[str, float] | None = None
) -> float:
    """sqrt(x' C x). `letters` gives the correlations that the triangle writes as a letter."""
    x = [charges.get(name, 0.0) for name in triangle]
    total = sum(value * value for value in x)
    for i, row in enumerate(triangle.values()):
        total += (
            2
            * x[i]
            * sum(
                ((letters or {})[c] if isinstance(c, str) else c) * x[j] for j, c in enumerate(row)
            )
        )
    return math.sqrt(max(total, 0.0))
