"""The record of a self-test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from validator.base import text
from validator.base.exhibits import Table
from validator.base.results import Branding
from validator.report.document import Document
from validator.report.templates import render_template


def qualification_html(record: Mapping[str, Any], tables: Sequence[Table]) -> str:
    section = Document(Branding()).section("record", "")
    for table in tables:
        section.table(table, most=len(table.rows), grouped=True)
    versions = text.listing(f"{name} {version}" for name, version in record["software"].items())
    section.paragraph(
        f"The installation runs on {record['system']}, with {versions}.",
        "The self-test shows that it works as designed. It says nothing about a study or its data.",
    )
    return render_template(
        "qualification.html",
        Branding(),
        record=record,
        date=text.long_date(record["date"]),
        section=section,
    )
