"""Results as the content of their files."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from validator.base.parallel import Workers
from validator.base.results import Results, SignOff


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
    built = Built()
    if "html" in formats or "pdf" in formats:
        for name in ["validation", "orsa"][: 1 + bool(results.orsa)]:
            workers.progress(f"Laying out the {name} report", None)
            report = _report(name, results, stored, sign_offs, formats)
            built = Built(built.files | report.files, report.notices)
    if "xlsx" in formats:
        from validator.report.workbook import evidence_workbook

        workers.progress("Writing the workbook", None)
        built.files["evidence.xlsx"] = evidence_workbook(results)
    return built


def _report(
    name: str,
    results: Results,
    stored: bytes,
    sign_offs: Sequence[SignOff],
    formats: Collection[str],
) -> Built:
    from validator.report.orsa import orsa_html
    from validator.report.pdf import PangoMissing, as_pdf
    from validator.report.validation import validation_html

    if name == "orsa" and results.orsa:
        html = orsa_html(results, results.orsa, sign_offs)
    else:
        html = validation_html(results, sign_offs)
    built = Built()
    try:
        if "pdf" in formats:
            built.files[f"{name}.pdf"] = as_pdf(html, results.report_date, stored)
    except PangoMissing as missing:
        built.notices.append(str(missing))
    if "html" in formats or built.notices:
        built.files[f"{name}.html"] = html.encode()
    return built
