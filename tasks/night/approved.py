"""Approved firings: they are being loaded, so nightly runs keep their load and plan around it."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import NamedTuple

from config.settings import BooksMode
from kilnsolver.plan.chain import firing_of
from kilnsolver.plan.checker import broken_load
from kilnsolver.plan.kept import add_pending
from kilnsolver.plan.model import Plan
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
) -> Standing:
    """The approved loads that are still to come out of the kiln, and the plant with the pieces for them.

    `now` is the plant's time. For a schedule, which counts on arrivals and casts, `cast_from` is its first
    day of casting. Files that lack the pieces of a firing that has started are taken to show it as fired.
    """
    plans: dict[Firing, Plan] = {}
    warnings = []
    taken: Counter[str] = Counter()
    for plan in sorted(approved, key=lambda plan: (plan.start, plan.firing)):
        firing = firing_of(plant, plan)
        if firing is None or end_of(plan) <= now:
            continue
        supply = _supply(plant, plan, taken + plan.loaded, cast_from)
        lacking = Counter({code: taken[code] + plan.loaded[code] for code in supply}) - supply
        if lacking and plan.start <= now and books == "files":
            continue
        place = f"approved {describe(plan)}"
        moved = [f"it is now in kiln {firing.kiln}"] if firing.kiln != plan.kiln else []
        if faults := moved or broken_load(plant, firing, plan.placements, plan.loaded):
            warnings.append(f"{place} cannot keep its plan: {'; '.join(faults[:3])}")
            continue
        if lacking:
            pieces = ", ".join(f"{count} of {code}" for code, count in list(lacking.items())[:10])
            warnings.append(f"{place} keeps pieces that are no longer pending: {pieces}")
        # Its pieces are on the cars, so they exist, whatever the counts say.
        plant, plans[firing] = add_pending(plant, lacking), plan
        taken += plan.loaded
    return Standing(plant, plans, warnings)


def _supply(plant: Plant, plan: Plan, needed: Mapping[str, int], cast_from: date | None) -> Counter[str]:
    """How many of each of the plan's pieces there can be by its start."""
    pieces = [plant.piece_by_code[code] for code in plan.loaded if code in plant.piece_by_code]
    supply = Counter({piece.piece: piece.pending for piece in pieces})
    if cast_from is None:
        return supply
    day = plan.start.date()
    for row in plant.arrivals:
        if row.date <= day and row.piece in supply:
            supply[row.piece] += row.quantity
    for piece in pieces:
        if piece.cast_days is not None:
            daily = needed[piece.piece] if piece.casts_per_day is None else piece.casts_per_day
            supply[piece.piece] += daily * max(0, (day - cast_from).days - piece.cast_days + 1)
    return supply
