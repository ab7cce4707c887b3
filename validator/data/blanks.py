"""What people type for 'no value', and for yes and no."""

from __future__ import annotations

_DASHES = {"-", "--", "---", "–", "—", "−"}
# Blank in any column.
ALWAYS = frozenset({"", "n/a", "#n/a", "n.a.", "null", "<na>", "\\n", *_DASHES})
# Blank among numbers and dates. In text they may be meant: NA is Namibia, None a kind of rider.
AMONG_VALUES = ALWAYS | {
    "na",
    "nan",
    "nat",
    "none",
    "n.a",
    "n.d.",
    "k.a.",
    ".",
    "..",
    "...",
    "…",
    ":",
}

YES = frozenset({"1", "true", "t", "yes", "y", "ja", "j", "oui", "si", "sì", "sí", "da", "tak"})
YES |= {"wahr", "vrai", "vero", "sim", "ano", "ναι", "да"}
NO = frozenset({"0", "false", "f", "no", "n", "nein", "nee", "nej", "non", "ne", "nie"})
NO |= {"falsch", "faux", "falso", "não", "όχι", "не"}


def is_blank_mark(cell: str) -> bool:
    return cell.strip().lower() in AMONG_VALUES
