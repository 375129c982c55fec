"""The schedule file. Fields may be added under format 1; none is removed or changes its meaning."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import Field

from kilnsolver.plan.model import Delivery, Plan
from kilnsolver.plant.model import LineKey
from kilnsolver.records import Record, Search


class Completion(Record):
    """The day on which an order line's last unit is ready. None if that is not within the schedule."""

    order: str
    item: str
    due: dt.date
    completes: dt.date | None

    @property
    def key(self) -> LineKey:
        return LineKey(self.order, self.item, self.due)


class Cast(Record):
    piece: str
    """A body, or a piece without one."""
    date: dt.date
    quantity: Annotated[int, Field(ge=0)]


class Baseline(Record):
    """How the same lines fare when they are simply served in order of due date."""

    cost: int
    lines: tuple[Completion, ...]


class Policy(Record):
    """What the plant makes beyond its orders, and how early."""

    spares: float = 2.0
    """How many standard deviations of the rejects are allowed for."""
    cast_early: int = 3
    """The days by which a body should be dry before its firing."""
    shelf_priority: float = 0.5
    """The customer priority of a sale from the shelf."""


class Schedule(Record):
    """The loads of all firings in a horizon, the casting for them, and when each order line completes."""

    format: Literal[1] = 1
    rules: Annotated[int, Field(ge=1)] = 1
    """From 2 on, nothing is cast on a day when the whole plant rests."""
    date: dt.date
    days: Annotated[int, Field(ge=1)]
    cost: int
    bound: float | None = None
    gap: float | None = None
    plans: tuple[Plan, ...]
    """In order of start. In `schedule.json` these are the names of the plans' files."""
    from_stock: tuple[Delivery, ...] = ()
    """What ships on `date`, before any firing."""
    lines: tuple[Completion, ...]
    casts: tuple[Cast, ...] = ()
    cast_from: dt.date | None = None
    """The first day on which new casts could be planned, if that is after `date`."""
    policy: Policy = Policy()
    by_due_date: Baseline | None = None
    search: Search | None = None
    kept: tuple[int, ...] = ()
    """The positions in `plans` of the loads that were approved before, and so were left as they are."""
    warnings: tuple[str, ...] = ()
