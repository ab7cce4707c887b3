"""Two runs side by side: what moved, what was changed, and whether that is a major change."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from validator.base import text
from validator.base.exhibits import Table, columns
from validator.base.record import leaves
from validator.base.results import Change, Results

Row = list[Any]
_CAPITAL = {
    "bscr": ("Basic SCR", "money"),
    "scr": ("SCR", "money"),
    "mcr": ("MCR", "money"),
    "eligible_for_scr": ("Eligible own funds", "money"),
    "scr_ratio": ("SCR ratio", "percent:0"),
    "mcr_ratio": ("MCR ratio", "percent:0"),
}
_MOST_KEYS = 2
# Wording, which changes no figure.
_LABELS = ("title", "owner", "commentary", "description")


def compare(old: Results, new: Results) -> Change:
    """By the thresholds in the newer run's policy."""
    dates = [text.long_date(run.valuation_date) for run in (old, new)]
    heads = dates if dates[0] != dates[1] else ["Before", "After"]
    figures = list(_key_figures(old, new))
    tables = {
        "figures": Table(
            title="Key figures side by side",
            columns=columns(
                "Model", "Figure", *((h, "row") for h in heads), ("Change", "percent:1")
            ),
            rows=[row for row, _, _ in figures],
            row_styles=[style for _, style, _ in figures],
        ),
        "opinions": _table("Proposed opinions", ["Model", *heads], _opinions(old, new)),
        "outcomes": _table(
            "Tests and rules whose outcome changed", ["Of", "Test", *heads], _outcomes(old, new)
        ),
        "inputs": _table(
            "What was changed",
            ["Area", "Item", *heads],
            _inputs(old, new),
            "In brackets is the start of a table's hash.",
        ),
        "all_figures": Table(
            title="Every figure that moved",
            columns=columns(
                "Figure", *((head, "exact") for head in heads), ("Change", "percent:2")
            ),
            rows=[
                [name, a, b, _relative(a, b)]
                for name, a, b in _differing(*(_figures(run) for run in (old, new)))
            ],
        ),
    }
    reasons = list(_major(old, new, figures))
    moved = any(tables[name].rows for name in ("outcomes", "inputs", "all_figures"))
    return Change(
        previous_date=old.valuation_date,
        classification="major" if reasons else "minor" if moved else "none",
        reasons=reasons,
        findings={
            "new": [id for id in new.findings if id not in old.findings],
            "recurring": [id for id in new.findings if id in old.findings],
            "ended": [id for id in old.findings if id not in new.findings],
        },
        tables=tables,
    )


def _table(title: str, labels: list[str], rows: Iterator[Row], note: str = "") -> Table:
    return Table(title=title, columns=columns(*labels), rows=list(rows), note=note)


def _relative(before: Any, after: Any) -> float | None:
    known = all(isinstance(value, int | float) for value in (before, after)) and before
    return float((after - before) / abs(before)) if known else None


def _key_figures(old: Results, new: Results) -> Iterator[tuple[Row, str, str]]:
    """Each row with its style, and the policy's threshold that applies to it, if any."""
    if old.capital or new.capital:
        for name, (label, style) in _CAPITAL.items():
            pair = [run.capital.figures.get(name) if run.capital else None for run in (old, new)]
            if pair != [None, None]:
                yield ["Capital", label, *pair, _relative(*pair)], style, "scr" * (name == "scr")
    for id, model in (old.models | new.models).items():
        sides = [
            {h.label: h for h in run.models[id].headlines} if id in run.models else {}
            for run in (old, new)
        ]
        for label, headline in (sides[0] | sides[1]).items():
            pair = [side[label].value if label in side else None for side in sides]
            threshold = "figure" * headline.is_result
            if threshold and headline.value == model.figures.get("scr"):
                threshold = "scr"
            yield [model.title, label, *pair, _relative(*pair)], headline.style, threshold


def _major(old: Results, new: Results, figures: list[tuple[Row, str, str]]) -> Iterator[str]:
    limits = new.policy["major_change"]
    for (model, label, before, after, move), _, threshold in figures:
        what = "The SCR" if (model, label) == ("Capital", "SCR") else f"In “{model}”, “{label}”"
        if threshold and move is not None and abs(move) > limits[threshold]:
            yield (
                f"{what} {'rises' if move > 0 else 'falls'} by {text.percent(abs(move), 1)}; the "
                f"threshold is {text.level(limits[threshold])}."
            )
        elif threshold and before == 0 and after:
            yield f"{what} was nil before."
    for id, model in (old.validated | new.validated).items() if limits["models"] else ():
        kinds = [run.validated[id].kind if id in run.validated else None for run in (old, new)]
        if kinds[0] != kinds[1]:
            fate = "is new" if not kinds[0] else "is of another kind" if kinds[1] else "was removed"
            yield f"The model “{model.title}” {fate}."
    if limits["opinion"] and old.opinion.proposed != new.opinion.proposed:
        yield f"The proposed opinion changes to “{new.opinion.label.lower()}”."


