"""From a sheet to a table: its columns are named, and every doubt about them is raised."""

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import cache
from itertools import islice, zip_longest
from typing import Any

from kilnsolver.files.containers.sheet import Sheet, column_letter, text_of
from kilnsolver.files.limits import HEADER_ROWS
from kilnsolver.files.log import Log
from kilnsolver.files.mapping import TableSettings, advice
from kilnsolver.files.notation import dates, numbers
from kilnsolver.files.notation.vocabulary import (
    DOUBTFUL,
    HEADINGS,
    UNITS,
    WORDS,
    Field,
    TableKind,
    key_of,
    mentions,
)
from kilnsolver.files.tables.groups import read_groups
from kilnsolver.files.tables.headers import Claim, Judge, assign, claims, find_header, missing
from kilnsolver.files.tables.headings import MAPPED, Column, meanings
from kilnsolver.files.tables.measures import PHYSICAL, settle_sides, settle_units
from kilnsolver.files.tables.table import Table, tidied
from kilnsolver.plant.model import only_reported
from kilnsolver.plant.spelling import Speller, quoted

_SAMPLE = 200
_NUMBER = 6
"""The rank of "No." as a name for the item."""


def table_of(
    sheet: Sheet, kind: TableKind, settings: TableSettings, log: Log, is_item: Callable[[Any], bool]
) -> Table | None:
    """None if the sheet has no header, which is then among the errors."""
    header = find_header(sheet, kind, settings)
    if header is None:
        needed = ", ".join(name for name, field in kind.fields.items() if field.required)
        mapping = advice(f"{kind.name}.columns", f'lines such as {next(iter(kind.fields))} = "its header"')
        log.error(
            f"{sheet.place}: no header in the first {HEADER_ROWS} rows; {kind.name} needs the columns"
            f" {needed}. If they have other names, {mapping}"
        )
        return None
    rows = sheet.rows[header.body :]
    body = list(zip_longest(*rows, fillvalue=""))
    body += [("",) * len(rows)] * (len(header.headings) - len(body))
    found = claims(header.headings, kind, settings, _judge(kind, header.headings, body, is_item))
    columns = assign(found, kind)
    late = {name: columns.pop(name) for name in list(columns) if _is_late(kind, name, columns[name])}
    cells = {name: tidied(body[column.position]) for name, column in columns.items()}
    first = header.body + (not sheet.is_json)
    numbered = list(range(first, first + len(rows)))
    table = Table(kind, sheet, settings, log, columns, numbered, cells, body, header, late)
    _check_rivals(table, found)
    _check_row_lengths(table, rows)
    settle_sides(table)
    read_groups(table, is_item)
    _check_absent(table)
    settle_units(table)
    _check_doubtful(table)
    return table


def _is_late(kind: TableKind, name: str, column: Column) -> bool:
    return only_reported(kind.name, name) or (column.is_vague and not kind.fields[name].required)


def _judge(
    kind: TableKind, headings: list[str], body: Sequence[Sequence[Any]], is_item: Callable[[Any], bool]
) -> Judge:
    @cache
    def sample(position: int) -> list[Any]:
        filled = (cell for cell in body[position] if cell != "")
        return [cell for cell in tidied(list(islice(filled, _SAMPLE))) if cell != ""]

    def judge(field: Field, column: Column) -> bool | None:
        """An "Item" may be a line number, a "Start" only a time of day, and "Shipped" a count or a day."""
        if column.rank <= 0 and field.name not in ("item", "start", "cancelled", "shipped_on"):
            return False
        cells = sample(column.position)
        if kind.name == "orders" and field.name == "item":
            if column.rank < _NUMBER and sum("item" in meanings("orders", text) for text in headings) == 1:
                return False
            is_counter = [text_of(cell) for cell in cells[:3]] == ["1", "2", "3"][: len(cells)]
            doubted = 2 * sum(map(is_item, cells)) <= len(cells)
            # "No." is the item in Business Central, and elsewhere the number of the row.
            return None if column.rank >= _NUMBER and (doubted or is_counter) else doubted
        if field.name == "start":
            return 2 * sum(dates.time_of(cell) is None for cell in cells) <= len(cells)
        return False if column.rank == MAPPED or _may_hold(field, column, cells) else None

    return judge


def _may_hold(field: Field, column: Column, cells: list[Any]) -> bool:
    if not cells:
        return True
    if field.is_flag:
        are_counts = any(text_of(cell) not in "01" and numbers.readings(cell).values for cell in cells)
        return not are_counts and (column.rank == 0 or are_flags(cells, ("0", "1")))
    if field.kind == "size":
        return any(len(re.findall(r"\d[\d.,]*", text_of(cell))) == 3 for cell in cells)
    if field.name == "shipped_on":
        return any(dates.readings(cell).values for cell in cells)
    if field.kind in ("count", "amount") and not field.required:
        are_numbers = any(numbers.readings(cell).values for cell in cells)
        are_dates = not are_numbers and any(dates.readings(cell).values for cell in cells)
        # Under a name of the first ranks, anything else is a mistake that must be heard of.
        return are_numbers or (
            field.kind == "count" and column.rank < 2 and not are_dates and field.name != "cancelled_quantity"
        )
    return True


