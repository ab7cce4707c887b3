"""Write results and their reports to a folder."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from validator.base.errors import StudyError
from validator.base.files import digest
from validator.base.parallel import Workers
from validator.base.results import Results
from validator.output.build import Built, build
from validator.output.folder import free_name, locked, manifest, replace_files
from validator.output.formats import chosen_formats
from validator.output.sign_offs import load_sign_offs, refuse_if_signed, valid_for
from validator.output.stored import RESULTS, as_json, load_results, results_file

# Only a PDF with a digital signature has this key.
SIGNED_PDF = b"/ByteRange"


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
    wanted = chosen_formats(formats)
    if isinstance(results, Results):
        published = publish(results, Path(out), wanted, Workers())
    else:
        published = republish(results_file(results), Path(out), wanted, Workers())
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
    workers: Workers,
    study: Path | None = None,
    stored: bytes | None = None,
) -> Published:
    """`stored` is the file that the results came from, which is kept byte for byte."""
    check_destination(folder)
    stored = stored or as_json(results)
    built = build(results, stored, [], formats, workers)
    with locked(folder):
        refuse_if_signed(folder)
        unchanged = manifest(folder)["files"].get(RESULTS) == digest(stored)
        built.files[RESULTS] = stored
        return write(folder, built, unchanged, **({"study": _from(folder, study)} if study else {}))


def republish(file: Path, folder: Path, formats: Collection[str], workers: Workers) -> Published:
    """Stored results again. In their own folder, the reports show the sign-offs that hold."""
    results = load_results(file)
    if (folder / RESULTS).resolve() != file.resolve():
        return publish(results, folder, formats, workers, stored=file.read_bytes())
    check_destination(folder)
    with locked(folder):
        results, stored, signed = load_results(file), file.read_bytes(), load_sign_offs(folder)
        built = build(results, stored, valid := valid_for(stored, signed), formats, workers)
        if len(valid) < len(signed):
            built.notices.append(
                "The results have changed since they were signed: this is a draft."
            )
        # The manifest goes on showing that results were changed after the run.
        built.files |= {} if RESULTS in manifest(folder)["files"] else {RESULTS: stored}
        return write(folder, keeping_signatures(folder, built), keep_others=True)


def keeping_signatures(folder: Path, built: Built) -> Built:
    """A digital signature is appended to a PDF. It stays if the pages do; otherwise that file
    does.
    """
    files, notices = dict(built.files), list(built.notices)
    for name, content in built.files.items():
        path = folder / name
        if path.suffix == ".pdf" and path.is_file() and SIGNED_PDF in (old := path.read_bytes()):
            if old.startswith(content):
                files[name] = old
            else:
                files[(aside := free_name(path, "signed")).name] = old
                notices.append(
                    f"{name} has changed, so its digital signatures remain only in {aside.name}."
                )
    return Built(files, notices)


def write(folder: Path, built: Built, keep_others: bool, **facts: str) -> Published:
    notices = [
        f"A file that the product did not write was in the way; it is now {kept}."
        for kept in replace_files(folder, built.files, keep_others, **facts)
    ]
    return Published([folder / name for name in built.files], built.notices + notices)


def _from(folder: Path, study: Path) -> str:
    try:
        return Path(os.path.relpath(study.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return str(study.resolve())
