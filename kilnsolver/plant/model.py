"""A plant's tables. Field names are the column names of the clean form."""

from collections import Counter
from datetime import date
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import islice
from operator import attrgetter
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime, field_validator, model_validator

from kilnsolver.plant.validation import Fault, faults

FORMAT = 1
"""The version of the clean form, in JSON, workbooks and folders alike."""

# With those in `limits`, the upper limits keep every sum in the search inside 64-bit integers.
Code = Annotated[str, Field(min_length=1, max_length=200)]
Millimetres = Annotated[int, Field(ge=1, le=20_000)]
Kilograms = Annotated[float, Field(ge=0.001, le=10_000_000)]
Count = Annotated[int, Field(ge=0, le=100_000_000)]
Hours = Annotated[float, Field(gt=0, le=10_000)]

Box = tuple[int, int, int]
"""Width, depth and height in millimetres."""


class Row(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Kiln(Row):
    kiln: Code
    max_volume_m3: Annotated[float, Field(ge=1e-9, le=100_000_000)]

    @property
    def max_mm3(self) -> int:
        return round(self.max_volume_m3 * 10**9)


class CarGroup(Row):
    """Consecutive cars of one type in a kiln."""

    kiln: Code
    car_type: Code
    count: Count
    max_weight_kg: Kilograms

    @property
    def max_grams(self) -> int:
        return round(self.max_weight_kg * 1000)


class Boxed(Row):
    width_mm: Millimetres
    depth_mm: Millimetres
    height_mm: Millimetres

    @property
    def box(self) -> Box:
        return self.width_mm, self.depth_mm, self.height_mm


class Compartment(Boxed):
    car_type: Code
    compartment: Code


class Piece(Boxed):
    piece: Code
    weight_kg: Kilograms
    pending: Count
    name: str = ""
    colour: str = ""
    stock: Count = 0
    upright: bool = False
    min_hours: Hours | None = None
    max_hours: Hours | None = None

    @property
    def grams(self) -> int:
        return round(self.weight_kg * 1000)

    @property
    def mm3(self) -> int:
        return self.width_mm * self.depth_mm * self.height_mm

    def fits(self, room: Box) -> bool:
        """Rule 2. An upright piece turns only about the vertical axis."""
        turning = 2 if self.upright else 3
        sides = zip(sorted(self.box[:turning]), sorted(room[:turning]), strict=True)
        return all(mine <= its for mine, its in sides) and (not self.upright or self.height_mm <= room[2])

    def stands(self, hours: float) -> bool:
        """Whether a firing of this length is inside the piece's window (rule 7)."""
        return (self.min_hours or 0) <= hours <= (self.max_hours or hours)


class Assembly(Row):
    item: Code
    name: str = ""
    stock: Count = 0


class BomLine(Row):
    parent: Code
    child: Code
    quantity: Annotated[int, Field(ge=1, le=10_000)]


class LineKey(NamedTuple):
    """What identifies an order line."""

    order: str
    item: str
    due: date


class OrderLine(Row):
    order: Code
    item: Code
    quantity: Count
    due: date
    customer: str = ""
    customer_priority: Annotated[int, Field(ge=1, le=3)] = 1

    @property
    def key(self) -> LineKey:
        return LineKey(self.order, self.item, self.due)

    def priority(self, day: date) -> int:
        """Urgency (5 when overdue, down to 1 beyond 30 days) times the customer's priority."""
        days_left = (self.due - day).days
        return (1 + sum(days_left < edge for edge in (0, 7, 16, 31))) * self.customer_priority


class ColourConflict(Row):
    colour_a: Code
    colour_b: Code


class Firing(Row):
    """Identified by its name and its start, which is in the plant's local time."""

    firing: Code
    kiln: Code
    start: NaiveDatetime
    hours: Hours | None = None


class Plant(BaseModel):
    """Everything a plan depends on. Immutable: derive a changed plant with `replace`."""

    model_config = ConfigDict(frozen=True)

    format: Literal[1] = 1
    kilns: tuple[Kiln, ...]
    cars: tuple[CarGroup, ...]
    compartments: tuple[Compartment, ...]
    pieces: tuple[Piece, ...]
    assemblies: tuple[Assembly, ...] = ()
    bom: tuple[BomLine, ...] = ()
    orders: tuple[OrderLine, ...] = ()
    colour_conflicts: tuple[ColourConflict, ...] = ()
    firings: tuple[Firing, ...] = ()

    @field_validator("format", mode="before")
    @classmethod
    def _known_format(cls, version: object) -> object:
        if problem := format_problem(version):
            raise ValueError(problem)
        return version

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        columns = {
            (table, name): list(map(attrgetter(name), getattr(self, table)))
            for table, row in TABLES.items()
            for name in row.model_fields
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
        return Plant.of_checked({name: getattr(self, name) for name in TABLES} | tables)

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
        """The order lines. Rows with one key add up, at the highest of their customer priorities."""
        lines: dict[LineKey, OrderLine] = {}
        units: Counter[LineKey] = Counter()
        for row in self.orders:
            key = row.key
            units[key] += row.quantity
            if key in lines:
                leading = max(lines[key], row, key=lambda line: line.customer_priority)
                row = leading.model_copy(update={"quantity": units[key]})
            lines[key] = row
        return lines

    @cached_property
    def _assembled_bottom_up(self) -> list[str]:
        graph = {item: [c for c in children if c in self.parts] for item, children in self.parts.items()}
        return list(TopologicalSorter(graph).static_order())


TABLES: dict[str, type[Row]] = {
    name: get_args(field.annotation)[0] for name, field in Plant.model_fields.items() if name != "format"
}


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
