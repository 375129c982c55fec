"""The account of a reading: what became of each file, column and row. `check` and the web page show it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from kilnsolver.errors import InputError
from kilnsolver.files.containers.sheet import Sheet
from kilnsolver.files.containers.sources import Source
from kilnsolver.files.mapping import TableSettings
from kilnsolver.files.notation.vocabulary import KINDS
from kilnsolver.files.tables.headers import Header, assign, claims, likely_header, texts
from kilnsolver.files.tables.headings import Column
from kilnsolver.files.tables.table import Status, Table

FIRST_ROWS = 5


@dataclass(frozen=True)
class SourceAccount:
    """How one file or sheet was read."""

    file: str
    sheet: str | None
    table: str | None
    """None if it was not used."""
    form: str = ""
    headings: list[str] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)
    """By name, those that were used."""
    unused: list[Column] = field(default_factory=list)
    spread: frozenset[int] = frozenset()
    """The positions of the columns that are headed by dates."""
    rows: int = 0
    """Those that count."""
    units: int | None = None
    """For orders: the open units in them, if they could be read."""
    left_out: dict[str, list[int]] = field(default_factory=dict)
    """Row numbers by reason."""
    statuses: list[Status] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    settings: TableSettings | None = None

    @property
    def place(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet}"

    @property
    def rows_left_out(self) -> int:
        return sum(map(len, self.left_out.values()))

    def use_of(self, position: int) -> str:
        """The name under which a column was read, or nothing."""
        return next((name for name in self.columns if self.columns[name].position == position), "")

    def is_named_in(self, messages: Iterable[str]) -> bool:
        starts = (f"{self.place}:", f"{self.place}, row", f"{self.place}, col", f"{self.place}, line")
        return any(message.startswith(starts) for message in messages)

    def label(self, column: Column) -> str:
        return column.label(is_lettered=self.form != "JSON")


def account_of(table: Table, source: Source) -> SourceAccount:
    quantities: list[Any] = table.cells.get("quantity", [None]) if table.kind.name == "orders" else [None]
    spread = frozenset(column.position for column in table.spread)
    return SourceAccount(
        source.file,
        source.sheet,
        table.kind.name,
        table.sheet.form,
        table.header.headings,
        _first_rows(table.sheet, table.header) if table.header.headings else [],
        {
            name: c
            for name, c in sorted(table.columns.items(), key=lambda pair: pair[1].position)
            if c.position not in spread
        },
        table.spare(),
        spread,
        len(table.rows),
        sum(quantities) if set(map(type, quantities)) <= {int} else None,
        {reason: list(dict.fromkeys(rows)) for reason, rows in table.left_out.items()},
        table.statuses,
        table.notes,
        table.settings,
    )


def glimpse_of(source: Source, table: str | None, settings: TableSettings) -> SourceAccount:
    """For a source in which no header was found, or none was looked for."""
    try:
        sheet = source.load(settings.encoding)
    except InputError as error:
        return SourceAccount(source.file, source.sheet, table, notes=list(error.messages))
    header = likely_header(sheet)
    return SourceAccount(
        source.file,
        source.sheet,
        table,
        sheet.form,
        header.headings,
        _first_rows(sheet, header),
        assign(claims(header.headings, KINDS[table], settings), KINDS[table]) if table else {},
        settings=settings if table else None,
    )


def _first_rows(sheet: Sheet, header: Header) -> list[list[str]]:
    rows: Iterable[list[str]] = map(texts, sheet.rows[header.body : header.body + 10 * FIRST_ROWS])
    width = len(header.headings)
    return [[*row, *[""] * width][:width] for row in rows if any(row)][:FIRST_ROWS]