def _opinions(old: Results, new: Results) -> Iterator[Row]:
    for id, model in (old.validated | new.validated).items():
        sides = (run.opinion.models.get(id) for run in (old, new))
        yield [model.title, *(side.label if side else None for side in sides)]
    yield ["Overall", old.opinion.label, new.opinion.label]


def _outcomes(old: Results, new: Results) -> Iterator[Row]:
    """A model or table that only one run has is listed once, among the inputs."""
    pairs: list[tuple[str, Mapping[str, Any], Mapping[str, Any]]] = [
        (part.title, old.parts[id].tests, part.tests)
        for id, part in new.parts.items()
        if id in old.parts
    ]
    pairs += [
        (f"Table {name}", old.data[name].rules, table.rules)
        for name, table in new.data.items()
        if name in old.data
    ]
    for owner, *sides in pairs:
        for id, test in {**sides[0], **sides[1]}.items():
            outcomes = [text.words(s[id].outcome) if id in s else "not run" for s in sides]
            if outcomes[0] != outcomes[1]:
                title = getattr(test, "title", None) or test.description
                yield [owner, title, *map(text.sentence_case, outcomes)]


def _figures(run: Results) -> dict[str, Any]:
    scenarios = run.orsa.scenarios if run.orsa else {}
    owners = {id: part.figures for id, part in run.parts.items()}
    return dict(leaves(owners | {f"orsa.{id}": s.figures for id, s in scenarios.items()}))


def _differing(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[Row]:
    for name in {**before, **after}:
        if before.get(name) != after.get(name):
            yield [name, before.get(name), after.get(name)]


def _settings(area: str, before: Any, after: Any, path: str = "") -> Iterator[Row]:
    """A part that only one side has is listed once, not key by key."""
    if before and after and isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            if key not in _LABELS:
                yield from _settings(
                    area, before.get(key), after.get(key), f"{path}.{key}".lstrip(".")
                )
    elif before != after and (_shown(before), _shown(after)) != (text.BLANK, text.BLANK):
        yield [area, path, _shown(before), _shown(after)]


def _shown(value: Any) -> str:
    given = [
        (name, v)
        for name, v in leaves(value)
        if v not in (None, "") and not name.endswith("reason")
    ]
    if isinstance(value, dict) and len(given) > _MOST_KEYS:
        return f"Given by {len(given)} values"
    said = [
        f"{name.lstrip('0123456789.')} {text.formatted(v, 'exact')}".strip() for name, v in given
    ]
    return text.listing(said) or text.BLANK


def _inputs(old: Results, new: Results) -> Iterator[Row]:
    def extract(run: Results, name: str) -> str | None:
        table = run.data.get(name)
        return f"{text.count(table.rows, 'row')} ({table.sha256[:6]})" if table else None

    for name in old.data | new.data:
        if (before := extract(old, name)) != (after := extract(new, name)):
            yield ["Data", name, before, after]
        if before and after:
            yield from _settings(
                "Data",
                {"source": old.data[name].source} | old.data[name].settings,
                {"source": new.data[name].source} | new.data[name].settings,
                name,
            )
    for id in old.parts | new.parts:
        sides = [run.parts.get(id) for run in (old, new)]
        if sides[0] and sides[1] and sides[0].kind == sides[1].kind:
            yield from _settings("Settings", sides[0].settings, sides[1].settings, id)
        else:
            yield ["Settings", id, *(side and f"Of the kind {side.kind}" for side in sides)]
    heads = [{"undertaking": run.undertaking.model_dump(), "seed": run.seed} for run in (old, new)]
    yield from _settings("Settings", heads[0], heads[1])
    shared = old.policy["tests"].keys() & new.policy["tests"].keys()
    policies = [
        run.policy | {"tests": {kind: run.policy["tests"][kind] for kind in sorted(shared)}}
        for run in (old, new)
    ]
    yield from _settings("Policy", policies[0], policies[1])
    texts = [{s.title: s.markdown for s in run.narrative.values()} for run in (old, new)]
    for title, before, after in _differing(*texts):
        yield [
            "Text",
            title,
            before and "Provided",
            after and ("Revised" if before else "Provided"),
        ]
    written = {run.study for run in (old, new)}
    written |= {s.source for run in (old, new) for s in run.narrative.values()}
    for name, before, after in _differing(old.files, new.files):
        if before and after and name not in written:
            yield ["Files", name, f"hash {before[:8]}", f"hash {after[:8]}"]
    yield from _settings("Software", old.software, new.software)
