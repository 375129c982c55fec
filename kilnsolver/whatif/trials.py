"""Trying a schedule with a firing more or less."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, time, timedelta

from pydantic import Field, ValidationError

from kilnsolver.errors import InputError
from kilnsolver.plan.lateness import cost_of, days_late
from kilnsolver.plan.model import Record
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.calendar import firing_name
from kilnsolver.plant.model import Firing, Plant
from kilnsolver.scheduling.result import checked
from kilnsolver.whatif.amending import amended, only_firing, own_firings, settled
from kilnsolver.whatif.effects import Effect, common_end, effects


class Trial(Record):
    """Both sides are counted to the same last day, so a cost may differ from its schedule's own."""

    cost_before: int
    cost_after: int
    late_before: int
    late_after: int
    effects: tuple[Effect, ...]
    plant: Plant = Field(exclude=True)
    """With the trial's firings as its only ones."""
    schedule: Schedule = Field(exclude=True)


def extra_firing(kiln: str, start: datetime, hours: float | None = None) -> Firing:
    """A firing to add, named as the calendar would name it."""
    try:
        return Firing(firing=firing_name(kiln, start), kiln=kiln, start=start, hours=hours)
    except ValidationError as error:
        raise InputError.from_validation(error, "the extra firing's") from None


def try_firings(
    plant: Plant,
    schedule: Schedule,
    *,
    add: Sequence[Firing] = (),
    drop: Collection[int] = (),
    now: datetime | None = None,
) -> Trial:
    """Which lines gain or lose. `drop` holds positions in the schedule's plans.

    Firings that have started by `now`, and the casting up to that day, stay as they are.
    """
    firings = [row for n, row in enumerate(own_firings(plant, schedule)) if n not in drop]
    if faults := [*_undroppable(schedule, drop, now), *_unaddable(plant, schedule, firings, add, now)]:
        raise InputError(*faults)
    firings = sorted([*firings, *add], key=lambda firing: firing.start)
    if not any(firing.start.date() >= schedule.date for firing in firings):
        raise InputError("a schedule needs a firing, so not all can be dropped")

    changed = only_firing(plant, firings)
    days = max(schedule.days, (firings[-1].start.date() - firings[0].start.date()).days + 1)
    tried = amended(changed, schedule.model_copy(update={"days": days}), now)
    end = common_end(plant, schedule, tried)

    def cost(side: Schedule) -> int:
        return cost_of(plant, {row.key: row.completes for row in side.lines}, end)

    def late(side: Schedule) -> int:
        return sum(days_late(row.due, row.completes, end) > 0 for row in side.lines)

    return Trial(
        cost_before=cost(schedule),
        cost_after=cost(tried),
        late_before=late(schedule),
        late_after=late(tried),
        effects=effects(plant, schedule, tried),
        plant=changed,
        schedule=checked(changed, tried),
    )


def _undroppable(schedule: Schedule, drop: Collection[int], now: datetime | None) -> Iterator[str]:
    for position in drop:
        if not 0 <= position < len(schedule.plans):
            yield f"the schedule has no firing at position {position}"
        elif position in settled(schedule, now):
            yield f"firing {schedule.plans[position].firing} is approved or has started, and so stays"


def _unaddable(
    plant: Plant, schedule: Schedule, staying: Sequence[Firing], add: Sequence[Firing], now: datetime | None
) -> Iterator[str]:
    first = max(datetime.combine(schedule.date, time()), now or datetime.min)
    days = (plan.start.date() for plan in schedule.plans)
    last = next((day for day in days if day >= schedule.date), schedule.date) + timedelta(schedule.days - 1)
    taken = {(firing.kiln, firing.start) for firing in staying}
    for firing in add:
        when = f"{firing.start:%Y-%m-%d %H:%M}"
        if all(row.kiln != firing.kiln for row in plant.kilns):
            yield f"the plant has no kiln {firing.kiln}"
        elif firing.start < first or firing.start.date() > last:
            yield f"a firing can be added from {first:%Y-%m-%d %H:%M} to {last}, not at {when}"
        elif (firing.kiln, firing.start) in taken:
            yield f"kiln {firing.kiln} already fires at {when}"
        taken.add((firing.kiln, firing.start))
