"""Dates as people write them."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass

_MONTH_NAMES = (
    "january januar janvier gennaio enero januari jänner",
    "february februar février febbraio febrero februari",
    "march märz mrz mars marzo maart mrt mart",
    "april avril aprile abril",
    "may mai maggio mayo mei maj",
    "june juni juin giugno junio",
    "july juli juillet luglio julio",
    "august août agosto augustus avgust",
    "september septembre settembre septiembre septembar",
    "october oktober octobre ottobre octubre oktobar",
    "november novembre noviembre novembar",
    "december dezember décembre dicembre diciembre decembar",
)
# Every abbreviation of three letters or more. 'jui' would be June or July.
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}

_TIME = re.compile(
    r"(?:,? +|t|:)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?"
    r" ?([ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?$"
)
_YEAR_FIRST = re.compile(r"(?P<y>\d{4})([-/.]) ?(?P<m>\d\d?|[^\W\d]+)\2 ?(?P<d>\d\d?)\.?")
_YEAR_LAST = re.compile(r"(?P<d>\d\d?)(?P<mark>[-/.]) ?(?P<m>\d\d?)(?P=mark) ?(?P<y>\d{4}|\d\d)\.?")
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_NAMED = (
    re.compile(rf"(?:\w+day,? )?{_DAY}[-/. ]*(?P<m>[^\W\d]+)[-/., ]*(?P<y>\d{{4}}|\d\d)\.?"),
    re.compile(rf"(?:\w+day,? )?(?P<m>[^\W\d]+)[-/. ]+{_DAY}[-/, ]+(?P<y>\d{{4}}|\d\d)"),
)
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)


@dataclass(frozen=True)
class Readings:
    """A text as a date with the day first and with the month first. Either may be impossible."""

    day_first: datetime.datetime | None = None
    month_first: datetime.datetime | None = None
    short_year: bool = False

    def __bool__(self) -> bool:
        return bool(self.day_first or self.month_first)

    @property
    def doubtful(self) -> bool:
        return bool(self.day_first and self.month_first and self.day_first != self.month_first)


def full_year(digits: str, first_year: int) -> int:
    return int(digits) if len(digits) > 2 else first_year + (int(digits) - first_year) % 100


def read_date(text: str, first_year: int) -> Readings:
    text = text.lower()
    time = datetime.timedelta()
    if clock := _TIME.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[5] == "pm") if clock[5] else int(clock[1])
        seconds = float(f"{clock[3] or 0}.{clock[4] or 0}")
        time = datetime.timedelta(hours=hour, minutes=int(clock[2]), seconds=seconds)
        text = text[: clock.start()]
    for pattern in (_YEAR_FIRST, _YEAR_LAST, *_NAMED):
        if match := pattern.fullmatch(text):
            year, day = full_year(match["y"], first_year), int(match["d"])
            month = int(match["m"]) if match["m"].isdecimal() else MONTHS.get(match["m"], 0)
            date = _date(year, month, day, time)
            short_year = len(match["y"]) == 2
            if pattern is not _YEAR_LAST:
                return Readings(date, date, short_year)
            # No convention puts the month first between points.
            swapped = None if match["mark"] == "." else _date(year, day, month, time)
            return Readings(date, swapped, short_year)
    return Readings()


def date_from_number(value: float) -> datetime.datetime | None:
    """20251231, or a spreadsheet's day count from 1927 to 2119."""
    if 10_000 <= value <= 80_000:
        return _EXCEL_EPOCH + datetime.timedelta(days=value)
    if 1e7 < value < 1e8 and value == int(value):
        year, rest = divmod(int(value), 10_000)
        return _date(year, *divmod(rest, 100), datetime.timedelta())
    return None


def _date(year: int, month: int, day: int, time: datetime.timedelta) -> datetime.datetime | None:
    try:
        return datetime.datetime(year, month, day) + time
    except (ValueError, OverflowError):
        return None
