"""What the checks between rows take, and what they give.

They take columns rather than rows, so that they also run on files in which some cells were
unreadable, and the user hears of every problem at once. Such a cell is None; such a column is absent.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

Columns = Mapping[tuple[str, str], Sequence[Any]]
"""The cells of each (table, column)."""

ITEMS = (("pieces", "piece"), ("assemblies", "item"), ("bom", "parent"))
"""The columns that define the plant's items."""


class Fault(NamedTuple):
    table: str
    row: int | None
    """Counted from 0. None for the table as a whole."""
    column: str
    message: str
    other_row: int | None = None
    """The earlier row that this one repeats."""


def known_rows(columns: Columns, table: str, *names: str) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """The rows in which all these cells are known."""
    rows = zip(*(columns.get((table, name), ()) for name in names), strict=False)
    return ((index, row) for index, row in enumerate(rows) if None not in row)
