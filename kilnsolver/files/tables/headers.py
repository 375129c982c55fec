"""Finding a table's header, and which of its columns is which."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from kilnsolver.files.containers.sheet import Cell, Sheet, text_of
from kilnsolver.files.containers.text import tidy
from kilnsolver.files.limits import HEADER_ROWS
from kilnsolver.files.mapping import TableSettings
from kilnsolver.files.notation.periods import names_a_time
from kilnsolver.files.notation.vocabulary import Field, TableKind, key_of
from kilnsolver.files.tables.headings import CLEAN, MAPPED, Column, as_mapped, meanings

_NUMBERED = re.compile(r"(\D{1,60}?)[ _#.]*(\d\d?)")
_STAND_INS = {
    "parent": ("level", "variant"),
    "quantity": ("open_quantity", "balance", "backordered", "scheduled"),
    "due": ("ship_date", "week", "month"),
    **dict.fromkeys(("width_mm", "depth_mm"), ("size",)),
    "height_mm": ("size", "length"),
}


class Claim(NamedTuple):
    """A column that could be a field."""

    standing: tuple[float, ...]
    name: str
    column: Column


Judge = Callable[[Field, Column], bool | None]
"""Whether a column's cells speak against its name. None if they rule it out."""


class Header(NamedTuple):
    row: int
    headings: list[str]
    body: int
    """The first row below it."""


def find_header(sheet: Sheet, kind: TableKind, settings: TableSettings) -> Header | None:
    """The row that names most columns. None if no row names any."""
    if template := _erpnext_template(sheet):
        return template
    best, most = None, (0, 0)
    above: list[str] = []
    for index, row in enumerate(sheet.rows[: 1 if sheet.is_json else HEADER_ROWS]):
        if best and most[0] == kind.columns_needed and most[1] > 1 and index > best.row + 1:
            break
        own = texts(row)
        # In a header of two rows, a name may stand in either.
        joined = [cell or upper for cell, upper in zip(own, [*above, *[""] * len(own)], strict=False)]
        for headings in (own, joined) if any(own) and joined != own else (own,):
            found = assign(claims(headings, kind, settings), kind)
            merit = sum(kind.fields[name].telling for name in found), len(_plain(found))
            if merit > most:
                best, most = Header(index, headings, index + 1), merit
        above = own
    # In a wide table, one name alone is more likely a cell of data.
    return best if most[0] and (most[1] > 1 or kind.columns_needed <= 3) else None


def likely_header(sheet: Sheet) -> Header:
    """Where no name is known: the first of the rows that hold the most words."""
    rows = [texts(row) for row in sheet.rows[:HEADER_ROWS]] or [[]]
    row = max(range(len(rows)), key=lambda index: sum(any(map(str.isalpha, text)) for text in rows[index]))
    return Header(row, rows[row], row + 1)


def columns_in(sheet: Sheet, kind: TableKind, settings: TableSettings) -> dict[str, Column] | None:
    """The sheet's columns by their names alone, if it has all that the table needs. Some may come later."""
    header = find_header(sheet, kind, settings)
    if header is None:
        return None
    columns = _plain(assign(claims(header.headings, kind, settings), kind))
    lacking = {field.name for field in missing(columns, kind, header)}
    lacking -= {"orders": {"due"}, "pieces": {"pending"}}.get(kind.name, set())
    if kind.name == "orders" and len(lacking) == 1 and _starts_with_a_heading(sheet, header):
        lacking -= {"order", "item"}
    extra = [name for name, field in kind.fields.items() if field.telling and not field.required]
    told = all(name in columns or "gap_mm" in columns for name in extra)
    return columns if told and not lacking else None


def missing(columns: dict[str, Column], kind: TableKind, header: Header) -> list[Field]:
    spread: tuple[str, ...] = ("order", "quantity", "due") if periods(columns, kind, header) else ()
    spread += ("quantity", "due") if deliveries(columns, kind, header) else ()
    return [
        field
        for name, field in kind.fields.items()
        if field.required
        and name not in spread
        and columns.keys().isdisjoint([name, *_STAND_INS.get(name, ())])
    ]


def periods(columns: dict[str, Column], kind: TableKind, header: Header) -> list[Column]:
    """In orders without a column of dates, the columns that are each headed by a day, a week or a month."""
    due = columns.get("due")
    if kind.name != "orders" or (due and due.rank < 10):
        return []
    return [Column(position, text) for position, text in enumerate(header.headings) if names_a_time(text)]


