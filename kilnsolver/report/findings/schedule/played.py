"""A schedule entered in the inventory, so that it can be asked how things stand after each firing."""

from collections.abc import Mapping
from functools import cached_property
from itertools import accumulate

from kilnsolver.flow.model import Movement
from kilnsolver.flow.timetable import Slot, Timetable
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.walk import Walk
from kilnsolver.plant.model import Plant
from kilnsolver.report.findings.load import LoadReport, glazed_in, ready_times
from kilnsolver.report.findings.pegging import destinations


class PlayedSchedule:
    """`days`, `deliveries`, `owed` and `awaited` are indexed by the number of firings that are done."""

    def __init__(self, plant: Plant, schedule: Schedule) -> None:
        self.plant, self.schedule = plant, schedule
        self._walk = walk = Walk(plant, schedule.date, schedule.casts)
        self.process, self.inventory = walk.process, walk.inventory
        walk.ship(schedule.from_stock)
        self.days, self.owed = [schedule.date], [dict(walk.owed)]
        for plan in schedule.plans:
            walk.fire(plan)
            walk.ship(plan.deliveries)
            self.days.append(walk.ready)
            self.owed.append(dict(walk.owed))
        self.deliveries = [schedule.from_stock, *(plan.deliveries for plan in schedule.plans)]
        self.awaited = [self.process.awaited(schedule.date, day) for day in self.days]
        """The bought parts of which no new purchase can be there by then."""
        self.ready_days, self.last_ready = self.days[1:], walk.ready
        self.cast_from = max(schedule.date, schedule.cast_from or schedule.date)

    @cached_property
    def timetable(self) -> Timetable:
        firings = zip(self.schedule.plans, self.ready_days, strict=True)
        slots = [Slot(plan.firing, plan.start, ready) for plan, ready in firings]
        return Timetable(self.inventory, slots, self.cast_from)

    @cached_property
    def loads(self) -> list[LoadReport]:
        plans = self.schedule.plans
        facts = zip(
            plans,
            ready_times(self.process, plans),
            accumulate((plan.hours is not None for plan in plans), min),
            self.owed[:-1],
            destinations(self.inventory, plans),
            (glazed_in(self.movements(position + 1)) for position in range(len(plans))),
            strict=True,
        )
        return [LoadReport(self.process, self.plant, *fields) for fields in facts]

    def stock(self, firings: int) -> Mapping[str, int]:
        """Once so many firings have made their deliveries."""
        return self.inventory.stock(self.days[firings], self._walk.upto(firings))

    def movements(self, firings: int) -> list[Movement]:
        """Those of the last of so many firings, with its deliveries. For 0, all before the first."""
        first = self._walk.upto(firings - 1) if firings else 0
        return self.inventory.movements[first : self._walk.upto(firings)]
