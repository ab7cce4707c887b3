"""YAML 1.2 documents as plain data that remembers its line numbers."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.composer import MaxDepthExceededError
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from validator.base import limits
from validator.base.errors import Key, StudyError
from validator.base.files import shipped

_TAG = "tag:yaml.org,2002:"
_TYPED = {_TAG + name for name in ("int", "float", "bool", "null")}
_AS_WRITTEN = {_TAG + name for name in ("str", "timestamp", "value")}
_COLLECTIONS = {_TAG + "seq", _TAG + "map"}


@dataclass(frozen=True)
class Document:
    name: str
    content: Any
    lines: dict[Key, int] = field(default_factory=dict)

    def locate(self, error: StudyError) -> StudyError:
        """Give an error about one of this document's keys its file and line."""
        if error.file is None:
            error.file = self.name
            prefixes = (error.key[:end] for end in range(len(error.key), 0, -1))
            error.line = next((self.lines[key] for key in prefixes if key in self.lines), None)
        return error


def parse_yaml(text: str, name: str) -> Document:
    yaml = YAML(typ="safe", pure=True)
    yaml.max_depth = limits.DOCUMENT_DEPTH
    builder = _Builder(yaml, name)
    try:
        root = yaml.compose(text)
    except MaxDepthExceededError as error:
        raise builder.too_deep() from error
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise StudyError(
            f"This is not valid YAML: {problem}.",
            "Put the whole expression in double quotes."
            if "'`'" in problem
            else "Indent with spaces, not tabs, and put text that holds ':', '#' or a backslash "
            "in single quotes.",
            file=name,
            line=mark.line + 1 if mark else None,
        ) from error
    return Document(name, None if root is None else builder.build(root, ()), builder.lines)


def shipped_rules(*parts: str) -> Document:
    text = shipped("rules", *parts).read_text(encoding="utf-8")
    return parse_yaml(text, "/".join(("rules", *parts)))


@dataclass
class _Builder:
    """Turns nodes into data. Aliases are expanded here, so the limits are counted here too."""

    yaml: YAML
    name: str
    lines: dict[Key, int] = field(default_factory=dict)
    nodes: int = 0

    def build(self, node: Node, key: Key, depth: int = 0) -> Any:
        self.nodes += 1
        if depth > limits.DOCUMENT_DEPTH:
            raise self.too_deep()
        if self.nodes > limits.DOCUMENT_NODES:
            raise self._error(
                node,
                f"The file expands to more than {limits.DOCUMENT_NODES:,} values, the limit.",
                "Use fewer aliases, and keep data in data files.",
            )
        if str(node.tag) not in _TYPED | _AS_WRITTEN | _COLLECTIONS:
            raise self._error(node, f"The tag '{node.tag}' is not allowed.", "Use plain values.")
        if isinstance(node, MappingNode | SequenceNode):
            self._refuse_split_number(node)
        if isinstance(node, MappingNode):
            return self._mapping(node, key, depth)
        if isinstance(node, SequenceNode):
            self.lines |= {(*key, i): n.start_mark.line + 1 for i, n in enumerate(node.value)}
            return [self.build(n, (*key, i), depth + 1) for i, n in enumerate(node.value)]
        # A code such as 007 keeps its zeros; settings that want a number convert it.
        if str(node.tag) in _AS_WRITTEN or re.fullmatch(r"0\d+", node.value):
            return node.value
        try:
            return self.yaml.constructor.construct_object(node)
        except (ValueError, KeyError, YAMLError) as error:
            raise self._error(node, f"'{node.value[:40]}' cannot be read.", "Quote it.") from error

    def _refuse_split_number(self, node: MappingNode | SequenceNode) -> None:
        """In brackets, YAML takes 2,000,000 for three values."""
        is_list = isinstance(node, SequenceNode)
        parts = node.value if is_list else [part for pair in node.value for part in pair]
        for before, after in itertools.pairwise(parts):
            if (
                isinstance(before, ScalarNode)
                and isinstance(after, ScalarNode)
                and after.start_mark.index == before.end_mark.index + 1
                and not (before.style or after.style)
                and re.fullmatch(r"-?[1-9]\d{0,2}", before.value)
                and re.fullmatch(r"0\d\d(\.\d+)?" if is_list else r"\d{3}(\.\d+)?", after.value)
                and (is_list or any(k is after and not v.value for k, v in node.value))
            ):
                raise self._error(
                    before,
                    f"The comma in '{before.value},{after.value}' separates two values.",
                    "Write numbers without thousands separators. If these are two values, put a "
                    "space after the comma.",
                )

    def _mapping(self, node: MappingNode, key: Key, depth: int) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for name_node, value_node in node.value:
            if not isinstance(name_node, ScalarNode):
                raise self._error(name_node, "A key must be plain text.", "Put it in quotes.")
            name = name_node.value
            if str(name_node.tag) == _TAG + "merge":
                merged = self.build(value_node, key, depth + 1)
                for parent in merged if isinstance(merged, list) else [merged]:
                    if not isinstance(parent, dict):
                        raise self._error(name_node, "'<<' merges keys only.", "Name a mapping.")
                    inherited = parent | inherited
            elif name in own:
                raise self._error(
                    name_node,
                    f"The key '{name}' already stands on line {self.lines[(*key, name)]}.",
                    "Keep one of the two.",
                )
            else:
                self.lines[(*key, name)] = name_node.start_mark.line + 1
                own[name] = self.build(value_node, (*key, name), depth + 1)
        return inherited | own

    def too_deep(self) -> StudyError:
        return StudyError(
            f"The file is nested more than {limits.DOCUMENT_DEPTH} levels deep, the limit.",
            "Check its brackets, indentation and aliases.",
            file=self.name,
        )

    def _error(self, node: Node, problem: str, remedy: str) -> StudyError:
        return StudyError(problem, remedy, file=self.name, line=node.start_mark.line + 1)
