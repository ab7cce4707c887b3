"""The base of everything that a user writes in YAML."""

from __future__ import annotations

import datetime
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

from validator.base.errors import suggest


class Settings(BaseModel):
    """Frozen settings in which an unknown key is an error that names the nearest valid one."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            valid = [field.alias or name for name, field in cls.model_fields.items()]
            for key in given:
                if key not in valid:
                    raise invalid(
                        f"'{key}' is not a key here.", suggest(str(key), valid, "keys"), str(key)
                    )
        return given


def invalid(problem: str, remedy: str = "", *key: str | int) -> PydanticCustomError:
    """An error for a validator to raise, about `key` below the settings being validated."""
    context = {"problem": problem, "remedy": remedy, "key": key}
    return PydanticCustomError("invalid_setting", "{problem} {remedy}", context)


def as_list(given: Any) -> Any:
    """Let one value stand for a list of one."""
    return given if isinstance(given, list | tuple) else [given]


def shorthand(key: str) -> BeforeValidator:
    """Let a bare value stand for the mapping `{key: value}`."""
    return BeforeValidator(
        lambda given: given if isinstance(given, dict | BaseModel) else {key: given}
    )


def _not_a_number(date: Any) -> Any:
    if isinstance(date, int | float) or str(date).isdigit():
        raise invalid(f"'{date}' is not a date.", "Write it as 2025-12-31.")
    return date


Names = Annotated[list[str], BeforeValidator(as_list)]
Share = Annotated[float, Field(ge=0, le=1)]
Confidence = Annotated[float, Field(gt=0.5, lt=1)]
Date = Annotated[datetime.date, BeforeValidator(_not_a_number)]
