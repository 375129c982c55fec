"""The parts that a process is made of."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum
from fractions import Fraction
from typing import Literal, NamedTuple

from kilnsolver.plant.model import LineKey, OrderLine


class State(StrEnum):
    WET = "wet"
    DRY = "dry"
    """Of a body."""
    GLAZED = "glazed"
    """Of a piece that can be loaded as it is. A piece without a body is in this state once it is dry."""
    IN_KILN = "in the kiln"
    """From a firing's start until its ready day."""
    IN_REPAIR = "in repair"
    REPAIRED = "repaired"
    ON_ORDER = "on order"
    GOOD = "good"


class Action(StrEnum):
    """Why something moves. The first six are operations."""

    CAST = "cast"
    GLAZE = "glaze"
    FIRE = "fire"
    REPAIR = "repair"
    REFIRE = "refire"
    BUY = "buy"
    ARRIVE = "arrive"
    SHIP = "ship"
    CORRECT = "correct"
    """Pieces broke, or were found."""


class Buffer(NamedTuple):
    """The place where an item lies while it is in one state."""

    item: str
    state: str


class Output(NamedTuple):
    buffer: Buffer
    share: Fraction = Fraction(1)

    def of(self, runs: int) -> int:
        """What so many have given in all. Fractions of a piece add up over the runs."""
        return runs * self.share.numerator // self.share.denominator

    def runs_for(self, wanted: int) -> int:
        """The fewest that give so many."""
        return -(-wanted * self.share.denominator // self.share.numerator)


@dataclass(frozen=True, eq=False)
class Resource:
    """What limits an operation in a day: a body's moulds, or a shop."""

    kind: Literal["moulds", "shop"]
    name: str
    """The shop without a name has no limit, and casts whatever names no other."""
    per_day: int | None = None
    weekdays: Container[int] = range(7)
    closed: Container[date] = ()

    def capacity(self, day: date) -> int | None:
        """None if there is no limit."""
        return self.per_day if self.works(day) else 0

    def works(self, day: date) -> bool:
        return day.weekday() in self.weekdays and day not in self.closed


@dataclass(frozen=True, eq=False)
class Operation:
    """Takes one unit out of a buffer, holds it for some days, and gives shares of it to other buffers."""

    action: str
    item: str
    gives: tuple[Output, ...]
    takes: Buffer | None = None
    holds: Buffer | None = None
    days: int = 0
    batch: int = 1
    resources: tuple[Resource, ...] = ()
    runs: Literal["as planned", "on demand", "on the way"] = "as planned"
    """On demand: when more is taken from the buffer that it gives to than is there.

    On the way: whatever another operation gives to that buffer passes through this one first.
    """

    @property
    def output(self) -> Output:
        """What it is run for."""
        return self.gives[0]

    def resource(self, kind: str) -> Resource:
        """A cast has one of each kind."""
        return next(one for one in self.resources if one.kind == kind)

    def room(self, day: date) -> int | None:
        """The most that can be run on a day, in whole batches, with its resources to itself."""
        limits = [limit for one in self.resources if (limit := one.capacity(day)) is not None]
        return min(limits) // self.batch * self.batch if limits else None


class Demand(NamedTuple):
    """Open order lines that ship as one, and so complete with the last of them. Most have a single line."""

    lines: tuple[OrderLine, ...]
    due: date
    together: bool = False
    """Whether no part of it may leave before the rest."""


class Shelf(NamedTuple):
    """A soft demand: goods that are sold from stock, and should be kept between two levels."""

    item: str
    least: int
    most: int | None
    sold_per_day: float


Status = Literal["planned", "approved", "recorded"]


class Cause(NamedTuple):
    """What a movement belongs to."""

    action: str = ""
    status: Status = "planned"
    firing: tuple[str, datetime] | None = None
    """Its name and its start."""
    line: LineKey | None = None


class Movement(NamedTuple):
    """From the day `when` on, the buffer holds `quantity` more, or fewer if that is below 0."""

    when: date
    buffer: Buffer
    quantity: int
    cause: Cause


def later(day: date, days: int) -> date:
    """So many days later, or the calendar's last day."""
    return day + timedelta(min(days, (date.max - day).days))
