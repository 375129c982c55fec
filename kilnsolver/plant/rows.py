"""A row of each of a plant's tables. Field names are the column names of the clean form."""

from datetime import date, time
from operator import attrgetter
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, NaiveDatetime, field_validator

from kilnsolver.plant.weekdays import DAILY, weekdays_of

# With those in `limits`, the upper limits keep every sum in the search inside 64-bit integers.
Code = Annotated[str, Field(min_length=1, max_length=200)]
Millimetres = Annotated[int, Field(ge=1, le=20_000)]
Kilograms = Annotated[float, Field(ge=0.001, le=10_000_000)]
Count = Annotated[int, Field(ge=0, le=100_000_000)]
Hours = Annotated[float, Field(gt=0, le=10_000)]
Days = Annotated[int, Field(ge=0, le=365)]
Yield = Annotated[float, Field(ge=0.01, le=1)]
Amount = Annotated[float, Field(ge=0, le=1e15)]

Box = tuple[int, int, int]
"""Width, depth and height in millimetres."""


def _known_days(days: str) -> str:
    weekdays_of(days)
    return days


Weekdays = Annotated[Code, AfterValidator(_known_days)]


def unless(default: object, alias: str | None = None) -> Any:
    """A field that is saved only where it is used, so that a plant without it stays as it always was."""
    return Field(default, alias=alias, exclude_if=lambda value: value == default)


class Row(BaseModel):
    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, validate_by_name=True, serialize_by_alias=True
    )


class Kiln(Row):
    kiln: Code
    max_volume_m3: Annotated[float, Field(ge=1e-9, le=100_000_000)] | None = None
    gap_mm: Annotated[int, Field(ge=0, le=2_000)] = unless(0)
    fires: Literal["first", "refire", "both"] = unless("both")
    finish_days: Days = unless(0)
    """For sorting and packing, after a firing has ended."""
    fuel: Amount | None = unless(None)
    """What one firing burns, in the plant's own unit."""

    @property
    def max_mm3(self) -> int | None:
        """None if only its compartments and decks limit it."""
        return None if self.max_volume_m3 is None else round(self.max_volume_m3 * 10**9)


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


class Deck(Boxed):
    """A flat surface on which pieces stand side by side, and the clear height over it."""

    car_type: Code
    deck: Code


class Moulded(Row):
    """How a body is cast, or a piece that has none."""

    cast_days: Days | None = unless(None)
    """From casting until it can be fired. None if it is never cast."""
    casts_per_day: Count | None = unless(None)
    batch: Annotated[int, Field(ge=1, le=100_000)] = unless(1)
    shop: Code | None = unless(None)
    green_yield: Yield = unless(1.0)
    """The share of casts that reach the kiln."""


class Body(Moulded):
    """A shape. It gets its colour when it is glazed, just before the kiln."""

    body: Code
    pending: Count = 0


class Shop(Row):
    """Where bodies are cast."""

    shop: Code
    days: Weekdays = DAILY
    casts_per_day: Count | None = None

    @property
    def weekdays(self) -> frozenset[int]:
        """Monday is 0."""
        return weekdays_of(self.days)


class Piece(Moulded, Boxed):
    piece: Code
    weight_kg: Kilograms
    pending: Count
    name: str = ""
    colour: str = ""
    stock: Count = 0
    upright: bool = False
    min_hours: Hours | None = None
    max_hours: Hours | None = None
    yield_: Yield = unless(1.0, alias="yield")
    body: Code | None = unless(None)
    """What it is glazed from. Its own `pending` is then ware that is glazed already."""
    refire: Annotated[float, Field(ge=0, le=0.99)] = unless(0.0)
    """The share of first firings that can be repaired."""
    refire_yield: Yield | None = unless(None)
    """None means `yield`."""
    repaired: Count = unless(0)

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

    def fits_deck(self, deck: Box) -> bool:
        """Rule 8. On a deck every piece stands as its row gives it, or turned by a quarter turn."""
        sides = zip(sorted(self.box[:2]), sorted(deck[:2]), strict=True)
        return self.height_mm <= deck[2] and all(mine <= its for mine, its in sides)

    def stands(self, hours: float) -> bool:
        """Whether a firing of this length is inside the piece's window (rule 7)."""
        return (self.min_hours or 0) <= hours <= (self.max_hours or hours)


class Assembly(Row):
    item: Code
    name: str = ""
    stock: Count = 0
    bought: bool = unless(False)
    """Bought in, as a seat is."""
    lead_days: Days = unless(0)
    """Until a new purchase is here."""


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
    together: bool = unless(False)
    """On any row of an order: its lines with the same due date ship as one."""
    value: Amount | None = unless(None)

    @property
    def key(self) -> LineKey:
        return LineKey(self.order, self.item, self.due)

    def plus(self, other: "OrderLine") -> "OrderLine":
        """Two rows as one line, at the higher of their customer priorities."""
        values = [row.value for row in (self, other) if row.value is not None]
        sums = {
            "quantity": self.quantity + other.quantity,
            "together": self.together or other.together,
            "value": sum(values) if values else None,
        }
        return max(self, other, key=attrgetter("customer_priority")).model_copy(update=sums)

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
    cars: Count | None = unless(None)
    """Only the kiln's first so many go in. 0 calls the firing off."""


class Arrival(Row):
    """Unfired pieces, bodies or bought parts that are there from a day on."""

    piece: Code
    quantity: Count
    date: date


class Shift(Row):
    """A firing that recurs every week."""

    kiln: Code
    days: Weekdays
    time: time
    hours: Hours | None = None

    @field_validator("time")
    @classmethod
    def _local_time(cls, start: Any) -> Any:
        if start.tzinfo:
            raise ValueError("must be by the plant's own clock, without a time zone")
        return start

    @property
    def weekdays(self) -> frozenset[int]:
        """Monday is 0."""
        return weekdays_of(self.days)


class Closure(Row):
    """Days on which a kiln's calendar, a shop or some moulds rest. If it names none, the whole plant does."""

    until: date | None = unless(None)
    """The last such day, if there are several."""
    date: date
    kiln: Code | None = None
    shop: Code | None = unless(None)
    piece: Code | None = unless(None)
    """A body, or a piece without one."""


class StockLevel(Row):
    """For goods that are sold from the shelf."""

    item: Code
    min_stock: Count
    max_stock: Count | None = None
    sales_per_week: Annotated[float, Field(ge=0, le=100_000_000)] | None = None


class Booked(Row):
    """A firing that has been carried out, and is not planned again."""

    firing: Code
    start: NaiveDatetime
