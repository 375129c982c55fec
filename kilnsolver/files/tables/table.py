"""One table on its way from a sheet to a plant, with the place that each cell came from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from kilnsolver.files.containers.sheet import Sheet, column_letter
from kilnsolver.files.log import Log
from kilnsolver.files.mapping import TableSettings
from kilnsolver.files.notation.vocabulary import TableKind
from kilnsolver.files.tables.headers import Column
from kilnsolver.plant.model import only_for_schedules
from kilnsolver.plant.spelling import quoted, some


@dataclass
class Table:
    kind: TableKind
    sheet: Sheet
    settings: TableSettings
    log: Log
    columns: dict[str, Column]
    rows: list[int]
    """Each row's number as the user sees it."""
    cells: dict[str, list[Any]]
    """By column. They start as the sheet has them and end as values, with None for what was unreadable."""
    body: Sequence[Sequence[Any]] = ()
    """All the sheet's columns, with the rows that were left out: evidence of how it writes things."""
    notes: list[str] = field(default_factory=list)
    """For the account of how it was read."""
    moved: dict[tuple[int, str], Column] = field(default_factory=dict)
    """By row number and name, the cells that do not stand in their column's usual place."""

    def place(self, index: int | None = None, name: str = "") -> str:
        parts, column = [self.sheet.place], self.columns.get(name)
        if index is not None:
            parts.append(f"row {self.rows[index]}")
            column = self.moved.get((self.rows[index], name), column)
        if column:
            parts.append(f"column {self.label(column)}")
        return ", ".join(parts)

    def label(self, column: Column) -> str:
        heading = quoted(column.heading)
        return heading if self.sheet.is_json else f"{column_letter(column.position)} {heading}"

    def error(self, index: int | None, name: str, message: str) -> None:
        defer = only_for_schedules(self.kind.name, name)
        self.log.error(f"{self.place(index, name)}: {message}", self.place(None, name), defer=defer)

    def warn(self, name: str, message: str) -> None:
        self.log.warnings.append(f"{self.place(None, name)}: {message}")

    def reject(self, name: str, cells: Iterable[Any], problems: Mapping[Any, str]) -> None:
        """An error for each row whose cell has a problem."""
        if problems:
            for index, cell in enumerate(cells):
                if cell in problems:
                    self.error(index, name, problems[cell])

    def drop(self, indices: Iterable[int]) -> None:
        keep = [True] * len(self.rows)
        for index in indices:
            keep[index] = False
        if not all(keep):
            self.rows = list(compress(self.rows, keep))
            self.cells = {name: list(compress(cells, keep)) for name, cells in self.cells.items()}

    def numbers(self, indices: Iterable[int]) -> str:
        """These rows, for a message."""
        rows = [self.rows[index] for index in indices]
        return f"row{'s' if len(rows) > 1 else ''} {some(rows)}"
