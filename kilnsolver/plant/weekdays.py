"""The days of a recurring firing, as the clean form writes them: "Mon-Sat", "Mon, Thu" or "daily"."""

import re

NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAILY = "daily"
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NUMBERS = {spelling: n for n, name in enumerate(_FULL_NAMES) for spelling in (name, name[:3])}


def weekdays_of(days: str) -> frozenset[int]:
    """Monday is 0. A range may run over the weekend, as "Fri-Mon" does."""
    if days.strip().casefold() == DAILY:
        return frozenset(range(7))
    found: set[int] = set()
    for span in days.casefold().split(","):
        ends = re.split(r"\s*-\s*", span.strip())
        if len(ends) > 2 or not _NUMBERS.keys() >= set(ends):
            raise ValueError('must be days of the week, such as "Mon-Sat", "Mon, Thu" or "daily"')
        first, last = _NUMBERS[ends[0]], _NUMBERS[ends[-1]]
        found.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return frozenset(found)
