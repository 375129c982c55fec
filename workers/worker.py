"""A worker: processes that run the search. It needs the server's URL and nothing else."""

import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import Any

from redis import RedisError

import kilnsolver.report.findings.totals  # noqa: F401  The reducer needs it, so it is imported before the fork.
import tasks.engine.pipeline  # Registers its tasks.
import tasks.experiments  # noqa: F401  Registers its task.
from config.settings import Settings
from kilnsolver.course.kinds import is_compiled, warm_up
from kilnsolver.options import Kernels
from tasks.engine.app import WORKER_QUEUES, App
from tasks.store.roster import HEARTBEAT_SECONDS, Member
from workers import COMPILING
from workers.logs import is_quiet, start_logging
from workers.node import adopt, node_name, run_node

PRELOADED: tuple[Kernels, ...] = ("schedule", "memetic", "decks")
"""The searches that jobs use by default."""


def run_worker(settings: Settings, algorithms: Sequence[Kernels] = PRELOADED) -> int:
    """`algorithms` are loaded before the fork. A process loads any other when it first meets it."""
    if not all(map(is_compiled, algorithms)):
        print(COMPILING, file=sys.stderr, flush=True)
        with _compiling(settings):
            for algorithm in algorithms:
                warm_up(algorithm)
    return run_node(_WorkerApp(settings, algorithms), "worker", WORKER_QUEUES, settings.processes, "prefork")


@contextmanager
def _compiling(settings: Settings) -> Iterator[None]:
    """Let `status` know, or it would advise to start a worker."""
    done, member = Event(), Member("compiler", 0, node_name("compiler"))

    def beat() -> None:
        with App(settings) as app, app.redis:
            while not done.is_set():
                with suppress(RedisError):
                    app.roster.check_in(member)
                done.wait(HEARTBEAT_SECONDS)

    thread = Thread(target=beat, name="compiling")
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class _WorkerApp(App):
    """Where processes are spawned and not forked, as on macOS, each builds it again from the settings."""

    def __init__(self, settings: Settings, algorithms: Sequence[Kernels]) -> None:
        for algorithm in algorithms:
            warm_up(algorithm)
        super().__init__(settings)
        self._algorithms = algorithms
        # A message that a busy worker held back could not be overtaken, nor go to an idle one.
        self.conf.update(worker_prefetch_multiplier=1, worker_disable_prefetch=True)
        # Keeps the collector from walking, and the fork from copying, all that has been imported.
        gc.freeze()

    def __reduce__(self) -> tuple[Any, ...]:
        return _in_spawned_process, (self.settings, self._algorithms, is_quiet())


def _in_spawned_process(settings: Settings, algorithms: Sequence[Kernels], quiet: bool) -> App:
    start_logging("worker", settings, quiet)
    app = _WorkerApp(settings, algorithms)
    adopt(app)
    return app
