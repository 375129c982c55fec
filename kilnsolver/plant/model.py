"""A plant: its tables, and what follows from them. The types of their rows can be imported from here too."""

from functools import cached_property
from graphlib import TopologicalSorter
from itertools import islice
from operator import attrgetter
from typing import Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, field_validator, model_validator
from pydantic.fields import FieldInfo

from kilnsolver.errors import InputError
from kilnsolver.plant.faults import Fault
from kilnsolver.plant.rows import (
    Arrival,
    Assembly,
    Body,
    BomLine,
    Booked,
    Box,
    CarGroup,
    Closure,
    Code,
    ColourConflict,
    Compartment,
    Count,
    Deck,
    Firing,
    Kiln,
    LineKey,
    Moulded,
    OrderLine,
    Piece,
    Row,
    Shift,
    Shop,
    StockLevel,
    unless,
)
from kilnsolver.plant.validation import faults

__all__ = [
    "COLUMNS",
    "FORMAT",
    "PROCESS_TABLES",
    "TABLES",
    "Arrival",
    "Assembly",
    "Body",
    "BomLine",
    "Booked",
    "Box",
    "CarGroup",
    "Closure",
    "Code",
    "ColourConflict",
    "Compartment",
    "Count",
    "Deck",
    "Firing",
    "Kiln",
    "LineKey",
    "Moulded",
    "OrderLine",
    "Piece",
    "Plant",
    "Row",
    "Shift",
    "Shop",
    "StockLevel",
    "format_problem",
    "only_for_schedules",
    "only_reported",
]

FORMAT = 1
"""The version of the clean form, in JSON, workbooks and folders alike."""


