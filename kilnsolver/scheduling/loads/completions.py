"""Given the loads, who gets the pieces: the firing after which each line completes."""

from dataclasses import replace

import numpy as np

from kilnsolver.kernels.arrays import Ints
from kilnsolver.scheduling.annealing.improver import Effort, Improver
from kilnsolver.scheduling.annealing.individual import Individual, blank
from kilnsolver.scheduling.problem.arrays import SHELF, Bill, Problem
from kilnsolver.scheduling.problem.supply import timed

MOVES_PER_LATE_LINE = 30
MOST_MOVES = 6_000
FOR_LOTS = 0.01
"""A lot counts so little here, since no order is to be late for a sale that may never come."""


def in_turn(problem: Problem, bill: Bill, fired: Ints, order: Ints) -> Individual:
    """Each line in `order` takes the first pieces that are left."""
    improver, level = _fixed(problem, bill, fired)
    genes = improver.sweep(improver.open(replace(blank(improver.problem), level=level), first=order), order)
    return replace(genes, level=level)


def at_least_cost(problem: Problem, bill: Bill, fired: Ints, stage: Ints) -> Individual:
    """The orders complete by these stages as far as the loads allow, and sooner where that harms no other.

    Late orders have the first choice of what is left, then the shelves, and then orders that are on time.
    """
    improver, level = _fixed(problem, bill, fired)
    lots, unplanned = problem.lines["kind"] == SHELF, blank(improver.problem)
    orders = improver.most_pressing(np.flatnonzero(~lots))
    draft = improver.open(replace(unplanned, stage=np.where(lots, unplanned.stage, stage), level=level))
    genes = improver.sweep(draft, orders[improver.weigh(draft).costs(problem)[orders] > 0])
    late = np.flatnonzero(genes.costs(problem))
    improver.polish(draft, Effort(min(MOST_MOVES, MOVES_PER_LATE_LINE * len(late)), 0.0, late))
    if improver.sweep(draft, late).score >= genes.score:
        draft = improver.open(genes)
    improver.sweep(draft, improver.most_pressing(np.flatnonzero(lots)))
    return replace(improver.sweep(draft, orders), level=level)


def _fixed(problem: Problem, bill: Bill, fired: Ints) -> tuple[Improver, Ints]:
    """The same problem with all firings' loads and hours given, and so nothing left to fire."""
    level = ((fired > 0) * problem.pieces["level"][:, None]).max(axis=0)
    ends = problem.ends[np.arange(len(level)), level][:, None].repeat(problem.ends.shape[1], axis=1)
    problem = timed(problem, level, level)
    bodies, lines = problem.bodies.copy(), problem.lines.copy()
    bodies["shares_shop"] = lines["fragile"] = False
    fixed = problem._replace(
        bodies=bodies,
        lines=lines,
        unspared=np.zeros_like(problem.unspared),
        supply=np.zeros_like(problem.supply),
        given=problem.given + np.cumsum(fired, axis=1),
        allowed=np.zeros_like(problem.allowed),
        ends=ends,
        worth=problem.worth * np.where(lines["kind"] == SHELF, FOR_LOTS, 1)[:, None],
    )
    return Improver(fixed, bill, np.random.default_rng(0)), level
