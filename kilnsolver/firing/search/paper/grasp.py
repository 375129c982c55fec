"""GRASP builds a load a compartment at a time, drawing each piece from the better candidates.

The candidates are sorted, so that a choice looks at a few of them. It is the choice that valuing
them all would make.
"""

from math import inf

from kilnsolver.firing.problem.arrays import EMPTY, Problem, Slots
from kilnsolver.firing.search.paper.candidates import Candidates, worth
from kilnsolver.firing.search.paper.fitness import Tally, admits, clear, put
from kilnsolver.kernels.jit import inline, kernel
from kilnsolver.kernels.random_numbers import Dice, below


@kernel
def construct(
    problem: Problem,
    tally: Tally,
    candidates: Candidates,
    alpha: float,
    effort: int,
    loads: Slots,
    dice: Dice,
) -> int:
    """Fill `loads`, or as many as it takes to look at `effort` candidates. Returns how many."""
    for row in range(len(loads)):
        clear(tally)
        for slot in range(len(problem.slots)):
            piece, looks = _choose(problem, tally, candidates, slot, alpha, dice)
            loads[row, slot] = piece
            put(problem, tally, slot, piece)
            effort -= looks
        if effort <= 0:
            return row + 1
    return len(loads)


@kernel
def salvage(problem: Problem, tally: Tally, load: Slots) -> None:
    """The earlier plan's load, without the pieces that the rules no longer allow."""
    clear(tally)
    for slot in range(len(load)):
        piece, room = problem.slots[slot].previous, problem.slots[slot].room
        fits = piece != EMPTY and problem.fits[problem.pieces[piece].kind, room]
        load[slot] = piece if fits and admits(problem, tally, slot, piece) else EMPTY
        put(problem, tally, slot, load[slot])


@inline
def _choose(
    problem: Problem, tally: Tally, candidates: Candidates, slot: int, alpha: float, dice: Dice
) -> tuple[int, int]:
    """A piece worth at least best - alpha x (best - worst), or EMPTY; and the candidates looked at."""
    room = problem.slots[slot].room
    first, end = candidates.edges[room], candidates.edges[room + 1]
    best, looks = -inf, 1
    for entry in range(first, end):
        piece = candidates.best_first[entry]
        if candidates.ceiling[piece] <= best:
            break
        if admits(problem, tally, slot, piece):
            best = max(best, worth(problem, candidates, piece, tally.loaded[piece]))
        looks += 1
    if best == -inf:
        return EMPTY, looks

    worst = best
    for entry in range(first, end):
        piece = candidates.worst_first[entry]
        if problem.pieces[piece].gain >= worst:
            break
        if admits(problem, tally, slot, piece):
            worst = min(worst, worth(problem, candidates, piece, tally.loaded[piece]))
        looks += 1

    least = best - alpha * (best - worst)
    hopeful = _end_of_hope(candidates, first, end, least) - first
    # Drawing until one qualifies is a uniform draw among those that do. The best one always does.
    while True:
        piece = candidates.best_first[first + below(dice, hopeful)]
        looks += 1
        if (
            admits(problem, tally, slot, piece)
            and worth(problem, candidates, piece, tally.loaded[piece]) >= least
        ):
            return piece, looks


@inline
def _end_of_hope(candidates: Candidates, first: int, end: int, least: float) -> int:
    """The first entry whose ceiling is under `least`."""
    while first < end:
        middle = (first + end) // 2
        if candidates.ceiling[candidates.best_first[middle]] >= least:
            first = middle + 1
        else:
            end = middle
    return first
