"""A schedule with real loads, still in arrays: by due date, or as a search planned it."""

from dataclasses import dataclass

import numpy as np

from kilnsolver.kernels.arrays import Flags, Ints
from kilnsolver.scheduling.annealing.individual import Genes, Individual, blank
from kilnsolver.scheduling.loads.claims import claims_of
from kilnsolver.scheduling.loads.completions import at_least_cost, in_turn
from kilnsolver.scheduling.loads.firings import Loads, load_firings
from kilnsolver.scheduling.problem.arrays import NONE, ORDER, PLENTY, ROUNDING, Bill, Problem, outcomes
from kilnsolver.scheduling.problem.demand import allot, by_stage
from kilnsolver.scheduling.problem.scope import Scope

QUICK = 0.1
"""The effort on each deck for loading by due date."""


@dataclass(frozen=True)
class Loaded:
    loads: Loads
    lines: Individual
    """When each line completes with these loads. It has no seats."""

    @property
    def cost(self) -> int:
        return int(self.lines.score)


def by_due_date(scope: Scope, problem: Problem, bill: Bill) -> Loaded:
    """The shops and each firing take what the lines lack in order of due date, as a planner would by hand."""
    priority = np.zeros(len(problem.lines))
    priority[: len(scope.demands)] = [
        max(line.customer_priority for line in one.lines) for one in scope.demands
    ]
    order = np.lexsort((-priority, problem.lines["due"]))
    count, possible = allot(problem, bill, order)
    claims = claims_of(
        problem, count, order[possible[order]], problem.lines["due"], scope.options.spares, possible
    )
    shares_shop = problem.bodies["shares_shop"][problem.pieces["body"][claims.to_fire["piece"]]]
    claims = claims._replace(cast_first=claims.to_fire[shares_shop & ~claims.to_fire["spare"]])
    loads = load_firings(scope, problem._replace(before=0 * problem.before), claims, blank(problem), QUICK)
    return Loaded(loads, in_turn(problem, bill, loads.fired, order[problem.lines["kind"][order] == ORDER]))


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
    hopeless = still_open & ~(possible & _attainable(problem, count))
    claims = claims_of(problem, count, order[~hopeless[order]], days, scope.options.spares, ~still_open)
    loads = load_firings(scope, problem, claims, genes, effort, steady)
    return Loaded(loads, at_least_cost(problem, bill, loads.fired, genes.stage))


def _attainable(problem: Problem, count: Ints) -> Flags:
    """Whether each line could have its pieces some day, were it the only one."""
    pieces, fits = problem.pieces, np.any(problem.allowed, axis=1)
    bodies = np.where(problem.bodies["castable"], PLENTY, problem.on_hand[:, -1])[pieces["body"]]
    fired = problem.given[:, -1] + fits * (bodies + problem.glazed[:, -1])
    again = pieces["again"]
    refired = problem.given[again, -1] + fits[again] * (
        pieces["waiting"][again] + fired * pieces["repairable"]
    )
    good = (
        pieces["stock"]
        + fired * pieces["good"]
        + (again != NONE) * refired * pieces["good"][again]
        + ROUNDING
    )
    good[len(problem.colours) :] = np.inf
    return np.bincount(problem.needs["line"], count > good[problem.needs["piece"]], len(problem.lines)) == 0
