"""PAdES signatures through pyHanko, an extra. Nothing here opens a connection."""

from __future__ import annotations

import contextlib
import importlib.util
import io
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from validator.base import text
from validator.base.errors import StudyError
from validator.base.files import read_bytes
from validator.base.results import SignOff
from validator.cycle.run_folder import PathLike

_INSTALL = "Install the extra: pip install '.[sign]' in the product's folder."


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """pyHanko logs a traceback for what it then reports as a result."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


def load_signer(key: PathLike | None, certificate: PathLike | None, passphrase: str | None) -> Any:
    """From a key and its certificate in PEM or DER, or from one PKCS #12 file."""
    if not importlib.util.find_spec("pyhanko"):
        raise StudyError("A digital signature needs pyHanko.", _INSTALL)
    from pyhanko.sign.signers import SimpleSigner

    if key is None:
        raise StudyError("A certificate cannot sign without its key.", "Give the key too.")
    for file in filter(None, (key, certificate)):
        read_bytes(Path(file), str(file))
    secret = passphrase.encode() if passphrase else None
    signer = None
    with _quietly(), contextlib.suppress(ValueError, TypeError, AttributeError):
        signer = (
            SimpleSigner.load(str(key), str(certificate), key_passphrase=secret)
            if certificate
            else SimpleSigner.load_pkcs12(str(key), passphrase=secret)
        )
    if signer is None:
        raise StudyError(
            f"'{key}' cannot be opened as a key with its certificate.",
            "Give both in PEM, or one .p12 file as the key. A passphrase is read from the "
            "environment variable VALIDATOR_KEY_PASSPHRASE.",
        )
    return signer


def signed(pdf: bytes, signer: Any, entry: SignOff) -> bytes:
    """Appended to the file, so that earlier signatures stay valid."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    metadata = signers.PdfSignatureMetadata(
        field_name=f"Signature{len(writer.prev.embedded_signatures) + 1}",
        name=entry.name,
        reason=f"Signed as {text.words(entry.role)}; results {entry.digest}",
        subfilter=fields.SigSeedSubFilter.PADES,
    )
    mismatch = StudyError("The key does not belong to the certificate.", "Give a matching pair.")
    try:
        with _quietly():
            content = bytes(signers.sign_pdf(writer, metadata, signer=signer).getvalue())
    except (ValueError, TypeError) as error:
        raise mismatch from error
    if not inspect(content)[-1][0]:
        raise mismatch
    return content


def inspect(pdf: bytes) -> list[tuple[bool, str]]:
    """Whether each signature is intact. Whether its certificate is to be trusted is not judged."""
    if not importlib.util.find_spec("pyhanko"):
        return [(True, f"its digital signatures were not checked. {_INSTALL}")]
    from pyhanko.pdf_utils.misc import PdfError
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import validate_pdf_signature
    from pyhanko_certvalidator import ValidationContext

    found = []
    try:
        with _quietly():
            for signature in PdfFileReader(io.BytesIO(pdf)).embedded_signatures:
                context = ValidationContext(trust_roots=[], allow_fetching=False)
                status = validate_pdf_signature(signature, context)
                intact = bool(status.intact and status.valid and status.docmdp_ok)
                state = "is intact; whether to trust it is not judged" if intact else "is broken"
                subject = signature.signer_cert.subject.human_friendly
                found.append((intact, f"the signature by “{subject}” {state}."))
    except (PdfError, ValueError):
        return [(False, "its digital signatures cannot be read.")]
    return found
