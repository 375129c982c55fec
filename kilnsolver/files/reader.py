"""The one way from files to a plant: sources, sheets, tables, values, and then the checks between them."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import compress, repeat
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from kilnsolver.errors import InputError
from kilnsolver.files.account import SourceAccount, account_of, glimpse_of
from kilnsolver.files.cells.codes import item_codes, match_codes
from kilnsolver.files.containers.sources import Source, lacking, list_sources, names_every_table
from kilnsolver.files.log import Log
from kilnsolver.files.mapping import DateOrder, DecimalMark, Settings, TableSettings, read_settings
from kilnsolver.files.meaning.bills import check_bills
from kilnsolver.files.meaning.late_columns import settle_late_columns
from kilnsolver.files.meaning.steps import interpret
from kilnsolver.files.notation.vocabulary import KINDS
from kilnsolver.files.tables.choice import choose_sources, point_out_unused
from kilnsolver.files.tables.columns import table_of
from kilnsolver.files.tables.legacy import legacy_tables
from kilnsolver.files.tables.rows import keep_data_rows
from kilnsolver.files.tables.table import Tables
from kilnsolver.plant.faults import Columns
from kilnsolver.plant.model import COLUMNS, TABLES, Plant, Row, only_for_schedules
from kilnsolver.plant.validation import faults
from kilnsolver.plant.warnings import plant_warnings


@dataclass(frozen=True)
class Reading:
    plant: Plant
    warnings: list[str]
    """What was left out, and what looks wrong."""
    tables: list[SourceAccount]
    ignored: list[str]
    """The files and sheets that hold no table."""

    @property
    def open_lines(self) -> int:
        return sum(line.quantity > 0 for line in self.plant.lines.values())

    @property
    def open_units(self) -> int:
        return sum(line.quantity for line in self.plant.orders)


@dataclass(frozen=True)
class Examination:
    """How far a reading got, whether or not it gave a plant."""

    reading: Reading | None
    errors: tuple[str, ...]
    warnings: list[str]
    sources: list[SourceAccount]
    """First those with errors, then the orders, and last those that were not used."""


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


def read_plant(path: str | Path, remembered: Path | None = None, **dialect: str | None) -> Reading:
    """As `load_plant`, with the warnings and the account of how each table was read.

    `remembered` is a further mapping file, with choices that were made for files of the same headers.
    """
    return _Reader(Path(path), remembered, dialect).read()


def examine_plant(path: str | Path, remembered: Path | None = None) -> Examination:
    """As `read_plant`, but errors are part of the result, and so is a glimpse of what was not used."""
    try:
        reader = _Reader(Path(path), remembered, {})
    except InputError as error:
        return Examination(None, error.messages, [], [])
    reading = None
    try:
        reading = reader.read()
        errors, warnings = reading.plant.schedule_errors, reading.warnings
    except InputError as error:
        errors, warnings = error.messages, list(dict.fromkeys(reader.log.warnings))
    sources = [*reader.accounts(), *reader.glimpses()]
    sources.sort(key=lambda source: (not source.is_named_in(errors), source.table != "orders"))
    return Examination(reading, errors, warnings, sources)


class _Reader:
    def __init__(self, path: Path, remembered: Path | None, dialect: dict[str, str | None]) -> None:
        try:
            path.stat()
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from None
        if not path.is_dir() and not path.is_file():
            raise InputError(f"{path}: is neither a folder nor an ordinary file")
        self.settings: Settings = read_settings(path if path.is_dir() else path.parent, remembered, **dialect)
        self.log = Log()
        self._path = path
        self._sources: list[Source] = []
        self._chosen: dict[Source, tuple[str, TableSettings]] = {}
        self._tables = Tables()
        self._unreadable: set[str] = set()
        """The tables that should be there, but are not, or not whole."""

    def read(self) -> Reading:
        log = self.log
        with _collector_paused():
            self._sources = list_sources(self._path, self.settings.ignore_files, self.settings.encoding, log)
            self._find_tables()
            interpret(self._tables, self.settings.ignore_items)
            match_codes(self._tables)
            for table in self._tables.of("bom"):
                check_bills(table)
            settle_late_columns(self._tables, faults(self._columns()))
            columns = self._columns()
            self._validate(columns)
            if log.deferred:
                columns = _without_schedule_values(columns, self._tables)
            errors = {"schedule_errors": tuple(dict.fromkeys(log.deferred))}
            plant = Plant.of_checked({name: _rows(name, columns) for name in TABLES} | errors)
            warnings = [*dict.fromkeys(log.warnings), *plant_warnings(plant)]
            return Reading(plant, warnings, self.accounts(), [*log.ignored, *log.unread])

    def accounts(self) -> list[SourceAccount]:
        homes = {id(sheet): source for source in self._sources for sheet in source.loaded}
        return [account_of(table, homes[id(table.sheet)]) for table in self._tables if table.columns]

    def glimpses(self) -> list[SourceAccount]:
        used = {id(table.sheet) for table in self._tables}
        rest = [source for source in self._sources if used.isdisjoint(map(id, source.loaded))]
        rest.sort(key=lambda source: source not in self._chosen)
        plain = None, TableSettings(encoding=self.settings.encoding)
        return [glimpse_of(source, *self._chosen.get(source, plain)) for source in rest]

    def _find_tables(self) -> None:
        sources, settings = self._sources, self.settings
        if not names_every_table(sources) and (legacy := legacy_tables(sources, settings, self.log)):
            self._tables = Tables(legacy.values())
            return
        chosen = choose_sources(sources, settings, self.log)
        self._unreadable = {*lacking(chosen), *(name for name, parts in chosen.items() if not parts)}
        for name, parts in chosen.items():
            for source, own in parts:
                self._chosen[source] = name, own
                self._add(name, source, own, is_needed=name in lacking(chosen.keys() - {name}))
        unused = [source for source in sources if source not in self._chosen]
        point_out_unused(unused, item_codes(self._tables).__contains__, settings, self.log)

    def _add(self, name: str, source: Source, settings: TableSettings, is_needed: bool) -> None:
        log = self.log.deferring() if only_for_schedules(name) else self.log
        try:
            sheet = source.load(settings.encoding)
            log.warnings += sheet.warnings
            if not any(cell != "" for row in sheet.rows for cell in row):
                # An empty file is what a failed export leaves; an empty sheet is a table that is not used.
                if is_needed or source.sheet is None:
                    raise InputError(f"{sheet.place}: is empty; {name} needs at least its header")
            elif table := table_of(sheet, KINDS[name], settings, log, item_codes(self._tables).__contains__):
                keep_data_rows(table)
                self._tables.parts.append(table)
            else:
                self._unreadable.add(name)
        except InputError as error:
            log.error(str(error))
            self._unreadable.add(name)

    def _columns(self) -> Columns:
        """The columns of the clean form, with defaults for the optional ones that the files lack."""
        return {
            (name, column): self._tables.column(name, column, field.default)
            for name in TABLES
            if name not in self._unreadable
            for column, field in COLUMNS[name].items()
            if not field.is_required() or all(column in part.cells for part in self._tables.of(name))
        }

    def _validate(self, columns: Columns) -> None:
        for fault in faults(columns):
            if not (parts := self._tables.of(fault.table)):
                self.log.error(f"{fault.table}: {fault.message}")
            elif fault.row is None:
                parts[0].error(None, fault.column, fault.message)
            else:
                table, index = self._tables.locate(fault.table, fault.row)
                message = fault.message
                if fault.other_row is not None:
                    other, first = self._tables.locate(fault.table, fault.other_row)
                    place = other.numbers([first]) if other is table else other.place(first)
                    message += f"; the first is in {place}"
                table.error(index, fault.column, message)
        self.log.raise_errors()


def _without_schedule_values(columns: Columns, tables: Tables) -> Columns:
    """Defaults stand in for what only a schedule uses. Kilns' closed days count, if they were readable."""
    sizes = {table: len(cells) for (table, _), cells in columns.items() if not only_for_schedules(table)}
    kept = {
        (table, name): [field.default] * sizes.get(table, 0)
        if only_for_schedules(table, name)
        else columns[table, name]
        for table in TABLES
        for name, field in COLUMNS[table].items()
    }
    if ("closed", "date") in columns:
        sound = [row not in part.flawed for part in tables.of("closed") for row in part.rows]
        rows = zip(sound, columns["closed", "shop"], columns["closed", "piece"], strict=True)
        counts = [is_sound and shop is None and piece is None for is_sound, shop, piece in rows]
        kept |= {("closed", n): list(compress(columns["closed", n], counts)) for n in COLUMNS["closed"]}
    return kept


def _rows(table: str, columns: Columns) -> tuple[Row, ...]:
    names = tuple(COLUMNS[table])
    rows = zip(*(columns[table, name] for name in names), strict=True)
    return _row_maker(table).validate_python(map(dict, map(zip, repeat(names), rows)))


@cache
def _row_maker(table: str) -> TypeAdapter[tuple[Row, ...]]:
    rows: Any = Plant.model_fields[table].annotation
    return TypeAdapter(rows)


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
