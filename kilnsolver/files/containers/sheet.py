"""A grid of cells, whichever kind of file it came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from functools import cache
from typing import Any

from kilnsolver.errors import InputError
from kilnsolver.files.limits import MAX_CELLS, MAX_COLUMNS, MAX_TAGS
from kilnsolver.plant.limits import MAX_ROWS

FORMAT_PROPERTY = "kilnsolver format"
"""In the workbooks that kilnsolver writes. Their first sheet holds no table."""
INSTRUCTIONS = "How to fill in"

UNSAVED_FORMULA = "#FORMULA!"

Cell = str | float | bool | date | time | timedelta
"""An empty cell is the empty string."""


@dataclass
class Sheet:
    place: str
    """The file, and the sheet in it, as messages name them."""
    rows: list[list[Any]]
    """From the first row and the first column as Excel shows them."""
    form: str
    """How it was stored, for the account."""
    separator: str = ""
    is_json: bool = False
    warnings: list[str] = field(default_factory=list)


Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and the column of its first cell and of its last, from 0."""


class Grid:
    """Rows that are built cell by cell, inside the limits. Cells may span others, as in HTML."""

    def __init__(self, place: str) -> None:
        self.place = place
        self._rows: list[list[Any]] = []
        self._merges: list[Merge] = []
        self._covered: dict[int, int] = {}
        """For each column, the last row that a cell from above reaches."""
        self._width = self._next = 0

    @property
    def size(self) -> int:
        """In cells. Even an empty row takes the memory of several."""
        return len(self._rows) * max(10, self._width)

    def start_row(self, row: int = -1) -> None:
        """The next row, or this one if it is further down."""
        count = max(len(self._rows), row) + 1
        check_size(self.place, count, self._width)
        self._rows += [[] for _ in range(count - len(self._rows))]
        self._next = 0

    def add(self, cell: Cell, across: int = 1, down: int = 1, column: int = -1) -> None:
        """A cell in the next free column, or in this one if it is further right."""
        if not self._rows:
            self.start_row()
        row, column = len(self._rows) - 1, max(column, self._next)
        while self._covered.get(column, -1) >= row:
            column += 1
        self._next = column + across
        # A title may span more columns than there are. What counts is where cells start.
        if column >= self._width and (cell != "" or down > 1):
            self._width = column + 1
            check_size(self.place, row + 1, self._width)
        if down > 1:
            self._width = max(self._width, self._next)
            check_size(self.place, row + 1, self._width)
            self._covered.update(dict.fromkeys(range(column, self._next), row + down - 1))
            self._merges.append(((row, column), (row + down - 1, self._next - 1)))
        if cell != "":
            self._rows[row] += [*[""] * (column - len(self._rows[row])), cell]

    def finish(self) -> list[list[Any]]:
        fill_merged(self._rows, self._merges)
        return self._rows


def fill_merged(rows: list[list[Any]], merges: Iterable[Merge]) -> None:
    """A cell merged downwards speaks for each of its rows, if that row has anything of its own to say."""
    is_filled = cache(lambda row: any(cell != "" for cell in rows[row]))
    reached: dict[int, int] = {}
    for (top, column), (bottom, _) in sorted(merges):
        if top < len(rows) and column < len(rows[top]):
            for row in filter(
                is_filled, range(max(top, reached.get(column, 0)) + 1, min(bottom + 1, len(rows)))
            ):
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = rows[top][column]
            reached[column] = max(bottom, reached.get(column, 0))


def column_letter(index: int) -> str:
    rest, last = divmod(index, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)


def text_of(cell: Cell) -> str:
    """The cell as Excel shows it, so that the number 1001 is the code "1001"."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return str(cell)


def check_tags(place: str, rows: int, cells: int, tags: int) -> None:
    """For HTML and XML, whose tags are far quicker to count than to parse."""
    check_size(place, rows, 0)
    if cells > MAX_CELLS or tags > MAX_TAGS:
        raise InputError(f"{place}: is over the limit of {MAX_CELLS:,} cells, or of {MAX_TAGS:,} tags")


def check_size(place: str, rows: int, columns: int) -> None:
    if rows > 1 + MAX_ROWS:
        raise InputError(f"{place}: has more than {MAX_ROWS:,} rows, which is the limit")
    if columns > MAX_COLUMNS:
        raise InputError(f"{place}: has more than {MAX_COLUMNS:,} columns, which is the limit")
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{place}: {rows:,} rows of {columns:,} columns are over the limit of {MAX_CELLS:,} cells;"
            " delete the columns that are not needed"
        )