def deliveries(columns: dict[str, Column], kind: TableKind, header: Header) -> list[tuple[Column, Column]]:
    """In orders, the pairs of columns such as "Qty 2" and "Date 2", after the plain pair if any."""
    if kind.name != "orders":
        return []
    found: dict[int, dict[str, Column]] = {}
    for position, text in enumerate(header.headings):
        if parts := _NUMBERED.fullmatch(text):
            for name in meanings("orders", parts[1]).keys() & {"quantity", "due"}:
                found.setdefault(int(parts[2]), {})[name] = Column(position, text)
    if any(len(pair) == 2 for pair in found.values()):
        found.setdefault(1, {name: columns[name] for name in ("quantity", "due") if name in columns})
    return [(pair["quantity"], pair["due"]) for _, pair in sorted(found.items()) if len(pair) == 2]


def claims(
    headings: Sequence[str], kind: TableKind, settings: TableSettings, judge: Judge | None = None
) -> list[Claim]:
    """Every column that could be a field, best first."""
    is_clean = all(field.name in headings for field in kind.fields.values() if field.required)
    ignored = set(map(key_of, settings.ignore_columns))
    order = {name: place for place, name in enumerate(kind.fields)}
    named_so = []
    for position, text in enumerate(headings):
        if not text or (ignored and key_of(text) in ignored):
            continue
        named = {name: c for name, c in meanings(kind.name, text).items() if name not in settings.columns}
        for name, wanted in settings.columns.items():
            if column := as_mapped(kind.fields[name], text, wanted):
                named[name] = column
        for name, column in named.items():
            rank = CLEAN if is_clean and text == name and column.rank != MAPPED else column.rank
            column = column._replace(position=position, rank=rank)
            if (doubted := judge(kind.fields[name], column) if judge else False) is not None:
                named_so.append((name, column, doubted))
    rivals = Counter(name for name, _, _ in named_so)
    found = []
    for name, column, doubted in named_so:
        converted = column.unit is not None and column.unit.size != 1
        loses = doubted and rivals[name] > 1
        found.append(
            Claim((column.rank != MAPPED, loses, not column.of_line, column.rank, converted), name, column)
        )
    return sorted(found, key=lambda claim: (claim.standing, order[claim.name]))


def assign(found: list[Claim], kind: TableKind) -> dict[str, Column]:
    """The best column for each field that has one. No column serves twice."""
    columns: dict[str, Column] = {}
    taken = set()
    for _, name, column in found:
        if name not in columns and column.position not in taken:
            columns[name] = column
            taken.add(column.position)
    parent, customer, item = (columns.get(name) for name in ("parent", "customer", "item"))
    # In an exploded bill the levels give the parents, and "Item" is the part or its line number.
    is_exploded = parent and parent.rank > CLEAN and "level" in columns
    if parent and is_exploded and ("child" not in columns or key_of(parent.heading) == "item"):
        columns.setdefault("child", columns.pop("parent"))
    # A "Name" is the customer's before the item, and the item's after it.
    is_name = customer and customer.rank > CLEAN and key_of(customer.heading) == "name"
    if customer and is_name and item and customer.position > item.position:
        columns.setdefault("description", columns.pop("customer"))
    return {name: columns[name] for name in kind.fields if name in columns} if columns else {}


def texts(row: Sequence[Cell]) -> list[str]:
    return [" ".join(tidy(text_of(cell)).split()) for cell in row]


def _plain(columns: dict[str, Column]) -> dict[str, Column]:
    return {name: column for name, column in columns.items() if not column.is_vague}


def _starts_with_a_heading(sheet: Sheet, header: Header) -> bool:
    filled = (
        sum(any(map(str.isalnum, text)) for text in texts(row))
        for row in sheet.rows[header.body : header.body + 5]
    )
    return next(filter(None, filled), 0) == 1


def _erpnext_template(sheet: Sheet) -> Header | None:
    """ERPNext's Data Export: labels far above the data, and "~" before each table of lines."""
    labels = {row[0]: index for index, row in enumerate(sheet.rows[:30]) if row}
    start = labels.get("Start entering data below this line")
    if start is None or not {"DocType:", "Column Labels:"} <= labels.keys():
        return None
    headings, doctypes = (texts(sheet.rows[labels[name]]) for name in ("Column Labels:", "DocType:"))
    doctypes += [""] * len(headings)
    table = ""
    for position in range(1, len(headings)):
        table = doctypes[position] if doctypes[position - 1] == "~" else table
        if table and headings[position]:
            headings[position] += f" ({table})"
    return Header(labels["Column Labels:"], ["", *headings[1:]], start + 1)