class Plant(BaseModel):
    """Everything a plan depends on. Immutable: derive a changed plant with `replace`."""

    model_config = ConfigDict(frozen=True)

    format: Literal[1] = 1
    kilns: tuple[Kiln, ...]
    cars: tuple[CarGroup, ...]
    compartments: tuple[Compartment, ...] = ()
    decks: tuple[Deck, ...] = unless(())
    pieces: tuple[Piece, ...]
    bodies: tuple[Body, ...] = unless(())
    shops: tuple[Shop, ...] = unless(())
    assemblies: tuple[Assembly, ...] = ()
    bom: tuple[BomLine, ...] = ()
    orders: tuple[OrderLine, ...] = ()
    colour_conflicts: tuple[ColourConflict, ...] = ()
    firings: tuple[Firing, ...] = ()
    calendar: tuple[Shift, ...] = unless(())
    closed: tuple[Closure, ...] = unless(())
    arrivals: tuple[Arrival, ...] = unless(())
    stock_levels: tuple[StockLevel, ...] = unless(())
    booked: tuple[Booked, ...] = unless(())
    schedule_errors: tuple[str, ...] = unless(())
    """What was unreadable among the values that only a schedule uses. Defaults stand in for them."""

    @field_validator("format", mode="before")
    @classmethod
    def _known_format(cls, version: object) -> object:
        if problem := format_problem(version):
            raise ValueError(problem)
        return version

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        columns = {
            (table, field.alias or name): list(map(attrgetter(name), getattr(self, table)))
            for table, row in TABLES.items()
            for name, field in row.model_fields.items()
        }
        if found := list(islice(faults(columns), 20)):
            raise ValueError("\n".join(map(_describe, found)))
        return self

    @staticmethod
    def of_checked(tables: dict[str, Any]) -> "Plant":
        """A plant of tables that have been validated already."""
        return Plant.model_construct(**tables)

    def replace(self, **tables: tuple[Row, ...]) -> "Plant":
        """A copy with other tables, which the caller vouches for. `model_copy` would keep stale caches."""
        return Plant.of_checked({name: getattr(self, name) for name in Plant.model_fields} | tables)

    def require_schedulable(self) -> None:
        """Whatever uses yields, casting or arrivals calls this first. Single firings need none of them."""
        if self.schedule_errors:
            raise InputError(*self.schedule_errors)

    @cached_property
    def bought(self) -> frozenset[str]:
        """The bought-in items."""
        return frozenset(assembly.item for assembly in self.assemblies if assembly.bought)

    @cached_property
    def layouts(self) -> dict[str, Any]:
        """Where `layout_of` keeps each kiln's layout."""
        return {}

    @cached_property
    def piece_by_code(self) -> dict[str, Piece]:
        return {piece.piece: piece for piece in self.pieces}

    @cached_property
    def stock(self) -> dict[str, int]:
        """Fired or assembled units on hand, for every item: the pieces first, in row order."""
        stock = {piece.piece: piece.stock for piece in self.pieces}
        stock.update((assembly.item, assembly.stock) for assembly in self.assemblies)
        for line in self.bom:
            stock.setdefault(line.parent, 0)
        return stock

    @cached_property
    def parts(self) -> dict[str, dict[str, int]]:
        """For each item that has parts, how many of each go into one unit."""
        parts: dict[str, dict[str, int]] = {}
        for line in self.bom:
            children = parts.setdefault(line.parent, {})
            children[line.child] = children.get(line.child, 0) + line.quantity
        return parts

    @cached_property
    def level(self) -> dict[str, int]:
        """Each item's height in the bill of materials: 0 without parts, else above all its parts."""
        level = dict.fromkeys(self.stock, 0)
        for item in self._assembled_bottom_up:
            level[item] = 1 + max(level[child] for child in self.parts[item])
        return level

    @cached_property
    def pieces_per_unit(self) -> dict[str, int]:
        size = dict.fromkeys(self.stock, 0) | dict.fromkeys(self.piece_by_code, 1)
        for item in self._assembled_bottom_up:
            size[item] = sum(count * size[child] for child, count in self.parts[item].items())
        return size

    @cached_property
    def lines(self) -> dict[LineKey, OrderLine]:
        """The order lines. Rows with one key are one line."""
        lines: dict[LineKey, OrderLine] = {}
        for row in self.orders:
            key = row.key
            lines[key] = lines[key].plus(row) if key in lines else row
        return lines

    @cached_property
    def _assembled_bottom_up(self) -> list[str]:
        graph = {item: [c for c in children if c in self.parts] for item, children in self.parts.items()}
        return list(TopologicalSorter(graph).static_order())


TABLES: dict[str, type[Row]] = {
    name: get_args(field.annotation)[0]
    for name, field in Plant.model_fields.items()
    if name not in ("format", "schedule_errors")
}
COLUMNS: dict[str, dict[str, FieldInfo]] = {
    table: {field.alias or name: field for name, field in row.model_fields.items()}
    for table, row in TABLES.items()
}
"""By the names that files use: `yield` cannot be a name in Python."""
PROCESS_TABLES = ("bodies", "shops", "stock_levels")
_SCHEDULE_COLUMNS = {
    "kilns": {"fires", "finish_days"},
    "pieces": {*Moulded.model_fields, "body", "yield", "refire", "refire_yield", "repaired"},
    "assemblies": {"lead_days"},
    "orders": {"together"},
}


def only_for_schedules(table: str, column: str = "") -> bool:
    return table in (*PROCESS_TABLES, "arrivals", "closed") or column in _SCHEDULE_COLUMNS.get(table, ())


def only_reported(table: str, column: str) -> bool:
    return (table, column) in (("orders", "value"), ("kilns", "fuel"))


def format_problem(version: object) -> str | None:
    """Why a plant that states this format cannot be read, if it cannot."""
    if version == FORMAT:
        return None
    if isinstance(version, int) and version > FORMAT:
        return f"plant format {version} needs a later release of kilnsolver; this one reads format {FORMAT}"
    return f"the plant format must be the number {FORMAT}"


def _describe(fault: Fault) -> str:
    place = fault.table if fault.row is None else f"{fault.table}, row {fault.row + 1}, {fault.column}"
    return f"{place}: {fault.message}"
