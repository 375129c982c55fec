"""A month lived with a planner in the loop, beside loading by due date with and without spares.

Each morning the planner sees the plant as it stands and the orders placed so far. That day's loads are fired
and its casts are made. Each piece comes out good by chance, at its yield. In the evening whole lines ship.
The first week only brings the plant into its stride, and is not counted.
"""

from argparse import ArgumentParser
from collections import Counter
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache, partial
from random import Random
from statistics import mean
from typing import NamedTuple

import kilnsolver
from benchmarks.cases import print_header, print_row
from benchmarks.schedule.runs import start_up
from benchmarks.synthetic import FIRST_DAY, MONTHS, Scenario, make_scenario
from kilnsolver import Plant
from kilnsolver.flow.counts import with_counts
from kilnsolver.flow.process import Process
from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.lateness import lateness, weight_of
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plant.model import Arrival, LineKey
from kilnsolver.plant.netting import net
from kilnsolver.scheduling.due_date import due_date_schedule

UNCOUNTED_DAYS = 7
DAYS = 30

Planner = Callable[[Plant, ScheduleOptions], Schedule]
"""The options hold the day and yesterday's schedule."""


class Outcome(NamedTuple):
    cost: int
    """A line that has not shipped by the end counts as shipping on the next day."""
    late_share: float
    worst_days: int
    on_hand: float
    """Pieces that are drying, waiting or in stock, on an average evening."""


class Works:
    """The plant as it really is, which only the planner's decisions and chance can change."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.whole, self._placed = scenario.plant(), scenario.placed()
        self.pending = Counter({piece.piece: piece.pending for piece in self.whole.pieces})
        self.stock, self.drying = Counter(self.whole.stock), list(self.whole.arrivals)
        self.shipped: dict[LineKey, date] = {}
        # A stream for each type, so that its nth piece has the same fate under every planner.
        self._luck = cache(lambda code: Random(f"{seed} {code}"))

    @property
    def on_hand(self) -> int:
        return self.pending.total() + self.stock.total() + sum(row.quantity for row in self.drying)

    def in_the_morning(self, day: date) -> Plant:
        for row in self.drying:
            self.pending[row.piece] += row.quantity if row.date <= day else 0
        self.drying = [row for row in self.drying if row.date > day]
        known = (row for row in self.whole.orders if self._placed[row.order] <= day)
        orders = tuple(row for row in known if row.key not in self.shipped)
        plant = self.whole.replace(orders=orders, arrivals=tuple(self.drying))
        return with_counts(plant, self.pending, self.stock, {})

    def cast_and_fire(self, schedule: Schedule) -> None:
        for cast in (cast for cast in schedule.casts if cast.date == schedule.date):
            dry = Process(self.whole).dry_on(cast.piece, cast.date)
            self.drying.append(Arrival(piece=cast.piece, quantity=cast.quantity, date=dry))
        for plan in (plan for plan in schedule.plans if plan.start.date() == schedule.date):
            for code, count in plan.loaded.items():
                chance = self.whole.piece_by_code[code].yield_
                self.stock[code] += sum(self._luck(code).random() < chance for _ in range(count))
                self.pending[code] -= count

    def ship(self, schedule: Schedule) -> None:
        """Today's lines go first. The others, in the schedule's order, each hold what they need."""
        queue = [row.key for row in sorted(schedule.lines, key=lambda r: (r.completes or date.max, r.due))]
        for key in queue:
            if key.due == schedule.date:
                self._serve(key, schedule.date, Counter(self.stock))
        free = Counter(self.stock)
        for key in queue:
            if key not in self.shipped:
                self._serve(key, schedule.date, free)

    def _serve(self, key: LineKey, day: date, free: Counter[str]) -> None:
        netting = net(self.whole, {key.item: self.whole.lines[key].quantity}, free)
        free.subtract(netting.taken)
        if not netting.missing:
            self.stock.subtract(netting.taken)
            self.shipped[key] = day


def live(scenario: Scenario, planner: Planner, seed: int = 1, days: int = DAYS) -> Outcome:
    works, schedule, on_hand = Works(scenario, seed), None, []
    first, end = (FIRST_DAY + timedelta(UNCOUNTED_DAYS + n) for n in (0, days))
    for day in (FIRST_DAY + timedelta(n) for n in range((end - FIRST_DAY).days)):
        plant = works.in_the_morning(day)
        schedule = planner(plant, ScheduleOptions(date=day, previous=schedule))
        if faults := broken_schedule(plant, schedule):
            raise SystemExit(f"{day}: {faults[0]}")
        works.cast_and_fire(schedule)
        works.ship(schedule)
        on_hand.append(works.on_hand)
    lines = [line for line in works.whole.orders if first <= line.due < end]
    late = [max(0, (works.shipped.get(line.key, end) - line.due).days) for line in lines]
    cost = sum(weight_of(works.whole, line) * lateness(n) for line, n in zip(lines, late, strict=True))
    return Outcome(cost, mean(n > 0 for n in late), max(late), mean(on_hand[UNCOUNTED_DAYS:]))


def by_due_date(plant: Plant, options: ScheduleOptions, *, spares: bool) -> Schedule:
    return due_date_schedule(plant, ScheduleOptions(date=options.date), spares=spares)


def by_search(plant: Plant, options: ScheduleOptions, *, seconds: float, afresh: bool) -> Schedule:
    previous = None if afresh else options.previous
    return kilnsolver.schedule(
        plant, options.model_copy(update={"time_limit": seconds, "previous": previous})
    )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("months", nargs="*", default=list(MONTHS), help=", ".join(MONTHS))
    parser.add_argument("--seconds", type=float, default=2, help="for each morning's schedule")
    parser.add_argument("--days", type=int, default=DAYS, choices=range(1, DAYS + 1), metavar=f"1..{DAYS}")
    parser.add_argument("--seed", type=int, default=1, help="of the plant, its orders and its rejects")
    parser.add_argument("--afresh", action="store_true", help="do not start from yesterday's schedule")
    arguments = parser.parse_args()
    if unknown := set(arguments.months) - set(MONTHS):
        parser.error(f"there is no month {', '.join(sorted(unknown))}")
    start_up()
    planners: dict[str, Planner] = {
        "by due date": partial(by_due_date, spares=False),
        "by due date, with spares": partial(by_due_date, spares=True),
        "kilnsolver": partial(by_search, seconds=arguments.seconds, afresh=arguments.afresh),
    }
    print_header(["month", "planner", "cost", "lines late", "most days late", "pieces on hand"])
    for month in arguments.months:
        scenario = make_scenario(month, arguments.seed)
        for name, planner in planners.items():
            cost, late, worst, on_hand = live(scenario, planner, arguments.seed, arguments.days)
            print_row([month, name, f"{cost:,}", f"{late:.1%}", str(worst), f"{on_hand:,.0f}"])


if __name__ == "__main__":
    main()
