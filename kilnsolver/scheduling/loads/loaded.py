"""A schedule with real loads, still in arrays: by due date, or as a search planned it."""

from dataclasses import dataclass

import numpy as np

from kilnsolver.kernels.arrays import Flags, Ints, Records
from kilnsolver.scheduling.annealing.individual import Genes, Individual, blank
from kilnsolver.scheduling.loads.claims import claims_of, spares_to_cast
from kilnsolver.scheduling.loads.completions import at_least_cost, in_turn
from kilnsolver.scheduling.loads.firings import Loads, load_firings
from kilnsolver.scheduling.problem.arrays import Bill, Problem, outcomes
from kilnsolver.scheduling.problem.demand import allot, by_stage
from kilnsolver.scheduling.problem.scope import Scope
from kilnsolver.scheduling.problem.supply import moulds_of

QUICK = 0.1
"""The effort on each deck for loading by due date."""


@dataclass(frozen=True)
class Loaded:
    loads: Loads
    lines: Individual
    """When each line completes with these loads. It has no seats."""
    spares: Records
    """Claims to cast for, beyond the loads."""

    @property
    def cost(self) -> int:
        return int(self.lines.score)


def by_due_date(scope: Scope, problem: Problem, bill: Bill, spares: bool = True) -> Loaded:
    """Each firing takes what the lines lack in order of due date, as a careful planner would by hand."""
    order = np.lexsort((np.array([-line.customer_priority for line in scope.lines]), problem.lines["due"]))
    count, possible = allot(problem, bill, order)
    owed = problem, count, order[possible[order]], problem.lines["due"]
    claims, to_cast = claims_of(*owed, spares), spares_to_cast(*owed, moulds_of(scope)[0])
    loads = load_firings(scope, problem._replace(before=0 * problem.before), claims, blank(problem), QUICK)
    return Loaded(loads, in_turn(problem, bill, loads.fired, order), to_cast if spares else to_cast[:0])


def as_planned(
    scope: Scope, problem: Problem, bill: Bill, genes: Genes, effort: float, steady: bool = False
) -> Loaded:
    """The planned pieces get their places first. Room that is left goes to spares and to later lines."""
    still_open = genes.stage == len(problem.columns)
    ready = problem.days[outcomes(problem, genes.level) % len(problem.days)]
    days = np.maximum(problem.lines["due"], ready[genes.stage] + still_open)
    order = by_stage(problem, genes.stage)
    count, possible = allot(problem, bill, order)
    order = np.lexsort((-problem.lines["weight"], days))
    hopeless = still_open & ~(possible & _attainable(scope, problem, count))
    claims = claims_of(problem, count, order[~hopeless[order]], days)
    loads = load_firings(scope, problem, claims, genes, effort, steady)
    spares = spares_to_cast(problem, count, order[~still_open[order]], days, moulds_of(scope)[0])
    return Loaded(loads, at_least_cost(problem, bill, loads.fired, genes.stage), spares)


def _attainable(scope: Scope, problem: Problem, count: Ints) -> Flags:
    """Whether each line could have its pieces some day, were it the only one."""
    most = problem.supply[:, -1] * problem.allowed.any(axis=1) + problem.given[:, -1]
    good = problem.pieces["stock"] + most / problem.pieces["per_good"] + 1e-7
    good[(moulds_of(scope)[1] > 0) & problem.allowed.any(axis=1)] = np.inf
    return np.bincount(problem.needs["line"], count > good[problem.needs["piece"]], len(problem.lines)) == 0
