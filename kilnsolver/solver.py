"""Planning in this process: the pipeline's steps, with threads for workers."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from time import perf_counter

from kilnsolver.firing.search.algorithms import warm_up
from kilnsolver.firing.search.epochs import Epoch, Progress, close_enough, neighbour, next_epoch, stop_reason
from kilnsolver.firing.search.island import Island, advance
from kilnsolver.firing.search.result import make_plan
from kilnsolver.firing.search.setup import Setup, prepare
from kilnsolver.options import Options
from kilnsolver.plan.chain import after
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Firing, Plant
from kilnsolver.request import firings_to_plan

Listener = Callable[[Firing, Progress], None]


def solve(
    plant: Plant,
    options: Options | None = None,
    *,
    on_progress: Listener | None = None,
    stop: Event | None = None,
    spent: float = 0.0,
) -> list[Plan]:
    """Plan the plant's firings in order of start, each from what the one before leaves.

    `on_progress` hears of each epoch. Setting `stop` ends the current firing with its best plan so
    far and skips the rest. `spent` is the part of the first firing's time limit that is already used.
    """
    options, stop = options or Options(), stop or Event()
    firings = firings_to_plan(plant, options)
    warm_up(options.algorithm)
    plans: list[Plan] = []
    for firing in firings:
        started = perf_counter() - (0.0 if plans else spent)
        plant = after(plant, plans[-1]) if plans else plant
        plans.append(_plan_firing(plant, firing, options, started, on_progress, stop))
        if stop.is_set():
            break
    return plans


def _plan_firing(
    plant: Plant, firing: Firing, options: Options, started: float, on_progress: Listener | None, stop: Event
) -> Plan:
    setup = prepare(plant, firing, options, perf_counter() - started)
    progress = Progress(bound=setup.bound, seconds=perf_counter() - started)
    lanes = min(options.islands, _cores())
    islands: list[Island] = []
    with ThreadPoolExecutor(lanes, "island") as threads:
        while not (reason := "interrupt" if islands and stop.is_set() else stop_reason(options, progress)):
            islands = _run_epoch(threads, setup, islands, next_epoch(options, progress, lanes), stop)
            progress = progress.after(islands, perf_counter() - started - progress.seconds)
            if on_progress:
                on_progress(firing, progress)
    return make_plan(plant, firing, setup, islands, progress, reason)


def _run_epoch(
    threads: ThreadPoolExecutor, setup: Setup, islands: list[Island], epoch: Epoch, stop: Event
) -> list[Island]:
    options, arrived = setup.options, Event()

    def run(index: int) -> Island:
        own, immigrant = (
            (islands[index], islands[neighbour(index, len(islands))].elite) if islands else (None, None)
        )
        island = advance(setup, index, own, immigrant, epoch, lambda: stop.is_set() or arrived.is_set())
        # Without a clock the seed decides the plan, so one island must not cut another short.
        if options.seconds is not None and close_enough(options, island.elite.score, setup.bound):
            arrived.set()
        return island

    return list(threads.map(run, range(options.islands)))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
