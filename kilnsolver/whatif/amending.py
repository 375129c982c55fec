"""Amending a schedule within its own firings, and without changing what has already happened."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from kilnsolver.errors import InputError
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.process import Process
from kilnsolver.plan.chain import firings_of
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.walk import enter_casts
from kilnsolver.plant.model import Firing, LineKey, Plant
from kilnsolver.scheduling.amend import amend


def own_firings(plant: Plant, schedule: Schedule) -> list[Firing]:
    firings = [firing for firing in firings_of(plant, schedule.plans) if firing]
    if len(firings) < len(schedule.plans):
        raise InputError("the schedule has firings that the plant has not: make a new schedule first")
    return firings


def only_firing(plant: Plant, firings: Sequence[Firing]) -> Plant:
    """The plant with no other firings, so that none of the calendar's moves into the horizon.

    Its closed days stay, for the shops and the moulds. Rows of `firings` fire all the same.
    """
    return plant.replace(firings=tuple(firings), calendar=())


def settled(schedule: Schedule, now: datetime | None) -> set[int]:
    """The positions of the firings that are approved, or have started by now."""
    return {n for n, plan in enumerate(schedule.plans) if now and plan.start < now}.union(schedule.kept)


def amended(
    plant: Plant, schedule: Schedule, now: datetime | None, firm: Sequence[LineKey] = (), seed: int = 0
) -> Schedule:
    """The casting up to today stands, since a promise must not count on moulds that are already filled."""
    today, fixed = now.date() if now else None, settled(schedule, now)
    try:
        return _amended(plant, schedule, fixed, today, firm, seed)
    except InputError:
        if not fixed:
            raise
    # An approved load lacks pieces when they are planned anew, so what led up to it stands too.
    found = firings_of(plant, schedule.plans[: max(fixed) + 1])
    process, last = Process(plant), schedule.plans[max(fixed)].start.date()
    days = [cast.date for cast in schedule.casts if process.dry_on(cast.piece, cast.date) <= last]
    fixed = {position for position, firing in enumerate(found) if firing}
    return _amended(plant, schedule, fixed, max([*days, today] if today else days, default=None), firm, seed)


def _amended(
    plant: Plant,
    schedule: Schedule,
    kept: set[int],
    cast_until: date | None,
    firm: Sequence[LineKey],
    seed: int,
) -> Schedule:
    made = tuple(cast for cast in schedule.casts if cast_until and cast.date <= cast_until)
    inventory = Inventory(Process(plant))
    enter_casts(inventory, made)
    still_open = {
        "kept": tuple(sorted(kept)),
        "casts": tuple(cast for cast in schedule.casts if not cast_until or cast.date > cast_until),
    }
    found = amend(
        inventory.plant(),
        schedule.model_copy(update=still_open),
        firm,
        cast_from=cast_until + timedelta(1) if cast_until else None,
        seed=seed,
    )
    rules = min(schedule.rules, found.rules) if made else found.rules
    return found.model_copy(update={"casts": made + found.casts, "rules": rules})
