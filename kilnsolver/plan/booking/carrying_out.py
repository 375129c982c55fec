"""The plant as it stands once plans, or a schedule's first days, have been carried out."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from hashlib import sha256

from kilnsolver.errors import InputError
from kilnsolver.flow.inventory import RECORDED, Inventory
from kilnsolver.flow.process import Process
from kilnsolver.plan.booking.results import Fired, Result, enter_fired, what_was_fired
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
    booking = Booking(plant, list(zip(due, what_was_fired(plant, due, results), strict=True)))
    inventory = Inventory(Process(plant))
    _cast(booking, inventory, casts)
    if schedule:
        _ship(booking, inventory, from_stock if ship else (), schedule.date)
    for plan, load in booking.firings:
        _fire(inventory, plan, load)
        _ship(booking, inventory, plan.deliveries if ship else (), plan.start.date())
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


def _fire(inventory: Inventory, plan: Plan, load: Sequence[Fired]) -> None:
    runs = {inventory.process.fire(row.piece): row.fired for row in load}
    if lacking := inventory.lacking(runs, plan.start.date()):
        raise InputError(
            *(
                f"firing {plan.firing}: {runs[fire]} of {fire.item} were fired, but the plant has "
                f"{runs[fire] - short} pending. Correct the plant or the results"
                for fire, short in lacking.items()
            )
        )
    for row in load:
        enter_fired(inventory, row, plan.start.date(), RECORDED)


def _ship(booking: Booking, inventory: Inventory, deliveries: Iterable[Delivery], day: date) -> None:
    shipped, cuts, _ = ship_from(inventory, deliveries, day)
    inventory.ship(shipped, day, RECORDED)
    booking.shipped += sum(shipped.values())
    booking.cuts += cuts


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
