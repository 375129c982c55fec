"""What the history holds. Times are the plant's. Fields may be added, with a default."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Literal, NamedTuple, Self

from pydantic import NaiveDatetime

from config.settings import BooksMode
from kilnsolver.flow.counts import Counts
from kilnsolver.flow.process import Process
from kilnsolver.plan.booking.results import Fired
from kilnsolver.plan.booking.shipping import Cut
from kilnsolver.plan.model import Delivery, Plan
from kilnsolver.plant.model import Arrival, Count, LineKey, Plant
from kilnsolver.plant.rows import unless
from kilnsolver.records import Record

USUAL_HOURS = 24
"""The length of a firing that states none."""
UNDER_WAY = timedelta(days=7)
"""A firing that began this long ago may still be in the kiln."""

Kind = Literal["approval", "withdrawal", "booking", "cast", "shipment", "breakage", "stocktake"]
ApprovalState = Literal["open", "unlisted", "closed"]
FiringKey = tuple[str, datetime]
"""A firing's name and its start."""


def end_of(plan: Plan) -> datetime:
    return plan.start + timedelta(hours=plan.hours or USUAL_HOURS)


class OnHand(NamedTuple):
    """The counts of one item, or of one body."""

    pending: int = 0
    coming: int = 0
    stock: int = 0
    repaired: int = 0

    @property
    def unfired(self) -> int:
        """All that has a firing ahead of it."""
        return self.pending + self.coming + self.repaired


def on_hand(plant: Plant, items: Iterable[str] | None = None) -> dict[str, OnHand]:
    """Of all items and bodies, or of these items and their bodies."""
    pending, repaired, stock, arrivals = Counts.of(plant)
    coming: Counter[str] = Counter()
    for row in arrivals:
        coming[row.piece] += row.quantity
    return {
        code: OnHand(pending.get(code, 0), coming[code], stock.get(code, 0), repaired.get(code, 0))
        for code in ({**stock, **pending} if items is None else with_bodies(plant, items))
    }


def with_bodies(plant: Plant, items: Iterable[str]) -> list[str]:
    items, process = list(items), Process(plant)
    return list(dict.fromkeys([*items, *map(process.made_from, items)]))


class Counted(Record):
    """A row of a stocktake. None was not counted. A piece is pending until its firing has ended."""

    item: str
    pending: Count | None = None
    stock: Count | None = None
    repaired: Count | None = unless(None)

    @classmethod
    def all_of(cls, plant: Plant) -> list[Self]:
        pending, repaired, stock, _ = Counts.of(plant)
        again = dict.fromkeys(plant.piece_by_code if has_refires(plant) else (), 0) | dict(repaired)
        return [
            cls(item=code, pending=pending.get(code), stock=stock.get(code), repaired=again.get(code))
            for code in {**stock, **pending}
        ]


def has_refires(plant: Plant) -> bool:
    return any(row.refire or row.repaired for row in plant.pieces) or any(
        row.fires == "refire" for row in plant.kilns
    )


class Shipped(Delivery):
    completes: bool
    """Whether it brought the line's last unit."""


class Entry(Record):
    """Something that a person recorded. It is never removed: a wrong one is marked as undone."""

    id: int = 0
    kind: Kind
    by: str = ""
    at: NaiveDatetime
    """When it was recorded."""
    happened: NaiveDatetime
    """When it changed what is on the floor. A stocktake after that has counted it."""
    undone_by: str = ""
    undone_at: NaiveDatetime | None = None
    closed: bool = False
    final: bool = False
    """It has gone into the service's own balance, and only a stocktake can correct it."""

    job: str | None = None
    stem: str | None = None
    firing: str | None = None
    kiln: str | None = None
    start: NaiveDatetime | None = None
    hours: float | None = None
    fired: tuple[Fired, ...] = ()
    found: dict[str, int] = {}  # noqa: RUF012
    """Pieces that were fired although the books did not have them."""
    found_repaired: dict[str, int] = unless({})
    """The same of those that were fired again."""
    shipped: tuple[Shipped, ...] = ()
    cuts: tuple[Cut, ...] = ()
    taken: dict[str, int] = {}  # noqa: RUF012
    """What the shipping took from stock, by the bill of materials of that day."""
    casts: tuple[Arrival, ...] = ()
    """With the day on which each is dry."""
    cracked: dict[str, int] = unless({})
    """Those of the casts that, by the green yield, do not reach the kiln."""
    broken: dict[str, int] = {}  # noqa: RUF012
    broken_repaired: dict[str, int] = unless({})
    counts: tuple[Counted, ...] = ()
    arrivals: tuple[Arrival, ...] | None = None
    """Of a stocktake that counted the arrivals too."""

    @property
    def can_undo(self) -> bool:
        return self.kind not in ("approval", "withdrawal") and not (self.undone_at or self.final)

    @property
    def firing_key(self) -> FiringKey | None:
        return (self.firing, self.start) if self.firing and self.start else None

    @property
    def shipped_on(self) -> date:
        """As in a schedule, a firing that states no hours delivers on the day of its start."""
        return (min(self.start, self.happened) if self.start and not self.hours else self.happened).date()

    @property
    def items(self) -> list[str]:
        """Those whose counts it adds to or takes from. A stocktake sets them instead."""
        pieces = [*(row.piece for row in self.fired), *(row.piece for row in self.casts)]
        return list(dict.fromkeys([*self.broken, *self.broken_repaired, *pieces, *self.taken]))


class Approval(Record):
    """The load that counts for a firing."""

    job: str
    stem: str
    plan: Plan
    by: str = ""
    at: NaiveDatetime
    state: ApprovalState = "open"
    """Unlisted while the plant has no such firing. Closed once the balance holds the firing."""
    made_from: dict[str, OnHand] | None = None
    """Its pieces' counts in the plant that it was planned on, until the files are next read."""

    @property
    def firing_key(self) -> FiringKey:
        return self.plan.firing, self.plan.start


class Balance(Record):
    pending: dict[str, int]
    """Unfired pieces and bodies."""
    repaired: dict[str, int] = {}  # noqa: RUF012
    stock: dict[str, int]
    arrivals: tuple[Arrival, ...]
    shipped: tuple[tuple[LineKey, int], ...] = ()
    """Units that the files' lines still list although they have left. Below 0, the files are ahead."""

    @classmethod
    def of(cls, plant: Plant) -> Self:
        return cls(**Counts.of(plant)._asdict())

    @property
    def counts(self) -> Counts:
        return Counts(self.pending, self.repaired, self.stock, self.arrivals)


class Basis(NamedTuple):
    """What the open entries are added to."""

    read_at: datetime
    mode: BooksMode
    files: Plant
    """As they were last read."""
    balance: Balance


class OwnRun(Record):
    """A job that planned the service's own plant: a night, or one that was asked for."""

    job: str
    made: NaiveDatetime
    open_units: int
    last_entry: int
    """The last entry that it allowed for."""
