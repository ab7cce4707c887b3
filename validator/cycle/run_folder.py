"""A finished run, and whether its files and inputs are still what they were."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from validator.base.errors import StudyError
from validator.base.files import StudyFolder, file_digest
from validator.base.results import Results
from validator.cycle.archive import is_inside
from validator.output.folder import MANIFEST, manifest
from validator.output.stored import RESULTS, load_results, results_file

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class RunFolder:
    path: Path
    results: Results
    stored: bytes
    manifest: dict[str, Any]
    # Where the study is now; None for one that was built in Python.
    study: Path | None
    # The folder of an archive, beyond which its study may read nothing.
    archive: Path | None

    @classmethod
    def open(cls, path: PathLike, study: PathLike | None = None) -> RunFolder:
        file = results_file(path)
        results, folder = load_results(file), file.parent
        listed = manifest(folder)
        if study is not None:
            given = Path(study) / (results.study or "") if Path(study).is_dir() else Path(study)
            if not given.is_file():
                raise StudyError(f"The study '{given}' does not exist.", "Check the path.")
            return cls(folder, results, file.read_bytes(), listed, given, None)
        noted = folder / str(listed["study"]) if listed.get("study") else None
        archive = folder if "packed" in listed else None
        if archive and noted and not is_inside(str(listed["study"])):
            raise StudyError(
                "Its study is outside the archive.", "Ask for it again.", file=MANIFEST
            )
        return cls(folder, results, file.read_bytes(), listed, noted, archive)

    @property
    def inputs(self) -> StudyFolder | None:
        found = self.study is not None and self.study.is_file()
        return (
            StudyFolder(self.study.parent, archive=self.archive) if self.study and found else None
        )

    @property
    def data_files(self) -> dict[str, str]:
        return {n: sha for table in self.results.data.values() for n, sha in table.files.items()}

    def changed_outputs(self) -> Iterator[str]:
        if RESULTS not in self.manifest["files"]:
            yield f"{MANIFEST} is missing or damaged, so the outputs cannot be checked."
        packed = self.manifest.get("packed")
        for name, sha in (
            self.manifest["files"] | (packed if isinstance(packed, dict) else {})
        ).items():
            yield from _changed(name, self.path / name, sha) if is_inside(name) else ()

    def changed_inputs(self, data: bool = True) -> Iterator[str]:
        if (inputs := self.inputs) is None:
            return
        for name, sha in (self.results.files | (self.data_files if data else {})).items():
            path = self.study if name == self.results.study and self.study else inputs.path(name)
            yield from _changed(name, path, sha)

    @property
    def holds_data(self) -> bool:
        return self.archive is None or bool(self.manifest.get("with_data"))

    def refuse_if_changed(self, deed: str, data: bool = True) -> None:
        changes = [*self.changed_outputs(), *self.changed_inputs(data and self.holds_data)]
        if changes:
            raise StudyError(
                f"The run in '{self.path}' cannot be {deed}: {changes[0]}",
                "Restore what was changed, or run the study again.",
            )


def _changed(name: str, path: Path, sha: str) -> Iterator[str]:
    try:
        if (now := file_digest(path)) != sha:
            yield f"{name} has changed: its SHA-256 was {str(sha)[:12]}… and is {now[:12]}…."
    except OSError as error:
        yield f"{name} is missing." if not path.exists() else f"{name}: {error.strerror}."
