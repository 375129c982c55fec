"""A language's phrases, numbers and dates."""

import tomllib
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from functools import cache
from importlib.resources import files
from itertools import groupby
from math import ceil

from kilnsolver.errors import InputError

LANGUAGES = ("en", "es")


class Words:
    """The reports' phrases, and those in the `locales` folder of each of `packages`."""

    def __init__(self, language: str, *packages: str) -> None:
        if language not in LANGUAGES:
            raise InputError(f"language: the reports come in {' or '.join(LANGUAGES)}, not {language!r}")
        self.language = language
        self.phrases: dict[str, str | list[str]] = {
            f"{group}.{key}": phrase
            for package in (__package__, *packages)
            for file in (files(package) / "locales").iterdir()
            if file.name.startswith(f"{language}.")
            for group, phrases in tomllib.loads(file.read_text("utf-8")).items()
            for key, phrase in phrases.items()
        }
        self._marks = str.maketrans({".": self("format.decimal"), ",": self("format.thousands")})
        self._months, self._weekdays = self("format.months").split(), self("format.weekdays").split()

    def __call__(self, key: str, **values: object) -> str:
        """The phrase, with numbers and dates written as the language writes them."""
        phrase = self.phrases[key]
        if isinstance(phrase, list):
            phrase = phrase[values["n"] != 1]
        return phrase.format_map({name: self.show(value) for name, value in values.items()})

    def show(self, value: object) -> str:
        if isinstance(value, str):
            return value
        if isinstance(value, int | float):
            return self.number(value)
        if isinstance(value, date):
            day = f"{value.day}\u00a0{self._months[value.month - 1]}\u00a0{value.year}"
            return f"{day}, {value:%H:%M}" if isinstance(value, datetime) else day
        return "" if value is None else str(value)

    def weekday(self, day: date) -> str:
        return self._weekdays[day.weekday()]

    def day(self, day: date) -> str:
        """A day that is near enough to need no year: Mon 1 Mar."""
        return f"{self.weekday(day)}\u00a0{day.day}\u00a0{self._months[day.month - 1]}"

    def number(self, value: float, places: int | None = None) -> str:
        """With `places` decimals, or with as many of the first three as it needs."""
        text = f"{value:,.3f}".rstrip("0").rstrip(".") if places is None else f"{value:,.{places}f}"
        return text.translate(self._marks)

    def percent(self, share: float, places: int = 0, sign: bool = False) -> str:
        value = round(100 * share, places) + 0.0
        text = self("format.percent", number=self.number(value, places))
        return f"+{text}" if sign and value > 0 else text

    def gap(self, gap: float) -> str:
        """Rounded up, so that the text never claims more than was proven."""
        return self.percent(ceil(round(gap * 10_000, 6)) / 10_000, 2)

    def some(self, names: Sequence[str], most: int = 6) -> str:
        if len(names) <= most + 1:
            return ", ".join(names)
        return f"{', '.join(names[:most])} {self('page.more', n=len(names) - most)}"


@cache
def words_in(language: str, *packages: str) -> Words:
    return Words(language, *packages)


def ranges(numbers: Iterable[int]) -> str:
    """Car numbers as `--lock-cars` takes them: 1-8, 12."""
    runs = groupby(enumerate(sorted(set(numbers))), key=lambda pair: pair[1] - pair[0])
    spans = ([number for _, number in run] for _, run in runs)
    return ", ".join(f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans)
