"""The base of every stored result: frozen, and strict JSON."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)


def plain(value: Any) -> Any:
    """NumPy and pandas values as JSON data. What is not finite becomes None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return value if value is None or isinstance(value, str | int) else str(value)


Number = Annotated[float | None, BeforeValidator(plain)]
Numbers = Annotated[list[float | None], BeforeValidator(plain)]
Cells = Annotated[list[list[Any]], BeforeValidator(plain)]
Tree = Annotated[dict[str, Any], BeforeValidator(plain)]


def nested(flat: Mapping[tuple[str, ...], Any]) -> dict[str, Any]:
    """Values by their paths, as a tree."""
    tree: dict[str, Any] = {}
    for path, value in flat.items():
        branch = tree
        for step in path[:-1]:
            branch = branch.setdefault(step, {})
        branch[path[-1]] = value
    return tree


def leaves(tree: Any, whole_lists: bool = False, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each value with its dotted path. With `whole_lists`, a list of plain values is one value."""
    if isinstance(tree, list) and whole_lists and not any(isinstance(v, dict | list) for v in tree):
        yield path, tree
    elif isinstance(tree, dict | list):
        for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from leaves(value, whole_lists, f"{path}.{key}" if path else str(key))
    else:
        yield path, tree
