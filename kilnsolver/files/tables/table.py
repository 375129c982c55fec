"""One table on its way from a sheet to a plant, with the place that each cell came from."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, islice
from typing import Any, NamedTuple

from kilnsolver.files.containers.sheet import Sheet, text_of
from kilnsolver.files.containers.text import tidy
from kilnsolver.files.log import Log
from kilnsolver.files.mapping import TableSettings, advice
from kilnsolver.files.notation.vocabulary import TableKind, key_of
from kilnsolver.files.tables.headers import Header
from kilnsolver.files.tables.headings import Column
from kilnsolver.plant.model import only_for_schedules
from kilnsolver.plant.spelling import counted, quoted, some

_UNTIDY = re.compile("[\0\r\x1a]")
_SAMPLE = 200
_NO_HEADER = Header(0, [], 0)


class Status(NamedTuple):
    """What became of the rows that have one value in a column of statuses."""

    heading: str
    value: str
    rows: int
    reason: str
    """Why they were left out. Empty if they were kept."""
    is_known: bool

    @property
    def fate(self) -> str:
        """As the mapping file would put it. Nothing if that is still to be decided."""
        return "leave_out" if self.reason else "keep" if self.is_known else ""


@dataclass(eq=False)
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
    header: Header = _NO_HEADER
    late: dict[str, Column] = field(default_factory=dict)
    """The columns that are read last, if at all. Until then they are spare."""
    doubts: dict[str, dict[int, str]] = field(default_factory=dict)
    """For each column whose errors stop nothing, what is wrong by index."""
    flawed: set[int] = field(default_factory=set)
    """The numbers of the rows that have an error."""
    origins: dict[str, list[Column]] = field(default_factory=dict)
    """For a column whose cells were gathered from several, where each one stood."""
    spread: list[Column] = field(default_factory=list)
    """The columns that are headed by dates."""
    notes: list[str] = field(default_factory=list)
    left_out: dict[str, list[int]] = field(default_factory=dict)
    """Row numbers by reason."""
    statuses: list[Status] = field(default_factory=list)

    @property
    def is_clean(self) -> bool:
        """Whether its header is that of the clean form, which is held to that form's rules."""
        required = (name for name, field in self.kind.fields.items() if field.required)
        return all(name in self.header.headings for name in required)

    def place(self, index: int | None = None, name: str = "") -> str:
        parts, column = [self.sheet.place], self.columns.get(name)
        if index is not None:
            parts.append(f"row {self.rows[index]}")
            column = self.origins[name][index] if name in self.origins else column
        if column:
            parts.append(f"column {self.label(column)}")
        return ", ".join(parts)

    def label(self, column: Column) -> str:
        return column.label(is_lettered=not self.sheet.is_json)

    def numbers(self, indices: Iterable[int]) -> str:
        """These rows, for a message."""
        return row_numbers([self.rows[index] for index in indices])

    def how_to_name(self, name: str, heading: str) -> str:
        return advice(f"{self.kind.name}.columns", f"{name} = {quoted(heading)}")

    def error(self, index: int | None, name: str, message: str) -> None:
        if index is not None:
            if name in self.doubts:
                self.doubts[name].setdefault(index, message)
                return
            self.flawed.add(self.rows[index])
        if name in self.late:
            message += f" (if this column is not {name}, {self.how_to_name(name, '')})"
        defer = only_for_schedules(self.kind.name, name)
        self.log.error(f"{self.place(index, name)}: {message}", self.place(None, name), defer=defer)

    def header_error(self, message: str) -> None:
        row = "" if self.sheet.is_json else f", row {self.header.row + 1}"
        self.log.error(f"{self.sheet.place}{row}: {message}")

    def warn(self, name: str, message: str) -> None:
        self.log.warnings.append(f"{self.place(None, name)}: {message}")

    def reject(self, name: str, cells: Iterable[Any], problems: Mapping[Any, str]) -> None:
        """An error for each row whose cell has a problem."""
        if problems:
            for index, cell in enumerate(cells):
                if cell in problems:
                    self.error(index, name, problems[cell])

    def spare(self) -> list[Column]:
        """The columns that have no use so far, and that the mapping file does not say to ignore."""
        used = {column.position for column in chain(self.columns.values(), self.spread)}
        ignored = set(map(key_of, self.settings.ignore_columns))
        named = (Column(position, text) for position, text in enumerate(self.header.headings) if text)
        return [c for c in named if c.position not in used and key_of(c.heading) not in ignored]

    def cells_in(self, column: Column) -> list[Any]:
        """The sheet's cells in any column, for the rows that remain."""
        first, cells = self.header.body + (not self.sheet.is_json), self.body[column.position]
        return tidied([cells[row - first] for row in self.rows])

    def holds(self, column: Column, fits: Callable[[Any], object]) -> bool:
        """Whether most of a column's first cells are of some kind."""
        filled = (cell for cell in self.body[column.position] if cell != "")
        cells = [cell for cell in tidied(list(islice(filled, _SAMPLE))) if cell != ""]
        return 2 * sum(bool(fits(cell)) for cell in cells) > len(cells)

    def filled(self, index: int) -> dict[int, str]:
        """By position, the filled cells of the sheet's row, in columns of any kind."""
        row = self.sheet.rows[self.rows[index] - (not self.sheet.is_json)]
        return {position: text for position, cell in enumerate(row) if (text := text_of(cell).strip())}

    def adopt(self, name: str, column: Column) -> None:
        self.columns[name], self.cells[name] = column, self.cells_in(column)

    def rename(self, name: str, new: str) -> None:
        self.columns[new], self.cells[new] = self.columns.pop(name), self.cells.pop(name)

    def forget(self, *names: str) -> None:
        for name in names:
            self.columns.pop(name, None)
            self.cells.pop(name, None)

    def merge(self, name: str, extra: str, overrides: bool) -> None:
        """Makes one column of two, each filling the other's gaps."""
        if extra in self.cells:
            self.columns.setdefault(name, self.columns[extra])
            others = self.cells.pop(extra)
            own = self.cells.get(name, others)
            pairs = zip(others, own, strict=True) if overrides else zip(own, others, strict=True)
            self.cells[name] = [best if best != "" else second for best, second in pairs]

    def leave_out(self, reasons: Mapping[int, str], warn: bool = True, name: str = "") -> None:
        """Drops these rows, and keeps the reason for the account."""
        if not reasons:
            return
        for index in sorted(reasons):
            self.left_out.setdefault(reasons[index], []).append(self.rows[index])
        if warn:
            counts = ", ".join(f"{n:,} {reason}" for reason, n in Counter(reasons.values()).most_common())
            self.warn(
                name, f"left out {counted(len(reasons), 'line')}: {counts} ({self.numbers(sorted(reasons))})"
            )
        self.drop(reasons)

    def drop(self, indices: Iterable[int]) -> None:
        keep = [True] * len(self.rows)
        for index in indices:
            keep[index] = False
        if not all(keep):
            self.select(lambda cells: compress(cells, keep))

    def select(self, pick: Callable[[list[Any]], Iterable[Any]]) -> None:
        """Rearranges the rows: `pick` is given each column in turn."""
        self.rows = list(pick(self.rows))
        self.cells = {name: list(pick(cells)) for name, cells in self.cells.items()}
        self.origins = {name: list(pick(columns)) for name, columns in self.origins.items()}


