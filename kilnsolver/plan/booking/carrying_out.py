"""The plant as it stands once plans, or a schedule's first days, have been carried out."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from hashlib import sha256

from kilnsolver.errors import InputError
from kilnsolver.flow.inventory import RECORDED, Inventory
from kilnsolver.flow.model import Action
from kilnsolver.flow.process import Process
from kilnsolver.plan.booking.results import Fired, Result, as_expected, enter_fired, what_was_fired
from kilnsolver.plan.booking.shipping import Cut, ship_from
from kilnsolver.plan.chain import firings_of
from kilnsolver.plan.model import Delivery, Plan
from kilnsolver.plan.schedule import Cast, Schedule
from kilnsolver.plan.walk import enter_casts, why_not_cast
from kilnsolver.plant.calendar import booked_firings
from kilnsolver.plant.model import Booked, Plant


@dataclass
class Booking:
    plant: Plant
    """As it stands afterwards."""
    firings: list[tuple[Plan, list[Fired]]] = field(default_factory=list)
    cast: int = 0
    cracked: int = 0
    """Those of the casts that are not expected to reach the kiln."""
    shipped: int = 0
    cuts: list[Cut] = field(default_factory=list)


def book(
    plant: Plant,
    plans: Sequence[Plan] = (),
    schedule: Schedule | None = None,
    *,
    through: date | None = None,
    results: Iterable[Result] = (),
    ship: bool = True,
) -> Booking:
    """Book these plans and the schedule's, as far as the day `through`. A schedule needs that day."""
    plant.require_schedulable()
    casts, from_stock = _beside_firings(schedule, through)
    every = [*(schedule.plans if schedule else ()), *plans]
    due = _in_order(plant, [plan for plan in every if plan.start.date() <= (through or date.max)])
    marks = [Booked(firing=plan.firing, start=plan.start) for plan in due]
    if schedule and (casts or from_stock):
        if _mark_of(schedule) in plant.booked:
            raise InputError(f"the first days of this schedule of {schedule.date} have been booked already")
        marks = marks or [_mark_of(schedule)]
    if not marks:
        raise InputError(f"nothing is planned up to {through}, so there is nothing to book")
    booking, results = Booking(plant), list(results)
    ready = schedule.date if schedule else due[0].start.date()
    inventory = Inventory(Process(plant), today=ready)
    _cast(booking, inventory, casts)
    _ship(booking, inventory, from_stock if ship else (), ready)
    for plan, load in zip(due, what_was_fired(plant, due, results), strict=True):
        told, day = {row.piece for row in results if row.firing in (None, plan.firing)}, plan.start.date()
        load = [row if row.piece in told else as_expected(inventory, row, day) for row in load]
        ready = inventory.process.ready_day(plan.kiln, plan.start, plan.hours, ready)
        _fire(booking, inventory, plan, load, ready)
        _ship(booking, inventory, plan.deliveries if ship else (), ready)
    # `plan` knows nothing of arrivals, so booking its loads leaves them alone.
    if through is None and min(inventory.counts().pending.values()) < 0:
        through = due[-1].start.date()
    booking.plant = with_booked(inventory.plant(through or date.min), marks)
    return booking


def with_booked(plant: Plant, marks: Iterable[Booked]) -> Plant:
    """The plant that remembers these firings as booked, and so does not plan them again."""
    plant = plant.replace(booked=tuple(dict.fromkeys([*plant.booked, *marks])))
    booked = booked_firings(plant)
    left = tuple(row for row in plant.firings if (row.firing, row.start) not in booked)
    # Without its last row a plant would fire daily, and a row may stand in for one of the calendar's.
    return plant.replace(firings=left) if left and not plant.calendar else plant


def _cast(booking: Booking, inventory: Inventory, casts: Sequence[Cast]) -> None:
    for cast in casts:
        if inventory.process.cast(cast.piece) is None:
            raise InputError(f"casts: {why_not_cast(inventory.process, cast.piece)}")
        booking.cast += cast.quantity
    enter_casts(inventory, casts)
    booking.cracked = sum(count - cast.output.of(count) for cast, count in inventory.runs.items())


def _fire(booking: Booking, inventory: Inventory, plan: Plan, load: list[Fired], ready: date) -> None:
    runs = {fire: count for row in load for fire, count in row.runs(inventory.process).items()}
    problems = []
    for fire, short in inventory.lacking(runs, plan.start.date()).items():
        fired, there = ("refired", "repaired") if fire.action == Action.REFIRE else ("fired", "pending")
        problems.append(
            f"firing {plan.firing}: {runs[fire]} of {fire.item} were {fired}, but the plant has "
            f"{runs[fire] - short} {there}. Correct the plant or the results"
        )
    if problems:
        raise InputError(*problems)
    for row in load:
        enter_fired(inventory, row, plan.start.date(), ready, RECORDED)
    booking.firings.append((plan, load))


def _ship(booking: Booking, inventory: Inventory, deliveries: Iterable[Delivery], day: date) -> None:
    """What waits for the rest of its order is tried again with each firing."""
    waiting = [cut.model_copy(update={"quantity": cut.planned}) for cut in booking.cuts if cut.together]
    shipped, cuts, _ = ship_from(inventory, [*waiting, *deliveries], day)
    inventory.ship(shipped, day, RECORDED)
    booking.shipped += sum(shipped.values())
    booking.cuts = [cut for cut in booking.cuts if not cut.together] + cuts


def _beside_firings(
    schedule: Schedule | None, through: date | None
) -> tuple[Sequence[Cast], Sequence[Delivery]]:
    if schedule is None:
        return (), ()
    if through is None:
        raise InputError(f"a schedule is booked up to a day: add it, as in --through {schedule.date}")
    casts = [cast for cast in schedule.casts if cast.quantity and cast.date <= through]
    return casts, schedule.from_stock if schedule.date <= through else ()


def _in_order(plant: Plant, plans: Sequence[Plan]) -> list[Plan]:
    booked, problems = booked_firings(plant), []
    uses = Counter((plan.firing, plan.start) for plan in plans)
    for plan, firing in zip(plans, firings_of(plant, plans), strict=True):
        name = f"firing {plan.firing} at {plan.start:%Y-%m-%d %H:%M}"
        if (plan.firing, plan.start) in booked:
            problems.append(f"{name} has been booked already")
        elif firing is None:
            problems.append(f"the plant has no {name}")
        elif uses.pop((plan.firing, plan.start), 1) > 1:
            problems.append(f"{name} is given more than once")
    if problems:
        raise InputError(*problems)
    rows = {(row.firing, row.start): position for position, row in enumerate(plant.firings)}
    return sorted(plans, key=lambda plan: (plan.start, rows.get((plan.firing, plan.start), -1)))


def _mark_of(schedule: Schedule) -> Booked:
    """Stands for a day of casting and shipping without a firing, which must not be booked twice either."""
    digest = sha256(schedule.model_dump_json(include={"casts", "from_stock"}).encode()).hexdigest()
    return Booked(firing=f"schedule-{digest[:8]}", start=datetime.combine(schedule.date, time()))
