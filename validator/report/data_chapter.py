"""The chapter on data quality."""

from __future__ import annotations

from validator.base import text
from validator.base.results import DataResult, Results, RuleResult
from validator.report import data_tables
from validator.report.document import Cell, Section, badge, number_cell
from validator.report.findings import Numbered

_EXAMPLES = 5


def write_data_quality(section: Section, results: Results, findings: dict[str, Numbered]) -> None:
    data = results.data
    rules = [rule for table in data.values() for rule in table.rules.values()]
    failed = sum(rule.outcome in ("fail", "error") for rule in rules)
    blocking = sum(rule.blocks for rule in rules)
    rows = sum(table.rows for table in data.values())
    read = f"The study reads {text.count(len(data), 'table')} with {text.count(rows, 'row')}."
    if rules:
        verdict = "None failed."
        if failed:
            verdict = f"{failed} failed, of which {blocking or 'none'} of blocking severity."
        section.paragraph(
            read,
            "Article 19 of the Delegated Regulation asks for data that is complete, accurate and "
            f"appropriate. [table:scorecard] scores {text.count(len(rules), 'rule')} on these "
            "three counts.",
            verdict,
            "Row numbers are those that a spreadsheet shows for the file.",
        )
        section.table(data_tables.scorecard(data), "scorecard")
    else:
        section.paragraph(read, "It names no rule, so nothing is known of the data's quality.")
    plain = {name: table for name, table in data.items() if len(data) > 3 and _unremarkable(table)}
    for name, table in data.items():
        if name not in plain:
            section.heading(f"Table {name}")
            _write_table(section, name, table, findings)
    if plain:
        section.heading("Tables without remarks")
        section.paragraph("No row of those in [table:plain] breaks a rule, and none is left out.")
        section.grid(
            "Tables without remarks",
            ["Table", "Content, and how it was read", Cell("Rows", "number")],
            [
                [
                    name,
                    Cell(_about(t), detail=" ".join(data_tables.reading(t))),
                    number_cell(t.rows, "integer"),
                ]
                for name, t in plain.items()
            ],
            name="plain",
        )
    section.heading(results.narrative["data_limitations"].title)
    section.narrative(results.narrative["data_limitations"])


def _unremarkable(table: DataResult) -> bool:
    met = all(
        r.outcome in ("pass", "not_applicable") and not r.failed_rows for r in table.rules.values()
    )
    return met and not (table.selection or table.joins or table.reading.skipped_rows)


def _about(table: DataResult) -> str:
    said = [
        table.description,
        "The data is simulated." if table.simulated else "",
        f"Its owner is {table.owner}." if table.owner else "",
    ]
    return " ".join(filter(None, said))


def _write_table(
    section: Section, name: str, table: DataResult, findings: dict[str, Numbered]
) -> None:
    section.paragraph(
        _about(table),
        f"The source is {table.source}, with {text.count(table.rows, 'row')}.",
        *data_tables.reading(table),
    )
    notable = {
        id: r for id, r in table.rules.items() if r.outcome in ("fail", "error") or r.failed_rows
    }
    others = [rule.outcome for id, rule in table.rules.items() if id not in notable]
    rest = f"It meets {text.count(others.count('pass'), 'other rule' if notable else 'rule')}"
    if skipped := others.count("not_applicable"):
        rest += f", and {skipped} found nothing to check"
    rest += "; evidence.xlsx lists them."
    if notable:
        section.grid(
            f"Rules that {name} does not fully meet",
            ["Rule", "Dimension", "Severity", Cell("Rows", "number"), "Outcome", ""],
            [_rule_row(rule, findings.get(f"{name}.{id}")) for id, rule in notable.items()],
            note=rest,
            css="described",
        )
    elif table.rules:
        section.paragraph(rest)
    for rule in notable.values():
        if rule.examples and rule.examples.rows and rule.outcome == "fail":
            examples = rule.examples.model_copy(
                update={"title": f"Rows that fail “{rule.description}”"}
            )
            section.table(examples, most=_EXAMPLES, whole=rule.failed_rows or 0, css="narrow")
    if table.selection:
        kept = table.selection[-1].rows
        section.table(data_tables.waterfall(name, table))
        section.paragraph(
            f"The selection keeps {text.count(kept, 'row')}, "
            f"{text.share(kept / max(table.rows, 1))} "
            "of the table. The study's rules see all rows, and the models only these."
        )


def _rule_row(rule: RuleResult, finding: Numbered | None) -> list[Cell | str]:
    return [
        Cell(rule.description, detail=f"{rule.reason} Run by {data_tables.ENGINES[rule.engine]}."),
        Cell(rule.dimension.capitalize(), "tight"),
        Cell(rule.severity.capitalize(), "tight"),
        number_cell(rule.failed_rows, "integer"),
        badge(rule.outcome),
        finding.link if finding else "",
    ]
