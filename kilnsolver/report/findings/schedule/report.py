"""Everything that the reports say about a schedule, before any wording or layout."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from kilnsolver.plan.lateness import Punctuality, days_late, line_cost
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.walk import units_per_line
from kilnsolver.plant.model import LineKey, OrderLine, Plant
from kilnsolver.report.findings.dispatch import Dispatch, dispatch_of
from kilnsolver.report.findings.load import LoadReport
from kilnsolver.report.findings.purchases import Purchase, purchases
from kilnsolver.report.findings.schedule.casting import CastingList, casting_lists
from kilnsolver.report.findings.schedule.causes import Cause, Delay
from kilnsolver.report.findings.schedule.delays import Delays
from kilnsolver.report.findings.schedule.dropping import droppable
from kilnsolver.report.findings.schedule.levels import Level, stock_levels
from kilnsolver.report.findings.schedule.played import PlayedSchedule
from kilnsolver.report.findings.schedule.workload import KilnDay, ShopDay, kiln_days, shop_days
from kilnsolver.report.findings.space.misfits import Misfit, misfits
from kilnsolver.report.findings.totals import open_units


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
    """The late lines whose first reason is this one, and those that wait to ship with them."""

    cause: Cause
    lines: int
    cost_share: float
    items: list[str]
    """The most lacking first."""


class ScheduleReport:
    """Each finding is worked out when it is first asked for."""

    def __init__(self, plant: Plant, schedule: Schedule) -> None:
        self.plant, self.schedule = plant, schedule
        self.played = PlayedSchedule(plant, schedule)
        self.last_ready = self.played.last_ready

    @property
    def loads(self) -> list[LoadReport]:
        return self.played.loads

    @cached_property
    def fates(self) -> list[Fate]:
        """Every open order line, by due date."""
        delays, last, fates = Delays(self.played), self.last_ready, []
        reasons: dict[LineKey, tuple[Delay, ...]] = {}
        for row in sorted(self.schedule.lines, key=lambda row: (row.due, row.order, row.item)):
            line, late = self.plant.lines[row.key], days_late(row.due, row.completes, last)
            cost = line_cost(self.plant, line, row.completes, last)
            if late and row.key not in reasons:
                reasons |= delays.of(self.played.process.demand_of[row.key], row.completes)
            fates.append(Fate(line, row.completes, late, cost, reasons.get(row.key, ())))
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
            groups[fate.delays[0].root.cause].append(fate)
        total, holds = sum(fate.cost for fate in self.late), []
        for cause, fates in groups.items():
            lacking: Counter[str] = Counter()
            for fate in fates:
                lacking.update({} if fate.delays[0].behind else fate.delays[0].items)
            share = sum(fate.cost for fate in fates) / total
            holds.append(Hold(cause, len(fates), share, [item for item, _ in lacking.most_common()]))
        return sorted(holds, key=lambda hold: -hold.cost_share)

    @cached_property
    def casting(self) -> list[CastingList]:
        return casting_lists(self.played.process, self.schedule.casts)

    @cached_property
    def shop_days(self) -> dict[str, list[ShopDay]]:
        """Until the last firing starts. What names no shop is left out."""
        first, shops = self.played.cast_from, self.played.process.resources.shops
        last = max((plan.start.date() for plan in self.schedule.plans), default=first)
        days = (first + timedelta(n) for n in range((last - first).days + 1))
        return shop_days((shop for shop in shops.values() if shop.name), self.casting, days)

    @cached_property
    def kiln_days(self) -> dict[str, list[KilnDay]]:
        return kiln_days(self.loads)

    @cached_property
    def levels(self) -> list[Level]:
        return stock_levels(self.played)

    @cached_property
    def from_stock(self) -> Dispatch:
        delivered = units_per_line(self.schedule.from_stock)
        return dispatch_of(self.played.process, open_units(self.plant), delivered)

    @cached_property
    def purchases(self) -> list[Purchase]:
        dated = list(zip(self.played.days, self.played.deliveries, strict=True))
        return purchases(self.played.process, self.schedule.date, dated)

    @cached_property
    def misfits(self) -> list[Misfit]:
        return misfits(self.plant, sorted({plan.kiln for plan in self.schedule.plans}))

    @cached_property
    def droppable(self) -> dict[int, Mapping[int, int]]:
        """The firings that can all be dropped without making a line late, and where their pieces go."""
        return {row.position: row.moved for row in droppable(self.played)}
