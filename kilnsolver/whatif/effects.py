"""What a change to a schedule does to the order lines."""

from collections.abc import Iterator
from datetime import date

from kilnsolver.plan.lateness import days_late, lateness, ready_days, weight_of
from kilnsolver.plan.model import Record
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.model import Plant


class Effect(Record):
    """How one line fares before and after. A day of None is not within the schedule."""

    order: str
    item: str
    due: date
    customer: str
    before: date | None
    after: date | None
    days_late_before: int
    days_late_after: int
    cost: int
    """Above 0 if the line loses, below 0 if it gains."""


def effects(plant: Plant, before: Schedule, after: Schedule) -> tuple[Effect, ...]:
    """The lines of `before` whose lateness changes, the worst loser first."""
    return tuple(sorted(_changes(plant, before, after), key=lambda effect: -effect.cost))


def common_end(plant: Plant, before: Schedule, after: Schedule) -> date:
    """The last ready day by which to judge both.

    An unfinished line is counted late from that day, so each schedule's own would make it seem to gain
    from the loss of the last firing.
    """
    return max(ready_days(plant, before)[-1], ready_days(plant, after)[-1])


def _changes(plant: Plant, before: Schedule, after: Schedule) -> Iterator[Effect]:
    end, completes = common_end(plant, before, after), {row.key: row.completes for row in after.lines}
    for row in before.lines:
        line, day = plant.lines[row.key], completes[row.key]
        was, now = days_late(row.due, row.completes, end), days_late(row.due, day, end)
        if was != now:
            yield Effect(
                **row.key._asdict(),
                customer=line.customer,
                before=row.completes,
                after=day,
                days_late_before=was,
                days_late_after=now,
                cost=weight_of(plant, line) * (lateness(now) - lateness(was)),
            )
