"""Reports that group their rows: a heading in a row of its own stands for the rows below it."""

import re
from collections.abc import Callable
from typing import Any

from kilnsolver.files.notation.vocabulary import key_of
from kilnsolver.files.tables.headings import Column, meanings
from kilnsolver.files.tables.rows import says_total
from kilnsolver.files.tables.table import Table

_FROM_HEADINGS = 0.25
"""The rank of a column that exists only in the headings."""
_COUNT = re.compile(r" \(\d+\)$")


def read_groups(table: Table, is_item: Callable[[Any], bool]) -> None:
    if table.kind.name not in ("orders", "pieces") or table.sheet.is_json:
        return
    headings = _headings(table)
    if not headings:
        return
    if table.kind.name == "pieces":
        table.leave_out(dict.fromkeys(headings, "heading"), warn=True)
        return
    reasons = _by_status(table, headings)
    for name in ("item", "order", "due", "customer"):
        _hand_down(table, name, headings, is_item)
    item = table.columns.get("item")
    # An item with nothing beside it, and no rows below that lack theirs, is a line that lacks its quantity.
    lines = [
        index
        for index, column in headings.items()
        if item
        and item.rank != _FROM_HEADINGS
        and column.position == item.position
        and is_item(column.heading)
        and table.cells["item"][index + 1] != column.heading
    ]
    table.leave_out(dict.fromkeys(headings.keys() - lines, "heading") | reasons, warn=bool(reasons))


def _headings(table: Table) -> dict[int, Column]:
    """By index, the rows that hold one text and are followed by data."""
    numbers = (
        table.cells[name] for name in ("quantity", "open_quantity", "weight_kg") if name in table.cells
    )
    cells = next(numbers, None) or [""] * len(table.rows)
    if "" not in cells:
        return {}
    found: dict[int, Column] = {}
    last = len(cells) - 1
    while last >= 0 and len(table.filled(last)) < 2:
        last -= 1
    for index in range(last):
        if cells[index] == "" and (filled := table.filled(index)):
            (position, text), *rest = filled.items()
            if len(rest) == 1 and text.endswith(":"):
                found[index] = Column(position, f"{text} {rest[0][1]}")
            elif not rest and key_of(text) and not says_total(text):
                found[index] = Column(position, text)
    return found


def _by_status(table: Table, headings: dict[int, Column]) -> dict[int, str]:
    """The rows under a heading such as "Cancelled", down to the next one that is not indented further."""
    known = table.kind.fields["status"].statuses | table.kind.fields["line_type"].statuses
    known |= dict.fromkeys(map(key_of, table.settings.keep), "")
    reasons, reason, level = {}, "", 0
    for index in range(len(table.rows)):
        if heading := headings.get(index):
            key = key_of(_COUNT.sub("", heading.heading).rpartition(":")[2])
            if (
                not reason
                or heading.position < level
                or (heading.position == level and not _is_order(table, index))
            ):
                reason, level = known.get(key, "") if len(key.encode()) > 2 else "", heading.position
        elif reason and table.filled(index):
            reasons[index] = reason
    return reasons


def _is_order(table: Table, index: int) -> bool:
    """An order's number on a row of its own, with its lines below it."""
    orders = table.cells.get("order")
    return orders is not None and orders[index] != "" == orders[index + 1]


def _hand_down(table: Table, name: str, headings: dict[int, Column], is_item: Callable[[Any], bool]) -> None:
    """Fills a column's gaps from the headings in it. An item or an order may have no column but those."""
    if column := table.columns.get(name):
        labels = {i: c.heading for i, c in headings.items() if c.position == column.position}
        labels = {index: text for index, text in labels.items() if table.cells[name][index + 1] == ""}
    elif name in ("item", "order") and name not in table.settings.columns:
        inner = {index: c for index, c in headings.items() if index + 1 not in headings or name == "order"}
        labels = {index: _code(name, c.heading, is_item) for index, c in inner.items()}
        if 2 * sum(map(bool, labels.values())) < len(labels) or not any(labels.values()):
            return
        labels = {
            index: code or headings[index].heading for index, code in labels.items() if code or name == "item"
        }
        table.columns[name] = Column(headings[min(labels)].position, "the headings of groups", _FROM_HEADINGS)
        table.cells[name] = [""] * len(table.rows)
    else:
        return
    label, cells = "", table.cells[name]
    for index in range(min(labels, default=len(cells)), len(cells)):
        if index in labels:
            label = labels[index]
        elif cells[index] != "":
            label = ""
        elif label and len(filled := table.filled(index)) > 1 and not says_total(next(iter(filled.values()))):
            cells[index] = label


def _code(name: str, heading: str, is_item: Callable[[Any], bool]) -> str:
    """The item or the order that a heading names, or nothing."""
    heading = _COUNT.sub("", heading)
    if name == "item":
        return next(filter(is_item, [heading, heading.partition("  ")[0]]), "")
    label, _, rest = heading.partition(":")
    words = (rest or label).split()
    number = next((word for word in words if re.search(r"\d", word)), "")
    before = (label if rest else "") + " ".join(words[: words.index(number)] if number else [])
    is_order = not before or "order" in meanings("orders", before)
    return number.strip("#,") if is_order and not is_item(heading) else ""
