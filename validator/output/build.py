"""Results as the content of their files, which are made side by side."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import partial

from validator.base.parallel import Workers
from validator.base.results import Results, SignOff

_WORKBOOK = "evidence.xlsx"


@dataclass
class Built:
    files: dict[str, bytes] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def build(
    results: Results,
    stored: bytes,
    sign_offs: Sequence[SignOff],
    formats: Collection[str],
    workers: Workers,
) -> Built:
    parts: list[tuple[str, str]] = []
    if "html" in formats or "pdf" in formats:
        from validator.report.validation import validation_html

        # This report takes longest to lay out, so all cores first draw its charts.
        parts.append(("validation", validation_html(results, sign_offs, workers.local)))
        parts += [("orsa", "")] * bool(results.orsa)
    parts += [(_WORKBOOK, "")] * ("xlsx" in formats)
    each = partial(_part, results, stored, sign_offs, formats)
    built = workers.local.map(each, parts, "Writing the reports")
    return Built(
        {name: content for part in built for name, content in part.files.items()},
        list(dict.fromkeys(notice for part in built for notice in part.notices)),
    )


def _part(
    results: Results,
    stored: bytes,
    sign_offs: Sequence[SignOff],
    formats: Collection[str],
    part: tuple[str, str],
) -> Built:
    name, html = part
    if name == _WORKBOOK:
        from validator.report.workbook import evidence_workbook

        return Built({name: evidence_workbook(results)})
    from validator.report.orsa import orsa_html
    from validator.report.pdf import PangoMissing, as_pdf

    if name == "orsa" and results.orsa:
        html = orsa_html(results, results.orsa, sign_offs)
    built = Built()
    try:
        if "pdf" in formats:
            built.files[f"{name}.pdf"] = as_pdf(html, results.report_date, stored)
    except PangoMissing as missing:
        built.notices.append(str(missing))
    if "html" in formats or built.notices:
        built.files[f"{name}.html"] = html.encode()
    return built
