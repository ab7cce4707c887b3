"""Bind a person's sign-off to a run."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from validator.base import text
from validator.base.errors import StudyError, suggest
from validator.base.files import digest
from validator.base.parallel import Workers
from validator.base.progress import Progress, silent
from validator.base.results import Results, SignOff
from validator.cycle import pades
from validator.cycle.run_folder import PathLike, RunFolder
from validator.data.names import matches
from validator.output.build import Built, build
from validator.output.folder import locked
from validator.output.publish import Published, check_destination, keeping_signatures, write
from validator.output.sign_offs import SIGN_OFFS, load_sign_offs, sign_offs_json, valid_for
from validator.report.sign_off import Signing

VALIDATOR, OWNER = "validator", "model_owner"


def sign(
    run: PathLike,
    *,
    role: str,
    name: str,
    key: PathLike | None = None,
    certificate: PathLike | None = None,
    passphrase: str | None = None,
    progress: Progress = silent,
) -> Published:
    """Record the sign-off and render the reports again. With `key`, sign their PDFs too."""
    signer = pades.load_signer(key, certificate, passphrase) if key or certificate else None
    path = RunFolder.open(run).path
    check_destination(path)
    with locked(path):
        folder = RunFolder.open(run)
        folder.refuse_if_changed("signed")
        results, known = folder.results, load_sign_offs(path)
        entry = SignOff(
            role=_role(role, results),
            name=" ".join(name.split()),
            date=datetime.date.today(),
            digest=digest(folder.stored),
        )
        valid = valid_for(folder.stored, known)
        _check_person(entry, valid, results)
        if all((e.role, _words(e.name)) != (entry.role, _words(entry.name)) for e in valid):
            known, valid = [*known, entry], [*valid, entry]
        formats = {"pdf", "html"} & {Path(file).suffix[1:] for file in folder.manifest["files"]}
        formats |= {"pdf"} if signer else set()
        with Workers.start(None, progress) as workers:
            built = build(results, folder.stored, valid, formats, workers)
        if built.notices and "pdf" in formats:
            raise StudyError(built.notices[0])
        built = keeping_signatures(path, built)
        for report in ["validation", "orsa"][: 1 + bool(results.orsa)]:
            signing = Signing.of(results, report, valid)
            if signer and any(e.role == entry.role for e in signing.signed):
                pdf = f"{report}.pdf"
                built.files[pdf] = pades.signed(built.files[pdf], signer, entry)
            built.notices.append(f"The {report.replace('orsa', 'ORSA')} report: {signing.note}")
        if folder.inputs is None:
            built.notices.append("The study was not found, so its files were not checked.")
        files = built.files | {SIGN_OFFS: sign_offs_json(known)}
        return write(path, Built(files, built.notices), keep_others=True)


def _role(given: str, results: Results) -> str:
    reports = results.policy["sign_off"]
    roles = [*reports["validation"], *(reports["orsa"] if results.orsa else []), OWNER]
    if found := matches(given.replace("-", " "), dict.fromkeys(roles)):
        return found[0]
    raise StudyError(
        f"The policy has no role '{given}'.", suggest(given, dict.fromkeys(roles), "roles")
    )


def _words(name: str) -> frozenset[str]:
    """A name whatever its order, case, accents and punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return frozenset(
        re.findall(r"\w+", "".join(c for c in letters if not unicodedata.combining(c)))
    )


def _check_person(entry: SignOff, signed: Sequence[SignOff], results: Results) -> None:
    if not (name := _words(entry.name)):
        raise StudyError("The name is empty.", "Give the name of the person who signs.")
    rival = {VALIDATOR: OWNER, OWNER: VALIDATOR}.get(entry.role)
    others = {e.name: f"has signed as {text.words(e.role)}" for e in signed if e.role == rival}
    if entry.role == VALIDATOR:
        others |= {m.owner: f"owns “{m.title}”" for m in results.validated.values() if m.owner}
    for other, because in others.items():
        if _words(other) and (name <= _words(other) or _words(other) <= name):
            raise StudyError(
                f"{other} {because}, and a model's owner cannot be its validator.",
                "Someone independent of the model must sign as validator.",
            )
