"""Render results into their files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from validator.base.errors import StudyError
from validator.base.progress import Progress, silent
from validator.base.results import Results
from validator.output.folder import digest, listed_files, replace_files
from validator.output.formats import chosen_formats
from validator.output.stored import RESULTS, as_json, load_results


@dataclass(frozen=True)
class Published:
    files: list[Path]
    notices: list[str]

    def warn(self) -> None:
        for notice in self.notices:
            warnings.warn(notice, stacklevel=3)


def render(
    results: Results | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    formats: Iterable[str] | None = None,
) -> list[Path]:
    """Write the reports of `results`, or of those stored in a folder, and return their paths."""
    known = results if isinstance(results, Results) else load_results(results)
    published = publish(known, Path(out), chosen_formats(formats))
    published.warn()
    return published.files


def check_destination(folder: Path) -> None:
    """Refuse before the work, not after it."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise StudyError(f"'{nearest}' is a file, not a folder.", "Choose another output folder.")
    if not os.access(nearest, os.W_OK):
        raise StudyError(f"You may not write to '{nearest}'.", "Choose another output folder.")


def publish(
    results: Results,
    folder: Path,
    formats: Collection[str],
    progress: Progress = silent,
    stored: bytes | None = None,
) -> Published:
    """`stored` is the file that the results came from, which is kept byte for byte."""
    check_destination(folder)
    files, notices = _build(results, formats, progress)
    files[RESULTS] = stored or as_json(results)
    unchanged = listed_files(folder).get(RESULTS) == digest(files[RESULTS])
    for kept in replace_files(folder, files, keep_others=unchanged):
        notices.append(f"A file that the product did not write was in the way; it is now {kept}.")
    return Published([folder / name for name in files], notices)


def _build(
    results: Results, formats: Collection[str], progress: Progress
) -> tuple[dict[str, bytes], list[str]]:
    files, notices = {}, []
    if "html" in formats or "pdf" in formats:
        from validator.report.orsa import orsa_html
        from validator.report.pdf import PangoMissing, as_pdf
        from validator.report.validation import validation_html

        progress("Drawing the reports", None)
        pages = {"validation": validation_html(results)}
        if results.orsa:
            pages["orsa"] = orsa_html(results, results.orsa)
        try:
            for name, html in pages.items() if "pdf" in formats else ():
                progress(f"Laying out {name}.pdf", None)
                files[f"{name}.pdf"] = as_pdf(html, results.valuation_date)
        except PangoMissing as missing:
            notices.append(str(missing))
        if "html" in formats or notices:
            files |= {f"{name}.html": html.encode() for name, html in pages.items()}
    if "xlsx" in formats:
        from validator.report.workbook import evidence_workbook

        progress("Writing the workbook", None)
        files["evidence.xlsx"] = evidence_workbook(results)
    return files, notices
