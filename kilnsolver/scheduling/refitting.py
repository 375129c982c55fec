"""Giving a searched schedule real loads. Where they fall short of the plan, the plan is cut to fit."""

import numpy as np

from kilnsolver.kernels.arrays import Floats, Ints
from kilnsolver.scheduling.annealing.improver import Effort, Improver
from kilnsolver.scheduling.annealing.individual import Genes, Individual
from kilnsolver.scheduling.annealing.repair import harden
from kilnsolver.scheduling.loads.loaded import Loaded, as_planned
from kilnsolver.scheduling.problem.arrays import ROOM, WEIGHT, Bill, Problem
from kilnsolver.scheduling.problem.scope import Scope
from kilnsolver.scheduling.setup import MOST_REFITS, Setup
from kilnsolver.scheduling.starts import as_before, used_by

MOVES = 4_000
HEAT = 0.3


def with_real_loads(scope: Scope, setup: Setup, planned: Individual) -> Loaded:
    """The search counts decks by area and pools the cars' weights, so what it plans may not stand."""
    problem, rng = setup.problem, np.random.default_rng(setup.options.seed)
    best = loaded = as_planned(scope, problem, setup.bill, planned, setup.effort)
    cautious = setup.refits == MOST_REFITS and (problem.capacity < setup.whole_capacity).any()
    for _ in range(setup.refits):
        if best.cost > planned.score:
            problem = problem._replace(capacity=_what_stood(scope, problem, planned, loaded.loads.fired))
        elif cautious and best.cost > setup.bound:
            # In a small kiln the margins are whole pieces, and there is time to try without them.
            problem, cautious = problem._replace(capacity=setup.whole_capacity), False
        else:
            break
        improver = Improver(problem, setup.bill, rng)
        draft, effort = (
            improver.open(planned, setup.multipliers),
            Effort(MOVES, HEAT, np.arange(len(problem.lines))),
        )
        improver.anneal(draft, effort)
        planned = improver.close(draft, effort)
        loaded = as_planned(scope, problem, setup.bill, planned, setup.effort)
        best = min(best, loaded, key=lambda one: one.cost)
    return best


def least_changed(
    scope: Scope, problem: Problem, bill: Bill, earlier: Genes, whole_capacity: Floats, effort: float
) -> Loaded:
    """The earlier schedule, mended where it must be. New lines get the room that it left, unless firm."""
    problem = problem._replace(capacity=as_before(problem, earlier, whole_capacity))
    improver = Improver(problem, bill, np.random.default_rng(scope.options.seed))
    draft = improver.open(earlier, first=scope.firm_lines)
    improver.force(draft, scope.firm_lines)
    harden(problem, draft)
    mended = improver.sweep(draft, improver.most_pressing(scope.new_lines))
    return as_planned(scope, problem, bill, mended, effort, steady=True)


def cost_with_changes(scope: Scope, problem: Problem, loaded: Loaded) -> float:
    """The cost, and the price of every piece that does not stand as in the earlier schedule."""
    moved = [len(np.setdiff1d(scope.load_before(at), load)) for at, load in enumerate(loaded.loads.placed)]
    prices = problem.columns["change"][[scope.column_of[at] for at in range(len(moved))]]
    return loaded.cost + float(prices @ moved)


def _what_stood(scope: Scope, problem: Problem, planned: Genes, fired: Ints) -> Floats:
    """The capacities, cut below the plan's use where a firing left a planned piece out."""
    behind = np.cumsum(planned.fired(problem) - fired, axis=1)
    used, capacity = used_by(problem, planned), problem.capacity.copy()
    for piece, column, room, _ in planned.seats.tolist():
        if behind[piece, column] > max(0, behind[piece, column - 1]):
            at = problem.columns[column]
            use = ROOM if scope.loader_of(column).rooms.on_decks[room] else WEIGHT
            resource = at["first_resource"] + problem.uses[at["kiln"], room, use]
            size = problem.takes[at["kiln"], piece, room, use]
            capacity[resource] = min(capacity[resource], used[resource] - size / 4)
    return capacity
