"""A grid of cells, whichever kind of file it came from."""

from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Any

from kilnsolver.errors import InputError
from kilnsolver.files.limits import MAX_CELLS, MAX_COLUMNS
from kilnsolver.plant.limits import MAX_ROWS

FORMAT_PROPERTY = "kilnsolver format"
"""In the workbooks that kilnsolver writes. Their first sheet holds no table."""
INSTRUCTIONS = "How to fill in"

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


def column_letter(index: int) -> str:
    rest, last = divmod(index, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)


def text_of(cell: Cell) -> str:
    """The cell as Excel shows it, so that the number 1001 is the code "1001"."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return str(cell)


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
