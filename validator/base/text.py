"""Numbers and lists as a report writes them."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterable

MINUS = "−"
BLANK = "–"
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)


def fixed(value: float, decimals: int = 0) -> str:
    """Halves go away from zero, as in a spreadsheet, even where binary falls just short."""
    text = f"{value * (1 + 1e-15):,.{decimals}f}"
    return text.replace("-", MINUS if text.strip("-0.,") else "")


def number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits; the whole part is never rounded away."""
    if not math.isfinite(value):
        return "infinite" if math.isinf(value) else BLANK
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits - 1}e}"))))
    if not -7 < magnitude < 15:
        return f"{value:.{digits - 1}e}".replace("-", MINUS)
    return fixed(value, max(digits - 1 - magnitude, 0))


def exact(value: float, digits: int = 7) -> str:
    """A setting or a value from a file, without padding zeros."""
    if isinstance(value, int) or (value.is_integer() and abs(value) < 1e15):
        return fixed(value) if abs(value) >= 10_000 else str(int(value)).replace("-", MINUS)
    text = number(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def money(value: float) -> str:
    """Whole units from a thousand up, and no more than four significant digits of a large sum."""
    if not math.isfinite(value) or abs(value) < 1000:
        return fixed(value) if float(value).is_integer() else number(value, 4)
    return fixed(float(f"{value:.4g}"))


def percent(value: float, decimals: int = 2) -> str:
    return f"{fixed(100 * value, decimals)}%"


def level(value: float) -> str:
    """A confidence level, tolerance or limit: 99.5%, 5%."""
    return f"{exact(round(100 * value, 9), 6)}%"


def share(value: float) -> str:
    """A part of a whole, which rounding never turns into none or all of it."""
    if 0 < value < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= value < 1 else percent(value, 1)


def points(value: float, decimals: int = 2) -> str:
    """The size of a difference between two rates."""
    return f"{fixed(100 * abs(value), decimals)} points"


def p_value(value: float, bound: str | None = None) -> str:
    if bound:
        return f"{'<' if bound == 'upper' else '>'} {exact(value, 2)}"
    return "< 0.001" if value < 0.001 else fixed(value, 3)


def p_clause(value: float, bound: str | None = None) -> str:
    text = p_value(value, bound)
    return f"p {text}" if text[0] in "<>" else f"p = {text}"


def formatted(value: object, style: str) -> str:
    """A cell in one of the styles that result tables use, such as 'percent:2' or 'number:4'."""
    if value is None:
        return BLANK
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    name, _, argument = style.partition(":")
    match name:
        case "integer":
            return fixed(value)
        case "money":
            return money(value)
        case "plain":
            return fixed(value).replace(",", "")
        case "fixed":
            return fixed(value, int(argument))
        case "number":
            return number(value, int(argument or 3))
        case "percent":
            return percent(value, int(argument or 2))
        case "share":
            return share(value)
        case "chance":
            return "<1%" if value < 0.005 else ">99%" if value >= 0.995 else percent(value, 0)
        case "p":
            return p_value(value)
    return exact(value)


def aligned(values: Iterable[float], digits: int = 4) -> str:
    """The style that gives a column one number of decimals: those it has, up to `digits` digits."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    most = max(digits - 1 - math.floor(math.log10(max(sizes, default=1))), 0)
    enough = (d for d in range(most) if all(abs(round(v, d) - v) < 1e-9 * v for v in sizes))
    return f"fixed:{next(enough, most)}"


def count(amount: float, noun: str, plural: str | None = None) -> str:
    return f"{fixed(amount)} {noun if amount == 1 else plural or noun + 's'}"


def listing(items: Iterable[object], most: int | None = None, last: str = "and") -> str:
    """'a, b and c', or 'a, b and 3 more' when there are more than `most`."""
    words = [str(item) for item in items]
    if most is not None and len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def words(key: str) -> str:
    """One of the product's own keys as words."""
    return key.replace("_", " ")


def clipped(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def odds(chance: float) -> str:
    if chance < 1e-6:
        return "less than 1 in a million" if chance else "zero"
    return f"1 in {float(f'{1 / chance:.2g}'):,.7g}"


def return_period(confidence: float) -> str:
    return f"1-in-{exact(round(1 / (1 - confidence), 1))}"


def long_date(date: datetime.date) -> str:
    """In English, whatever the machine's locale."""
    return f"{date.day} {_MONTHS[date.month - 1]} {date.year}"
