"""The report's fonts travel inside it, so that it looks the same on every machine."""

from __future__ import annotations

import base64
import io
import logging
from importlib import resources
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

FAMILY = "Source Sans Pro"
FALLBACK = "DejaVu Sans"
_FACES = {"Regular": (400, "normal"), "It": (400, "italic"), "Semibold": (600, "normal")}
# What the stylesheet itself may write.
_ALWAYS = "".join(map(chr, range(32, 127))) + "•·–—…\u00a0"


def face_file(face: str) -> Path:
    return Path(
        str(resources.files("font_source_sans_pro") / "files" / f"SourceSansPro-{face}.ttf")
    )


def font_css(text: str) -> str:
    """@font-face rules with the letters that `text` uses."""
    wanted = set(map(ord, text + _ALWAYS))
    rules = [_rule(FAMILY, face_file(face), wanted, *look) for face, look in _FACES.items()]
    if missing := {c for c in wanted - set(TTFont(face_file("Regular")).getBestCmap()) if c > 32}:
        spare = resources.files("matplotlib") / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
        rules.append(_rule(FALLBACK, Path(str(spare)), missing, 400, "normal"))
    return "\n".join(rules)


def _rule(family: str, file: Path, letters: set[int], weight: int, style: str) -> str:
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    font = TTFont(file, recalcTimestamp=False)
    # No ligatures: they would hide words such as "fit" from a search of the PDF.
    cutter = subset.Subsetter(subset.Options(layout_features=["kern", "mark"], hinting=False))
    cutter.populate(unicodes=letters)
    cutter.subset(font)
    font.flavor = "woff"
    font.save(content := io.BytesIO())
    address = f"data:font/woff;base64,{base64.b64encode(content.getvalue()).decode()}"
    return (
        f'@font-face {{ font-family: "{family}"; font-weight: {weight}; font-style: {style}; '
        f"src: url({address}); }}"
    )
