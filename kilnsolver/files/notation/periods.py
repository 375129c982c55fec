"""Weeks, months and days without a year, where a date is wanted. Each stands for its last working day."""

import re
from calendar import monthrange
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from kilnsolver.files.notation.dates import readings
from kilnsolver.files.notation.vocabulary import MONTHS, WORDS, words_of

_FRIDAY = 5
_LONGEST = 40
_LOOKING_BACK = timedelta(weeks=17)


@lru_cache(maxsize=1024)
def names_a_time(heading: str) -> bool:
    if len(heading) > _LONGEST or not re.search(r"\d", heading):
        return heading.isalpha() and "".join(words_of(heading)) in MONTHS.keys() - {
            "set",
            "out",
            "gen",
            "mag",
        }
    return bool(readings(heading).values or end_of(heading, date.today()) or _week_by_its_day(heading))


def day_in(text: str) -> str:
    """The date in "w/c 01/03/2027" or "Week ending 5 March 2027", or else the text as it is."""
    return _week_by_its_day(text) or text


def end_of(text: str, today: date, unit: str = "") -> date | None:
    """The Friday of a week, the last day of a month, or a day. `unit` says what bare numbers count."""
    parts = re.findall(r"\d+|\D+", " ".join(words_of(text[:_LONGEST])))
    word = "".join(part.replace(" ", "") for part in parts if not part.isdecimal())
    numbers = [part for part in parts if part.isdecimal()]
    if word in WORDS["week"]:
        unit = "week"
    elif word in MONTHS:
        # Excel writes a month as "Mar-27", and a day as "27-Mar".
        if re.fullmatch(r"\D+[-/'](2\d|3\d)", text) and abs(int(numbers[0]) - today.year % 100) <= 1:
            numbers = [f"20{numbers[0]}"]
        return _in_month(MONTHS[word], numbers, today)
    elif word in ("月", "年月"):
        unit = "month"
    elif word:
        return None
    if len(numbers) == 1 and len(numbers[0]) == 6 and unit:
        numbers = [numbers[0][:4], numbers[0][4:]]
    if len(numbers) == 2 and word and text[:1].isdigit() and len(numbers[0]) == 2:
        numbers.reverse()  # "27W12"
    numbers.sort(key=lambda number: len(number) == 4)
    if not 1 <= len(numbers) <= 2 or len(numbers[0]) > 2 or not (unit or len(numbers[-1]) == 4):
        return None
    number = int(numbers[0])
    if unit == "month" or (not unit and number <= 12):
        return _in_month(number, numbers[1:], today) if unit else None
    return _next(today, numbers[1:], lambda year: date.fromisocalendar(year, number, _FRIDAY))


def _week_by_its_day(text: str) -> str:
    label, day = re.fullmatch(r"(\D*)(.*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
    return day if "".join(words_of(label)) in WORDS["week_of"] and readings(day).values else ""


def _in_month(month: int, numbers: list[str], today: date) -> date | None:
    if not numbers or (len(numbers) == 1 and len(numbers[0]) == 4):
        return _next(today, numbers, lambda year: date(year, month, monthrange(year, month)[1]))
    if len(numbers) == 1 and len(numbers[0]) <= 2:
        return _next(today, [], lambda year: date(year, month, int(numbers[0])))
    return None


def _next(today: date, years: list[str], day_of: Callable[[int], date]) -> date | None:
    """In the year that is given. With none, the first that is not months ago."""
    for year in [int(years[0][:4]) % 2000 + 2000] if years else range(today.year - 1, today.year + 2):
        with suppress(ValueError):
            if years or day_of(year) >= today - _LOOKING_BACK:
                return day_of(year)
    return None
