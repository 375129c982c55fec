"""The steps that workers run: prepare, evolve, migrate, reduce. They need nothing but Redis."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, wraps
from time import perf_counter

import numpy as np

from kilnsolver.firing.search import algorithms
from kilnsolver.firing.search import setup as setups
from kilnsolver.firing.search.epochs import Progress, close_enough, neighbour, next_epoch, stop_reason
from kilnsolver.firing.search.island import Elite, Island, StaleState, advance
from kilnsolver.firing.search.result import make_plan
from kilnsolver.firing.search.setup import Setup
from kilnsolver.options import Options
from kilnsolver.plan.chain import after
from kilnsolver.plan.kept import reserve, restate
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Plant
from tasks.engine.step import Body, Outcome, Run, step_task
from tasks.store.job import Job, now
from tasks.store.jobs import Store
from tasks.store.summary import Summary

log = logging.getLogger(__name__)

warm_up = cache(algorithms.warm_up)


def _restarting(body: Body) -> Body:
    """After an upgrade, a firing whose working state cannot be read starts again."""

    @wraps(body)
    def guarded(run: Run) -> Outcome:
        try:
            return body(run)
        except StaleState as error:
            log.warning("job %s: starting its firing again: %s", run.job.id, error)
            return Outcome(Job.next_firing)

    return guarded


@step_task()
def prepare(run: Run) -> Outcome:
    """Build the firing's problem and prove its bound, once for all islands."""
    job, store, position = run.job, run.app.store, len(run.job.results)
    started = perf_counter() - (0.0 if position else job.reading_seconds)
    firing = job.firings[position]
    if position in job.kept:
        plant = _plant_before(store, job.id, position)
        return _result(job, plant, restate(plant, firing, store.document(job.id, f"kept:{position}", Plan)))

    options = store.document(job.id, "options", Options)
    setup = setups.prepare(_free_plant(run), firing, options, perf_counter() - started)
    saved = setup.to_bytes()
    progress = Progress(bound=setup.bound, seconds=perf_counter() - started)
    return Outcome(_next_epoch(run, options, progress), work={"setup": saved})


@step_task()
@_restarting
def evolve(run: Run) -> Outcome:
    """Take one island through one epoch."""
    job, index = run.job, run.part
    assert job.progress and job.epoch
    setup = _setup(run)
    options = setup.options
    warm_up(options.algorithm)

    started, island, immigrant = perf_counter(), None, None
    if job.progress.epochs:
        own, guest = _work(run, [f"island:{index}", f"immigrant:{index}"])
        island, immigrant = Island.from_bytes(own), Elite.from_bytes(guest)
    if job.arrived or job.cancelling:
        run.halt.set()
    island = advance(setup, index, island, immigrant, job.epoch, run.halt.is_set)
    # The other steps need only an island's elite and its counts, which are far smaller than its population.
    best = replace(island, population={"omitted": np.empty(0)})
    work = {f"island:{index}": island.to_bytes(), f"best:{index}": best.to_bytes()}
    # Without a clock the seed decides the plan, so one island must not cut another short.
    arrived = options.seconds is not None and close_enough(options, island.elite.score, setup.bound)
    seconds = perf_counter() - started
    return Outcome(lambda job: job.end_island(index, seconds, arrived), work=work)


@step_task()
@_restarting
def migrate(run: Run) -> Outcome:
    """Close an epoch: stop, or pass each elite to the next island on the ring."""
    job, options = run.job, _setup(run).options
    assert job.progress
    islands = _bests(run, options)
    progress = job.progress.after(islands, job.epoch_seconds(now()))
    if reason := "interrupt" if job.cancelling else stop_reason(options, progress):
        return Outcome(lambda job: job.end_search(progress, reason))
    immigrants = {
        f"immigrant:{index}": islands[neighbour(index, len(islands))].elite.to_bytes()
        for index in range(len(islands))
    }
    return Outcome(_next_epoch(run, options, progress), work=immigrants)


@step_task()
@_restarting
def reduce(run: Run) -> Outcome:
    """Pick the best load, and have the checker verify it."""
    job, setup = run.job, _setup(run)
    assert job.firing and job.progress and job.stopped_by
    plant, islands = _free_plant(run), _bests(run, setup.options)
    plan = make_plan(plant, job.firing, setup, islands, job.progress, job.stopped_by)
    if any(position > len(job.results) for position in job.kept):
        note = "The pieces of later approved firings were set aside. The bound holds for plans without them."
        plan = plan.model_copy(update={"warnings": (*plan.warnings, note)})
    return _result(job, plant, plan)


def _result(job: Job, plant: Plant, plan: Plan) -> Outcome:
    log.info("job %s, firing %r: score %.7f", job.id, plan.firing, plan.score)
    summary = Summary.of(plant, plan)
    return Outcome(lambda job: job.add_result(summary), documents={f"plan:{len(job.results)}": plan})


def _next_epoch(run: Run, options: Options, progress: Progress) -> Callable[[Job], None]:
    lanes = min(options.islands, max(1, run.app.roster.processes()))
    epoch = next_epoch(options, progress, lanes)
    return lambda job: job.begin_epoch(progress, epoch, options.islands, lanes)


def _bests(run: Run, options: Options) -> list[Island]:
    saved = _work(run, [f"best:{index}" for index in range(options.islands)])
    return [Island.from_bytes(data) for data in saved]


def _work(run: Run, names: list[str]) -> list[bytes]:
    found = [data for data in run.app.store.work(run.job.id, names) if data is not None]
    if len(found) < len(names):
        raise StaleState("its working state is no longer on the server")
    return found


def _setup(run: Run) -> Setup:
    # Not cached by job and firing: a firing that starts again may get another setup.
    return _decode_setup(*_work(run, ["setup"]))


_decode_setup = lru_cache(maxsize=2)(Setup.from_bytes)


def _free_plant(run: Run) -> Plant:
    """The plant as the current firing finds it, less the pieces that later approved firings load."""
    job, store, position = run.job, run.app.store, len(run.job.results)
    later = [store.document(job.id, f"kept:{kept}", Plan) for kept in job.kept if kept > position]
    return reserve(_plant_before(store, job.id, position), later)


def _plant_before(store: Store, job_id: str, position: int) -> Plant:
    plant = store.plant(job_id)
    for earlier in range(position):
        plant = after(plant, store.document(job_id, f"plan:{earlier}", Plan))
    return plant
