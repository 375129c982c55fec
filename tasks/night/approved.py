"""Approved firings: they are being loaded, so nightly runs keep their load and plan around it."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from config.settings import BooksMode
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.process import Process
from kilnsolver.flow.supply import cast_for
from kilnsolver.plan.chain import firing_of
from kilnsolver.plan.checker import broken_placing
from kilnsolver.plan.model import Plan
from kilnsolver.plan.walk import runs_of
from kilnsolver.plant.model import Firing, Plant
from tasks.books.approvals import describe
from tasks.books.entries import end_of


class Standing(NamedTuple):
    plant: Plant
    plans: dict[Firing, Plan]
    warnings: list[str]


def standing(
    plant: Plant,
    approved: Iterable[Plan],
    now: datetime,
    cast_from: date | None = None,
    books: BooksMode = "files",
    first_day: date = date.min,
) -> Standing:
    """The approved loads that are still to come out of the kiln, and the plant with the pieces for them.

    `now` is the plant's time. For a schedule, which counts on arrivals and casts, `cast_from` is its first
    day of casting, and no firing is ready before its `first_day`. Files that lack the pieces of a firing that
    has started are taken to show it as fired.
    """
    plans: dict[Firing, Plan] = {}
    warnings = []
    ready = first_day
    inventory, found = Inventory(Process(plant)), Inventory(Process(plant))
    for plan in sorted(approved, key=lambda plan: (plan.start, plan.firing)):
        firing = firing_of(plant, plan)
        if firing is None or end_of(plan) <= now:
            continue
        known = [row for row in plan.placements if row.piece in plant.piece_by_code]
        runs, day = runs_of(inventory.process, known), plan.start.date() if cast_from else date.min
        if cast_from:
            cast_for(inventory, runs, cast_from, day)
        lacking = inventory.lacking(runs, day)
        if lacking and plan.start <= now and books == "files":
            continue
        place = f"approved {describe(plan)}"
        moved = [f"it is now in kiln {firing.kiln}"] if firing.kiln != plan.kiln else []
        if faults := moved or broken_placing(plant, firing, plan.placements):
            warnings.append(f"{place} cannot keep its plan: {'; '.join(faults[:3])}")
            continue
        if lacking:
            pieces = ", ".join(f"{count} of {fire.item}" for fire, count in list(lacking.items())[:10])
            warnings.append(f"{place} keeps pieces that are no longer pending: {pieces}")
        # Its pieces are on the cars, so they exist, whatever the counts say.
        for fire, count in lacking.items():
            assert fire.takes
            inventory.correct(fire.takes, count)
            found.correct(fire.takes, count)
        ready = inventory.process.ready_day(plan.kiln, plan.start, plan.hours, ready)
        for fire, count in runs.items():
            inventory.run(fire, count, day, until=ready if cast_from else date.max)
        plans[firing] = plan
    if (supplied := found.plant()) is not plant and cast_from:
        # With the pieces that were added, the casts for the other loads fall on other days.
        supplied = standing(supplied, plans.values(), now, cast_from, books, first_day).plant
    return Standing(supplied, plans, warnings)
