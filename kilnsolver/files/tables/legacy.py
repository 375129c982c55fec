"""The three files of the desktop program by the paper's authors: no headers, metres and kilograms."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from kilnsolver.errors import InputError
from kilnsolver.files.containers.sheet import Sheet
from kilnsolver.files.containers.sources import Source
from kilnsolver.files.containers.text import tidy
from kilnsolver.files.log import Log
from kilnsolver.files.mapping import Settings
from kilnsolver.files.notation.vocabulary import KINDS, UNITS
from kilnsolver.files.tables.headings import Column
from kilnsolver.files.tables.table import Table
from kilnsolver.plant.spelling import quoted

KILN, CAR_TYPE = "K1", "car"

_NUMBER = r"-?[\d.,]+"
_FIRST_ROWS = {
    "kiln": re.compile(rf"{_NUMBER}(\t{_NUMBER}){{3}}"),
    "items": re.compile(r"\d+"),
    "orders": re.compile(rf"[^\t]+\t\d+\t{_NUMBER}\t\d+[-/.]\d+[-/.]\d+\t{_NUMBER}"),
}
_SIDES = ("height_mm", "width_mm", "depth_mm")
_METRES = UNITS["length"]["m"]


class _Row(NamedTuple):
    number: int
    cells: list[str]


def legacy_tables(sources: Sequence[Source], settings: Settings, log: Log) -> dict[str, Table] | None:
    """None unless the files are in this format. Their names do not matter: the first row tells them apart."""
    found: dict[str, list[Sheet]] = {role: [] for role in _FIRST_ROWS}
    others = []
    for source in sources:
        role = None
        with suppress(InputError):
            sheet = source.load(settings.encoding)
            first = "\t".join(next(_rows(sheet), _Row(0, [])).cells)
            role = next((role for role, pattern in _FIRST_ROWS.items() if pattern.fullmatch(first)), None)
        if role:
            found[role].append(sheet)
        else:
            others.append(str(source))
    if sum(map(bool, found.values())) < 2:
        return None
    for role, sheets in found.items():
        if len(sheets) > 1:
            log.error(f"two {role} files: {' and '.join(sheet.place for sheet in sheets)}; remove one")
        elif not sheets and (role != "orders" or any(name.lower().endswith(".csv") for name in others)):
            log.error(
                f"the files are in the paper's authors' format, but none starts as its {role} file does"
            )
    log.raise_errors()
    log.ignored += others
    builder = _Builder(settings, log)
    builder.kiln(found["kiln"][0])
    builder.items(found["items"][0])
    for sheet in found["orders"]:
        builder.orders(sheet)
    return builder.tables


def _rows(sheet: Sheet) -> Iterator[_Row]:
    for number, row in enumerate(sheet.rows, 1):
        cells = [tidy(cell) if isinstance(cell, str) else f"{cell}".removesuffix(".0") for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield _Row(number, cells)


def _code(level: str, number: str) -> str:
    """Sets, products and pieces are each numbered from 1, so a code needs its level."""
    return f"{level}-{number.lstrip('0') or 0}" if number else ""


class _Builder:
    def __init__(self, settings: Settings, log: Log) -> None:
        self._settings, self._log = settings, log
        self.tables: dict[str, Table] = {}

    def kiln(self, sheet: Sheet) -> None:
        (number, (volume, weight, cars, count)), *rest = _rows(sheet)
        self._add("kilns", sheet, number, kiln=(0, KILN), max_volume_m3=(0, volume))
        names = {"kiln": (0, KILN), "car_type": (0, CAR_TYPE)}
        self._add("cars", sheet, number, **names, count=(2, cars), max_weight_kg=(1, weight))
        self._check_count(sheet, number, count, len(rest), "compartments")
        for number, (name, *sides) in self._complete(sheet, rest, 4):
            box = {side: (1 + place, sides[place]) for place, side in enumerate(_SIDES)}
            self._add("compartments", sheet, number, car_type=(0, CAR_TYPE), compartment=(0, name), **box)

    def items(self, sheet: Sheet) -> None:
        rows = list(_rows(sheet))
        starts = [index for index, row in enumerate(rows) if len(row.cells) == 1]
        if len(starts) != 3:
            raise InputError(
                f"{sheet.place}: needs 3 counts, of sets, products and pieces, but has {len(starts)}"
            )
        blocks = [rows[start + 1 : end] for start, end in zip(starts, [*starts[1:], None], strict=True)]
        for start, block, what in zip(starts, blocks, ("sets", "products", "pieces"), strict=True):
            self._check_count(sheet, rows[start].number, rows[start].cells[0], len(block), what)
        for row in self._complete(sheet, blocks[0], 6):
            self._assembly(sheet, row, "SET", "PRODUCT")
        for row in self._complete(sheet, blocks[1], 5):
            self._assembly(sheet, row, "PRODUCT", "PIECE")
        for number, cells in self._complete(sheet, blocks[2], 10):
            measures = enumerate([*_SIDES, "weight_kg", "stock", "pending"], 4)
            self._add(
                "pieces",
                sheet,
                number,
                piece=(0, _code("PIECE", cells[0])),
                name=(1, " ".join(cells[1:3])),
                colour=(3, cells[3]),
                **{name: (position, cells[position]) for position, name in measures},
            )

    def orders(self, sheet: Sheet) -> None:
        for number, cells in self._complete(sheet, list(_rows(sheet)), 5):
            cells[1] = _code("SET", cells[1])
            names = ("order", "item", "quantity", "due", "customer_priority")
            self._add("orders", sheet, number, **dict(zip(names, enumerate(cells), strict=True)))

    def _assembly(self, sheet: Sheet, row: _Row, level: str, below: str) -> None:
        identifier, *words, count, parts, stock = row.cells
        code, last = _code(level, identifier), len(row.cells) - 1
        name = " ".join(words).replace("/", " ")
        self._add("assemblies", sheet, row.number, item=(0, code), name=(1, name), stock=(last, stock))
        children = [_code(below, part.strip()) for part in parts.split("/") if part.strip()]
        self._check_count(sheet, row.number, count, len(children), "parts")
        for child, quantity in Counter(children).items():
            line = {"parent": (0, code), "child": (last - 1, child), "quantity": (last - 1, str(quantity))}
            self._add("bom", sheet, row.number, **line)

    def _check_count(self, sheet: Sheet, number: int, stated: str, found: int, what: str) -> None:
        if stated.lstrip("0") != str(found).lstrip("0"):
            self._log.error(f"{sheet.place}, row {number}: says {quoted(stated)} {what}, but {found} follow")

    def _complete(self, sheet: Sheet, rows: list[_Row], width: int) -> Iterator[_Row]:
        for row in rows:
            if len(row.cells) == width:
                yield row
            else:
                message = f"{sheet.place}, row {row.number}: has {len(row.cells)} cells instead of {width}"
                self._log.error(message, sheet.place)

    def _add(self, table_name: str, sheet: Sheet, number: int, /, **cells: tuple[int, str]) -> None:
        """Adds a row. Each cell comes with the position that it has in the file."""
        if table_name not in self.tables:
            columns = {
                name: Column(position, name.removesuffix("_mm"), unit=_METRES if name in _SIDES else None)
                for name, (position, _) in cells.items()
            }
            # Excel in Lima saves the program's files again with semicolons and decimal commas.
            has_commas = sheet.separator == ";" and any("," in cell for row in sheet.rows for cell in row)
            dialect = {"dates": "day-first", "decimal": "," if has_commas else "."}
            settings = self._settings.tables[table_name].model_copy(update=dialect)
            table = Table(
                KINDS[table_name], sheet, settings, self._log, columns, [], {name: [] for name in cells}
            )
            table.origins = {name: [] for name in cells}
            table.notes.append("in the format of the paper's authors")
            self.tables[table_name] = table
        table = self.tables[table_name]
        table.rows.append(number)
        for name, (position, cell) in cells.items():
            usual = table.columns[name]
            table.origins[name].append(
                usual if position == usual.position else usual._replace(position=position)
            )
            table.cells[name].append(cell)
