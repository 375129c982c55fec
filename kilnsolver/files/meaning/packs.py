"""Quantities in pallets, boxes and other units that are not single pieces."""

import re
from typing import Any

from kilnsolver.files.cells.codes import Codes
from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.mapping import advice
from kilnsolver.files.notation import numbers
from kilnsolver.files.notation.vocabulary import UNITS, WORDS, Unit, key_of, mentions, words_of
from kilnsolver.files.tables.table import Table
from kilnsolver.plant.spelling import quoted, some

_COUNTED = ("quantity", "open_quantity", "scheduled", "stock", "pending")


def is_measure(unit: Any) -> bool:
    """Whether things in this unit are weighed or measured rather than counted."""
    key = key_of(text_of(unit))
    is_physical = any(key in UNITS[dimension] for dimension in ("length", "weight", "volume", "hours"))
    return key not in UNITS["count"] and (is_physical or key in WORDS["bulk"])


def unpack(table: Table) -> None:
    """Gives each row the size of its unit, or refuses it: a pallet taken for a piece is 23 pieces too few."""
    name = next((name for name in _COUNTED if name in table.columns), None)
    if name is None:
        return
    for column in table.spare() if "unit" not in table.columns else ():
        if (
            mentions(column.heading, "unit")
            and not mentions(column.heading, "measures")
            and table.holds(column, _is_unit)
        ):
            table.adopt("unit", column)
    _units_from_heading_or_cells(table, name)
    units = table.cells.get("unit", [])
    keys = {cell: key_of(text_of(cell)) for cell in set(units)}
    chosen = {key_of(unit): size for unit, size in table.settings.packs.items()}
    odd = {cell for cell, key in keys.items() if key and (key in chosen or key not in UNITS["count"])}
    if not odd:
        return
    is_mixed = len(odd) < sum(map(bool, keys.values()))
    items = table.cells.get("item") or table.cells.get("child") or [""] * len(units)
    listed = table.cells.get("pack_size") or [""] * len(units)
    by_item = {key: Codes(sizes) for key, sizes in chosen.items() if isinstance(sizes, dict)}
    unknown: dict[Any, None] = {}
    for index, cell in enumerate(units):
        if cell not in odd:
            continue
        size: Any = chosen.get(keys[cell])
        if isinstance(size, dict):
            size = size.get(by_item[keys[cell]].find(text_of(items[index])) or "")
        is_pack = mentions(re.sub(r"\d+", " ", text_of(cell)), "packs")
        if size := size or _number(listed[index]) or (is_pack and _size_in_name(text_of(cell))):
            units[index] = Unit(text_of(cell), size)
        elif is_pack or is_mixed or is_measure(cell):
            line = f"{quoted(cell)} = {{ {quoted(items[index])} = its number of pieces }}"
            remedy = advice(f"{table.kind.name}.packs", line)
            table.error(index, "unit", f"nothing says how many pieces {quoted(cell)} holds; {remedy}")
        else:
            unknown[cell] = None
    if unknown:
        remedy = advice(f"{table.kind.name}.packs", "how many pieces it holds")
        table.warn(
            "unit", f"counted as single units, which may be wrong: {some(unknown)}; to decide, {remedy}"
        )


def _units_from_heading_or_cells(table: Table, name: str) -> None:
    """As in "Quantity (pallets)" and "2 PAL"."""
    column, cells = table.columns[name], table.cells[name]
    packs = WORDS["packs"] | set(map(key_of, table.settings.packs))
    heading = next((word for word in words_of(column.heading) if word in packs), "")
    texts = (cell for cell in set(cells) if isinstance(cell, str) and not cell[-1:].isdigit())
    typed = {cell: unit for cell in texts if key_of(unit := numbers.readings(cell).unit) in packs}
    if heading or typed:
        table.columns.setdefault("unit", column)
        units = table.cells.get("unit") or [""] * len(cells)
        table.cells["unit"] = [
            typed.get(cell) or heading or unit for cell, unit in zip(cells, units, strict=True)
        ]
        table.cells[name] = [
            cell.removesuffix(typed[cell]).strip() if cell in typed else cell for cell in cells
        ]


def _is_unit(cell: Any) -> bool:
    key = key_of(text_of(cell))
    return key in UNITS["count"] or key in WORDS["packs"]


def _number(cell: Any) -> float | None:
    size = min(numbers.readings(cell).values.values(), default=0)
    return size if size >= 1 else None


def _size_in_name(unit: str) -> int | None:
    """As in "Box of 6". The 120 in "PAL120" could be its width."""
    size = re.fullmatch(r"\D+?(?: of | de | da | à | ?[x(/] ?)(\d{1,4})\D*", unit, re.IGNORECASE)
    return int(size[1]) if size else None
