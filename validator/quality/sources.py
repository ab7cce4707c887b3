"""The rule files that a study lists, in any of the three formats, and the shipped packs."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from validator.base import limits
from validator.base.documents import Document, parse_yaml, shipped_rules
from validator.base.errors import Key, StudyError, suggest
from validator.base.files import StudyFolder
from validator.base.validation import validate_document
from validator.data.names import fold
from validator.data.syntax import columns_of
from validator.data.table import DataTable
from validator.quality.checks import Check
from validator.quality.gx_suite import Suite, is_suite
from validator.quality.own_rules import as_check
from validator.quality.pandera_schema import Schema, is_schema
from validator.quality.rules import Grading, Rule, RuleFile
from validator.quality.settings import RuleSource


@dataclass(frozen=True)
class OwnRules:
    stem: str
    document: Document
    rules: dict[str, Rule]

    @property
    def columns(self) -> list[str]:
        return [name for rule in self.rules.values() for name in _mentioned(rule)]

    def checks(self, table: DataTable | None = None) -> list[Check]:
        return [
            as_check(f"{self.stem}.{name}", rule, self.document, ("rules", name))
            for name, rule in self.rules.items()
        ]


@dataclass(frozen=True)
class RuleSet:
    """One file's rules, as the study grades them."""

    source: RuleSource
    rules: OwnRules | Schema | Suite
    key: Key

    @property
    def needs_great_expectations(self) -> bool:
        return not isinstance(self.rules, Schema) and any(
            check.engine == "great_expectations" for check in self.rules.checks()
        )

    @property
    def columns(self) -> list[str]:
        gradings = [self.source, *self.source.overrides.values()]
        return [*self.rules.columns, *(grading.weight for grading in gradings if grading.weight)]

    @property
    def needs_every_column(self) -> bool:
        """A foreign file may check the names of all, or choose among them by a pattern."""
        return not isinstance(self.rules, OwnRules)

    def compared_in(self, table: str) -> list[str]:
        """The columns of another table that rules of drift read."""
        rules = self.rules.rules.values() if isinstance(self.rules, OwnRules) else ()
        return [r.column for r in rules if r.column and r.drift and r.drift.against == table]

    def checks(self, table: DataTable) -> list[Check]:
        checks = _numbered(self.rules.checks(table))
        names = [check.id.removeprefix(f"{self.rules.stem}.") for check in checks]
        for name in self.source.overrides:
            if name not in names:
                raise StudyError(
                    f"{self.rules.document.name} has no rule '{name}'.",
                    suggest(name, names, "rules"),
                    key=(*self.key, "overrides", name),
                )
        if self.source.pack:
            # The fault lies in the study's `columns`, not in the shipped file.
            checks = [replace(c, document=None, key=(*self.key, "columns")) for c in checks]
        return [
            check.graded(self.source).graded(self.source.overrides.get(name, Grading()))
            for name, check in zip(names, checks, strict=True)
        ]


def load_rules(sources: Iterable[RuleSource], folder: StudyFolder, key: Key) -> list[RuleSet]:
    loaded = [_load(source, folder, (*key, index)) for index, source in enumerate(sources)]
    stems = [rule_set.rules.stem for rule_set in loaded]
    for index, stem in enumerate(stems):
        if stem in stems[:index]:
            raise StudyError(
                f"Two rule files are called '{stem}', so their rules would share ids.",
                "Rename one of them.",
                key=(*key, index),
            )
    return loaded


def _load(source: RuleSource, folder: StudyFolder, key: Key) -> RuleSet:
    if source.pack:
        document = shipped_rules("packs", f"{source.pack}.yaml")
    else:
        document = _parse(folder.read_text(source.file or "", key), source.file or "")
    stem = PurePosixPath(document.name.replace("\\", "/")).stem
    own = not (is_suite(document.content) or is_schema(document.content))
    if not own and source.columns:
        raise StudyError(
            "'columns' applies to the project's own rule files only.",
            "Rename the columns in the file itself.",
            key=(*key, "columns"),
        )
    if not own:
        return RuleSet(
            source, (Suite if is_suite(document.content) else Schema)(stem, document), key
        )
    rules = validate_document(RuleFile, document).rules
    mentioned = list(dict.fromkeys(name for rule in rules.values() for name in _mentioned(rule)))
    for name in source.columns:
        if fold(name) not in map(fold, mentioned):
            raise StudyError(
                f"No rule of {stem} uses a column '{name}'.",
                suggest(name, mentioned, "columns"),
                key=(*key, "columns", name),
            )
    names = {fold(theirs): ours for theirs, ours in source.columns.items()}
    rules = {id: rule.renamed(lambda c: names.get(fold(c), c)) for id, rule in rules.items()}
    return RuleSet(source, OwnRules(stem, document, rules), key)


def _parse(text: str, name: str) -> Document:
    """JSON is read as such: YAML's reader is slow on a long suite, and refuses its tabs."""
    if not name.lower().endswith(".json"):
        return parse_yaml(text, name)
    try:
        content = json.loads(text)
        level = [content]
        for _ in range(limits.DOCUMENT_DEPTH):
            parts = [
                p.values() if isinstance(p, dict) else p
                for p in level
                if isinstance(p, dict | list)
            ]
            level = [item for part in parts for item in part]
        if level:
            raise RecursionError
    except RecursionError:
        raise StudyError(
            f"The file is nested more than {limits.DOCUMENT_DEPTH} levels deep, the limit.",
            "Check its brackets.",
            file=name,
        ) from None
    except ValueError as error:
        raise StudyError(
            f"This is not valid JSON: {getattr(error, 'msg', error)}.",
            "Save it again from the program that wrote it.",
            file=name,
            line=getattr(error, "lineno", None),
        ) from None
    return Document(name, content)


def _mentioned(rule: Rule) -> list[str]:
    return [*rule.columns, *columns_of(rule.where or "0"), *filter(None, [rule.weight])]


def _numbered(checks: Iterable[Check]) -> list[Check]:
    """A foreign file may check one column twice in the same way; the second is ID.2."""
    seen: Counter[str] = Counter()
    numbered = []
    for check in checks:
        seen[check.id] += 1
        numbered.append(
            replace(check, id=f"{check.id}.{seen[check.id]}") if seen[check.id] > 1 else check
        )
    return numbered
