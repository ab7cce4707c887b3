"""Text in any encoding to UTF-8."""

from __future__ import annotations

import codecs
import re
from collections.abc import Collection
from dataclasses import dataclass

from validator.base.errors import StudyError
from validator.base.files import marked_encoding
from validator.data.names import fold

# In order of preference, where the evidence is equal.
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1257", "cp1254")
# Old DOS, Mac and ISO pages are taken only when the study's column names call for them.
RARE_CODE_PAGES = (
    "iso8859-2",
    "iso8859-15",
    "iso8859-5",
    "iso8859-7",
    "cp850",
    "cp852",
    "mac-roman",
)
_SAMPLE_BYTES = 2**16


@dataclass(frozen=True)
class Decoded:
    utf8: bytes
    encoding: str
    note: str = ""


def to_utf8(content: bytes, declared: str | None, expected: Collection[str]) -> Decoded:
    """`expected` holds the folded column names of the study, which can settle a code page."""
    if encoding := marked_encoding(content) or declared or _wide_encoding(content):
        return Decoded(_recode(content, encoding), encoding.removesuffix("-sig"))
    if content.isascii():
        return Decoded(content, "utf-8")
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        if _mostly_utf8(content):
            raise _undecodable(content, "utf-8", error) from error
        encoding, note = _code_page(content, expected)
        return Decoded(_recode(content, encoding), encoding, note)
    return Decoded(content, "utf-8")


def _mostly_utf8(content: bytes) -> bool:
    """UTF-8 with a stray byte, which any code page would turn into nonsense throughout."""
    text = content.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - stray >= stray


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 without a byte-order mark shows as a zero in every other byte."""
    head = content[:1024]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _recode(content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode("utf-8").removeprefix(codecs.BOM_UTF8)
    except UnicodeError as error:
        raise _undecodable(content, encoding, error) from error


def _undecodable(content: bytes, encoding: str, error: UnicodeError) -> StudyError:
    return StudyError(
        f"This line is not valid {encoding.removesuffix('-sig')} text.",
        "Set 'encoding' to the one that the file was saved in, or save it again as UTF-8.",
        line=content[: getattr(error, "start", 0)].count(b"\n") + 1,
    )


def _code_page(content: bytes, expected: Collection[str]) -> tuple[str, str]:
    from charset_normalizer import from_bytes

    head = content[:_SAMPLE_BYTES]
    readings = {}
    for page in (*CODE_PAGES, *RARE_CODE_PAGES):
        try:
            content.decode(page) if page in CODE_PAGES else head.decode(page)
        except UnicodeDecodeError:
            continue
        readings[page] = fold(head.decode(page))
    accented = [name for name in expected if not name.isascii()]
    hits = {page: sum(name in text for name in accented) for page, text in readings.items()}
    best = max(hits.values())
    pages = [p for p in hits if hits[p] == best and (best or p in CODE_PAGES)] or list(hits)
    # Only the words with accents tell pages apart; digits would dilute them.
    words = re.findall(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]*", content[: 2**20])
    sample = b" ".join(list(dict.fromkeys(words))[:2000]) or head
    if len({sample.decode(page, "replace") for page in pages}) == 1:
        return pages[0], ""
    mess = {
        codecs.lookup(name).name: (round(match.chaos, 2), -round(match.coherence, 1))
        for match in from_bytes(sample, cp_isolation=pages, threshold=1.0, enable_fallback=False)
        for name in match.could_be_from_charset
    }
    page = min(pages, key=lambda p: mess.get(codecs.lookup(p).name, (1.0, 0.0)))
    example = sample.split()[0].decode(page, "replace")
    return page, (
        f"The file does not state its code page. It was read as {page}, which gives "
        f"'{example}'; set 'encoding' if that is misspelt."
    )