def are_flags(cells: Sequence[Any], digits: Sequence[str] = ()) -> bool:
    keys = {key_of(text_of(cell)) for cell in set(cells)} - {""}
    return bool(keys) and keys <= (WORDS["yes"] | WORDS["no"]) - {"0", "1"} | set(digits)


def _check_rivals(table: Table, found: list[Claim]) -> None:
    """Two columns with equal claims to one field must hold the same cells."""
    fields = table.kind.fields
    standings = {name: standing for standing, name, column in found if table.columns.get(name) == column}
    serving = {column.position for name, column in table.columns.items() if fields[name].note}
    for standing, name, rival in found:
        matters = fields[name].kind != "text" and not fields[name].stays_as_written
        if matters and standings.get(name) == standing and rival.position not in serving:
            cells = tidied(table.body[rival.position])
            if cells != table.cells[name] and any(cell != "" for cell in cells):
                remedy = f"delete one, or {table.how_to_name(name, 'the right header')}"
                table.error(
                    None, name, f"both this and column {table.label(rival)} could be {name}; {remedy}"
                )


def _check_absent(table: Table) -> None:
    late = {column.position for column in table.late.values()}
    header, spare = table.header, [column for column in table.spare() if column.position not in late]
    needed = missing(table.columns, table.kind, header)
    for name, field in table.kind.fields.items():
        if name in table.columns or name in table.late:
            continue
        wanted = table.settings.columns.get(name)
        near = (
            _misspelt(table, field, spare) if field.note or field in needed or name == "delivered" else None
        )
        if wanted:
            hint = Speller(header.headings).hint(wanted)
            table.header_error(f"no column {quoted(wanted)}, which the mapping file gives for {name}{hint}")
        elif field in needed and (near or name != "due") and (name, table.kind.name) != ("pending", "pieces"):
            table.header_error(absence(table, name, near))
        elif wanted is None and field.telling and not field.required and not near:
            for column in (c for c in spare if table.holds(c, lambda cell: numbers.readings(cell).values)):
                remedy = table.how_to_name(name, column.heading)
                table.warn(
                    "",
                    f"has no {name}, and column {table.label(column)} was ignored; if that is it, {remedy}",
                )
        elif wanted is None and near:
            table.log.warnings.append(
                f"{table.sheet.place}, column {table.label(near)}: ignored; did you mean {name}?"
                f" If so, {table.how_to_name(name, near.heading)}"
            )


def absence(table: Table, name: str, near: Column | None = None) -> str:
    near = near or _misspelt(table, table.kind.fields[name], table.spare())
    hint = f"did you mean {table.label(near)}? Rename it, or" if near else "add it, or"
    remedy = table.how_to_name(name, near.heading if near else "its header")
    return f"the column {name} is missing; {hint} {remedy}"


def _misspelt(table: Table, field: Field, spare: list[Column]) -> Column | None:
    """Only a slip of the pen is suggested. A header that is merely similar may mean something else."""
    names = [
        key_of(field.name),
        *(name for name, rank in field.ranks.items() if len(name) > 3 and rank < DOUBTFUL),
    ]
    for column in spare:
        key = key_of(column.heading)[:60]
        if key in HEADINGS or key in field.never or mentions(column.heading, "money"):
            continue
        if field.kind == "date" and mentions(column.heading, "other_dates"):
            continue
        slips = [name for name in get_close_matches(key, names, cutoff=0.75) if _is_slip(key, name)]
        if slips and (
            field.kind not in UNITS or table.holds(column, lambda cell: numbers.readings(cell).values)
        ):
            return column
    return None


def _is_slip(key: str, name: str) -> bool:
    """One letter more, less or other, or two that changed places."""
    if key[:1] != name[:1] and key[1:] == name[1:]:
        return False  # "Height" and "Weight", "Pending" and "Sending"
    start = next(
        (i for i, (a, b) in enumerate(zip(key, name, strict=False)) if a != b), min(len(key), len(name))
    )
    one, other = key[start:], name[start:]
    swapped = one[1::-1] + one[2:] == other
    return one[1:] in (other, other[1:]) or one == other[1:] or swapped


def _check_row_lengths(table: Table, rows: list[list[Any]]) -> None:
    """In a text file, one separator too many or too few shifts every cell after it."""
    if not table.sheet.separator:
        return
    width = len(table.header.headings)
    named = max(position for position, text in enumerate(table.header.headings) if text) + 1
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


def _check_doubtful(table: Table) -> None:
    for name, column in table.columns.items():
        field = table.kind.fields[name]
        # What these mean is for `meaning` to say.
        if field.stays_as_written or name in ("due", "customer_priority") or table.kind.name == name:
            continue
        if column.rank == DOUBTFUL and not (column.remark and field.kind in PHYSICAL):
            remedy = table.how_to_name(name, "the right header" if field.required else "")
            table.warn(name, f"taken for {name}; if it is something else, {remedy}")
        elif column.remark and column.rank == MAPPED:
            table.notes.append(f"{name}: passed over {quoted(column.remark)} in its heading")