class Tables:
    """A plant's tables. One table may come in several parts, each from its own file or sheet."""

    def __init__(self, parts: Iterable[Table] = ()) -> None:
        self.parts = list(parts)

    def __iter__(self) -> Iterator[Table]:
        return iter(self.parts)

    def of(self, table: str) -> list[Table]:
        return [part for part in self.parts if part.kind.name == table]

    def column(self, table: str, name: str, default: Any = "") -> list[Any]:
        columns = [part.cells.get(name) or [default] * len(part.rows) for part in self.of(table)]
        return columns[0] if len(columns) == 1 else list(chain(*columns))

    def locate(self, table: str, index: int) -> tuple[Table, int]:
        """The part that has this row of the whole table, and the row's index in it."""
        for part in self.of(table):
            if index < len(part.rows):
                return part, index
            index -= len(part.rows)
        raise IndexError(index)


def tidied(cells: Sequence[Any]) -> list[Any]:
    try:
        text = "".join(cells)
    except TypeError:
        return [tidy(cell) if isinstance(cell, str) else cell for cell in cells]
    return list(map(str.strip if text.isascii() and not _UNTIDY.search(text) else tidy, cells))


def row_numbers(rows: Iterable[int]) -> str:
    distinct = dict.fromkeys(rows)
    return f"row{'s' if len(distinct) > 1 else ''} {some(distinct)}"
