"""Today's work: the load that counts for each firing, and what waits to be cast, shipped or booked."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, time
from typing import NamedTuple

from kilnsolver.plan.model import Delivery, Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.score import as_deliveries
from kilnsolver.plan.walk import units_per_line
from tasks.books.approvals import same_load
from tasks.books.entries import UNDER_WAY, Approval, Entry, FiringKey, end_of
from tasks.books.history import Tables
from tasks.night.alarms import Alarm


class Planning(NamedTuple):
    """What the current job made."""

    job: str
    plans: dict[str, Plan]
    """By their stems, in order."""
    schedule: Schedule | None


class Load(NamedTuple):
    """A firing with the load that counts: the one that was booked, else approved, else planned last."""

    firing: str
    kiln: str
    start: datetime
    end: datetime
    job: str
    stem: str
    pieces: int
    approval: Approval | None
    booking: Entry | None


class CastToday(NamedTuple):
    piece: str
    planned: int
    recorded: int

    @property
    def left(self) -> int:
        return max(0, self.planned - self.recorded)


class Today(NamedTuple):
    now: datetime
    job: str | None
    """The current job."""
    made: datetime | None
    firings: list[Load]
    """Those that have not ended, and those that started today."""
    to_book: list[Load]
    casts: list[CastToday]
    from_stock: tuple[Delivery, ...]
    """What is still to be shipped without waiting for a firing."""
    files_behind: bool
    """The files are the truth, and lack something that the books know."""
    outdated: bool
    """Something has been recorded that the current job did not expect."""
    alarms: list[Alarm]


def load_of(tables: Tables, planning: Planning | None, key: FiringKey) -> Load | None:
    approval, booking = tables.approval(key), tables.booking(key)
    if approval:
        return _load(approval.plan, approval.job, approval.stem, approval, booking)
    if booking:
        assert booking.kiln and booking.job and booking.stem
        pieces, end = sum(row.planned for row in booking.fired), max(key[1], booking.happened)
        return Load(key[0], booking.kiln, key[1], end, booking.job, booking.stem, pieces, None, booking)
    for stem, plan in planning.plans.items() if planning else ():
        if planning and (plan.firing, plan.start) == key:
            return _load(plan, planning.job, stem, None, None)
    return None


def next_loads(tables: Tables, planning: Planning | None, now: datetime) -> list[Load]:
    keys = [(plan.firing, plan.start) for plan in planning.plans.values()] if planning else []
    keys += [one.firing_key for one in tables.live_approvals(now - UNDER_WAY) if one.state != "unlisted"]
    loads = filter(None, (load_of(tables, planning, key) for key in dict.fromkeys(keys)))
    today = (load for load in loads if load.end > now or load.start.date() == now.date())
    return sorted(today, key=lambda load: load.start)


def casts_today(tables: Tables, schedule: Schedule | None, last_entry: int, now: datetime) -> list[CastToday]:
    """What was recorded before the schedule was made comes on top of what it asks for."""
    planned, recorded = Counter[str](), Counter[str]()
    for cast in schedule.casts if schedule else ():
        if cast.date == now.date():
            planned[cast.piece] += cast.quantity
    for entry in tables.happened_since(datetime.combine(now.date(), time())):
        for row in entry.casts:
            recorded[row.piece] += row.quantity
            planned[row.piece] += row.quantity if entry.id <= last_entry else 0
    return [CastToday(piece, count, recorded[piece]) for piece, count in planned.items()]


def left_to_ship(schedule: Schedule | None, since: Sequence[Entry]) -> tuple[Delivery, ...]:
    shipped = units_per_line(row for entry in since if entry.kind == "shipment" for row in entry.shipped)
    return as_deliveries(units_per_line(schedule.from_stock if schedule else ()) - shipped)


def is_outdated(planning: Planning, loads: Sequence[Load], since: Sequence[Entry]) -> bool:
    planned = {(plan.firing, plan.start): plan for plan in planning.plans.values()}
    approved = (load.approval for load in loads if load.approval and load.approval.firing_key in planned)
    return any(not same_load(one.plan, planned[one.firing_key]) for one in approved) or any(
        entry.kind in ("breakage", "stocktake")
        or entry.cuts
        or any(r.fired != r.planned for r in entry.fired)
        for entry in since
    )


def _load(plan: Plan, job: str, stem: str, approval: Approval | None, booking: Entry | None) -> Load:
    pieces = len(plan.placements)
    return Load(plan.firing, plan.kiln, plan.start, end_of(plan), job, stem, pieces, approval, booking)
