"""What workers and schedulers share: a Celery node whose heartbeat says that it is alive, and sweeps."""

import logging
import os
import socket
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import monotonic, sleep
from typing import Any

from celery import signals
from celery.exceptions import SecurityWarning, WorkerTerminate
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from redis import RedisError

from tasks.engine.app import App
from tasks.store.roster import HEARTBEAT_SECONDS, Member, Role
from tasks.store.server import check_server, talking
from workers.refusals import Refusals
from workers.supervisor import MAX_FAILED_STARTS

log = logging.getLogger(__name__)

POOL_START_SECONDS = 120
"""A process that is spawned imports everything again."""


def run_node(
    app: App,
    role: Role,
    queues: Sequence[str],
    concurrency: int,
    pool: str,
    on_heartbeat: Callable[[], None] = lambda: None,
) -> int:
    """Serve these queues until Ctrl-C or SIGTERM. Returns the exit status."""
    member = Member(role, concurrency, node_name(role))
    refusals = Refusals(app)

    # The heartbeat comes from the loop that takes messages, so it stops when the node is stuck.
    def beat(**_: Any) -> None:
        if trial.has_passed():
            with refusals.heeded(), talking(app.settings):
                on_heartbeat()
                app.roster.check_in(member)
                if app.roster.take_turn_to_sweep():
                    app.sweep()

    def ready() -> None:
        log.info("%s is ready, with a concurrency of %d", member.name, concurrency)
        beat()

    class PatientConsumer(Consumer):
        def connect(self) -> Any:
            """Celery would connect to a server that takes no writes, and fail on the first."""
            while True:
                with refusals.heeded():
                    check_server(app.redis, app.settings)
                    return super().connect()
                maybe_shutdown()
                sleep(HEARTBEAT_SECONDS / 4)

    signals.heartbeat_sent.connect(beat, weak=False)
    app.conf.worker_proc_alive_timeout = POOL_START_SECONDS
    adopt(app)
    node = app.Worker(
        hostname=member.name,
        queues=list(queues),
        concurrency=concurrency,
        pool=pool,
        consumer_cls=PatientConsumer,
        heartbeat_interval=HEARTBEAT_SECONDS,
        without_gossip=True,
        without_mingle=True,
        quiet=True,
    )
    trial = _Trial(node, ready)
    signals.worker_ready.connect(trial.begin, weak=False)
    try:
        node.start()
    finally:
        with suppress(RedisError):
            app.roster.check_out(member)
    return int(node.exitcode or 0)


def node_name(role: Role) -> str:
    return f"{role}-{os.getpid()}@{socket.gethostname()}"


def adopt(app: App) -> None:
    """Make this the process's Celery application."""
    # A receiver of this signal stops Celery from setting up logging its own way.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    # The warning about root is about pickles, which are never accepted.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    app.set_default()


class _Trial:
    """A node is alive only once its pool has run something. Else jobs would wait for it without a word."""

    def __init__(self, node: Any, on_pass: Callable[[], None]) -> None:
        self._node, self._on_pass = node, on_pass
        self._passed, self._deadline, self._seen = False, float("inf"), set[int]()

    def begin(self, **_: Any) -> None:
        self._deadline = monotonic() + POOL_START_SECONDS
        self._node.pool.apply_async(int, callback=self._pass, accept_callback=lambda *_: None)

    def has_passed(self) -> bool:
        if not self._passed:
            self._seen |= set(self._node.pool.info.get("processes", ()))
            if len(self._seen) > MAX_FAILED_STARTS * self._node.concurrency or monotonic() > self._deadline:
                log.error("its processes do not start, so it stops: see their messages above")
                raise WorkerTerminate(1)
        return self._passed

    def _pass(self, _: object) -> None:
        self._passed = True
        self._on_pass()
