"""One archive for the supervisor."""

from __future__ import annotations

import hashlib
import io
import os
import tempfile
import zipfile
from pathlib import Path
from typing import IO

from validator.base.errors import StudyError
from validator.base.files import ABSOLUTE, absolute_parts, shipped
from validator.cycle.archive import is_inside
from validator.cycle.run_folder import PathLike, RunFolder
from validator.output.folder import MANIFEST, manifest_bytes
from validator.output.publish import check_destination


def pack(
    run: PathLike,
    out: PathLike | None = None,
    *,
    with_data: bool = False,
    study: PathLike | None = None,
) -> Path:
    """Write the archive, by default beside the folder, and return its path."""
    folder = RunFolder.open(run, study)
    target = Path(out or f"{folder.path.resolve()}.zip")
    if os.path.lexists(target):
        raise StudyError(f"'{target}' exists already.", "Remove it, or name another with --out.")
    if folder.inputs is None or folder.study is None:
        raise StudyError(f"The study of '{folder.path}' was not found.", "Name it with --study.")
    folder.refuse_if_changed("packed", with_data)
    if with_data:
        _check_data(folder)
    check_destination(target.parent)
    inputs = _inputs(folder, folder.study, with_data)
    rules = {
        f"rules/{f.relative_to(shipped('rules')).as_posix()}": f
        for f in shipped("rules").rglob("*.yaml")
    }
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".validator-pack-", dir=target.parent) as stage:
            with zipfile.ZipFile(Path(stage) / "archive", "w") as archive:
                content = {
                    "files": _add(archive, {n: folder.path / n for n in folder.manifest["files"]}),
                    "packed": _add(archive, inputs | rules),
                    "study": next(iter(inputs)),
                    "with_data": with_data,
                }
                _write(archive, MANIFEST, io.BytesIO(manifest_bytes(content)))
            (Path(stage) / "archive").replace(target)
    except OSError as error:
        raise StudyError(
            f"'{target}' cannot be written: {error.strerror}.", "Free some space, or name another."
        ) from error
    return target


def _check_data(folder: RunFolder) -> None:
    for name, table in folder.results.data.items():
        if not table.files or not folder.holds_data:
            raise StudyError(
                f"The table '{name}' is not in a file, so it cannot be packed.",
                "Export it to Parquet and run the study on that, or pack without the data.",
            )


def _inputs(folder: RunFolder, study: Path, with_data: bool) -> dict[str, Path]:
    """By their names in the archive, the study first. Relative paths keep working there."""
    names = [*folder.results.files, *(folder.data_files if with_data else [])]
    names = [name for name in names if name != folder.results.study]
    home = Path(os.path.normpath(study.absolute().parent))
    places = {
        name: Path(os.path.normpath(home / name.replace("\\", "/")))
        for name in names
        if not absolute_parts(name)
    }
    climbed = [home / ("../" * name.replace("\\", "/").split("/").count("..")) for name in places]
    root = Path(os.path.commonpath([home, *map(os.path.normpath, climbed)]))
    found = {Path("study", home.relative_to(root), folder.results.study or study.name): study}
    for name in names:
        parts = absolute_parts(name)
        member = Path(ABSOLUTE, *parts) if parts else "study" / places[name].relative_to(root)
        if not is_inside(member.as_posix()):
            raise StudyError(f"'{name}' cannot be a name in an archive.", "Rename the file.")
        found[member] = folder.inputs.path(name) if folder.inputs else study
    return {member.as_posix(): path for member, path in found.items()}


def _add(archive: zipfile.ZipFile, files: dict[str, Path]) -> dict[str, str]:
    hashes = {}
    for name, path in sorted(files.items()):
        with path.open("rb") as source:
            hashes[name] = _write(archive, name, source)
    return hashes


def _write(archive: zipfile.ZipFile, name: str, source: IO[bytes]) -> str:
    """Without times or owners, so that the same run gives the same archive."""
    member, sha = zipfile.ZipInfo(name), hashlib.sha256()
    member.compress_type, member.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
    with archive.open(member, "w", force_zip64=True) as target:
        while chunk := source.read(2**22):
            sha.update(chunk)
            target.write(chunk)
    return sha.hexdigest()
