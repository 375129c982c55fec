"""The scheduler: Celery beat, and a node for the steps that need the plant's files or the data folder."""

import logging
import os
from datetime import timedelta
from threading import Thread

from celery import beat

import tasks.publishing  # noqa: F401  Registers its tasks.
from config.settings import Settings
from tasks.engine.app import SCHEDULER, App
from tasks.night.steps import duties_of
from tasks.store.roster import HEARTBEAT_SECONDS
from workers.node import run_node

log = logging.getLogger(__name__)

THREADS = 8
"""A slow webhook or a large report must not hold up the rest."""
LONGEST_PRUNE_INTERVAL = timedelta(hours=1)


def run_scheduler(settings: Settings) -> int:
    app = App(settings)
    every = {
        "kiln.tick": timedelta(seconds=HEARTBEAT_SECONDS),
        "kiln.prune": min(timedelta(days=settings.retention_days), LONGEST_PRUNE_INTERVAL),
    }
    app.conf.beat_schedule = {
        task: {"task": task, "schedule": interval, "options": {"queue": SCHEDULER}}
        for task, interval in every.items()
    }
    app.finalize()
    # During an outage beat would log a traceback every second, and the node reports it already.
    logging.getLogger("celery.beat").setLevel(logging.CRITICAL)
    Thread(target=_run_beat, args=[app], name="beat", daemon=True).start()
    return run_node(
        app, "scheduler", [SCHEDULER], THREADS, "threads", lambda: app.roster.take_on(duties_of(settings))
    )


def _run_beat(app: App) -> None:
    """Beat keeps no state of its own: what is due follows from the clock and the store."""
    try:
        beat.Service(app, max_interval=HEARTBEAT_SECONDS, scheduler_cls=beat.Scheduler).start()
    except Exception:
        log.exception("beat has stopped")
    # A scheduler without beat would look healthy and plan nothing. Ending it gets it restarted.
    os._exit(1)
