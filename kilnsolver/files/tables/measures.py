"""The columns that hold measures: which side each size is, and the unit of each."""

import re

from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.mapping import advice
from kilnsolver.files.notation.vocabulary import CLEAN_UNITS, UNITS, Field, Unit, key_of
from kilnsolver.files.tables.headers import texts
from kilnsolver.files.tables.headings import Column, sides_named
from kilnsolver.files.tables.table import Table
from kilnsolver.plant.spelling import quoted, some

PHYSICAL = ("length", "weight", "volume")

_SIDES = ("width_mm", "depth_mm", "height_mm")
_TIMES = re.compile(r"\s*[xX*\N{MULTIPLICATION SIGN}/]\s*")
_LETTERED = re.compile(r"([A-Za-z]?)[ .:=]*(\d[\d., ]*?)\s*([^\d\s.,]*)\.?")


def settle_sides(table: Table) -> None:
    """Gives width, depth and height their columns, where the file has them in one cell or as a length."""
    if "size" not in table.kind.fields:
        return
    absent = [side for side in _SIDES if side not in table.columns]
    if "size" in table.columns and absent:
        _split_sizes(table)
    elif "length" in table.columns and absent == ["height_mm"]:
        table.rename("depth_mm", "height_mm")
        table.rename("length", "depth_mm")
        remedy = table.how_to_name("height_mm", "the right header")
        table.warn("height_mm", f"taken for the height, beside a length and a width; if it is not, {remedy}")
    table.forget("size", "length")


def _split_sizes(table: Table) -> None:
    column, cells = table.columns["size"], table.cells["size"]
    order = table.settings.sides and sides_named(table.settings.sides)
    order = order or sides_named(column.heading)
    split = {cell: _sizes(text_of(cell), order) for cell in set(cells)}
    if not order and any(sizes and not is_lettered for sizes, is_lettered in split.values()):
        setting = advice(table.kind.name, 'the order, such as sides = "H x W x D",')
        table.warn("size", f"read as width x depth x height; if that is wrong, {setting}")
    odd = {cell for cell, (sizes, _) in split.items() if not sizes and cell != ""}
    table.reject(
        "size", cells, {cell: f"{quoted(cell)} is not three sizes, such as 380 x 680 x 400" for cell in odd}
    )
    for side in _SIDES:
        table.columns[side] = column
        # What was refused just now must not be refused three times more.
        table.cells[side] = [split[cell][0].get(side, "1" if cell in odd else "") for cell in cells]


def _sizes(text: str, order: list[str]) -> tuple[dict[str, str], bool]:
    """By side, and whether the cell itself names the sides, as "W380 x D680 x H400" does."""
    parts = [part for piece in _TIMES.split(text[:100]) if (part := _LETTERED.fullmatch(piece))]
    if len(parts) != 3 or len(_TIMES.findall(text)) != 2:
        return {}, False
    unit = parts[2][3]
    lettered = sides_named("/".join(part[1] for part in parts)) or sides_named("/".join(p[3] for p in parts))
    sizes = [f"{part[2]} {part[3] or unit}".strip() for part in parts]
    if lettered and not parts[0][1]:
        sizes = [part[2] for part in parts]
    sides = dict(zip(lettered or order or _SIDES, sizes, strict=True))
    if "length" in sides:
        if "height_mm" not in sides:
            sides["height_mm"] = sides.pop("depth_mm")
        sides["width_mm" if "depth_mm" in sides else "depth_mm"] = sides.pop("length")
    return sides, bool(lettered)


def settle_units(table: Table) -> None:
    """A unit comes from the mapping file, the heading, a row of units, or a title, in that order."""
    below = _row_of_units(table)
    assumed = []
    for name, column in table.late.items():
        table.late[name] = column._replace(unit=_named_unit(table, name, column))
    for name, column in table.columns.items():
        field = table.kind.fields[name]
        if field.kind not in UNITS:
            continue
        unit = _named_unit(table, name, column) or UNITS[field.kind].get(below.get(name, ""))
        if field.kind in PHYSICAL:
            unit = unit or _unit_above(table, column, field.kind)
        table.columns[name] = column._replace(unit=unit)
        if unit or field.kind not in PHYSICAL:
            continue
        if remark := column.remark or below.get(name, ""):
            known = ", ".join(dict.fromkeys(unit.name for unit in reversed(UNITS[field.kind].values())))
            remedy = advice(f"{table.kind.name}.units", f'{name} = "its unit"')
            table.error(
                None, name, f"{quoted(remark)} is none of the units {known}; if it means one, {remedy}"
            )
        elif not _units_by_row(table, field):
            assumed.append(f"{table.label(column)} as {CLEAN_UNITS[field.kind].name}")
    if assumed:
        read = some(dict.fromkeys(assumed))
        table.warn("", f'no unit is given, so read {read}; write it in the header, as in "Width (cm)"')


def _named_unit(table: Table, name: str, column: Column) -> Unit | None:
    units = UNITS.get(table.kind.fields[name].kind, {})
    return units.get(key_of(table.settings.units.get(name, ""))) or column.unit


def _unit_above(table: Table, column: Column, dimension: str) -> Unit | None:
    """The unit in a group name or a title over the column: "Size (cm)", "medidas en cm"."""
    for row in reversed(table.sheet.rows[: table.header.row]):
        text = next((cell for cell in reversed(texts(row[: column.position + 1])) if cell), "")
        for phrase in re.findall(r"(?:[(\[]|\b(?:in|en|em) )(?:in |en )?(\w+)", text, re.IGNORECASE):
            if unit := UNITS[dimension].get(key_of(phrase)):
                return unit
    return None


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
