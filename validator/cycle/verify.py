"""Check every hash of a run, run its study again, and compare."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from validator.base import text
from validator.base.errors import StudyError
from validator.base.progress import Progress, silent
from validator.base.record import leaves
from validator.base.results import Results
from validator.cycle import pades
from validator.cycle.archive import opened
from validator.cycle.run_folder import PathLike, RunFolder
from validator.output.publish import SIGNED_PDF
from validator.output.sign_offs import load_sign_offs, valid_for
from validator.pipeline import flow
from validator.study.schema import Study, within_archive

TOLERANCE = 1e-6
# Below this, a number is rounding error, such as a residual that should be nil.
_NIL = 1e-9
# What a rerun must reproduce when other software may word, draw and tabulate it differently.
_CORE = {
    *("status", "outcome", "severity", "proposed", "statistic", "p_value", "deciding_p_value"),
    *("power", "failed_rows", "rows", "sha256", "observed"),
}


@dataclass(frozen=True)
class Verification:
    """`differences` is empty if everything agrees. `notes` say what was checked."""

    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def agrees(self) -> bool:
        return not self.differences


def verify(
    run: PathLike,
    *,
    study: PathLike | None = None,
    tolerance: float = TOLERANCE,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Verification:
    """`run` is a folder or an archive. `study` is needed only if the study has moved."""
    if not 0 <= tolerance < 1:
        raise StudyError(f"The tolerance is {tolerance}.", "Give a share, such as 1e-6.")
    with opened(Path(run)) as path:
        folder, found = RunFolder.open(path, study), Verification()
        changed = list(folder.changed_inputs(folder.holds_data))
        found.differences.extend(dict.fromkeys([*folder.changed_outputs(), *changed]))
        if found.agrees:
            found.notes.append("Every file that is there has its recorded hash.")
        _signatures(folder, bool(changed), found)
        if reason := _why_no_rerun(folder):
            found.differences.append(f"The study was not run again: {reason}")
            return found
        try:
            again = within_archive(Study.load(str(folder.study)), folder.archive)
            results = flow.run(again, jobs=jobs, scheduler=scheduler, progress=progress)
        except StudyError as error:
            found.differences.append(f"The study could not be run again: {error}")
        else:
            _compare(folder.results, results, tolerance, found)
        return found


def _why_no_rerun(folder: RunFolder) -> str:
    if folder.inputs is None:
        return "it was not found; name it with --study."
    return "" if folder.holds_data else "the archive holds no data; name the study with --study."


def _signatures(folder: RunFolder, inputs_changed: bool, found: Verification) -> None:
    sign_offs = load_sign_offs(folder.path)
    valid = [] if inputs_changed else valid_for(folder.stored, sign_offs)
    for entry in sign_offs:
        who = f"The sign-off of {entry.name} as {text.words(entry.role)}"
        if entry in valid:
            found.notes.append(f"{who} holds.")
        else:
            cause = "an input" if inputs_changed else "results.json"
            found.differences.append(f"{who} is void, because {cause} has changed.")
    for name in folder.manifest["files"]:
        path = folder.path / name
        if path.suffix == ".pdf" and path.is_file() and SIGNED_PDF in (pdf := path.read_bytes()):
            for intact, said in pades.inspect(pdf):
                (found.notes if intact else found.differences).append(f"{name}: {said}")


def _compare(stored: Results, again: Results, tolerance: float, found: Verification) -> None:
    other = [
        f"{name} {again.software.get(name)} instead of {version}"
        for name, version in stored.software.items()
        if again.software.get(name) != version
    ]
    before, after = (_values(results, whole=not other) for results in (stored, again))
    # Later software may add figures and tests.
    names = before if other else before | after
    differences = list(_differences(names, before, after, tolerance))
    found.differences.extend(differences)
    if other:
        found.notes.append(
            f"The rerun used {text.listing(other)}, so wording, tables and charts were not "
            "compared."
        )
    found.notes.append(
        f"The rerun reproduces {len(names) - len(differences):,} of {len(names):,} values, to a "
        f"relative tolerance of {tolerance:g}."
    )


def _values(results: Results, whole: bool) -> dict[str, Any]:
    tree = results.model_dump(mode="json", exclude={"software", "files", "study"})
    values = dict(leaves(tree))
    core = {
        name: value
        for name, value in values.items()
        if not name.startswith(("change.", "policy.", "coverage."))
        and (".figures." in name or name.rpartition(".")[2] in _CORE)
    }
    return core | values if whole else core


def _differences(
    names: dict[str, Any], before: dict[str, Any], after: dict[str, Any], tolerance: float
) -> Iterator[str]:
    for name in names:
        was, now = before.get(name), after.get(name)
        if was != now and not _close(was, now, tolerance):
            shown = ("nothing" if v is None else text.clipped(repr(v), 90) for v in (was, now))
            yield "{}: stored {}, rerun {}".format(name, *shown)


def _close(was: object, now: object, tolerance: float) -> bool:
    if not (isinstance(was, int | float) and isinstance(now, int | float)):
        return False
    return math.isclose(was, now, rel_tol=tolerance, abs_tol=_NIL)
