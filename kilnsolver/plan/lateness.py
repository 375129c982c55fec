"""What a schedule costs: the weighted lateness of its order lines."""

from collections.abc import Mapping
from datetime import date
from itertools import accumulate
from typing import Self

from kilnsolver.flow.process import Process
from kilnsolver.plan.schedule import Baseline, Schedule
from kilnsolver.plant.model import LineKey, OrderLine, Plant
from kilnsolver.records import Record

LINE_POINTS = 10
"""What a line weighs apart from its pieces, so that small customers count too."""
LATE_AT_ALL = 3
OPEN_DAYS = 7
"""A line that does not complete counts as completing this long after the last ready day."""
WEEK = 7


def lateness(days: int) -> int:
    """0 on time; else 3, plus 1 for each day of the first week, 2 for each of the second, and so on."""
    if days <= 0:
        return 0
    weeks = -(-days // WEEK)
    return LATE_AT_ALL + weeks * days - WEEK * weeks * (weeks - 1) // 2


def weight_of(plant: Plant, line: OrderLine) -> int:
    """`line` is one of `plant.lines`, in which rows with one key have been added up."""
    return line.customer_priority * (LINE_POINTS + line.quantity * plant.pieces_per_unit[line.item])


def days_late(due: date, completes: date | None, last_ready: date) -> int:
    """The days that count against a line. `last_ready` is the ready day of the schedule's last firing."""
    if completes is not None:
        return max(0, (completes - due).days)
    return 0 if due > last_ready else (last_ready - due).days + OPEN_DAYS


def line_cost(plant: Plant, line: OrderLine, completes: date | None, last_ready: date) -> int:
    return weight_of(plant, line) * lateness(days_late(line.due, completes, last_ready))


def cost_of(plant: Plant, completes: Mapping[LineKey, date | None], last_ready: date) -> int:
    return sum(line_cost(plant, plant.lines[key], day, last_ready) for key, day in completes.items())


def gap_above(cost: float, bound: float) -> float:
    return (cost - bound) / cost if cost else 0.0


def ready_days(plant: Plant, schedule: Schedule) -> list[date]:
    """For each firing, the day from which its pieces and those of all earlier ones can ship."""
    process = Process(plant)
    own = (process.ready_day(plan.kiln, plan.start, plan.hours) for plan in schedule.plans)
    return list(accumulate(own, max, initial=schedule.date))[1:]


class Punctuality(Record):
    """How late the open order lines are, in a few figures."""

    lines: int
    late: int
    unfinished: int
    """Those of the late lines that do not complete within the schedule."""
    days_late: int
    """Summed over the lines."""
    worst: int
    """The days by which the latest line is late."""
    cost: int

    @classmethod
    def of(cls, plant: Plant, outcome: Schedule | Baseline, schedule: Schedule) -> Self:
        """`outcome` is the schedule itself, or its baseline."""
        last_ready = max([schedule.date, *ready_days(plant, schedule)])
        days = {line: days_late(line.due, line.completes, last_ready) for line in outcome.lines}
        late = [line for line, count in days.items() if count]
        return cls(
            lines=len(days),
            late=len(late),
            unfinished=sum(line.completes is None for line in late),
            days_late=sum(days.values()),
            worst=max(days.values(), default=0),
            cost=outcome.cost,
        )
