"""The schedule's plain checker. It reads only the plant's tables, and shares no code with the search."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from math import isclose

from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.process import Process
from kilnsolver.plan.chain import firings_of
from kilnsolver.plan.checker import broken_load, wrong_figures
from kilnsolver.plan.lateness import gap_above
from kilnsolver.plan.model import Delivery, Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.walk import Walk, units_per_line, why_not_cast
from kilnsolver.plant.calendar import booked_firings, firings_from
from kilnsolver.plant.model import Firing, LineKey, Plant

TOLERANCE = 1e-6


def broken_schedule(plant: Plant, schedule: Schedule) -> list[str]:
    """What is wrong with a schedule. Nothing after its first broken firing can be judged."""
    firings = firings_of(plant, schedule.plans)
    if faults := [*_firings(plant, schedule, firings), *_left_out(plant, schedule), *_casts(plant, schedule)]:
        return faults
    walk = Walk(plant, schedule.date, schedule.casts)
    if faults := _ship(walk, schedule.from_stock):
        return [f"from stock: {fault}" for fault in faults]
    for plan, firing in zip(schedule.plans, firings, strict=True):
        assert firing
        if faults := _fire(walk, firing, plan):
            return [f"{_name(plan)}: {fault}" for fault in faults]
    return [*_lines(walk, schedule), *_figures(walk.cost, schedule)]


def _firings(plant: Plant, schedule: Schedule, firings: Sequence[Firing | None]) -> Iterator[str]:
    plans, booked = schedule.plans, booked_firings(plant)
    uses = Counter((plan.firing, plan.start) for plan in plans)
    if not plans:
        yield "the schedule has no firing"
    if not all(0 <= position < len(plans) for position in schedule.kept):
        yield "kept names a plan that the schedule does not have"
    for position, (plan, firing) in enumerate(zip(plans, firings, strict=True)):
        if firing is None:
            yield f"the plant has no {_name(plan)}"
        elif firing.kiln != plan.kiln:
            yield f"{_name(plan)} is in kiln {firing.kiln}, but its plan says {plan.kiln}"
        elif (plan.firing, plan.start) in booked:
            yield f"{_name(plan)} has been booked already"
        elif uses.pop((plan.firing, plan.start), 1) > 1:
            yield f"{_name(plan)} has more than one plan"
        elif plan.start.date() < schedule.date and position not in schedule.kept:
            yield f"{_name(plan)} starts before the schedule's date, {schedule.date}"
    for earlier, later in pairwise(plans):
        if later.start < earlier.start:
            yield f"the plans are not in order of start: {_name(later)} follows {_name(earlier)}"


def _left_out(plant: Plant, schedule: Schedule) -> Iterator[str]:
    """A schedule made in the course of a day lacks the firings that had started, but none after those."""
    plans = schedule.plans
    days = [plan.start.date() for plan in plans if plan.start.date() >= schedule.date]
    starts = [plan.start for position, plan in enumerate(plans) if position not in schedule.kept]
    if not days or not starts:
        return
    first, planned = min(days), {(plan.firing, plan.start) for plan in plans}
    for firing in firings_from(plant, min(starts)):
        if (firing.start.date() - first).days >= schedule.days:
            break
        if (firing.firing, firing.start) not in planned:
            yield f"{_name(firing)} has no plan"


def _casts(plant: Plant, schedule: Schedule) -> Iterator[str]:
    daily: Counter[tuple[str, date]] = Counter()
    for cast in schedule.casts:
        daily[cast.piece, cast.date] += cast.quantity
    inventory = Inventory(Process(plant))
    for (code, day), count in daily.items():
        casting = inventory.process.cast(code)
        if casting is None:
            yield f"casts: {why_not_cast(inventory.process, code)}"
        elif day < schedule.date:
            yield f"casts: {code} is cast on {day}, before the schedule's date, {schedule.date}"
        else:
            inventory.run(casting, count, day)
            if count % casting.batch:
                yield f"casts: {count} of {code} are cast on {day}, but a batch is {casting.batch}"
    for (resource, day), count in inventory.used.items():
        if (room := resource.capacity(day)) is None or count <= room:
            continue
        if resource.kind == "moulds":
            yield f"casts: {count} of {resource.name} are cast on {day}, but its moulds give {room}"
        elif resource.name:
            yield f"casts: the shop {resource.name} casts {count} on {day}, but it can cast {room}"
        elif schedule.rules > 1:
            yield f"casts: {count} are cast on {day}, when the whole plant rests"


def _fire(walk: Walk, firing: Firing, plan: Plan) -> list[str]:
    if faults := broken_load(walk.plant, firing, plan.placements, walk.inventory):
        return faults
    if faults := list(_unowed(walk, plan.deliveries)) or list(wrong_figures(walk.plant, firing, plan)):
        return faults
    walk.fire(plan)
    return _ship(walk, plan.deliveries)


def _ship(walk: Walk, deliveries: Sequence[Delivery]) -> list[str]:
    return list(_unowed(walk, deliveries)) or [
        f"the deliveries need {count} more of {item} than the stock holds"
        for item, count in walk.ship(deliveries).items()
    ]


def _unowed(walk: Walk, deliveries: Sequence[Delivery]) -> Iterator[str]:
    for delivery in deliveries:
        if not delivery.quantity:
            yield f"{_line(delivery.key)}: a delivery has no units"
    for key, units in units_per_line(deliveries).items():
        if key not in walk.owed:
            yield f"the plant has no open line for {_line(key)}"
        elif units > walk.owed[key]:
            yield f"{_line(key)}: {units} delivered, but {walk.owed[key]} are still open"


def _lines(walk: Walk, schedule: Schedule) -> Iterator[str]:
    said = {line.key: line.completes for line in schedule.lines}
    if len(said) < len(schedule.lines):
        yield "lines: a line is listed twice"
    for key in sorted(said.keys() - walk.owed.keys()):
        yield f"lines: the plant has no open line for {_line(key)}"
    for key, day in walk.completes.items():
        if key not in said:
            yield f"lines: {_line(key)} is missing"
        elif said[key] != day:
            yield f"lines: {_line(key)} completes {_on(day)}, but the schedule says {_on(said[key])}"


def _figures(cost: int, schedule: Schedule) -> Iterator[str]:
    if schedule.cost != cost:
        yield f"the cost is {cost}, but the schedule says {schedule.cost}"
    if schedule.bound is None:
        return
    if schedule.bound > cost + TOLERANCE:
        yield f"the bound {schedule.bound} is above the cost {cost}"
    elif schedule.gap is None or not isclose(
        schedule.gap, gap_above(cost, schedule.bound), abs_tol=TOLERANCE
    ):
        yield f"the gap {schedule.gap} does not follow from the cost and the bound"


def _name(plan: Plan | Firing) -> str:
    return f"firing {plan.firing} at {plan.start:%Y-%m-%d %H:%M}"


def _line(key: LineKey) -> str:
    return f"order {key.order}, item {key.item}, due {key.due}"


def _on(day: date | None) -> str:
    return f"on {day}" if day else "never"
