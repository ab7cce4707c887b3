"""Open and check every table of a study."""

from __future__ import annotations

import graphlib
from collections.abc import Mapping
from dataclasses import dataclass, field

from validator.base.errors import StudyError, below
from validator.base.results import DataResult, RuleResult
from validator.data.large.condense import condense
from validator.data.large.table import LargeTable
from validator.data.table import DataTable
from validator.governance.coverage import articles
from validator.models.kind import ModelSettings
from validator.pipeline.sources import AnyTable, Opener, Source
from validator.quality.checks import Check
from validator.quality.gx_engine import GreatExpectations
from validator.quality.own_rules import as_check
from validator.quality.runner import Inspection
from validator.quality.streamed import inspect_large


@dataclass
class Checked:
    source: Source
    # By the model whose built-in rules they are; the study's own are under None.
    inspections: dict[str | None, Inspection] = field(default_factory=dict)

    def blocking(self, model: str) -> dict[str, RuleResult]:
        return self.inspections[None].blocking() | self.inspections[model].blocking()

    def for_model(self, model: ModelSettings) -> DataTable:
        if not isinstance(table := self.source.selected, LargeTable):
            return table
        name = table.outline.name
        columns = [*model.columns(name).values(), *model.optional_columns(name)]
        if model.condensed(table.outline) is None:
            return table.load(columns, selected=True)
        return condense(table, model.condensed, columns)  # type: ignore[arg-type]

    def result(self) -> DataResult:
        rules = {
            id: rule.model_copy(
                update={"model": model, "articles": articles()["dimensions"][rule.dimension]}
            )
            for model, inspection in self.inspections.items()
            for id, rule in inspection.results().items()
        }
        return self.source.record.model_copy(update={"rules": rules})


def prepare_tables(opener: Opener, engine: GreatExpectations) -> dict[str, Checked]:
    study, progress = opener.study, opener.workers.progress
    sources: dict[str, Source] = {}
    needs = {name: [join.data for join in settings.join] for name, settings in study.data.items()}
    for name in in_order(needs, "data", "The joins go"):
        progress(f"Reading {name}", None)
        sources[name] = opener.open(name, sources)
    wholes = {name: source.whole for name, source in sources.items()}
    tables = {name: Checked(sources[name]) for name in study.data}
    for name, table in tables.items():
        progress(f"Checking {name}", None)
        whole, selected = table.source.whole, table.source.selected
        checks = [c for rule_set in opener.rules[name] for c in rule_set.checks(_outline(whole))]
        table.inspections[None] = _inspection(checks, whole, wholes, engine, selected=False)
        for id, model in study.models.items():
            if name in model.tables().values():
                checks = _built_in(id, model, _outline(selected))
                table.inspections[id] = _inspection(checks, selected, wholes, engine, selected=True)
    return tables


def _outline(table: AnyTable) -> DataTable:
    return table.outline if isinstance(table, LargeTable) else table


def _built_in(id: str, model: ModelSettings, table: DataTable) -> list[Check]:
    for key, column in model.columns(table.name).items():
        table.resolve(column, ("models", id, *key))
    with below(("models", id)):
        rules = model.rules(table)
    return [
        as_check(
            f"{id}.{rule_id}",
            rule.model_copy(update={"severity": rule.severity or "blocking"}),
            key=("models", id),
        )
        for rule_id, rule in rules.items()
    ]


def _inspection(
    checks: list[Check],
    table: AnyTable,
    tables: Mapping[str, AnyTable],
    engine: GreatExpectations,
    selected: bool,
) -> Inspection:
    def streamed(check: Check) -> bool:
        drift = check.figure and check.figure.drift
        involved = [table, tables.get(drift.against)] if drift else [table]
        return any(isinstance(one, LargeTable) for one in involved)

    done = inspect_large([*filter(streamed, checks)], table, tables, selected)
    outlines = {name: _outline(other) for name, other in tables.items()}
    return Inspection(checks, _outline(table), outlines, engine, done)


def in_order(needs: Mapping[str, list[str]], part: str, what: str) -> list[str]:
    try:
        return list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1]
        raise StudyError(
            f"{what} in a circle: {' → '.join(circle)}.",
            "Remove one of them.",
            key=(part, circle[0]),
        ) from None
