"""The plant as it really is, which only the planner's decisions and chance can change."""

from collections import Counter
from datetime import date
from functools import cache
from random import Random

from benchmarks.synthetic import Scenario
from kilnsolver import Plant
from kilnsolver.flow.counts import counted
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Demand, Operation
from kilnsolver.flow.process import Process
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.walk import runs_of
from kilnsolver.plant.model import LineKey
from kilnsolver.plant.netting import net


class Works:
    """What is fired is in stock the same evening: a month has no firing hours and no finishing days."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.whole, self._placed = scenario.plant(), scenario.placed()
        self._process = Process(self.whole)
        self._inventory = Inventory(self._process)
        self.shipped: dict[LineKey, date] = {}
        # A stream for each operation, so that its nth piece has the same fate under every planner.
        self._luck = cache(lambda action, item: Random(f"{seed} {action} {item}"))

    @property
    def on_hand(self) -> int:
        counts = self._inventory.counts(date.max)
        return sum(sum(column.values()) for column in (counts.pending, counts.repaired, counts.stock))

    def in_the_morning(self, day: date) -> Plant:
        known = (row for row in self.whole.orders if self._placed[row.order] <= day)
        plant = self.whole.replace(orders=tuple(row for row in known if row.key not in self.shipped))
        return counted(plant, self._inventory.counts(day), {})

    def cast_and_fire(self, schedule: Schedule) -> None:
        for cast in schedule.casts:
            if cast.date == schedule.date and (operation := self._process.cast(cast.piece)):
                self._run(operation, cast.quantity, schedule.date)
        for plan in (plan for plan in schedule.plans if plan.start.date() == schedule.date):
            for operation, count in runs_of(self._process, plan.placements).items():
                self._run(operation, count, schedule.date)

    def ship(self, schedule: Schedule) -> None:
        """Today's lines go first. The others, in the schedule's order, each hold what they need.

        A plant that sells from the shelf ships nothing before it is due.
        """
        day, lines = schedule.date, sorted(schedule.lines, key=lambda r: (r.completes or date.max, r.due))
        queue = dict.fromkeys(self._process.demand_of[line.key] for line in lines)
        for demand in queue:
            if demand.due == day:
                self._serve(demand, day, Counter(self._inventory.stock(day)))
        free = Counter(self._inventory.stock(day))
        for demand in queue:
            if demand.lines[0].key not in self.shipped and (demand.due <= day or not self._process.shelves):
                self._serve(demand, day, free)

    def _run(self, operation: Operation, count: int, day: date) -> None:
        """Each piece goes to one of the operation's outputs by chance, at its share, or is lost."""
        shares = [float(output.share) for output in operation.gives]
        fates = self._luck(operation.action, operation.item).choices(
            [*operation.gives, None], [*shares, max(0, 1 - sum(shares))], k=count
        )
        self._inventory.run(operation, count, day, gave=Counter(fate.buffer for fate in fates if fate))

    def _serve(self, demand: Demand, day: date, free: Counter[str]) -> None:
        netting = net(self.whole, {line.item: line.quantity for line in demand.lines}, free)
        free.subtract(netting.taken)
        if not netting.missing:
            self._inventory.ship({line.key: line.quantity for line in demand.lines}, day)
            self.shipped |= {line.key: day for line in demand.lines}
