"""Which rows under a header are data: not the empty ones, totals, headings or footers."""

import re
from math import isclose
from typing import Any

from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.notation.numbers import readings
from kilnsolver.files.notation.vocabulary import UNITS, WORDS, key_of, words_of
from kilnsolver.files.tables.table import Table

_RULE = re.compile(r"[-=_+|`~\s]*")
_GROUP = re.compile(r".+ \(\d+\)")
"""Odoo's heading over a group of rows, with their number."""
_ODD_START = re.compile(r"[-=_+|`~]|sub ?-?total", re.IGNORECASE)
_QUANTITIES = ("quantity", "open_quantity", "balance")


def keep_data_rows(table: Table) -> None:
    if not table.rows or not table.cells:
        return
    suspects = _suspects(table)
    empty = {i for i in suspects if all(_is_rule(cells[i]) for cells in table.cells.values())}
    last = next((i for i in reversed(range(len(table.rows))) if i not in empty), None)
    if last is None:
        table.drop(empty)
        return
    footer = _footer(table, last, empty)
    last = next((i for i in reversed(range(last + 1)) if i not in empty and i not in footer), 0)
    others = sorted((suspects | {last}) - empty - set(footer))
    skipped = [i for i in others if _is_heading(table, i) or _is_total(table, i)]
    if last not in skipped and _is_closing_sum(table, last, set(skipped)):
        skipped.append(last)
    skipped += _bare_subtotals(table, set(others) - set(skipped), set(skipped))
    if footer:
        table.warn("", f"skipped the remarks below the table: {table.numbers(footer)}")
    reasons = {i: "heading" if _is_heading(table, i) else "total" for i in skipped}
    for index, reason in sorted((reasons | dict.fromkeys(footer, "remark")).items()):
        table.left_out.setdefault(reason, []).append(table.rows[index])
    table.drop([*empty, *skipped, *footer])


def fill_continuations(table: Table) -> list[bool]:
    """A row whose first column is empty belongs to the order or the parent above it. Says which rows do."""
    fields = table.kind.fields
    key = next(iter(fields))
    continues = [False] * len(table.rows)
    if not table.kind.continued or key not in table.cells:
        return continues
    _carry_statuses(table, table.cells[key])
    if "" not in table.cells[key]:
        return continues
    heads = {
        n: table.cells[n] for n, column in table.columns.items() if fields[n].carried and not column.of_line
    }
    # A row with another customer is another order that lacks its number. Dates may differ by line.
    telling = [cells for name, cells in heads.items() if name in ("customer", "variant", "bill")]
    keys = table.cells[key]
    for index in range(1, len(keys)):
        if keys[index] == "" != keys[index - 1] and all(c[index] in ("", c[index - 1]) for c in telling):
            continues[index] = True
            for cells in (keys, *heads.values()):
                if cells[index] == "":
                    cells[index] = cells[index - 1]
    if filled := [index for index, flag in enumerate(continues) if flag]:
        message = f"{key} is empty, and was taken from the row above, in {table.numbers(filled)}"
        if _is_export(table):
            table.notes.append(message)
        else:
            table.warn("", message)
    return continues


def drop_lineless(table: Table, continues: list[bool]) -> None:
    """Drops the rows with an order or a parent but no line: notes, sections, heads on a row of their own."""
    leaf = table.cells.get("item" if table.kind.name == "orders" else "child", [])
    if "" not in leaf:
        return
    amounts = [table.cells[name] for name in _QUANTITIES if name in table.cells]
    lineless = [
        index
        for index, (cell, is_continued) in enumerate(zip(leaf, [*continues[1:], False], strict=True))
        if cell == ""
        and (is_continued or _is_export(table) or "line_type" in table.cells)
        and all(not text_of(cells[index]).strip("0.,") for cells in amounts)
    ]
    table.leave_out(dict.fromkeys(lineless, "no item"), warn=False)


def _suspects(table: Table) -> set[int]:
    """The few rows that can be anything but data: the last, those with a gap, and copies of the header."""
    suspects = {len(table.rows) - 1}
    for name, cells in table.cells.items():
        if table.kind.fields[name].required:
            heading = table.columns[name].heading
            if table.kind.columns_needed == 1:
                # With one required column, a subtotal or a ruled line leaves no gap.
                suspects.update(i for i, cell in enumerate(cells) if _ODD_START.match(str(cell)))
            if "" in cells or heading in cells:
                suspects.update(i for i, cell in enumerate(cells) if cell in ("", heading))
    return suspects


def _carry_statuses(table: Table, keys: list[Any]) -> None:
    """An order may repeat its number on each line, but give its status only on the first."""
    for name, column in table.columns.items():
        field, cells = table.kind.fields[name], table.cells[name]
        if field.kind == "status" and field.carried and not column.of_line:
            first: dict[Any, Any] = {}
            for index, key in enumerate(keys):
                if key != "" and first.setdefault(key, cells[index]) != "" and cells[index] == "":
                    cells[index] = first[key]


