"""An exploded bill of materials, in which each row is a part of the nearest row above with a lower level."""

import re
from itertools import pairwise
from typing import NamedTuple

from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.mapping import advice
from kilnsolver.files.tables.table import Table
from kilnsolver.plant.spelling import quoted

# SAP writes level 1 as ".1", which Excel turns into 0.1.
_LEVEL = re.compile(r"(?:0?[.,]|[.\s]*)(\d{1,3})")


class _Step(NamedTuple):
    level: int
    item: str | None
    row: int
    quantity: int | None = 1


def read_levels(table: Table) -> None:
    """Gives each row its parent. A column of parents stands, unless it only names the top of each tree."""
    levels, tops = _levels(table), table.cells.get("parent")
    if levels is None:
        return
    path: list[_Step] = []
    parents: list[str | None] = [None] * len(levels)
    exploded_at: dict[str | None, int] = {}
    surplus = []
    rows = zip(levels, table.cells["child"], list(table.cells["quantity"]), strict=True)
    for index, (level, item, quantity) in enumerate(rows):
        if level is None:
            table.error(index, "level", f"{quoted(table.cells['level'][index])} is not a level")
            continue
        if tops and (not path or path[0].item != tops[index]):
            path = [_Step(0, tops[index], ~index)]
        path = [step for step in path if step.level < level]
        if path:
            parents[index] = path[-1].item
            _per_parent(table, index, path[-1].quantity)
        elif level:
            table.error(index, "level", "has no parent: add a row above with level 0 and the product's code")
        # A subassembly is exploded again wherever it is used.
        if not path or exploded_at.setdefault(path[-1].item, path[-1].row) != path[-1].row:
            surplus.append(index)
        path.append(_Step(level, item, index, quantity))
    table.cells["parent"] = parents
    table.columns.setdefault("parent", table.columns["level"])
    table.notes.append("parent: from the levels")
    table.drop(surplus)


def parent_rows(table: Table) -> list[int | None] | None:
    """The index of each row's parent, before any value is read. None if the bill is not exploded."""
    if (levels := _levels(table)) is None:
        return None
    path: list[tuple[int, int]] = []
    parents = []
    for index, level in enumerate(levels):
        while path and path[-1][0] >= (level or 0):
            path.pop()
        parents.append(path[-1][1] if path else None)
        path.append((level or 0, index))
    return parents


def _levels(table: Table) -> list[int | None] | None:
    if "level" not in table.cells:
        return None
    levels = [int(d[1]) if (d := _LEVEL.fullmatch(text_of(cell))) else None for cell in table.cells["level"]]
    return levels if "parent" not in table.cells or _are_tops(table.cells["parent"], levels) else None


def _are_tops(parents: list[str | None], levels: list[int | None]) -> bool:
    """A true parent changes whenever the level goes down a step."""
    steps = pairwise(zip(parents, levels, strict=True))
    return any(one == other and upper and lower and lower > upper for (one, upper), (other, lower) in steps)


def _per_parent(table: Table, index: int, parent_total: int | None) -> None:
    quantity, meaning = table.cells["quantity"][index], table.settings.quantities
    if not quantity or not parent_total or parent_total == 1 or meaning == "per parent":
        return
    if meaning is None:
        setting = advice("bom", 'quantities = "per parent" or quantities = "cumulative"')
        table.error(index, "quantity", f"can be for one of its parent or for all {parent_total}; {setting}")
    elif quantity % parent_total:
        table.error(index, "quantity", f"{quantity} for {parent_total} of the parent is no whole number each")
    else:
        table.cells["quantity"][index] //= parent_total
