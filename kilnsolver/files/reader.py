"""The one way from files to a plant: sources, sheets, tables, values, and then the checks between them."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import repeat
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from kilnsolver.errors import InputError
from kilnsolver.files.cells.codes import item_codes, match_codes
from kilnsolver.files.cells.conventions import Conventions
from kilnsolver.files.cells.values import read_values
from kilnsolver.files.containers.sources import Source, lacking, list_sources, names_every_table
from kilnsolver.files.log import Log
from kilnsolver.files.mapping import DateOrder, DecimalMark, Settings, read_settings
from kilnsolver.files.meaning import exports
from kilnsolver.files.notation.vocabulary import KINDS
from kilnsolver.files.tables.choice import choose_sources
from kilnsolver.files.tables.columns import table_of
from kilnsolver.files.tables.legacy import legacy_tables
from kilnsolver.files.tables.rows import drop_lineless, fill_continuations, keep_data_rows
from kilnsolver.files.tables.table import Table
from kilnsolver.plant.model import COLUMNS, TABLES, Plant, Row, only_for_schedules
from kilnsolver.plant.validation import Columns, faults
from kilnsolver.plant.warnings import plant_warnings


@dataclass(frozen=True)
class TableAccount:
    """How one table was read."""

    table: str
    place: str
    form: str
    rows: int
    columns: dict[str, str]
    """For each column that was used, where it stood and in what unit."""
    notes: list[str]


@dataclass(frozen=True)
class Reading:
    plant: Plant
    warnings: list[str]
    """What was left out, and what looks wrong."""
    tables: list[TableAccount]
    ignored: list[str]
    """The files and sheets that hold no table."""

    @property
    def open_lines(self) -> int:
        return sum(line.quantity > 0 for line in self.plant.lines.values())

    @property
    def open_units(self) -> int:
        return sum(line.quantity for line in self.plant.orders)


def load_plant(
    path: str | Path,
    *,
    dates: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> Plant:
    """Read a folder of tables, a workbook or a JSON file. Raises `InputError` with every problem found.

    `dates`, `decimal` and `encoding` settle what the files leave open, as they do in `mapping.toml`.
    """
    return read_plant(path, dates=dates, decimal=decimal, encoding=encoding).plant


def read_plant(path: str | Path, **dialect: str | None) -> Reading:
    """As `load_plant`, with the warnings and the account of how each table was read."""
    path = Path(path)
    try:
        path.stat()
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from None
    if not path.is_dir() and not path.is_file():
        raise InputError(f"{path}: is neither a folder nor an ordinary file")
    settings = read_settings(path if path.is_dir() else path.parent, **dialect)
    with _collector_paused():
        return _read(path, settings)


def _read(path: Path, settings: Settings) -> Reading:
    log = Log()
    sources = list_sources(path, settings, log)
    tables = None if names_every_table(sources) else legacy_tables(sources, settings, log)
    if tables is None:
        tables, unreadable = _tables(sources, settings, log)
    else:
        unreadable = set()
    conventions = Conventions(list(tables.values()))
    for table in tables.values():
        read_values(table, conventions)
        exports.adjust(table)
    match_codes(tables)
    if "bom" in tables:
        exports.check_bills(tables["bom"])
    columns = _columns(tables, unreadable)
    _validate(columns, tables, log)
    if log.deferred:
        columns = _without_schedule_values(columns)
    errors = {"schedule_errors": tuple(dict.fromkeys(log.deferred))}
    plant = Plant.of_checked({name: _rows(name, columns) for name in TABLES} | errors)
    accounts = [_account(table) for table in tables.values()]
    return Reading(plant, [*dict.fromkeys(log.warnings), *plant_warnings(plant)], accounts, log.ignored)


def _tables(sources: list[Source], settings: Settings, log: Log) -> tuple[dict[str, Table], set[str]]:
    """The tables with their rows of data, and the names of those that should be there but are not."""
    chosen = choose_sources(sources, settings, log)
    unreadable = {*chosen, *lacking(chosen)}
    tables: dict[str, Table] = {}
    for name, source in chosen.items():
        if source is None:
            continue
        kind, own = KINDS[name], settings.tables[name]
        try:
            sheet = source.load(own.encoding)
        except InputError as error:
            log.error(str(error))
            continue
        log.warnings += sheet.warnings
        if not any(cell != "" for row in sheet.rows for cell in row):
            # An empty file is what a failed export leaves; an empty sheet is a table that is not used.
            if name in lacking(chosen.keys() - {name}) or source.sheet is None:
                log.error(f"{sheet.place}: is empty; {name} needs at least its header")
            else:
                unreadable.discard(name)
        elif table := table_of(sheet, kind, own, log, item_codes(tables).__contains__):
            keep_data_rows(table)
            continues = fill_continuations(table)
            exports.number_bills(table, continues)
            drop_lineless(table, continues)
            exports.leave_out(table, settings.ignore_items)
            tables[name] = table
    return tables, unreadable - tables.keys()


def _columns(tables: Mapping[str, Table], unreadable: set[str]) -> Columns:
    """The columns of the clean form, with defaults for the optional ones that the files lack."""
    columns: dict[tuple[str, str], list[Any]] = {}
    for name in [name for name in TABLES if name not in unreadable]:
        cells, rows = (tables[name].cells, len(tables[name].rows)) if name in tables else ({}, 0)
        for column, field in COLUMNS[name].items():
            if column in cells:
                columns[name, column] = cells[column]
            elif name not in tables or not field.is_required():
                columns[name, column] = [field.default] * rows
    return columns


def _without_schedule_values(columns: Columns) -> Columns:
    kept = {key: cells for key, cells in columns.items() if not only_for_schedules(*key)}
    rows = {"pieces": len(columns["pieces", "piece"]), "arrivals": 0}
    defaults = {(t, name): [field.default] * n for t, n in rows.items() for name, field in COLUMNS[t].items()}
    return defaults | kept


def _validate(columns: Columns, tables: Mapping[str, Table], log: Log) -> None:
    for fault in faults(columns):
        if table := tables.get(fault.table):
            first = "" if fault.other_row is None else f"; the first is in row {table.rows[fault.other_row]}"
            table.error(fault.row, fault.column, fault.message + first)
        else:
            log.error(f"{fault.table}: {fault.message}")
    log.raise_errors()


def _rows(table: str, columns: Columns) -> tuple[Row, ...]:
    names = tuple(COLUMNS[table])
    rows = zip(*(columns[table, name] for name in names), strict=True)
    return _row_maker(table).validate_python(map(dict, map(zip, repeat(names), rows)))


@cache
def _row_maker(table: str) -> TypeAdapter[tuple[Row, ...]]:
    rows: Any = Plant.model_fields[table].annotation
    return TypeAdapter(rows)


def _account(table: Table) -> TableAccount:
    columns = {
        name: table.label(column) + (f" in {column.unit.name}" if column.unit else "")
        for name, column in table.columns.items()
    }
    return TableAccount(
        table.kind.name, table.sheet.place, table.sheet.form, len(table.rows), columns, table.notes
    )


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no garbage; collecting meanwhile would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
