"""The grammar of expressions. They are parsed to a tree here and never reach Python's eval."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from validator.base import limits
from validator.base.errors import StudyError, suggest
from validator.base.text import clipped

# The fewest and the most arguments of each function.
FUNCTIONS = {
    "abs": (1, 1), "exp": (1, 1), "floor": (1, 1), "log": (1, 1), "log10": (1, 1), "sqrt": (1, 1),
    "round": (1, 2), "min": (2, 20), "max": (2, 20), "if": (3, 3), "coalesce": (2, 20),
    "is_blank": (1, 1), "year": (1, 1), "month": (1, 1), "date": (1, 1), "period": (3, 3),
    "previous": (2, 6), "sum": (1, 6), "mean": (1, 6), "count": (1, 6),
}  # fmt: skip
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<number>(?:\d+(?:_\d{3})*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?%?)(?![\w.])
    | (?P<text>'[^']*'|"[^"]*")
    | (?P<quoted>`[^`]+`)
    | (?P<word>[^\W\d][\w.]*)
    | (?P<symbol>\*\*|[<>=!]=|<>|[-+*/^<>=(),\[\]])
    )""",
    re.VERBOSE,
)
_SYNONYMS = {"=": "==", "<>": "!=", "^": "**"}
_KEYWORDS = {"and", "or", "not", "in", "true", "false"}
_BINDING = {"or": 1, "and": 2, "in": 4, "not": 4, "+": 5, "-": 5, "*": 6, "/": 6, "**": 8}
_BINDING |= dict.fromkeys(COMPARISONS, 4)
_NOT_BINDING, _SIGN_BINDING = 3, 7


@dataclass(frozen=True)
class Node:
    """`op` is 'value', 'column', an operator or a function; `value` belongs to the first two."""

    op: str
    args: tuple[Node, ...] = ()
    value: Any = None
    height: int = 0

    def columns(self) -> Iterator[str]:
        if self.op == "column":
            yield self.value
        for arg in self.args:
            yield from arg.columns()


def parse(text: str) -> Node:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise StudyError(
            f"The expression has more than {limits.EXPRESSION_CHARACTERS:,} characters, the limit.",
            "Split it into derived columns.",
        )
    if date := re.search(r"\b\d{4}-\d\d-\d\d\b", re.sub(r"""'[^']*'|"[^"]*"|`[^`]*`""", "", text)):
        raise StudyError(
            f"{date[0]} would be read as a subtraction.", f"Put a date in quotes: '{date[0]}'."
        )
    parser = _Parser(text)
    tree = parser.expression(0)
    parser.expect("end")
    return tree


def columns_of(text: str) -> list[str]:
    return list(dict.fromkeys(parse(text).columns()))


def looks_across(*expressions: str | None) -> list[str] | None:
    """None if each row is enough. Otherwise the columns that all the rows it needs agree in."""

    def groupings(node: Node) -> Iterator[list[str]]:
        if node.op in ("previous", "sum", "mean", "count"):
            groups = node.args[2 if node.op == "previous" else 1 :]
            yield [group.value for group in groups if group.op == "column"]
        for arg in node.args:
            yield from groupings(arg)

    found = [names for text in filter(None, expressions) for names in groupings(parse(text))]
    return [name for name in found[0] if all(name in names for names in found)] if found else None


def rename_columns(text: str, rename: Callable[[str], str]) -> str:
    """The same expression about other columns."""
    names = set(columns_of(text))

    def respell(token: re.Match[str]) -> str:
        written = token["quoted"] or token["word"]
        is_call = text[token.end() :].lstrip().startswith("(") and written in FUNCTIONS
        if not written or is_call or written.strip("`") not in names:
            return token[0]
        return token[0].replace(written, quoted(rename(written.strip("`"))))

    return _TOKEN.sub(respell, text)


