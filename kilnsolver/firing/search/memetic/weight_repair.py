"""Repairing overweight cars: by swaps, which cost no score, and as a last resort by unloading."""

from math import inf
from typing import NamedTuple

import numpy as np

from kilnsolver.firing.problem.arrays import EMPTY, Problem
from kilnsolver.firing.search.memetic.moves import swap
from kilnsolver.firing.search.memetic.placing import release
from kilnsolver.firing.search.memetic.workspace import NOWHERE, Workspace, fits, is_spare, put, stay_gain
from kilnsolver.kernels.arrays import Floats, Ints
from kilnsolver.kernels.jit import inline, kernel
from kilnsolver.kernels.random_numbers import Dice, below

MAX_PAIRS = 10


class SwapSpace(NamedTuple):
    """Scratch space for `level`."""

    ranking: Ints
    pairs: Ints
    shifted: Ints
    """For each subset of the pairs, as a bit mask, the grams that swapping them takes off the heavy car."""
    disturbed: Floats
    """For each subset, what it costs, in grams, to disturb an earlier plan."""


def new_swap_space(problem: Problem) -> SwapSpace:
    return SwapSpace(
        ranking=np.zeros(len(problem.cars), np.int64),
        pairs=np.zeros((MAX_PAIRS, 2), np.int64),
        shifted=np.zeros(2**MAX_PAIRS, np.int64),
        disturbed=np.zeros(2**MAX_PAIRS),
    )


@kernel
def level(problem: Problem, work: Workspace, space: SwapSpace, patience: int, dice: Dice) -> None:
    """Rebalance overweight cars with others, until none is left or `patience` tries in a row gain nothing."""
    idle_tries, cars = 0, len(work.cars)
    while work.totals[0].overweight and idle_tries < patience:
        heavy = _heavy_cars_first(work, space.ranking)
        for source in space.ranking[:heavy]:
            target, before = space.ranking[heavy + below(dice, cars - heavy)], work.totals[0].overweight
            # Disturbing an earlier plan starts dear and gets cheaper, so the smallest repairs come first.
            fussiness = max(0.0, 0.45 - idle_tries / patience) * -work.cars[source].spare
            if work.cars[source].spare < 0:
                _rebalance(problem, work, space, source, target, fussiness, dice)
            idle_tries = 0 if work.totals[0].overweight < before else idle_tries + 1


@inline
def _rebalance(
    problem: Problem,
    work: Workspace,
    space: SwapSpace,
    source: int,
    target: int,
    fussiness: float,
    dice: Dice,
) -> None:
    """Pair up some slots of two cars, and swap the subset of pairs that leaves the least overweight.

    A tie is taken too. That passes the excess on through full cars until it meets one with room.
    """
    here, there = work.cars[source].spare, work.cars[target].spare
    unavoidable = max(0, -here - there)
    pairs = best = 0
    least = max(0, -here) + max(0, -there) + 0.0
    for _ in range(8 * MAX_PAIRS):
        a, b = _slot_of(problem, source, dice), _slot_of(problem, target, dice)
        first, second = work.slots[a].piece, work.slots[b].piece
        usable = (
            first != second
            and fits(work, first, work.slots[b].room)
            and fits(work, second, work.slots[a].room)
        )
        for pair in range(pairs):
            usable &= space.pairs[pair, 0] != a and space.pairs[pair, 1] != b
        if not usable:
            continue
        space.pairs[pairs, 0], space.pairs[pairs, 1] = a, b
        grams = work.tally[first].grams - work.tally[second].grams
        lost = -stay_gain(problem, work, a, second) - stay_gain(problem, work, b, first)
        fuss = lost / problem.stay_bonus * (fussiness + 0.01) if lost else 0.0
        subsets = 1 << pairs
        for subset in range(subsets):
            shifted = space.shifted[subsets + subset] = space.shifted[subset] + grams
            disturbed = space.disturbed[subsets + subset] = space.disturbed[subset] + fuss
            cost = max(0, -here - shifted) + max(0, shifted - there) + disturbed
            if cost <= least:
                best, least = subsets + subset, cost
        pairs += 1
        if pairs == MAX_PAIRS or (best and least <= unavoidable):
            break
    for pair in range(pairs):
        if best >> pair & 1:
            swap(problem, work, space.pairs[pair, 0], space.pairs[pair, 1])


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
