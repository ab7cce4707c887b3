"""Read, join, derive, select and check every table of a study."""

from __future__ import annotations

import graphlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from validator.base.errors import StudyError
from validator.base.files import StudyFolder
from validator.base.progress import Progress
from validator.base.results import DataResult, RuleResult
from validator.data import prepare
from validator.data.reader import read_table
from validator.data.syntax import columns_of
from validator.data.table import DataTable
from validator.governance.coverage import articles
from validator.quality.gx_engine import GreatExpectations
from validator.quality.own_rules import as_check
from validator.quality.runner import Inspection
from validator.quality.sources import RuleSet
from validator.study.schema import Study


@dataclass
class Prepared:
    """`whole` is what the study's rules see, and `selected` what the models see."""

    whole: DataTable
    selected: DataTable
    record: DataResult
    # By the model whose built-in rules they are; the study's own are under None.
    inspections: dict[str | None, Inspection] = field(default_factory=dict)

    def blocking(self, model: str) -> dict[str, RuleResult]:
        return self.inspections[None].blocking() | self.inspections[model].blocking()

    def result(self) -> DataResult:
        rules = {
            id: rule.model_copy(
                update={"model": model, "articles": articles()["dimensions"][rule.dimension]}
            )
            for model, inspection in self.inspections.items()
            for id, rule in inspection.results().items()
        }
        return self.record.model_copy(update={"rules": rules})


def prepare_tables(
    study: Study,
    folder: StudyFolder,
    rules: Mapping[str, list[RuleSet]],
    engine: GreatExpectations,
    jobs: int,
    progress: Progress,
) -> dict[str, Prepared]:
    tables: dict[str, Prepared] = {}
    needs = {name: [join.data for join in settings.join] for name, settings in study.data.items()}
    for name in in_order(needs, "data", "The joins go"):
        progress(f"Reading {name}", None)
        tables[name] = _prepare(name, study, folder, rules[name], tables, jobs)
    wholes = {name: table.whole for name, table in tables.items()}
    for name, table in tables.items():
        progress(f"Checking {name}", None)
        checks = [check for rule_set in rules[name] for check in rule_set.checks(table.whole)]
        table.inspections[None] = Inspection(checks, table.whole, wholes, engine)
        for id, model in study.models.items():
            if name in model.tables().values():
                for key, column in model.columns(name).items():
                    table.selected.resolve(column, ("models", id, *key))
                checks = [
                    as_check(
                        f"{id}.{rule_id}",
                        rule.model_copy(update={"severity": rule.severity or "blocking"}),
                        key=("models", id),
                    )
                    for rule_id, rule in model.rules(table.selected).items()
                ]
                table.inspections[id] = Inspection(checks, table.selected, wholes)
    return {name: tables[name] for name in study.data}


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


def _prepare(
    name: str,
    study: Study,
    folder: StudyFolder,
    rules: list[RuleSet],
    earlier: Mapping[str, Prepared],
    jobs: int,
) -> Prepared:
    settings, key = study.data[name], ("data", name)
    read = read_table(name, settings, folder, _columns_named(name, study, rules), jobs)
    table, joins, columns = read.table, [], dict(read.reading.columns)
    for index, spec in enumerate(settings.join):
        table, joined = prepare.join(
            table, earlier[spec.data].selected, spec, (*key, "join", index)
        )
        joins.append(joined)
    for column, expression in settings.derive.items():
        table, columns[column] = prepare.derive(table, column, expression, (*key, "derive", column))
    selected, selection = prepare.select(table, settings.select, (*key, "select"))
    record = DataResult(
        source=table.source,
        description=settings.description,
        owner=settings.owner,
        simulated=settings.simulated,
        rows=len(table),
        sha256=read.sha256,
        files={settings.source: read.sha256} if isinstance(settings.source, str) else {},
        settings=settings.model_dump(mode="json", exclude={"source"}, exclude_defaults=True),
        reading=read.reading.model_copy(update={"columns": columns}),
        joins=joins,
        derived=settings.derive,
        selection=selection,
    )
    return Prepared(table, selected, record)


def _columns_named(name: str, study: Study, rules: list[RuleSet]) -> Iterator[str]:
    settings = study.data[name]
    for model in study.models.values():
        if name in model.tables().values():
            yield from model.columns(name).values()
    for expression in (*settings.derive.values(), *(step.keep for step in settings.select)):
        yield from columns_of(expression)
    for join in settings.join:
        yield from join.key
    for rule_set in rules:
        yield from rule_set.rules.columns
