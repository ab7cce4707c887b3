"""The kinds that a study can name: those below, and other packages' entry points."""

from __future__ import annotations

import pkgutil
from importlib import metadata

from validator.base.errors import StudyError, suggest
from validator.models.kind import Kind

ENTRY_POINT_GROUP = "validator.kinds"

_BUILT_IN = {
    "lapse_regression": "validator.models.lapse_regression:KIND",
    "mass_lapse": "validator.models.mass_lapse:KIND",
    "policy_lapse": "validator.models.policy_lapse:KIND",
    "large_claims": "validator.models.large_claims:KIND",
    "life_projection": "validator.models.life_projection:KIND",
    "model_output": "validator.models.model_output:KIND",
}


def kind_names() -> list[str]:
    return list(_BUILT_IN | _installed())


def find_kind(name: str) -> Kind:
    target = _BUILT_IN.get(name) or _installed().get(name)
    if target is None:
        raise StudyError(f"There is no model kind '{name}'.", suggest(name, kind_names(), "kinds"))
    kind: Kind = pkgutil.resolve_name(target)
    return kind


def _installed() -> dict[str, str]:
    return {entry.name: entry.value for entry in metadata.entry_points(group=ENTRY_POINT_GROUP)}
