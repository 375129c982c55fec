"""A request: checking its options against its plant, and what its job starts from."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime, time
from difflib import get_close_matches

from pydantic import BaseModel

from kilnsolver.course.state import positions_of
from kilnsolver.errors import InputError
from kilnsolver.firing.problem.build import locked_placements, require_compartments
from kilnsolver.options import Options, ScheduleOptions
from kilnsolver.plan.chain import firing_of, firings_around
from kilnsolver.plan.loadable import Loadable
from kilnsolver.plan.model import Plan
from kilnsolver.plan.replanning import lock_obstacles, order_obstacles
from kilnsolver.plant.calendar import booked_firings, firings_from, next_firings
from kilnsolver.plant.model import Firing, Plant


def documents_of(
    plant: Plant, options: Options | ScheduleOptions, firings: Sequence[Firing], kept: Sequence[Plan] = ()
) -> dict[str, BaseModel]:
    """What a job starts from, by the names under which its steps ask for it."""
    loads = {f"kept:{position}": plan for position, plan in positions_of(kept, firings).items()}
    return {"plant": plant, "options": options, **loads}


def firings_for(plant: Plant, options: Options | ScheduleOptions, kept: Sequence[Plan] = ()) -> list[Firing]:
    """The firings that the options ask for, in order. Raises `InputError` if they cannot be planned."""
    if isinstance(options, Options):
        return _to_plan(plant, options)
    plant.require_schedulable()
    return firings_around(plant, options.date, options.days, options.since, kept)


def _to_plan(plant: Plant, options: Options) -> list[Firing]:
    firings = _chosen(plant, options)
    require_compartments(plant, firings, options)
    locked = locked_placements(options)
    faults = [
        *_unknown("order", options.require, {line.order for line in plant.orders}),
        *_unknown("piece", options.exclude, plant.piece_by_code),
    ]
    if options.lock_cars and not options.previous:
        faults.append("cars can be locked only when replanning: give the earlier plan with --from")
    elif options.lock_cars:
        faults += lock_obstacles(plant, firings[0], options.lock_cars, locked)
    if options.require and not faults:
        loadable = Loadable(plant, firings[0], options.previous, options.lock_cars)
        faults += order_obstacles(plant, firings[0], options.require, options.exclude, locked, loadable)
    if faults:
        raise InputError(*faults)
    return firings


def _chosen(plant: Plant, options: Options) -> list[Firing]:
    if previous := options.previous:
        if options.firing not in (None, previous.firing):
            raise InputError(f"the earlier plan is for firing {previous.firing}, not {options.firing}")
        firing = firing_of(plant, previous)
        if firing is None:
            # A firing that was put off is still the same load, provided that its name is unambiguous.
            namesakes = [row for row in plant.firings if row.firing == previous.firing and row.cars != 0]
            if len(namesakes) != 1:
                raise InputError(
                    f"the plant has no firing {previous.firing} at {previous.start:%Y-%m-%d %H:%M}"
                )
            firing = namesakes[0]
        if (firing.firing, firing.start) in booked_firings(plant):
            raise InputError(f"firing {firing.firing} has been booked, so it is not planned again")
        return [firing]
    firings = next_firings(plant, options.date)
    if options.firing is None:
        return firings
    if plant.calendar and all(firing.firing != options.firing for firing in firings):
        firings = list(firings_from(plant, datetime.combine(options.date or date.today(), time())))
    if faults := list(_unknown("firing", [options.firing], {firing.firing for firing in firings})):
        raise InputError(*faults)
    named = [firing for firing in firings if firing.firing == options.firing]
    if len(named) > 1:
        days = ", ".join(sorted({f"{firing.start:%Y-%m-%d}" for firing in named})[:5])
        named = [firing for firing in named if firing.start.date() == options.date]
        if not named:
            raise InputError(f"firing {options.firing} recurs ({days}): choose the day with --date")
    return named


def _unknown(noun: str, names: Iterable[str], known: Collection[str]) -> Iterator[str]:
    for name in names:
        if name not in known:
            hint = "".join(f". Did you mean {near}?" for near in get_close_matches(name, known, n=1))
            yield f"the plant has no {noun} {name}{hint}"
