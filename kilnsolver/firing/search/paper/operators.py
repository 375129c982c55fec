"""The operators of the paper's section 4.3. A load is its matrix, read car by car."""

import numpy as np

from kilnsolver.firing.problem.arrays import Problem, Slots
from kilnsolver.firing.search.paper.candidates import Candidates
from kilnsolver.firing.search.paper.fitness import NOISE, Tally, admits, count_in, deliver, put, take
from kilnsolver.kernels.arrays import Floats, Ints
from kilnsolver.kernels.jit import inline, kernel
from kilnsolver.kernels.random_numbers import Dice, below, uniform


def roulette(fitness: Floats, spins: int, rng: np.random.Generator) -> Ints:
    """Rows drawn in proportion to their fitness, by binary search on its running sum."""
    if not len(fitness):
        return np.zeros(0, np.int64)
    wheel = np.cumsum(fitness if fitness.any() else np.ones(len(fitness)))
    return np.searchsorted(wheel[:-1], rng.random(spins) * wheel[-1], side="right")


def cross(loads: Slots, probability: float, rng: np.random.Generator) -> None:
    """Uniform crossover of rows 0 and 1, 2 and 3, and so on. A cell stays with `probability`."""
    first, second = loads[0::2], loads[1::2]
    # Short coins and no branch: this runs for every cell of every child.
    swapped = rng.integers(2**16, size=first.shape, dtype=np.uint16) >= round(probability * 2**16)
    difference = (second - first) * swapped
    first += difference
    second -= difference


@kernel
def mutate(problem: Problem, candidates: Candidates, loads: Slots, rate: float, dice: Dice) -> None:
    """With probability `rate`, a load has one cell replaced by another piece that fits it."""
    for row in range(len(loads)):
        if loads.shape[1] and uniform(dice) < rate:
            slot = below(dice, loads.shape[1])
            loads[row, slot] = _another(problem, candidates, slot, loads[row, slot], dice)


@kernel
def local_search(
    problem: Problem,
    tally: Tally,
    candidates: Candidates,
    loads: Slots,
    fitness: Floats,
    rows: Ints,
    neighbours: int,
    undo: Ints,
    dice: Dice,
) -> None:
    """k-opt on each of `rows`: visit random neighbours, and move to each one that is fitter.

    `undo` is scratch space of shape [k, 2], for the slots that a neighbour changes and what they held.
    """
    if not loads.shape[1]:
        return
    for row in rows:
        load = loads[row]
        value = count_in(problem, tally, load)
        for _ in range(neighbours):
            feasible, gain = _replace(problem, tally, candidates, load, undo, dice)
            rival = value + gain + deliver(problem, tally) if feasible else 0.0
            if rival > fitness[row] + NOISE:
                fitness[row] = rival
                value += gain
            else:
                for n in range(len(undo)):
                    slot, piece = undo[n, 0], undo[n, 1]
                    take(problem, tally, slot, load[slot])
                    put(problem, tally, slot, piece)
                    load[slot] = piece


@inline
def _replace(
    problem: Problem, tally: Tally, candidates: Candidates, load: Slots, undo: Ints, dice: Dice
) -> tuple[bool, float]:
    """Replace k different cells. Returns whether the rules still hold, and the gain without deliveries."""
    feasible, gain = True, 0.0
    for n in range(len(undo)):
        slot = below(dice, len(load))
        while _among(undo, n, slot):
            slot = below(dice, len(load))
        undo[n, 0], undo[n, 1] = slot, load[slot]
        gain -= take(problem, tally, slot, load[slot])
    for n in range(len(undo)):
        slot = undo[n, 0]
        load[slot] = _another(problem, candidates, slot, load[slot], dice)
        feasible &= admits(problem, tally, slot, load[slot])
        gain += put(problem, tally, slot, load[slot])
    return feasible, gain


@inline
def _among(undo: Ints, count: int, slot: int) -> bool:
    found = False
    for n in range(count):
        found |= undo[n, 0] == slot
    return found


@inline
def _another(problem: Problem, candidates: Candidates, slot: int, piece: int, dice: Dice) -> int:
    """A random piece, other than `piece`, that fits the slot. `piece` itself if there is none."""
    room = problem.slots[slot].room
    first = candidates.edges[room]
    count = candidates.edges[room + 1] - first
    if count == 0:
        return piece
    while True:
        other = candidates.best_first[first + below(dice, count)]
        if other != piece or count == 1:
            return other
