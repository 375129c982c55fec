"""The four steps of every search. Each reads saved values and returns an outcome, so it can be repeated."""

from collections.abc import Callable
from functools import partial
from time import perf_counter

from kilnsolver.course.desk import Desk, Outcome
from kilnsolver.course.kinds import kind_named, warm_up
from kilnsolver.course.state import Course
from kilnsolver.evolution.epochs import neighbour, next_epoch, stop_reason
from kilnsolver.evolution.island import Island, advance
from kilnsolver.evolution.rules import Rules
from kilnsolver.evolution.standing import Progress, Standing
from kilnsolver.records import Search


def prepare(desk: Desk, part: int) -> Outcome:
    """Build the problem and prove its bound, once for all islands."""
    course, kind = desk.course, kind_named(desk.course.kind)
    options = desk.document("options", kind.options_type)
    for kernels in options.kernels_for(desk.plant()):
        warm_up(kernels)
    started = perf_counter() - (0.0 if course.position else course.reading_seconds)
    setup = kind.prepare(desk, options, started)
    if isinstance(setup, Outcome):
        return setup
    rules, lanes = kind.rules(setup), desk.lanes()

    def begin(course: Course) -> None:
        # Timed only now, because saving the setup counts too.
        spent = perf_counter() - started
        progress = Progress(bound=setup.bound, minimise=rules.minimise, seconds=spent, began=spent)
        _begin_epoch(rules, progress, lanes, course)

    return Outcome(begin, work={"setup": setup})


def evolve(desk: Desk, part: int) -> Outcome:
    """Take one island through one epoch."""
    kind, progress, epoch = kind_named(desk.course.kind), desk.course.progress, desk.course.epoch
    assert progress and epoch
    setup = desk.work("setup", kind.setup_type)
    warm_up(setup.options.kernels)
    resume = partial(kind.algorithm(setup), setup)

    started, rules, island, immigrant = perf_counter(), kind.rules(setup), Island(part), None
    if progress.epochs:
        island, immigrant = (
            desk.work(f"island:{part}", Island),
            desk.work(f"immigrant:{part}", kind.elite_type),
        )
    island, elite = advance(island, resume, rules, progress.bound, epoch, immigrant, desk.halted)
    standing = island.standing(elite)
    # Without a clock the seed decides the result, so one island must not cut another short.
    arrived = rules.seconds is not None and standing.has_arrived(rules, progress.bound)
    return Outcome(
        lambda course: course.end_island(part, perf_counter() - started, arrived),
        work={f"island:{part}": island, f"elite:{part}": elite, f"standing:{part}": standing},
    )


def migrate(desk: Desk, part: int) -> Outcome:
    """Close an epoch: stop, or pass each elite to the next island on the ring."""
    course, kind = desk.course, kind_named(desk.course.kind)
    assert course.progress
    rules = kind.rules(desk.work("setup", kind.setup_type))
    immigrants = {
        f"immigrant:{index}": desk.work(f"elite:{neighbour(index, rules.islands)}", kind.elite_type)
        for index in range(rules.islands)
    }
    progress = course.progress.after(rules, _standings(desk, rules), desk.epoch_seconds())
    if reason := "interrupt" if course.cancelling else stop_reason(rules, progress, course.lanes):
        return Outcome(lambda course: course.end_search(progress, reason))
    return Outcome(partial(_begin_epoch, rules, progress, desk.lanes()), work=immigrants)


def reduce(desk: Desk, part: int) -> Outcome:
    """Make the result from the best elite, and have the checker verify it."""
    course, kind = desk.course, kind_named(desk.course.kind)
    assert course.progress and course.stopped_by
    setup = desk.work("setup", kind.setup_type)
    warm_up(setup.options.kernels)
    rules = kind.rules(setup)
    islands = _standings(desk, rules)
    search = Search(
        algorithm=setup.options.algorithm,
        seed=rules.seed,
        islands=rules.islands,
        generations=max(island.generations for island in islands),
        total_generations=sum(island.generations for island in islands),
        migrations=sum(island.migrations for island in islands),
        seconds=course.progress.seconds,
        stopped_by=course.stopped_by,
        history=course.progress.history,
    )
    elites = [desk.work(f"elite:{index}", kind.elite_type) for index in range(rules.islands)]
    return kind.finish(desk, setup, elites, search)


STEPS: dict[str, Callable[[Desk, int], Outcome]] = {
    step.__name__: step for step in (prepare, evolve, migrate, reduce)
}


def _begin_epoch(rules: Rules, progress: Progress, lanes: int, course: Course) -> None:
    lanes = min(rules.islands, max(1, lanes))
    course.begin_epoch(progress, next_epoch(rules, progress, lanes), rules.islands, lanes)


def _standings(desk: Desk, rules: Rules) -> list[Standing]:
    return [desk.work(f"standing:{index}", Standing) for index in range(rules.islands)]
