"""The data-quality exhibits, shared by the report, the workbook and the terminal."""

from __future__ import annotations

from collections.abc import Mapping

from validator.base import text
from validator.base.exhibits import Table, columns
from validator.base.results import DIMENSIONS, DataResult, RuleResult

ENGINES = {"pandera": "pandera", "great_expectations": "Great Expectations", "duckdb": "DuckDB"}


def directory(data: Mapping[str, DataResult], hash_digits: int = 64) -> Table:
    return Table(
        title="Data directory",
        columns=columns("Table", "Source", ("Rows", "integer"), ("Used", "integer"), "SHA-256"),
        rows=[
            [
                name,
                table.source + (" (simulated)" if table.simulated else ""),
                table.rows,
                table.selection[-1].rows if table.selection else table.rows,
                table.sha256[:hash_digits],
            ]
            for name, table in data.items()
        ],
    )


def scorecard(data: Mapping[str, DataResult]) -> Table:
    def score(rules: list[RuleResult]) -> str | None:
        run = [rule for rule in rules if rule.outcome != "not_applicable"]
        return f"{sum(rule.outcome == 'pass' for rule in run)} of {len(run)}" if run else None

    rows = []
    for name, table in data.items():
        rules = list(table.rules.values())
        rows.append(
            [
                name,
                *(score([r for r in rules if r.dimension == d]) for d in DIMENSIONS),
                sum(rule.outcome == "not_applicable" for rule in rules),
                sum(rule.blocks for rule in rules),
            ]
        )
    return Table(
        title="Data rules met, by dimension",
        columns=columns(
            "Table",
            *((dimension.capitalize(), "exact") for dimension in DIMENSIONS),
            ("Not applicable", "integer"),
            ("Blocking failures", "integer"),
        ),
        rows=rows,
    )


def waterfall(name: str, table: DataResult) -> Table:
    first = table.selection[0]
    entities = None if first.groups is None else first.groups + (first.removed_groups or 0)
    rows: list[list[object]] = [["All rows", "", table.rows, None, entities, None]]
    for step in table.selection:
        condition = (
            f"{step.keep}, in {step.when} of a {step.per}'s rows" if step.when else step.keep
        )
        if step.undecided_rows:
            condition += f" (blank in {text.count(step.undecided_rows, 'row')})"
        rows.append(
            [step.reason, condition, step.rows, step.removed_rows, step.groups, step.removed_groups]
        )
    width = 4 if entities is None else 6
    counts = ("Rows", "Left out", f"Distinct {first.per}", "Left out")
    return Table(
        title=f"Selection from {name}",
        columns=columns("Step", "Kept if", *((label, "integer") for label in counts))[:width],
        rows=[row[:width] for row in rows],
        emphasis=[len(rows) - 1],
    )


def reading(table: DataResult) -> list[str]:
    """How the source was read, in sentences."""
    how = table.reading
    facts = [
        how.format,
        how.encoding,
        how.separator not in (None, "none") and f"{how.separator}-separated",
        how.sheet and f"sheet “{how.sheet}”",
        how.header_row and f"header in row {how.header_row}",
    ]
    said = [f"Read as {', '.join(str(fact) for fact in facts if fact)}."]
    said += [text.sentence_case(note).rstrip(".") + "." for note in how.notes]
    said += [f"The query was: {how.query}."] if how.query else []
    if how.skipped_rows:
        rows = (
            f"row {r.row:,} ({r.reason}: “{text.clipped(r.text, 40)}”)" for r in how.skipped_rows
        )
        said.append(f"Not taken as data: {text.listing(rows, 5)}.")
    if how.blank_rows:
        said.append(f"Passed over {text.count(how.blank_rows, 'blank row')}.")
    by_note: dict[str, list[str]] = {}
    for column, read in how.columns.items():
        for note in read.notes:
            by_note.setdefault(note, []).append(column)
    said += [f"In {text.listing(names, 6)}: {note}." for note, names in by_note.items()]
    for join in table.joins:
        said.append(
            f"Joined {text.listing(join.columns, 6)} from {join.table} by "
            f"{text.listing(join.key)}: "
            + (
                f"{text.count(join.unmatched_rows, 'row')} found no match "
                f"({text.count(join.unmatched_key_count, 'key')}, such as "
                f"{text.listing(join.unmatched_keys[:5])})."
                if join.unmatched_rows
                else "every row matched."
            )
        )
    return said + [f"Derived {name} = {expression}." for name, expression in table.derived.items()]
