"""The chapter that sets this run beside the previous one."""

from __future__ import annotations

from validator.base import text
from validator.base.results import Change, Results
from validator.report.document import Section


def write_change(section: Section, change: Change, results: Results) -> None:
    tables = change.tables
    section.paragraph(change.verdict)
    if change.reasons:
        section.bullets(change.reasons)
    section.paragraph(
        "[table:figures] has the key figures of both runs, and [table:opinions] their opinions."
        if tables["figures"].rows
        else "[table:opinions] has the opinions of both runs.",
        "The valuation dates differ, so a move mixes new data with changes to the models. Article "
        "246 of the Delegated Regulation asks for the effect of a change at one date."
        if change.previous_date != results.valuation_date
        else "",
    )
    if tables["figures"].rows:
        section.table(tables["figures"], "figures", grouped=True)
    section.table(tables["opinions"], "opinions")
    for name, noun in (("outcomes", "outcome"), ("inputs", "input")):
        if rows := tables[name].rows:
            section.paragraph(f"[table:{name}] lists {text.count(len(rows), f'changed {noun}')}.")
            section.table(tables[name], name, most=80, grouped=True, css="changes")
        else:
            section.paragraph(f"No {noun} changed.")
