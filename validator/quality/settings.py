"""The study's entry for a rule file."""

from __future__ import annotations

import os
from typing import Any, Self

from pydantic import model_validator

from validator.base.errors import suggest
from validator.base.files import shipped
from validator.base.settings import invalid
from validator.quality.rules import Grading


def packs() -> list[str]:
    return sorted(path.stem for path in shipped("rules", "packs").glob("*.yaml"))


class RuleSource(Grading):
    """A file or a shipped pack. Its grading applies to every rule in it, `overrides` to one."""

    file: str | None = None
    pack: str | None = None
    # The table's name for each column that the rules call something else.
    columns: dict[str, str] = {}
    overrides: dict[str, Grading] = {}

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        if not isinstance(given, str | os.PathLike):
            return given
        name = os.fspath(given)
        return {"file" if "." in name or "/" in name else "pack": name}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.pack is None):
            raise invalid("The rules have no single source.", "Give either 'file' or 'pack'.")
        if self.pack is not None and self.pack not in packs():
            raise invalid(f"There is no pack '{self.pack}'.", suggest(self.pack, packs(), "packs"))
        return self
