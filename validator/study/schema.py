"""The study file."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    SerializeAsAny,
    ValidationError,
    field_validator,
    model_validator,
)

from validator.base.documents import Document, parse_yaml
from validator.base.errors import StudyError, at_key, suggest
from validator.base.files import StudyFolder
from validator.base.results import COLOUR, Branding
from validator.base.settings import Date, Settings, as_list, invalid, shorthand
from validator.base.text import listing
from validator.base.validation import explain, validate
from validator.base.version import STUDY_FORMAT
from validator.capital.orsa_settings import OrsaSettings
from validator.capital.settings import CapitalSettings
from validator.data.settings import Join, SelectStep, SourceSettings, checked_expression
from validator.models.kind import ModelSettings
from validator.models.registry import chosen_tests, find_kind, kind_names
from validator.quality.settings import RuleSource

_RESERVED = ("capital", "orsa", "checks", "judgements")


class Undertaking(Settings):
    name: str = Field(min_length=1)
    currency: str = "EUR"


class DataSettings(SourceSettings):
    description: str = ""
    owner: str = ""
    simulated: bool = False
    join: Annotated[list[Join], BeforeValidator(as_list)] = []
    derive: dict[str, str] = {}
    rules: Annotated[list[RuleSource], BeforeValidator(as_list)] = []
    select: Annotated[list[SelectStep], BeforeValidator(as_list)] = []

    @field_validator("derive")
    @classmethod
    def _expressions(cls, derive: dict[str, str]) -> dict[str, str]:
        return {name: checked_expression(expression, name) for name, expression in derive.items()}


class Colours(Settings):
    primary: str = Branding.model_fields["primary_colour"].default
    accent: str = Branding.model_fields["accent_colour"].default

    @field_validator("primary", "accent", mode="before")
    @classmethod
    def _hexadecimal(cls, colour: Any) -> Any:
        if not re.fullmatch(COLOUR, str(colour)):
            raise invalid("This is not a colour.", "Write it in quotes, such as '#16324f'.")
        return colour


class ReportSettings(Settings):
    logo: str | None = None
    colours: Colours = Colours()
    # A Jinja file whose blocks replace those of the same name.
    template: str | None = None


class Study(Settings):
    """Everything that a run does. In Python, a table's `source` may be a DataFrame.

    Keys take what the study file takes, as dictionaries and lists. A fault raises `StudyError`.
    """

    format: int = STUDY_FORMAT
    undertaking: Annotated[Undertaking, shorthand("name")]
    valuation_date: Date
    # Due dates and expiries are judged at this date, so that a rerun gives the same result.
    report_date: Date | None = None
    seed: int = Field(default=1, ge=0)
    data: dict[str, Annotated[DataSettings, shorthand("source")]] = {}
    models: dict[str, SerializeAsAny[ModelSettings]] = {}
    capital: CapitalSettings | None = None
    orsa: OrsaSettings | None = None
    policy: str | None = None
    previous: str | None = None
    findings: str | None = None
    narrative: dict[str, str] = {}
    report: ReportSettings = ReportSettings()

    _root: Path = PrivateAttr(default_factory=Path.cwd)
    _document: Document | None = PrivateAttr(default=None)
    _archive: Path | None = PrivateAttr(default=None)
    _digests: dict[str, str] = PrivateAttr(default_factory=dict)

    def __init__(self, /, **keys: Any) -> None:
        given = keys.get("format", STUDY_FORMAT)
        if given != STUDY_FORMAT:
            raise StudyError(
                f"The study has format {given}, and this version reads format {STUDY_FORMAT}.",
                f"Write 'format: {STUDY_FORMAT}', or upgrade solvency-validator.",
                key=("format",),
            )
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise explain(error, keys) from None

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a study file, or the study.yaml in a folder."""
        file = Path(path) / "study.yaml" if Path(path).is_dir() else Path(path)
        folder = StudyFolder(Path())
        document = parse_yaml(folder.read_text(str(file), ()), file.name)
        try:
            if not isinstance(document.content, dict):
                raise StudyError("This is not a study.", "Start from 'validator init FOLDER'.")
            study = cls(**document.content)
        except StudyError as error:
            raise document.locate(error) from None
        study._root, study._document = file.absolute().parent, document
        study._digests = {file.name: folder.digests[str(file)]}
        return study

    @field_validator("models", mode="before")
    @classmethod
    def _by_kind(cls, models: Any) -> Any:
        if not isinstance(models, dict):
            return models
        return {name: _model_settings(name, given) for name, given in models.items()}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not (self.data or self.models or self.capital or self.orsa):
            raise invalid("The study has nothing to assess.", "Add 'data' and 'models'.")
        if self.report_date and self.report_date < self.valuation_date:
            raise invalid("It is before the valuation date.", "Give a later date.", "report_date")
        for part, names in (("data", self.data), ("models", self.models)):
            for name in names:
                if "." in name or not name.strip() or (part == "models" and name in _RESERVED):
                    raise invalid(
                        f"'{name}' cannot be part of a finding's id.",
                        f"Use a name without dots, other than {listing(_RESERVED)}.",
                        *(part, name),
                    )
        wanted = {
            ("models", name, *key): table
            for name, model in self.models.items()
            for key, table in model.tables().items()
        } | {
            ("data", name, "join", index, "data"): join.data
            for name, settings in self.data.items()
            for index, join in enumerate(settings.join)
        }
        for key, table in wanted.items():
            if table not in self.data:
                advice = suggest(table, self.data, "tables")
                raise invalid(f"There is no table '{table}' under 'data'.", advice, *key)
        return self

    @model_validator(mode="after")
    def _known_references(self) -> Self:
        if self.orsa and not (self.capital and self.capital.own_funds):
            raise invalid(
                "An ORSA starts from the capital position.",
                "Add 'capital' with 'own_funds'.",
                "orsa",
            )
        owners = {("models", name): model for name, model in self.models.items()}
        for owner, settings in (
            *owners.items(),
            (("capital",), self.capital),
            (("orsa",), self.orsa),
        ):
            for key, (name, kind) in settings.references().items() if settings else ():
                if name not in self.models:
                    advice = suggest(name, self.models, "models")
                    raise invalid(f"There is no model '{name}'.", advice, *owner, *key)
                if kind and self.models[name].kind != kind:
                    raise invalid(
                        f"'{name}' is of the kind {self.models[name].kind}.",
                        f"Name one of the kind {kind}.",
                        *owner,
                        *key,
                    )
        return self


def _model_settings(name: str, given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    key = ("models", name)
    if "kind" not in given:
        raise StudyError(
            "The key 'kind' is missing.", f"Add one of: {', '.join(kind_names())}.", key=key
        )
    with at_key((*key, "kind")):
        kind = find_kind(str(given["kind"]))
    settings = validate(kind.settings, given, key)
    with at_key((*key, "custom_tests")):
        chosen_tests(settings)
    return settings


def folder_of(study: Study) -> StudyFolder:
    return StudyFolder(study._root, dict(study._digests), study._archive)


def file_of(study: Study) -> Path | None:
    return study._root / study._document.name if study._document else None


def within_archive(study: Study, archive: Path | None) -> Study:
    study._archive = archive
    return study


def located(study: Study, error: StudyError) -> StudyError:
    return study._document.locate(error) if study._document else error
