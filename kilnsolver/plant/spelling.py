"""Near misses, and lists of names that stay short in a message."""

from bisect import bisect
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from functools import cached_property
from itertools import islice

_NEIGHBOURS = 20
_SHOWN = 5
_LONGEST = 60
_ESCAPES = {code: f"\\u{code:04x}" for code in (*range(32), 127)} | {9: "\\t", 10: "\\n"}
"""So that a message stays on one line, and shows what a terminal would hide or obey."""


class Speller:
    """Suggests one of the known names, in a time that hardly grows with their number."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = names

    def hint(self, name: str) -> str:
        """The end of a message: a question, or nothing if no name is close."""
        name = name.casefold()[:_LONGEST]
        spellings, forwards, backwards = self._index
        # One slip leaves the start or the end intact, so the name is near in one of the two orders.
        near = {*_around(forwards, name), *(word[::-1] for word in _around(backwards, name[::-1]))}
        close = get_close_matches(name, near, n=1, cutoff=0.7)
        return f"; did you mean {quoted(spellings[close[0]])}?" if close else ""

    @cached_property
    def _index(self) -> tuple[dict[str, str], list[str], list[str]]:
        spellings = {name.casefold(): name for name in self._names}
        return spellings, sorted(spellings), sorted(name[::-1] for name in spellings)


def quoted(value: object) -> str:
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    text = text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."
    return f'"{text.translate(_ESCAPES)}"'


def some(names: Collection[object], most: int = _SHOWN) -> str:
    shown = ", ".join(map(str, islice(names, most)))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _around(words: list[str], word: str) -> list[str]:
    place = bisect(words, word)
    return words[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS]
