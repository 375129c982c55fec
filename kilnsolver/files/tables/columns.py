"""From a sheet to a table: its columns are named, and every doubt about them is raised."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from itertools import islice, zip_longest
from typing import Any

from kilnsolver.files.containers.sheet import Sheet, column_letter, text_of
from kilnsolver.files.containers.text import tidy
from kilnsolver.files.limits import HEADER_ROWS
from kilnsolver.files.log import Log
from kilnsolver.files.mapping import TableSettings, advice
from kilnsolver.files.notation.dates import time_of
from kilnsolver.files.notation.vocabulary import (
    CLEAN_UNITS,
    DOUBTFUL,
    UNITS,
    WORDS,
    Field,
    TableKind,
    key_of,
    words_of,
)
from kilnsolver.files.tables.headers import (
    MAPPED,
    Column,
    Header,
    assign,
    candidates,
    find_header,
    missing,
    unit_above,
)
from kilnsolver.files.tables.table import Table
from kilnsolver.plant.spelling import Speller, quoted, some

_PHYSICAL = ("length", "weight", "volume")
_UNTIDY = re.compile("[\0\r\x1a]")
_SAMPLE = 200


def table_of(
    sheet: Sheet, kind: TableKind, settings: TableSettings, log: Log, is_item: Callable[[Any], bool]
) -> Table | None:
    """None if the sheet has no header, which is then among the errors."""
    header = find_header(sheet, kind, settings)
    if header is None:
        needed = ", ".join(field.name for field in kind.clean_fields if field.required)
        mapping = advice(f"{kind.name}.columns", f'lines such as {next(iter(kind.fields))} = "its header"')
        log.error(
            f"{sheet.place}: no header in the first {HEADER_ROWS} rows; {kind.name} needs the columns"
            f" {needed}. If they have other names, {mapping}"
        )
        return None
    rows = sheet.rows[header.body :]
    body = list(zip_longest(*rows, fillvalue=""))
    body += [("",) * len(rows)] * (len(header.headings) - len(body))

    named = candidates(header.headings, kind, settings) if kind.name in ("orders", "firings") else []
    contested = {name for name, count in Counter(name for _, name, _ in named).items() if count > 1}

    def suspect(field: Field, column: Column) -> bool:
        """An "Item" may be a line number, a "Product" a description, and a "Start" only a time of day."""
        fits = {"item": is_item, "start": lambda cell: time_of(cell) is None}.get(field.name)
        if fits is None or field.name not in contested:
            return False
        cells = [cell for cell in _tidied(body[column.position][:_SAMPLE]) if cell != ""]
        return 2 * sum(map(fits, cells)) <= len(cells)

    columns = assign(header.headings, kind, settings, suspect)
    cells = {name: _tidied(body[column.position]) for name, column in columns.items()}
    first = header.body + (not sheet.is_json)
    table = Table(kind, sheet, settings, log, columns, list(range(first, first + len(rows))), cells, body)
    _check_rivals(table, candidates(header.headings, kind, settings, suspect))
    _check_absent(table, header)
    _check_row_lengths(table, header, rows)
    _settle_units(table, header)
    return table


def _tidied(cells: Sequence[Any]) -> list[Any]:
    try:
        text = "".join(cells)
    except TypeError:
        return [tidy(cell) if isinstance(cell, str) else cell for cell in cells]
    return list(map(str.strip if text.isascii() and not _UNTIDY.search(text) else tidy, cells))


def _name_it(table: Table, name: str, heading: str) -> str:
    return advice(f"{table.kind.name}.columns", f"{name} = {quoted(heading)}")


def _check_rivals(table: Table, found: list[tuple[tuple[float, ...], str, Column]]) -> None:
    """Two columns with equal claims to one field must hold the same cells."""
    fields = table.kind.fields
    standings = {name: standing for standing, name, column in found if table.columns.get(name) == column}
    serving = {column.position for name, column in table.columns.items() if fields[name].note}
    for standing, name, rival in found:
        matters = fields[name].kind not in ("text", "status", "unit") and standings.get(name) == standing
        if matters and rival.position not in serving and rival != table.columns[name]:
            cells = _tidied(table.body[rival.position])
            if cells != table.cells[name] and any(cell != "" for cell in cells):
                remedy = f"delete one, or {_name_it(table, name, rival.heading)}"
                table.error(
                    None, name, f"both this and column {table.label(rival)} could be {name}; {remedy}"
                )


def _check_absent(table: Table, header: Header) -> None:
    used = {column.position for column in table.columns.values()}
    spare = [Column(i, text) for i, text in enumerate(header.headings) if text and i not in used]
    if spare:
        table.notes.append(f"ignored: {', '.join(map(table.label, spare))}")
    if table.kind.name == "orders" and "status" not in {*table.columns, *table.settings.columns}:
        _check_for_status(table, spare)
    place = table.sheet.place if table.sheet.is_json else f"{table.sheet.place}, row {header.row + 1}"
    needed = missing(table.columns, table.kind)
    for name, field in table.kind.fields.items():
        if name in table.columns:
            continue
        if wanted := table.settings.columns.get(name):
            hint = Speller(header.headings).hint(wanted)
            table.log.error(
                f"{place}: no column {quoted(wanted)}, which the mapping file gives for {name}{hint}"
            )
        elif field in needed:
            near = _nearest(field, spare, cutoff=0.7)
            hint = f"did you mean {table.label(near)}? Rename it, or" if near else "add it, or"
            remedy = _name_it(table, name, near.heading if near else "its header")
            table.log.error(f"{place}: the column {name} is missing; {hint} {remedy}")
        elif wanted is None and (field.note or name == "delivered") and (near := _nearest(field, spare, 0.8)):
            table.log.warnings.append(
                f"{table.sheet.place}, column {table.label(near)}: ignored; did you mean {name}?"
                f" If so, {_name_it(table, name, near.heading)}"
            )


def _check_for_status(table: Table, spare: list[Column]) -> None:
    for column in spare:
        cells = dict.fromkeys(table.body[column.position])
        words = (cell for cell in islice(cells, _SAMPLE) if key_of(text_of(cell)) in WORDS["not_an_order"])
        if word := next(words, None):
            table.log.warnings.append(
                f"{table.sheet.place}, column {table.label(column)}: ignored, but it holds {quoted(word)};"
                f" to leave such rows out, {_name_it(table, 'status', column.heading)}"
            )


def _nearest(field: Field, spare: list[Column], cutoff: float) -> Column | None:
    spare = [column for column in spare if key_of(column.heading) not in field.never]
    names = [key_of(field.name), *(name for name in field.ranks if len(name) > 3)]
    for column in spare:
        if get_close_matches(key_of(column.heading)[:60], names, n=1, cutoff=cutoff):
            return column
    if field.kind == "text":
        return None
    return next((column for column in spare if set(words_of(column.heading)).intersection(names)), None)


def _check_row_lengths(table: Table, header: Header, rows: list[list[Any]]) -> None:
    """In a text file, one separator too many or too few shifts every cell after it."""
    if not table.sheet.separator:
        return
    width = len(header.headings)
    named = max(position for position, text in enumerate(header.headings) if text) + 1
    if all(length == width for length in set(map(len, rows))):
        return
    long = [i for i, row in enumerate(rows) if len(row) > width and any(map(str.strip, row[named:]))]
    for index in long:
        table.log.error(
            f"{table.place(index)}: has {len(rows[index])} cells, but the header ends at column"
            f" {column_letter(named - 1)}; a cell that holds {table.sheet.separator!r} needs quotation marks",
            table.sheet.place,
        )
    # The last row is spared, because its empty cells went with the empty rows below it.
    short = [i for i, row in enumerate(rows[:-1]) if 1 < len(row) < named and any(map(str.strip, row))]
    if short:
        table.warn("", f"fewer cells than the header in {table.numbers(short)}; read the last ones as empty")
    table.drop(long)


def _settle_units(table: Table, header: Header) -> None:
    """A unit comes from the mapping file, the heading, a row of units, or a title, in that order."""
    below = _row_of_units(table)
    assumed = []
    for name, column in table.columns.items():
        field = table.kind.fields[name]
        if field.kind in UNITS:
            unit = UNITS[field.kind].get(key_of(table.settings.units.get(name, ""))) or column.unit
            unit = unit or UNITS[field.kind].get(below.get(name, ""))
            if field.kind in _PHYSICAL:
                unit = unit or unit_above(table.sheet, header, column, field.kind)
            table.columns[name] = column._replace(unit=unit)
            remark = column.remark or below.get(name, "")
            if not unit and remark and field.kind in _PHYSICAL:
                known = ", ".join(dict.fromkeys(unit.name for unit in reversed(UNITS[field.kind].values())))
                remedy = advice(f"{table.kind.name}.units", f'{name} = "{CLEAN_UNITS[field.kind].name}"')
                table.error(None, name, f"{quoted(remark)} is none of the units {known}; say which: {remedy}")
            elif not unit and field.kind in _PHYSICAL and not _units_by_row(table, field):
                assumed.append(f"{table.label(column)} as {CLEAN_UNITS[field.kind].name}")
        if column.rank == DOUBTFUL and not (column.remark and field.kind in _PHYSICAL):
            table.warn(name, f"taken for {name}; to confirm that, {_name_it(table, name, column.heading)}")
        elif column.remark and column.rank == MAPPED:
            table.notes.append(f"{name}: passed over {quoted(column.remark)} in its heading")
    if assumed:
        table.warn(
            "", f'no unit is given, so read {some(assumed)}; write it in the header, as in "Width (cm)"'
        )


def _units_by_row(table: Table, field: Field) -> bool:
    cells = (text_of(cell) for cell in table.cells[field.name] if cell != "")
    return field.unit in table.columns or all(text[-1:].isalpha() for text in cells)


def _row_of_units(table: Table) -> dict[str, str]:
    """Takes a row of units from under the header, if there is one."""
    if not table.rows:
        return {}
    fields = table.kind.fields
    first = {name: text_of(cells[0]) for name, cells in table.cells.items()}
    units = {name: key_of(text) for name, text in first.items() if fields[name].kind in UNITS}
    has_unit = any(key in UNITS[fields[name].kind] for name, key in units.items())
    has_number = any(key[:1].isdigit() for key in units.values())
    codes = [text for name, text in first.items() if fields[name].kind == "code" and fields[name].required]
    # A first row of data whose only number is mistyped must not pass for one.
    if not has_unit or has_number or (len(units) == 1 and all(map(key_of, codes))):
        return {}
    table.notes.append(f"units from row {table.rows[0]}")
    table.drop([0])
    return units
