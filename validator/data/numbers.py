"""Numbers as people write them. Works on the distinct values of one column."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mask = NDArray[np.bool_]

_CURRENCY = r"(?P<unit>[€$£¥]|EUR|USD|GBP|CHF|SEK|NOK|DKK|PLN|CZK|HUF|RON|BGN|RSD|zł|Kč|kr\.?)"


def _pattern(decimal: str, group: str) -> str:
    whole = rf"\d+|[1-9]\d{{0,2}}((\{group}\d{{3}})+|( \d{{3}})+|('\d{{3}})+)"
    if group == ",":
        whole += r"|[1-9]\d?(,\d\d)+,\d{3}"  # lakh and crore
    return rf"^(({whole})(\{decimal}\d*)?|\{decimal}\d+)([eE][-+]?\d{{1,3}})?$"


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def matching(text: Any, pattern: str) -> Mask:
    found = pc.fill_null(pc.match_substring_regex(text, pattern), False)
    return np.asarray(found.to_numpy(zero_copy_only=False), dtype=bool)


@dataclass(frozen=True)
class Numerals:
    """Values stripped of sign, currency and percent sign, before the decimal mark is known."""

    digits: Any
    negative: Mask
    percent: Mask
    # The values that each decimal mark can read.
    fits: dict[str, Mask]
    currency: str | None
    bracketed: bool

    @classmethod
    def scan(cls, text: Any) -> Numerals:
        text = _replace(text, r"[\x{a0}\x{202f}\x{2009}\x{2007}]", " ")
        text = _replace(_replace(text, "[−–‐‑]", "-"), "’", "'")
        units = pc.unique(pc.extract_regex(text, _CURRENCY).flatten()[0]).drop_null().to_pylist()
        # Amounts in two currencies are not one column of numbers.
        currency = units[0] if len(units) == 1 else None
        if currency:
            text = pc.utf8_trim_whitespace(_replace(text, rf" ?{_CURRENCY} ?", ""))
        percent = matching(text, r"^-?%|%\)?$")
        text = pc.replace_substring_regex(text, r"^(-?)% ?| ?%(\)?)$", r"\1\2", max_replacements=1)
        bracketed = matching(text, r"^\(.*\)$")
        negative = bracketed | matching(text, "^-|-$")
        digits = _replace(text, r"^(?:\( ?(.*?) ?\)|[-+] ?(.*)|(.*)-)$", r"\1\2\3")
        fits = {mark: matching(digits, pattern) for mark, pattern in _PATTERNS.items()}
        return cls(digits, negative, percent, fits, currency, bool(bracketed.any()))

    @property
    def readable(self) -> Mask:
        return self.fits["."] | self.fits[","]

    def only(self, mark: str) -> Mask:
        """Values that prove `mark` to be the decimal mark."""
        return self.fits[mark] & ~self.fits["," if mark == "." else "."]

    @property
    def doubtful(self) -> Mask:
        """Values such as 1,234, which the two decimal marks read a thousandfold apart."""
        return self.fits["."] & self.fits[","] & matching(self.digits, "[.,]")

    def values(self, mark: str, in_percent: Mask) -> NDArray[np.float64]:
        """The numbers, with NaN where `mark` cannot read one."""
        text = _replace(self.digits, "[ ',]" if mark == "." else "[ '.]", "")
        text = pc.if_else(self.fits[mark], pc.replace_substring(text, ",", "."), None)
        # Moving the point in the text gives the same float as a file that holds the fraction.
        shifted = in_percent & ~matching(text, "[eE]")
        text = pc.if_else(shifted, _replace(text, r"^(.+)$", r"\1e-2"), text)
        values = np.array(pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False), float)
        values[in_percent & ~shifted] /= 100
        values[np.isinf(values)] = np.nan
        return np.where(self.negative, -values, values) + 0.0


def _replace(text: Any, pattern: str, replacement: str) -> Any:
    return pc.replace_substring_regex(text, pattern, replacement)
