"""Crossover on whole cars, after Falkenauer's grouping genetic algorithm.

A well-packed car is the building block of a good load. Mixing slot by slot would destroy every one.
"""

import numpy as np

from kilnsolver.firing.problem.arrays import EMPTY, Problem, Slots
from kilnsolver.firing.search.memetic.placing import has_space
from kilnsolver.firing.search.memetic.workspace import NOWHERE, Workspace, is_available, settle, try_put
from kilnsolver.kernels.arrays import Flags, Floats, Ints
from kilnsolver.kernels.jit import inline, kernel


def waste_per_car(problem: Problem, work: Workspace, slots: Slots) -> Floats:
    """The worth of each car's unused weight, plus the rent that its pieces do not earn."""
    car, pieces, cars = problem.slots["car"], work.tally[slots], len(problem.cars)
    per_gram = work.gram_prices[problem.cars["pool"]]
    rent = work.room_prices[problem.slots["room"]] + per_gram[car] * pieces["grams"]
    rent += work.totals["mm3_price"] * pieces["mm3"]
    unearned = np.where(slots == EMPTY, 0, np.maximum(0, rent - problem.pieces["gain"][slots]))
    unused = problem.cars["limit"] - np.bincount(car, pieces["grams"], cars)
    return per_gram * unused + np.bincount(car, unearned, cars)


@kernel
def inherit(problem: Problem, work: Workspace, parents: Slots, donors: Ints, taken: Flags) -> None:
    """Copy whole cars into an empty workspace, in turn, skipping any whose pieces have run out.

    A donor is parent x cars + car. `taken` marks the cars that received one.
    """
    for donor in donors:
        parent, car = divmod(donor, len(taken))
        target = _free_car_like(problem, car, taken)
        if target == NOWHERE:
            continue
        offset, whole = problem.cars[target].first_slot - problem.cars[car].first_slot, True
        for slot in range(problem.cars[car].first_slot, problem.cars[car].end_slot):
            piece = parents[parent, slot]
            whole = whole and is_available(work, piece) and has_space(work, slot + offset, piece)
            if whole and piece != EMPTY:
                try_put(problem, work, slot + offset, piece)
        taken[target] = whole and work.totals[0].noted > 0
        settle(problem, work, whole)


@inline
def _free_car_like(problem: Problem, car: int, taken: Flags) -> int:
    """The car itself if it is free, else one with the same limit and as many slots; or NOWHERE."""
    own = problem.cars[car]
    for step in range(len(taken)):
        other = (car + step) % len(taken)
        row = problem.cars[other]
        if (
            not taken[other]
            and row.limit == own.limit
            and row.end_slot - row.first_slot == own.end_slot - own.first_slot
        ):
            return other
    return NOWHERE
