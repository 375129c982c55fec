"""Finding a table's header, and which of its columns is which."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from kilnsolver.files.containers.sheet import Cell, Sheet, text_of
from kilnsolver.files.containers.text import tidy
from kilnsolver.files.limits import HEADER_ROWS
from kilnsolver.files.mapping import TableSettings
from kilnsolver.files.notation.vocabulary import (
    AFFIXES,
    CLEAN_UNITS,
    DOUBTFUL,
    UNITS,
    WORDS,
    Field,
    TableKind,
    Unit,
    key_of,
    words_of,
)

MAPPED, CLEAN = -2, -1
"""Ranks above all of the vocabulary's."""

_REMARK = re.compile(r"(.+?)[(\[]([^()\[\]]*)[)\]][\s*:]*", re.DOTALL)
_HARMLESS_REMARK = re.compile(r"\d|\w/\w|optional|required|opcional|obligatorio|code|c[oó]digo", re.I)
_LONGEST_HEADING = 200


class Column(NamedTuple):
    position: int
    heading: str
    rank: float = CLEAN
    of_line: bool = False
    """Marked by an ERP as belonging to the lines of an order or a bill."""
    unit: Unit | None = None
    remark: str = ""
    """What stood in brackets and was not understood."""


class Header(NamedTuple):
    row: int
    headings: list[str]
    body: int
    """The first row below it."""


class _Heading(NamedTuple):
    whole: str
    name: str
    """Without the ERP's mark."""
    bare: str
    """Without the remark too."""
    remark: str
    of_line: bool


def find_header(sheet: Sheet, kind: TableKind, settings: TableSettings) -> Header | None:
    """The row that names most columns. None if no row names any."""
    if template := _erpnext_template(sheet):
        return template
    best, most = None, (0, 0)
    above: list[str] = []
    for index, row in enumerate(sheet.rows[: 1 if sheet.is_json else HEADER_ROWS]):
        if best and most[0] == kind.columns_needed and most[1] > 1 and index > best.row + 1:
            break
        own = _texts(row)
        # In a header of two rows, a name may stand in either.
        joined = [cell or upper for cell, upper in zip(own, [*above, *[""] * len(own)], strict=False)]
        for headings in (own, joined) if any(own) and joined != own else (own,):
            found = assign(headings, kind, settings)
            merit = sum(kind.fields[name].telling for name in found), len(found)
            if merit > most:
                best, most = Header(index, headings, index + 1), merit
        above = own
    # In a wide table, one name alone is more likely a cell of data.
    return best if most[1] > 1 or kind.columns_needed <= 3 else None


def holds(sheet: Sheet, kind: TableKind, settings: TableSettings) -> bool:
    """Whether the sheet has every column that the table needs."""
    header = find_header(sheet, kind, settings)
    if header is None:
        return False
    columns = assign(header.headings, kind, settings)
    told = all(
        name in columns or "gap_mm" in columns for name, f in kind.fields.items() if f.telling > f.required
    )
    return told and not missing(columns, kind)


def missing(columns: dict[str, Column], kind: TableKind) -> list[Field]:
    stand_ins = {"parent": ("level", "variant"), "quantity": ("open_quantity",)}
    return [
        field
        for name, field in kind.fields.items()
        if field.required and columns.keys().isdisjoint([name, *stand_ins.get(name, ())])
    ]


Suspect = Callable[[Field, Column], bool]
"""Whether a column's cells speak against its name."""


def assign(
    headings: Sequence[str], kind: TableKind, settings: TableSettings, suspect: Suspect | None = None
) -> dict[str, Column]:
    """The best column for each field that has one. No column serves twice."""
    columns: dict[str, Column] = {}
    taken = set()
    for _, name, column in candidates(headings, kind, settings, suspect):
        if name not in columns and column.position not in taken:
            columns[name] = column
            taken.add(column.position)
    parent = columns.get("parent")
    # In an exploded bill the levels give the parents, and "Item" is the part or its line number.
    is_exploded = parent and parent.rank > CLEAN and "level" in columns
    if parent and is_exploded and ("child" not in columns or key_of(parent.heading) == "item"):
        columns.setdefault("child", columns.pop("parent"))
    return {name: columns[name] for name in kind.fields if name in columns}


def candidates(
    headings: Sequence[str], kind: TableKind, settings: TableSettings, suspect: Suspect | None = None
) -> list[tuple[tuple[float, ...], str, Column]]:
    """Every column that could be a field, best first, each with its standing."""
    is_clean = all(field.name in headings for field in kind.fields.values() if field.required)
    parsed = [(i, text, _parse(text)) for i, text in enumerate(headings) if 0 < len(text) <= _LONGEST_HEADING]
    found: list[tuple[tuple[float, ...], str, Column]] = []
    for name, field in kind.fields.items():
        for position, text, heading in parsed:
            column = _match(field, heading, position, text)
            if name in settings.columns:
                column = _mapped(field, heading, Column(position, text, MAPPED), settings.columns[name])
            elif column and is_clean and text == name:
                column = column._replace(rank=CLEAN)
            if column:
                doubted = bool(suspect and suspect(field, column))
                converted = column.unit is not None and column.unit.size != 1
                standing = (column.rank != MAPPED, doubted, not column.of_line, column.rank, converted)
                found.append((standing, name, column))
    return sorted(found, key=lambda candidate: candidate[0])


