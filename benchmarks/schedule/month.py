"""A month lived with a planner in the loop, beside loading by due date with and without spares.

Each morning the planner sees the plant as it stands and the orders placed so far. That day's loads are fired
and its casts are made. Chance decides which casts survive, and which pieces come out good or can be repaired.
In the evening whole lines ship, and whole containers.
The first week only brings the plant into its stride, and is not counted.
"""

from argparse import ArgumentParser
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from statistics import mean
from typing import NamedTuple

import kilnsolver
from benchmarks.cases import print_header, print_row
from benchmarks.schedule.runs import start_up
from benchmarks.schedule.works import Works
from benchmarks.synthetic import FIRST_DAY, MONTHS, Scenario, make_scenario
from kilnsolver import Plant
from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.lateness import lateness, weight_of
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.schedule_checker import broken_schedule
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
    """Pieces that are drying, waiting, repaired or in stock, on an average evening."""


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
    return due_date_schedule(plant, ScheduleOptions(date=options.date, **{} if spares else {"spares": 0}))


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
    parser.add_argument("--load", type=float, help="the room that the orders need, as a share of the kilns'")
    parser.add_argument("--afresh", action="store_true", help="do not start from yesterday's schedule")
    arguments = parser.parse_args()
    if unknown := set(arguments.months) - set(MONTHS):
        parser.error(f"there is no month {', '.join(sorted(unknown))}")
    if arguments.load is not None and not 0 < arguments.load < 100:
        parser.error("the load must be between 0 and 100")
    start_up()
    planners: dict[str, Planner] = {
        "by due date": partial(by_due_date, spares=False),
        "by due date, with spares": partial(by_due_date, spares=True),
        "kilnsolver": partial(by_search, seconds=arguments.seconds, afresh=arguments.afresh),
    }
    print_header(["month", "planner", "cost", "lines late", "most days late", "pieces on hand"])
    for month in arguments.months:
        scenario = make_scenario(month, arguments.seed, load=arguments.load)
        for name, planner in planners.items():
            cost, late, worst, on_hand = live(scenario, planner, arguments.seed, arguments.days)
            print_row([month, name, f"{cost:,}", f"{late:.1%}", str(worst), f"{on_hand:,.0f}"])


if __name__ == "__main__":
    main()
