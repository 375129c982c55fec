"""Fitting a piece's code into its outline, without knowing the reader's fonts."""

import re
from functools import lru_cache
from itertools import combinations, pairwise

LINE_HEIGHT = 1.08
NARROWEST = 0.72
"""Letters may be squeezed to this share of their width."""
MOST_LINES = 4
MOST_WORDS = 10
_WORD = re.compile(r"[^-_ /.]{1,12}[-_ /.]*|[-_ /.]+")


@lru_cache(maxsize=8192)
def width_of(text: str) -> float:
    """About how many times its size the text is wide, in a sans-serif font."""
    return sum(
        1.0 if c in "MWmw" or c > "\u2000" else 0.32 if c in "Iijlt-. /" else 0.7 if c.isupper() else 0.56
        for c in text
    )


def lettered(
    head: str, text: str, width: float, height: float, largest: float
) -> tuple[tuple[str, ...], float]:
    """The fewest lines that show `head` above `text` the largest in this box, and their size."""
    options = [(head, *lines) if head else lines for lines in _wrappings(text)]
    sizes = (
        min(largest, width / (NARROWEST * max(map(width_of, lines))), height / (LINE_HEIGHT * len(lines)))
        for lines in options
    )
    return max(zip(options, sizes, strict=True), key=lambda option: option[1])


@lru_cache(maxsize=8192)
def _wrappings(text: str) -> list[tuple[str, ...]]:
    """For each number of lines, the narrowest way to break the text between its words."""
    words = _WORD.findall(text)
    if not words or len(words) > MOST_WORDS:
        return [(text,) if text else ()]
    return [
        min(
            (
                tuple("".join(words[a:b]) for a, b in pairwise((0, *cuts, len(words))))
                for cuts in combinations(range(1, len(words)), breaks)
            ),
            key=lambda lines: max(map(width_of, lines)),
        )
        for breaks in range(min(MOST_LINES, len(words)))
    ]
