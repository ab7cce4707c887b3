"""The kinds that a study can name: those below, and other packages' kinds and tests."""

from __future__ import annotations

import pkgutil
from collections.abc import Iterable
from importlib import metadata

from validator.base.errors import StudyError, suggest
from validator.models.kind import CustomTest, Kind, ModelSettings

KINDS, TESTS = "validator.kinds", "validator.tests"

BUILT_IN = {
    "lapse_regression": "validator.models.lapse_regression:KIND",
    "mass_lapse": "validator.models.mass_lapse:KIND",
    "policy_lapse": "validator.models.policy_lapse:KIND",
    "large_claims": "validator.models.large_claims:KIND",
    "life_projection": "validator.models.life_projection:KIND",
    "model_output": "validator.models.model_output:KIND",
}


def kind_names() -> list[str]:
    return list(BUILT_IN | _installed(KINDS))


def find_kind(name: str) -> Kind:
    if name not in BUILT_IN and name not in _installed(KINDS):
        raise StudyError(f"There is no model kind '{name}'.", suggest(name, kind_names(), "kinds"))
    kind: Kind = pkgutil.resolve_name(BUILT_IN.get(name) or _installed(KINDS)[name].value)
    return kind


def custom_tests(kind: str) -> dict[str, CustomTest]:
    found = {name: entry.load() for name, entry in _installed(TESTS).items()}
    return {name: test for name, test in found.items() if test.kind == kind}


def chosen_tests(settings: ModelSettings) -> dict[str, CustomTest]:
    """Only those that a study names are run, so that installing a package changes no result."""
    known = custom_tests(settings.kind) if settings.custom_tests else {}
    for name in settings.custom_tests:
        if name not in known:
            raise StudyError(
                f"No installed package has a test '{name}' for {settings.kind}.",
                suggest(name, known, "custom tests"),
            )
    return {name: known[name] for name in settings.custom_tests}


def packages_behind(models: Iterable[ModelSettings]) -> dict[str, str]:
    """The versions of the other packages that these models use."""
    entries = []
    for model in models:
        entries += [] if model.kind in BUILT_IN else [_installed(KINDS)[model.kind]]
        entries += [_installed(TESTS)[name] for name in model.custom_tests]
    return {entry.dist.name: entry.dist.version for entry in entries if entry.dist}


def _installed(group: str) -> dict[str, metadata.EntryPoint]:
    return {entry.name: entry for entry in metadata.entry_points(group=group)}
