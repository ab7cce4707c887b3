"""The study keys that say how a source is read and prepared."""

from __future__ import annotations

import codecs
import os
import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from validator.base import limits
from validator.base.errors import StudyError
from validator.base.settings import Names, Settings, invalid
from validator.data.syntax import parse

ColumnType = Literal["text", "number", "date"]
_PASSWORD = r"://[^/@]*:.*@|(password|passwd|pwd|secret|token)(=|%3D)"
_NOT_CODE = r"""'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/"""


class SourceSettings(Settings):
    """Where a table is. The keys from `stream` on only override what is detected."""

    source: Any
    table: str | Annotated[list[str], Field(min_length=1, max_length=2)] | None = None
    query: str | None = None
    password_env: str | None = None
    stream: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    day_first: bool | None = None
    two_digit_years_from: int = Field(default=1930, ge=1800, le=2100)
    header_row: int | None = Field(default=None, ge=1)
    last_row: int | None = Field(default=None, ge=2)
    percent: Names = []
    blanks: Names = []
    types: dict[str, ColumnType] = {}

    @field_validator("source")
    @classmethod
    def _path_or_frame(cls, source: Any) -> Any:
        if isinstance(source, str | os.PathLike) and str(source).strip():
            return os.fspath(source)
        if hasattr(source, "iloc") and hasattr(source, "columns"):
            return source
        raise invalid("This is not a file name.", "Give a path, or in Python a pandas DataFrame.")

    @property
    def is_database(self) -> bool:
        return isinstance(self.source, str) and bool(re.match(r"\w[\w+]+://", self.source))

    def streams(self, rows: int) -> bool:
        return rows > limits.MEMORY_ROWS if self.stream is None else self.stream

    @model_validator(mode="after")
    def _database_keys(self) -> Self:
        if not self.is_database:
            for key in ("table", "query", "password_env"):
                if getattr(self, key):
                    raise invalid(
                        f"'{key}' belongs to a database.", "Give its URL as 'source'.", key
                    )
            return self
        if re.search(_PASSWORD, self.source, re.IGNORECASE):
            raise invalid(
                "The address holds a password, and a study is shown to others.",
                "Take it out, and name an environment variable that holds it under 'password_env'.",
                "source",
            )
        if self.source.startswith(("http", "s3:", "ftp:", "file:")):
            raise invalid("No file is fetched.", "Download it, and give its path.", "source")
        if bool(self.table) == bool(self.query):
            raise invalid("It is unclear what to read.", "Give either 'table' or 'query'.")
        if ";" in re.sub(_NOT_CODE, "", self.query or "", flags=re.DOTALL).strip().rstrip(";"):
            raise invalid("This is more than one statement.", "Give a single SELECT.", "query")
        return self

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        if encoding is None:
            return None
        try:
            "a".encode(encoding)
        except (LookupError, ValueError):
            raise invalid(
                f"'{encoding}' is not a text encoding.", "Use a name such as utf-8 or cp1250."
            ) from None
        return codecs.lookup(encoding).name

    @field_validator("separator")
    @classmethod
    def _one_character(cls, separator: str | None) -> str | None:
        if separator is None:
            return None
        separator = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator, separator)
        if len(separator) != 1 or separator in '"\r\n':
            raise invalid("A separator is one character.", "Write it in quotes, or tab or space.")
        return separator


def checked_expression(text: str, *key: str) -> str:
    """Refuse a malformed expression when the study is loaded, before any data is read."""
    try:
        parse(text)
    except StudyError as error:
        raise invalid(error.problem, error.remedy, *key) from None
    return text


class Join(Settings):
    """Columns of another table, added by key. `key` maps this table's columns to the other's."""

    data: str
    key: dict[str, str] = Field(min_length=1)
    columns: Names | None = None

    @field_validator("key", mode="before")
    @classmethod
    def _same_names(cls, key: Any) -> Any:
        if isinstance(key, str):
            return {key: key}
        return {str(name): name for name in key} if isinstance(key, list) else key


class SelectStep(Settings):
    """One step of the selection waterfall. With `per`, whole groups are kept or left out."""

    reason: str = Field(min_length=1)
    keep: str
    per: str | None = None
    when: Literal["any", "all"] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        checked_expression(self.keep, "keep")
        if self.when and not self.per:
            raise invalid("'when' needs 'per'.", "Name the column that forms the groups.", "when")
        if self.per and not self.when:
            raise invalid(
                "'per' needs 'when'.",
                "Add 'when: any' to keep a group if one of its rows meets the condition, or "
                "'when: all' if all must.",
                "per",
            )
        return self