def unit_above(sheet: Sheet, header: Header, column: Column, dimension: str) -> Unit | None:
    """The unit in a group name or a title over the column: "Size (cm)", "medidas en cm"."""
    for row in reversed(sheet.rows[: header.row]):
        text = next((cell for cell in reversed(_texts(row[: column.position + 1])) if cell), "")
        for phrase in re.findall(r"(?:[(\[]|\b(?:in|en) )(?:in |en )?(\w+)", text, re.IGNORECASE):
            if unit := UNITS[dimension].get(key_of(phrase)):
                return unit
    return None


def _texts(row: Sequence[Cell]) -> list[str]:
    return [" ".join(tidy(text_of(cell)).split()) for cell in row]


@lru_cache(maxsize=1024)
def _parse(text: str) -> _Heading:
    name, of_line = text, False
    prefix, *rest = re.split(r"[/.:]", text, maxsplit=1)
    if rest and rest[0] and key_of(prefix) in WORDS["line_prefixes"]:
        name, of_line = rest[0], True
    parts = _REMARK.fullmatch(name)
    if parts and key_of(parts[2]) in WORDS["line_suffixes"]:
        name, of_line = parts[1], True
        parts = _REMARK.fullmatch(name)
    bare, remark = parts.groups() if parts else (name, "")
    return _Heading(key_of(text), key_of(name), key_of(bare), remark.strip(), of_line)


def _match(field: Field, heading: _Heading, position: int, text: str) -> Column | None:
    if heading.whole in field.ranks:
        return Column(position, text, field.ranks[heading.whole], heading.of_line and not field.head)
    if field.head and heading.of_line:
        return None
    if (rank := _rank(field, heading.name)) is not None:
        return Column(position, text, rank, heading.of_line)
    if heading.bare != heading.name and (rank := _rank(field, heading.bare)) is not None:
        column = _with_remark(field, Column(position, text, rank, heading.of_line), heading)
        return column._replace(rank=DOUBTFUL) if column.remark else column
    # Not for counts: "Quantity unit" is no quantity.
    if field.kind in UNITS and field.kind != "count" and heading.name.startswith(tuple(field.ranks)):
        for name, rank in field.ranks.items():
            if heading.name.startswith(name) and (unit := _unit(field, heading.name[len(name) :])):
                return Column(position, text, rank, heading.of_line, unit)
    return None


def _rank(field: Field, key: str) -> float | None:
    """A name with an affix, such as "Parent ID", ranks just below the name itself."""
    if key in field.ranks:
        return field.ranks[key]
    for affix in AFFIXES.get(field.kind, ()):
        for name in (key.removeprefix(affix), key.removesuffix(affix)):
            # "Item No." is more often a line's number than an item's.
            if name in field.ranks and name != "item" and len(name) > 2:
                return min(field.ranks[name] + 0.5, DOUBTFUL)
    return None


def _mapped(field: Field, heading: _Heading, column: Column, wanted: str) -> Column | None:
    if not wanted or key_of(wanted) not in (heading.whole, heading.bare):
        return None
    column = column._replace(of_line=heading.of_line)
    if heading.remark:
        return _with_remark(field, column, heading)
    words = words_of(column.heading)
    return column._replace(unit=_unit(field, words[-1])) if len(words) > 1 else column


def _with_remark(field: Field, column: Column, heading: _Heading) -> Column:
    # "kg/pc" and "kg per piece" are kilograms.
    if unit := _unit(field, key_of(re.split(r"/| per | por ", heading.remark)[0])):
        return column._replace(unit=unit)
    measured = field.kind in CLEAN_UNITS
    harmless = not heading.remark or (not measured and _HARMLESS_REMARK.search(heading.remark))
    return column if harmless else column._replace(remark=heading.remark)


def _unit(field: Field, key: str) -> Unit | None:
    units = UNITS.get(field.kind, {})
    return units.get(key) or (units.get(key[2:]) if key.startswith(("in", "en")) else None)


def _erpnext_template(sheet: Sheet) -> Header | None:
    """ERPNext's Data Export: labels far above the data, and "~" before each table of lines."""
    labels = {row[0]: index for index, row in enumerate(sheet.rows[:30]) if row}
    start = labels.get("Start entering data below this line")
    if start is None or not {"DocType:", "Column Labels:"} <= labels.keys():
        return None
    headings, doctypes = (_texts(sheet.rows[labels[name]]) for name in ("Column Labels:", "DocType:"))
    doctypes += [""] * len(headings)
    table = ""
    for position in range(1, len(headings)):
        table = doctypes[position] if doctypes[position - 1] == "~" else table
        if table and headings[position]:
            headings[position] += f" ({table})"
    return Header(labels["Column Labels:"], ["", *headings[1:]], start + 1)
