"""From loads and stages to the `Schedule` that users get."""

from collections import defaultdict

from kilnsolver.plan.schedule import Baseline, Completion, Schedule
from kilnsolver.plan.score import as_deliveries, scored_plan
from kilnsolver.plant.model import LineKey
from kilnsolver.scheduling.annealing.individual import Genes
from kilnsolver.scheduling.loads.casting import casts_for
from kilnsolver.scheduling.loads.loaded import Loaded
from kilnsolver.scheduling.problem.arrays import Problem, outcomes
from kilnsolver.scheduling.problem.scope import Scope


def schedule_of(scope: Scope, problem: Problem, loaded: Loaded) -> Schedule:
    """Each line ships whole, after the firing that completes it."""
    delivered: defaultdict[int, dict[LineKey, int]] = defaultdict(dict)
    for line, stage in zip(scope.lines, loaded.lines.stage.tolist(), strict=True):
        delivered[stage][line.key] = line.quantity
    plans = []
    for column, firing in enumerate(scope.firings, 1):
        if column in scope.kept:
            placements = list(scope.kept[column].placements)
        else:
            loader = scope.loader_of(column)
            placements = loader.placements(
                loader.spread_out(loaded.loads.placed[column], scope.load_before(column))
            )
        plans.append(scored_plan(scope.plant, firing, placements, delivered[column]))
    return Schedule(
        date=scope.options.date,
        days=scope.options.days,
        cost=loaded.cost,
        plans=tuple(plans),
        from_stock=as_deliveries(delivered[0]),
        lines=_completions(scope, problem, loaded.lines),
        casts=tuple(casts_for(scope, problem, loaded.loads.fired, loaded.spares)),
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
