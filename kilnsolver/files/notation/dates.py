"""Dates as people write them. This module lists a cell's readings; it chooses none."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from kilnsolver.files.notation.vocabulary import MONTHS, words_of

DAY_FIRST, MONTH_FIRST = ORDERS = ("day-first", "month-first")

_TIME = re.compile(
    r"(?:^|[\sT,]+)(?:at |a las )?(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:[.,](\d{1,6})\d*)?)?|(?= ?[ap]\.? ?m))"
    r" ?(?:([ap])\.? ?m\.?|h|hrs?\.?)? ?(z|utc|gmt|[-+]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ]+(\d{1,2})[-/. ]+(\d{1,2})\.?|((?:19|20)\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4}|\d\d)")
_SERIAL = re.compile(r"\d\d,?\d{3}(?:\.\d*)?|\d{5},\d+")
_EXCEL_EPOCH = datetime(1899, 12, 30)
_SERIALS = (30_000, 80_000)
"""1982 to 2119. Any other number in a column of dates is more likely a mistake."""
_LONGEST = 60


class Moment(NamedTuple):
    values: dict[str, datetime]
    """Its value for each order of day and month under which it has one."""
    has_zone: bool = False

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def readings(cell: Any) -> Moment:
    if isinstance(cell, date):
        return _certain(cell if isinstance(cell, datetime) else datetime.combine(cell, time()))
    if isinstance(cell, int | float):
        if _SERIALS[0] <= cell <= _SERIALS[1]:
            # A serial number is often saved with five decimals, which is just under a second.
            return _certain(_EXCEL_EPOCH + timedelta(minutes=round(cell * 24 * 60)))
        return _text_readings(f"{cell:.0f}") if 0 < cell < 1e8 else Moment({})
    return _text_readings(cell) if isinstance(cell, str) and len(cell) <= _LONGEST else Moment({})


def time_of(cell: Any) -> time | None:
    """A time of day in a cell of its own."""
    if isinstance(cell, float) and 0 <= cell < 1:
        cell = timedelta(minutes=round(cell * 24 * 60))
    clock = _TIME.fullmatch(str(cell))
    return _clock(clock) if clock else None


def _certain(moment: datetime) -> Moment:
    return Moment(dict.fromkeys(ORDERS, moment))


def _text_readings(text: str) -> Moment:
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<=\d)[年月](?=\d+[月日])", "-", text).replace("日", "")
    if _SERIAL.fullmatch(text):
        return readings(float(text.replace(",", "." if text[5:6] == "," else "")))
    clock = _TIME.search(text)
    hour = _clock(clock) if clock else time()
    values = {}
    if hour is not None:
        for order, (year, month, day) in _days(text[: clock.start()] if clock else text).items():
            with suppress(ValueError, OverflowError):
                moment = datetime.combine(date(year + 2000 * (year < 100), month, day), hour)
                if moment.year >= 1900:
                    values[order] = moment
    return Moment(values, has_zone=bool(clock and clock[6]))


def _clock(clock: re.Match[str]) -> time | None:
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if clock[5] and hour <= 12:
        hour = hour % 12 + 12 * (clock[5].lower() == "p")
    try:
        return time(hour, minute, second, int((clock[4] or "").ljust(6, "0")))
    except ValueError:
        return None


def _days(text: str) -> dict[str, tuple[int, int, int]]:
    """Year, month and day under each order."""
    if iso := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, filter(None, iso.groups()))
        return dict.fromkeys(ORDERS, (year, month, day))
    # What precedes the numbers is a weekday.
    if short := _YEAR_LAST.fullmatch(re.sub(r"^[^\W\d]{2,9}[.,]? ", "", text)):
        first, second, year = map(int, short.groups())
        return {DAY_FIRST: (year, second, first), MONTH_FIRST: (year, first, second)}
    words = re.findall(r"\d+|[a-z]+", " ".join(words_of(re.sub(r"(?<=\d)(st|nd|rd|th|ro|º)\b", "", text))))
    numbers = [word for word in words if word.isdecimal()]
    names = [word for word in words if not word.isdecimal()]
    # The last name, because "mar" before it is martes.
    if len(numbers) != 2 or len(names) not in (1, 2) or names[-1] not in MONTHS or not words[-1].isdecimal():
        return {}
    year, day = map(int, numbers if len(numbers[0]) == 4 else numbers[::-1])
    return dict.fromkeys(ORDERS, (year, MONTHS[names[-1]], day))