def _is_export(table: Table) -> bool:
    return any(column.of_line for column in table.columns.values())


def _is_rule(cell: Any) -> bool:
    return cell == "" or (isinstance(cell, str) and _RULE.fullmatch(cell) is not None)


def _whole_row(table: Table, index: int) -> list[str]:
    return list(table.filled(index).values())


def _footer(table: Table, last: int, empty: set[int]) -> list[int]:
    """The rows at the end that hold a remark each: after a gap, or in several words."""
    lone: list[int] = []
    index = last
    while index >= 0 and (index in empty or len(_whole_row(table, index)) == 1):
        if index not in empty:
            lone.append(index)
        index -= 1
    if index < 0 or table.sheet.is_json:
        return []
    # One cell can be a whole row of these, and a sentence is the only sign that it is not.
    is_list = table.kind.name in ("assemblies", "bodies", "shops")
    gap = last if is_list else min((i for i in empty if i > index), default=last)
    return [i for i in reversed(lone) if i > gap or len(_whole_row(table, i)[0].split()) > 2]


def _is_heading(table: Table, index: int) -> bool:
    if all(cells[index] == table.columns[name].heading for name, cells in table.cells.items()):
        return len(table.cells) > 1
    first = next(iter(_whole_row(table, index)), "")
    return _is_export(table) and _GROUP.fullmatch(first) is not None and _lacks_its_code(table, index)


def _is_total(table: Table, index: int) -> bool:
    """Whether the row is labelled as a total, and cannot be data."""
    texts = _whole_row(table, index)
    label = next(iter(texts), "")
    if not says_total(label):
        # The label may stand after the number of the order that it sums up.
        return table.kind.name == "orders" and _lacks_its_code(table, index) and any(map(says_total, texts))
    if _lacks_its_code(table, index) or key_of(label) == "subtotal":
        return True
    has_gap = any(cells[index] == "" for n, cells in table.cells.items() if table.kind.fields[n].required)
    leads = key_of(label) in WORDS["total"] or next(iter(table.cells.values()))[index] == label
    return has_gap and leads and _words_in(table, index) <= {label}


def _is_closing_sum(table: Table, last: int, skipped: set[int]) -> bool:
    """A last row that could be data is a total only if it adds up: a piece may be called Total."""
    words = _words_in(table, last)
    return last > 0 and len(words) <= 1 and all(map(says_total, words)) and _adds_up(table, last, skipped)


def _bare_subtotals(table: Table, suspects: set[int], skipped: set[int]) -> list[int]:
    """Order rows without an item, whose quantity is the sum of the rows since the last total."""
    items, cells = table.cells.get("item", []), next(filter(None, map(table.cells.get, _QUANTITIES)), None)
    if (
        table.kind.name != "orders"
        or not cells
        or not any(items and items[index] == "" for index in suspects)
    ):
        return []
    numbers = {cell: next(iter(readings(cell).values.values()), 0) for cell in set(cells)}
    found, run, length, whole = [], 0.0, 0, 0.0
    for index, number in enumerate(map(numbers.__getitem__, cells)):
        is_bare = (
            index in suspects and items[index] == "" and number and table.cells.get("due", items)[index] == ""
        )
        if is_bare and number in (run, whole) and (length != 1 or not _words_in(table, index)):
            found.append(index)
        elif index not in skipped:
            run, length, whole = run + number, length + bool(number), whole + number
            continue
        run, length = 0, 0
    return found


def says_total(label: str) -> bool:
    words = words_of(label) if " " in label else []
    ends = [key_of(label), *words[:1], *words[-1:], label[-2:] if not label.isascii() else ""]
    return not label.strip("*") or not WORDS["total"].isdisjoint(ends)


def _words_in(table: Table, index: int) -> set[str]:
    """The row's filled cells, but for its numbers."""
    numeric = {n for n, field in table.kind.fields.items() if field.kind in (*UNITS, "priority", "amount")}
    return {text_of(cells[index]) for name, cells in table.cells.items() if name not in numeric} - {""}


def _lacks_its_code(table: Table, index: int) -> bool:
    """Whether the last of the row's required codes, such as an order line's item, is empty."""
    codes = [name for name, field in table.kind.fields.items() if field.kind == "code" and field.required]
    # Closed days have no code: there the date is what a total lacks.
    name = codes[-1] if codes else next(iter(table.kind.fields))
    return name in table.cells and table.cells[name][index] == ""


def _adds_up(table: Table, index: int, skipped: set[int]) -> bool:
    """Whether some number in the row is the sum of those above it, with either decimal mark."""
    for name, cells in table.cells.items():
        if table.kind.fields[name].kind in UNITS:
            numbers = {cell: readings(cell) for cell in set(cells[: index + 1])}
            for mark, total in numbers[cells[index]].values.items():
                above = sum(numbers[cells[i]].values.get(mark, 0) for i in range(index) if i not in skipped)
                if isclose(above, total, rel_tol=1e-4):
                    return True
    return False
