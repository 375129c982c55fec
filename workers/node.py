"""What workers and schedulers share: a Celery node whose heartbeat says that it is alive, and sweeps."""

import logging
import os
import socket
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from celery import signals
from celery.exceptions import SecurityWarning
from redis import RedisError

from tasks.engine.app import App
from tasks.store.roster import HEARTBEAT_SECONDS, Member, Role

log = logging.getLogger(__name__)


def run_node(
    app: App,
    role: Role,
    queues: Sequence[str],
    concurrency: int,
    pool: str,
    on_heartbeat: Callable[[], None] = lambda: None,
) -> int:
    """Serve these queues until Ctrl-C or SIGTERM. Returns the exit status."""
    member = Member(role, concurrency, f"{role}-{os.getpid()}@{socket.gethostname()}")

    # The heartbeat comes from the loop that takes messages, so it stops when the node is stuck.
    def beat(**_: Any) -> None:
        try:
            on_heartbeat()
            app.roster.check_in(member)
            if app.roster.take_turn_to_sweep():
                app.sweep()
        except RedisError as error:
            log.warning("no heartbeat: %s", error)

    def ready(**_: Any) -> None:
        log.info("%s is ready, with a concurrency of %d", member.name, concurrency)

    signals.heartbeat_sent.connect(beat, weak=False)
    signals.worker_ready.connect(ready, weak=False)
    # A receiver of this signal stops Celery from setting up logging its own way.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    # The warning about root is about pickles, which are never accepted.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    app.set_default()
    node = app.Worker(
        hostname=member.name,
        queues=list(queues),
        concurrency=concurrency,
        pool=pool,
        heartbeat_interval=HEARTBEAT_SECONDS,
        without_gossip=True,
        without_mingle=True,
        quiet=True,
    )
    try:
        node.start()
    finally:
        with suppress(RedisError):
            app.roster.check_out(member)
    return int(node.exitcode or 0)
