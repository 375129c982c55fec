"""Single tables that record what happened in a plant: the results of firings, and a stocktake."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from kilnsolver.errors import InputError
from kilnsolver.files.cells.codes import Codes
from kilnsolver.files.cells.conventions import Conventions
from kilnsolver.files.cells.values import read_values
from kilnsolver.files.containers.sources import sources_in
from kilnsolver.files.log import Log
from kilnsolver.files.mapping import read_settings
from kilnsolver.files.notation.vocabulary import KINDS
from kilnsolver.files.tables.columns import table_of
from kilnsolver.files.tables.recognition import Recogniser
from kilnsolver.files.tables.rows import keep_data_rows
from kilnsolver.files.tables.table import Table
from kilnsolver.plant.model import Plant
from kilnsolver.plant.spelling import Speller, quoted, some


class ResultRow(NamedTuple):
    piece: str
    scrap: int
    fired: int | None
    """None if it was fired as planned."""
    firing: str | None
    place: str
    """The file and the row, for a message."""


class StocktakeRow(NamedTuple):
    item: str
    pending: int | None
    stock: int | None
    """Either count is None if it was not taken."""
    place: str


def read_results(path: str | Path, plant: Plant) -> list[ResultRow]:
    """A table with the columns [firing], piece, [fired] and scrap, in any form that a plant's may have."""
    table = _read(Path(path), "results", plant.piece_by_code)
    if "scrap" not in table.columns:
        table.error(None, "", "the column scrap is missing; add it, even if it stays empty")
    table.log.raise_errors()
    rows = _rows(table, "piece", "scrap", "fired", "firing")
    return [ResultRow(piece, scrap or 0, *rest) for piece, scrap, *rest in rows]


def read_stocktake(path: str | Path, plant: Plant) -> list[StocktakeRow]:
    """A table with the columns item, and pending or stock or both."""
    table = _read(Path(path), "stocktake", plant.stock)
    if table.columns.keys().isdisjoint(["pending", "stock"]):
        table.error(None, "", "has no counts; add the column pending, the column stock, or both")
    rows = [StocktakeRow(*row) for row in _rows(table, "item", "pending", "stock")]
    first: dict[str, int] = {}
    for index, row in enumerate(rows):
        if row.item in plant.stock and first.setdefault(row.item, index) != index:
            earlier = table.rows[first[row.item]]
            table.error(index, "item", f"duplicate {quoted(row.item)}; the first is in row {earlier}")
        elif row.pending and row.item in plant.stock and row.item not in plant.piece_by_code:
            table.error(index, "pending", f"{quoted(row.item)} is not a piece, so it cannot be pending")
    table.log.raise_errors()
    return rows


def _read(path: Path, name: str, items: Iterable[str]) -> Table:
    """The table with its values. Errors in them stay in its log, so that they all come at once."""
    kind, log, codes = KINDS[name], Log(), Codes(items)
    settings = read_settings(path.parent)
    sheets = Recogniser(settings).best_sheets(list(sources_in(path, settings.encoding)), kind)
    if len(sheets) != 1:
        found = f"could be in any of {some(sheets)}; call its sheet {name}" if sheets else "is missing"
        raise InputError(f"{path.name}: the table {name} {found}")
    own = settings.tables[name]
    table = table_of(sheets[0].load(own.encoding), kind, own, log, codes.__contains__)
    log.raise_errors()
    assert table is not None
    keep_data_rows(table)
    read_values(table, Conventions([table]))
    column, what = ("piece", "pieces") if name == "results" else ("item", "pieces and assemblies")
    codes.respell(table, column)
    speller, cells = Speller(codes.exact), table.cells[column]
    unknown = set(cells) - codes.exact - {None}
    cause = f"is unknown: it is not among the {what}"
    table.reject(column, cells, {code: f"{quoted(code)} {cause}{speller.hint(code)}" for code in unknown})
    return table


def _rows(table: Table, *names: str) -> list[list[Any]]:
    """These cells of each row, with None for an empty one, and then the row's place."""
    columns = [table.cells.get(name, [""] * len(table.rows)) for name in names]
    return [
        [*(None if cell == "" else cell for cell in row), table.place(index)]
        for index, row in enumerate(zip(*columns, strict=True))
    ]
