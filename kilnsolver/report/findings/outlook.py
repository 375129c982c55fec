"""The view across the firings: when each order line completes, and which will be late."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cached_property

from kilnsolver.plant.model import OrderLine
from kilnsolver.report.findings.firing import FiringReport
from kilnsolver.report.findings.purchases import Purchase, purchases
from kilnsolver.report.findings.reasons import Waiting


class Status(StrEnum):
    """In the order of the planner's attention."""

    LATE_OPEN = auto()
    """No planned firing completes it, and it is due before the day on which the last one ends."""
    LATE = auto()
    OPEN = auto()
    """No planned firing completes it, but a later one still could on time."""
    ON_TIME = auto()


@dataclass(frozen=True)
class Prospect:
    line: OrderLine
    status: Status
    units: tuple[int, ...]
    """Shipped after each firing."""
    completed_by: FiringReport | None
    days_late: int
    """For a line that is still open, the least it can be."""
    waiting: Waiting | None
    """Why the last firing leaves it open. None also if it only waits for lines that it ships with."""


@dataclass(frozen=True)
class Outlook:
    reports: Sequence[FiringReport]
    planned: int
    """How many of the firings were planned. The loads of the later ones are estimates."""

    @property
    def estimates(self) -> bool:
        return self.planned < len(self.reports)

    @cached_property
    def prospects(self) -> list[Prospect]:
        return outlook(self.reports)

    @cached_property
    def purchases(self) -> list[Purchase]:
        first, deliveries = self.reports[0], [(x.ready.date(), x.plan.deliveries) for x in self.reports]
        return purchases(first.process, first.plan.start.date(), deliveries)


def outlook(reports: Sequence[FiringReport]) -> list[Prospect]:
    """Every open order line of the plant: the late ones first, then by due date."""
    deliveries = [report.dispatch.ships for report in reports]
    waiting = {entry.line.key: entry for entry in reports[-1].waiting}
    prospects = []
    for key, line in reports[0].plant.lines.items():
        if not line.quantity:
            continue
        units = tuple(ships.get(key, 0) for ships in deliveries)
        whole = sum(units) == line.quantity
        last = reports[max(n for n, count in enumerate(units) if count)] if whole else None
        days_late = max(0, ((last or reports[-1]).ready.date() - line.due).days)
        if last:
            status = Status.LATE if days_late else Status.ON_TIME
        else:
            status = Status.LATE_OPEN if days_late else Status.OPEN
        prospects.append(Prospect(line, status, units, last, days_late, waiting.get(key)))
    rank = list(Status)
    return sorted(prospects, key=lambda prospect: (rank.index(prospect.status), prospect.line.due))
