"""Adapting a schedule to a changed plant in a fraction of a second, with as little change as will do."""

from collections.abc import Sequence
from datetime import date, datetime

import numpy as np

from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.model import LineKey, Plant
from kilnsolver.scheduling.annealing.improver import Effort, Improver
from kilnsolver.scheduling.bound.proof import lower_bound
from kilnsolver.scheduling.loads.loaded import as_planned
from kilnsolver.scheduling.loads.record import schedule_of
from kilnsolver.scheduling.problem.build import build
from kilnsolver.scheduling.problem.scope import Scope
from kilnsolver.scheduling.refitting import least_changed
from kilnsolver.scheduling.starts import earlier_genes, usable_capacity

CAUTION = 1e-4
"""Risk only breaks ties here. A line that lost days to it would be blamed on the change."""
PRICING_STEPS = 150
MOVES_PER_LINE = 100
MOST_MOVES = 20_000
HEAT = 0.1
PACKING_EFFORT = 0.1


def amend(
    plant: Plant,
    schedule: Schedule,
    firm: Sequence[LineKey] = (),
    since: datetime | None = None,
    cast_from: date | None = None,
    seed: int = 0,
) -> Schedule:
    """`firm` lines are put on time if that can be done, and the lines that lose least give way.

    The result has no bound and is not checked, and the same arguments give the same result.
    """
    options = ScheduleOptions(
        date=schedule.date,
        days=schedule.days,
        since=since,
        cast_from=cast_from,
        previous=schedule,
        firm=tuple(firm),
        **schedule.policy.model_dump(),
    )
    scope = Scope(plant, options, [schedule.plans[position] for position in schedule.kept])
    problem, bill = build(scope, CAUTION)
    multipliers = lower_bound(problem, bill, None, PRICING_STEPS).multipliers
    genes = earlier_genes(scope, problem)
    assert genes
    whole_capacity = problem.capacity
    problem = problem._replace(capacity=usable_capacity(scope, problem, genes, None))
    best = least_changed(scope, problem, bill, genes, whole_capacity, PACKING_EFFORT)

    lines, late = np.arange(len(problem.lines)), np.flatnonzero(genes.costs(problem))
    effort = Effort(min(MOST_MOVES, MOVES_PER_LINE * len(lines)), HEAT, np.concatenate([lines, late, late]))
    improver = Improver(problem, bill, np.random.default_rng(seed))
    draft = improver.open(genes, multipliers, scope.firm_lines)
    improver.force(draft, scope.firm_lines)
    improver.anneal(draft, effort)
    if (annealed := improver.close(draft, effort)).merit > best.lines.merit:
        other = as_planned(scope, problem, bill, annealed, PACKING_EFFORT)
        best = max(best, other, key=lambda loaded: loaded.lines.merit)
    return schedule_of(scope, problem, best)