def quoted(column: str) -> str:
    """A column's name as an expression writes it."""
    plain = re.fullmatch(r"[^\W\d][\w.]*", column) and column.lower() not in _KEYWORDS
    return column if plain else f"`{column}`"


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text.strip()
        self.tokens = [*self._scan(), ("end", "")]
        self.position = 0
        self.depth = 0

    def _scan(self) -> Iterator[tuple[str, str]]:
        at = 0
        while at < len(self.text):
            match = _TOKEN.match(self.text, at)
            if not match or not match.lastgroup:
                raise self._error(f"'{clipped(self.text[at:].strip(), 15)}' cannot be read")
            kind, token = match.lastgroup, match[match.lastgroup]
            if kind == "symbol":
                kind = _SYNONYMS.get(token, token)
            elif kind == "word" and token.lower() in _KEYWORDS:
                kind = token.lower()
            yield kind, token
            at = match.end()

    @property
    def next(self) -> str:
        return self.tokens[self.position][0]

    def take(self) -> tuple[str, str]:
        self.position += 1
        return self.tokens[self.position - 1]

    def expect(self, kind: str) -> None:
        if self.next != kind:
            raise self._unexpected()
        self.take()

    def expression(self, binding: int) -> Node:
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            raise self._too_deep()
        left = self._operand()
        while _BINDING.get(self.next, 0) > binding:
            left = self._operation(left)
        self.depth -= 1
        return left

    def _operation(self, left: Node) -> Node:
        op = self.take()[0]
        if op == "not":
            self.expect("in")
            return self._node("not", self._membership(left))
        if op == "in":
            return self._membership(left)
        right = self.expression(_SIGN_BINDING - 1 if op == "**" else _BINDING[op])
        node = self._node(op, left, right)
        # 0 <= x <= 1 means what it does on paper.
        while op in COMPARISONS and self.next in COMPARISONS:
            op, left, right = self.take()[0], right, self.expression(_BINDING[op])
            node = self._node("and", node, self._node(op, left, right))
        return node

    def _membership(self, left: Node) -> Node:
        closing = {"[": "]", "(": ")"}.get(self.next)
        if closing is None:
            raise self._unexpected()
        self.take()
        return self._node("in", left, *self._list(closing))

    def _operand(self) -> Node:
        if self.next not in ("number", "text", "quoted", "word", "true", "false", "not", *"(-+"):
            raise self._unexpected()
        kind, token = self.take()
        match kind:
            case "number":
                digits = token.rstrip("%")
                return Node("value", value=float(digits) / (1 if digits == token else 100))
            case "text":
                return Node("value", value=token[1:-1])
            case "true" | "false":
                return Node("value", value=kind == "true")
            case "not":
                return self._node("not", self.expression(_NOT_BINDING))
            case "-" | "+":
                return self._node(kind, Node("value", value=0.0), self.expression(_SIGN_BINDING))
            case "(":
                inner = self.expression(0)
                self.expect(")")
                return inner
        if kind == "word" and self.next == "(":
            return self._call(token)
        return Node("column", value=token.strip("`"))

    def _call(self, name: str) -> Node:
        if name.lower() not in FUNCTIONS:
            raise StudyError(
                f"There is no function '{name}'.", suggest(name, FUNCTIONS, "functions")
            )
        self.take()
        args = self._list(")")
        fewest, most = FUNCTIONS[name.lower()]
        if not fewest <= len(args) <= most:
            wanted = str(fewest) if fewest == most else f"{fewest} to {most}"
            raise StudyError(f"{name}() is given {len(args)} values.", f"It takes {wanted}.")
        return self._node(name.lower(), *args)

    def _list(self, closing: str) -> list[Node]:
        items = [self.expression(0)]
        while self.next == ",":
            self.take()
            items.append(self.expression(0))
        self.expect(closing)
        return items

    def _node(self, op: str, *args: Node) -> Node:
        height = 1 + max(arg.height for arg in args)
        # A long sum is a deep tree without looking like one, so it gets more room.
        if height > 4 * limits.EXPRESSION_DEPTH:
            raise self._too_deep()
        return Node(op, args, height=height)

    def _too_deep(self) -> StudyError:
        return StudyError(
            f"The expression is nested deeper than the limit of {limits.EXPRESSION_DEPTH} levels.",
            "Split it into derived columns.",
        )

    def _unexpected(self) -> StudyError:
        token = self.tokens[self.position][1]
        return self._error(f"'{token}' is not expected there" if token else "it ends too early")

    def _error(self, problem: str) -> StudyError:
        return StudyError(
            f"In the expression '{clipped(self.text, 80)}', {problem}.",
            "Use columns, numbers, + - * / ^, comparisons and and/or/not. Put text in 'quotes', "
            "and a column name with spaces in `backticks`.",
        )
