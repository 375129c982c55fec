"""Everything that the reports say about a schedule, before any wording or layout."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from kilnsolver.flow.process import Process
from kilnsolver.plan.lateness import Punctuality, days_late, line_cost
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.model import OrderLine, Piece, Plant
from kilnsolver.report.findings.dropping import droppable
from kilnsolver.report.findings.purchases import Purchase, purchases
from kilnsolver.report.findings.schedule.delays import Cause, Delay, Delays
from kilnsolver.report.findings.schedule.ledger import Ledger
from kilnsolver.report.findings.space.misfits import Misfit, misfits


@dataclass(frozen=True)
class Fate:
    line: OrderLine
    completes: date | None
    days_late: int
    cost: int
    delays: tuple[Delay, ...]
    """Empty unless it is late."""


@dataclass(frozen=True)
class Hold:
    """The late lines whose first reason is this one."""

    cause: Cause
    lines: int
    cost_share: float
    items: list[str]
    """The most lacking first."""


@dataclass(frozen=True)
class Batch:
    """One day's casts of a piece."""

    day: date
    piece: Piece
    count: int
    dry: date


class ScheduleReport:
    """Each finding is worked out when it is first asked for."""

    def __init__(self, plant: Plant, schedule: Schedule) -> None:
        self.plant, self.schedule = plant, schedule
        self.ledger = Ledger(plant, schedule)
        self.loads = self.ledger.loads

    @cached_property
    def fates(self) -> list[Fate]:
        """Every open order line, by due date."""
        delays, last, fates = Delays(self.ledger), self.ledger.last_ready, []
        for row in sorted(self.schedule.lines, key=lambda row: (row.due, row.order, row.item)):
            line, late = self.plant.lines[row.key], days_late(row.due, row.completes, last)
            cost = line_cost(self.plant, line, row.completes, last)
            reasons = delays.of(line, row.completes) if late else ()
            fates.append(Fate(line, row.completes, late, cost, reasons))
        return fates

    @cached_property
    def late(self) -> list[Fate]:
        """The latest first."""
        return sorted((fate for fate in self.fates if fate.days_late), key=lambda fate: -fate.days_late)

    @cached_property
    def punctuality(self) -> Punctuality:
        return Punctuality.of(self.plant, self.schedule, self.schedule)

    @cached_property
    def by_due_date(self) -> Punctuality | None:
        baseline = self.schedule.by_due_date
        return Punctuality.of(self.plant, baseline, self.schedule) if baseline else None

    @cached_property
    def holds(self) -> list[Hold]:
        """What holds the plant back, the costliest first."""
        groups: defaultdict[Cause, list[Fate]] = defaultdict(list)
        for fate in self.late:
            groups[fate.delays[0].cause].append(fate)
        total, holds = sum(fate.cost for fate in self.late), []
        for cause, fates in groups.items():
            lacking: Counter[str] = Counter()
            for fate in fates:
                lacking.update(fate.delays[0].items)
            share = sum(fate.cost for fate in fates) / total
            holds.append(Hold(cause, len(fates), share, [item for item, _ in lacking.most_common()]))
        return sorted(holds, key=lambda hold: -hold.cost_share)

    @cached_property
    def casting(self) -> list[Batch]:
        """By day, then by piece."""
        counts: Counter[tuple[date, str, date]] = Counter()
        for cast in self.schedule.casts:
            counts[cast.date, cast.piece, Process(self.plant).dry_on(cast.piece, cast.date)] += cast.quantity
        pieces = self.plant.piece_by_code
        return [Batch(day, pieces[code], n, dry) for (day, code, dry), n in sorted((+counts).items())]

    @cached_property
    def purchases(self) -> list[Purchase]:
        first = [(self.schedule.date, row) for row in self.schedule.from_stock]
        return purchases(self.plant, self.schedule.plans, first)

    @cached_property
    def misfits(self) -> list[Misfit]:
        return misfits(self.plant, sorted({plan.kiln for plan in self.schedule.plans}))

    @cached_property
    def droppable(self) -> dict[int, Mapping[int, int]]:
        """The firings that can all be dropped without making a line late, and where their pieces go."""
        return {row.position: row.moved for row in droppable(self.plant, self.schedule)}
