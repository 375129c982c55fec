"""From loads and stages to the `Schedule` that users get."""

from collections import defaultdict

import numpy as np

from kilnsolver.plan.schedule import Baseline, Cast, Completion, Schedule
from kilnsolver.plan.score import as_deliveries, scored_plan
from kilnsolver.plant.model import LineKey
from kilnsolver.scheduling.annealing.individual import Genes
from kilnsolver.scheduling.loads.loaded import Loaded
from kilnsolver.scheduling.problem.arrays import Problem, outcomes
from kilnsolver.scheduling.problem.scope import Scope

RULES = 2
"""The `Schedule.rules` that the search keeps."""


def schedule_of(scope: Scope, problem: Problem, loaded: Loaded) -> Schedule:
    """Each line ships whole, after the firing that completes it and all that ship with it."""
    delivered: defaultdict[int, dict[LineKey, int]] = defaultdict(dict)
    for demand, stage in zip(scope.demands, loaded.lines.stage.tolist(), strict=False):
        delivered[stage] |= {line.key: line.quantity for line in demand.lines}
    plans, bodies, casts = [], list(scope.bodies), loaded.loads.casts
    for position, firing in enumerate(scope.firings):
        column = scope.column_of[position]
        if position in scope.kept:
            placements = list(scope.kept[position].placements)
        else:
            loader = scope.loader_of(column)
            placements = loader.placements(
                loader.spread_out(loaded.loads.placed[position], scope.load_before(position))
            )
        is_last = position == scope.columns[column][-1]
        plans.append(scored_plan(scope.plant, firing, placements, delivered[column] if is_last else {}))
    return Schedule(
        rules=RULES,
        date=scope.options.date,
        days=scope.options.days,
        cost=loaded.cost,
        plans=tuple(plans),
        from_stock=as_deliveries(delivered[0]),
        lines=_completions(scope, problem, loaded.lines),
        casts=tuple(
            Cast(piece=bodies[body], date=scope.date_of(day), quantity=int(casts[body, day]))
            for day, body in np.argwhere(casts.T)
        ),
        cast_from=scope.options.cast_from,
        policy=scope.options.policy,
        kept=tuple(scope.kept),
    )


def baseline_of(scope: Scope, problem: Problem, genes: Genes) -> Baseline:
    return Baseline(cost=int(genes.costs(problem).sum()), lines=_completions(scope, problem, genes))


def _completions(scope: Scope, problem: Problem, genes: Genes) -> tuple[Completion, ...]:
    days = [*map(scope.date_of, problem.days[outcomes(problem, genes.level)[:-1]]), None]
    stages = {
        line.key: stage
        for demand, stage in zip(scope.demands, genes.stage.tolist(), strict=False)
        for line in demand.lines
    }
    return tuple(Completion(**line.key._asdict(), completes=days[stages[line.key]]) for line in scope.lines)
