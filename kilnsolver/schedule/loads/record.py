"""From an outcome to the `Schedule` that users get."""

from collections import defaultdict

from kilnsolver.plan.schedule import Baseline, Completion, Schedule
from kilnsolver.plan.score import as_deliveries, scored_plan
from kilnsolver.plant.model import LineKey
from kilnsolver.schedule.loads.casting import casts_for
from kilnsolver.schedule.loads.outcome import Outcome
from kilnsolver.schedule.problem.arrays import Problem, outcomes
from kilnsolver.schedule.problem.scope import Scope
from kilnsolver.schedule.search.individual import Genes


def schedule_of(scope: Scope, problem: Problem, outcome: Outcome) -> Schedule:
    """Each line ships whole, after the firing that completes it."""
    delivered: defaultdict[int, dict[LineKey, int]] = defaultdict(dict)
    for line, stage in zip(scope.lines, outcome.genes.stage.tolist(), strict=True):
        delivered[stage][line.key] = line.quantity
    plans = []
    for column, firing in enumerate(scope.firings, 1):
        if column in scope.kept:
            placements = list(scope.kept[column].placements)
        else:
            loader = scope.loader_of(column)
            placements = loader.placements(
                loader.spread_out(outcome.loads.placed[column], scope.load_before(column))
            )
        plans.append(scored_plan(scope.plant, firing, placements, delivered[column]))
    return Schedule(
        date=scope.options.date,
        days=scope.options.days,
        cost=outcome.cost(problem),
        plans=tuple(plans),
        from_stock=as_deliveries(delivered[0]),
        lines=_completions(scope, problem, outcome.genes),
        casts=tuple(casts_for(scope, problem, outcome.loads.fired, outcome.spares)),
        kept=tuple(column - 1 for column in scope.kept),
    )


def baseline_of(scope: Scope, problem: Problem, genes: Genes) -> Baseline:
    return Baseline(cost=int(genes.costs(problem).sum()), lines=_completions(scope, problem, genes))


def _completions(scope: Scope, problem: Problem, genes: Genes) -> tuple[Completion, ...]:
    days = [*map(scope.date_of, problem.days[outcomes(problem, genes.level)[:-1]]), None]
    return tuple(
        Completion(order=line.order, item=line.item, due=line.due, completes=days[stage])
        for line, stage in zip(scope.lines, genes.stage.tolist(), strict=True)
    )
