"""Repairing overweight cars: by swaps, which cost no score, and as a last resort by unloading."""

from math import inf

from kilnsolver.problem.arrays import EMPTY, Ints, Problem
from kilnsolver.search.dice import Dice, below
from kilnsolver.search.jit import inline, kernel
from kilnsolver.search.memetic.moves import can_swap, swap
from kilnsolver.search.memetic.seating import release
from kilnsolver.search.memetic.workspace import NOWHERE, Workspace, is_spare, more_overweight, put, stay_gain


@kernel
def level(problem: Problem, work: Workspace, patience: int, ranking: Ints, dice: Dice) -> int:
    """Swap pieces off overweight cars until none is left, or `patience` tries in a row gain nothing.

    A swap may also pass the excess on to a car that is exactly full: that is how it reaches a car with
    room. `ranking` is scratch space, one entry per car. Returns the number of tries.
    """
    tries = last_gain = 0
    cars = len(work.cars)
    while work.totals[0].overweight and tries - last_gain < patience:
        heavy = _heavy_cars_first(work, ranking)
        for _ in range(64 + cars):
            tries += 1
            source, target = ranking[below(dice, heavy)], ranking[heavy + below(dice, cars - heavy)]
            a, b = _slot_of(problem, source, dice), _slot_of(problem, target, dice)
            first, second = work.slots[a].piece, work.slots[b].piece
            grams = work.tally[first].grams - work.tally[second].grams
            more = more_overweight(work.cars[source].spare, -grams) + more_overweight(
                work.cars[target].spare, grams
            )
            if more > 0 or grams == 0 or not can_swap(work, a, b):
                continue
            disturbs = stay_gain(problem, work, a, second) + stay_gain(problem, work, b, first) < 0
            # Undoing an earlier plan is worth it only for a real gain, and the best of them get the first chance.
            if (
                disturbs
                and -more * patience < -work.cars[source].spare * (patience - 2 * (tries - last_gain)) + 1
            ):
                continue
            swap(problem, work, a, b)
            if more < 0:
                last_gain = tries
    return tries


@kernel
def shed(problem: Problem, work: Workspace, dice: Dice) -> None:
    """Unload each overweight car, least loss first. A piece that a delivery needs takes that unit with it."""
    for car, row in enumerate(problem.cars):
        while work.cars[car].spare < 0:
            cheapest, least = NOWHERE, inf
            for slot in range(row.first_slot, row.end_slot):
                piece = work.slots[slot].piece
                if piece != EMPTY:
                    loss = work.tally[piece].last_gain + (0.0 if is_spare(work, piece) else 1.0)
                    loss /= min(work.tally[piece].grams, -work.cars[car].spare)
                    if loss < least:
                        cheapest, least = slot, loss
            if not is_spare(work, work.slots[cheapest].piece):
                release(problem, work, work.slots[cheapest].piece, NOWHERE, dice)
            put(problem, work, cheapest, EMPTY)


@inline
def _heavy_cars_first(work: Workspace, ranking: Ints) -> int:
    """Partition the cars, and count the overweight ones. Pools hold their limits, so some car is not."""
    heavy, light = 0, len(ranking)
    for car, row in enumerate(work.cars):
        if row.spare < 0:
            ranking[heavy] = car
            heavy += 1
        else:
            light -= 1
            ranking[light] = car
    return heavy


@inline
def _slot_of(problem: Problem, car: int, dice: Dice) -> int:
    row = problem.cars[car]
    return row.first_slot + below(dice, row.end_slot - row.first_slot)
