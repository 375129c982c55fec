"""The Celery application: its queues, its messages, and the sweep that replaces lost ones."""

import json
import logging
import os
import ssl
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from celery import Celery
from kombu.exceptions import OperationalError
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from config.settings import Settings
from tasks.address import broker_url, server_url
from tasks.store.job import Job, Step
from tasks.store.jobs import Store
from tasks.store.roster import Roster

log = logging.getLogger(__name__)

# A worker always takes from the first of these, by name, that has a message.
ON_DEMAND, NIGHTLY, EXPERIMENTS = "kiln.1-on-demand", "kiln.2-nightly", "kiln.3-experiments"
SCHEDULER = "kiln.scheduler"
"""For the steps that need the plant's files, the data folder or the webhook."""
WORKER_QUEUES = (ON_DEMAND, NIGHTLY, EXPERIMENTS)

TIMEOUT_SECONDS = 3


class App(Celery):
    """One server's Celery application, with the store and the settings that its tasks use."""

    def __init__(self, settings: Settings) -> None:
        # Celery would obey these over its configuration, and they belong to some other application.
        for name in [name for name in os.environ if name.startswith("CELERY_")]:
            del os.environ[name]
        super().__init__("kilnsolver", set_as_current=False, fixups=[])
        self.settings = settings
        self.url = server_url(settings)
        self.redis = Redis.from_url(
            self.url,
            socket_timeout=TIMEOUT_SECONDS,
            socket_connect_timeout=TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), 1),
        )
        self.roster = Roster(self.redis)
        self.store = Store(self.redis, self.roster, timedelta(days=settings.retention_days))
        self.conf.update(_configuration(self.url))

    def dispatch(self, job: Job, steps: Iterable[Step] | None = None) -> None:
        """Send a message for each open step. A failure is left for the sweep to mend."""
        try:
            for step in job.open_steps if steps is None else steps:
                self.send_task(
                    f"kiln.{job.stage}",
                    args=list(step),
                    task_id=str(step),
                    queue=queue_of(job),
                    argsrepr=describe(job, step),
                    kwargsrepr="",
                )
        except (OperationalError, RedisError, OSError) as error:
            log.warning("job %s: could not queue its next step: %s", job.id, error)

    def sweep(self) -> None:
        """Send again every open step that is neither in its queue nor leased to a worker."""
        jobs = self.store.open_jobs()
        # A step goes from the queue to a lease, so the queue is read first.
        queued = {queue: self.queued_ids(queue) for queue in set(map(queue_of, jobs))}
        leased = self.store.leased([step for job in jobs for step in job.open_steps])
        for job in jobs:
            lost = [
                step
                for step in job.open_steps
                if step not in leased and str(step) not in queued[queue_of(job)]
            ]
            # If the job has moved on since it was read, its steps only seemed lost.
            if lost and self.store.job(job.id) == job:
                for step in lost:
                    if step.part in job.attempts:
                        log.info("%s: sending the %s step again", describe(job, step), job.stage)
                self.dispatch(job, lost)

    def queued_ids(self, queue: str) -> set[str]:
        """The ids of the tasks that wait in a queue."""
        messages: Any = self.redis.lrange(queue, 0, -1)
        return {json.loads(message)["headers"].get("id") for message in messages}


def queue_of(job: Job) -> str:
    if job.stage in ("read", "publish", "announce"):
        return SCHEDULER
    return NIGHTLY if job.night and not job.cancelling else ON_DEMAND


def describe(job: Job, step: Step | None = None) -> str:
    """A step in words, for Flower and the logs."""
    words = [f"job {job.id}"]
    if job.firing:
        words.append(f"firing {job.firing.firing!r}")
    if step and job.stage == "evolve" and job.progress:
        words += [f"island {step.part}", f"epoch {job.progress.epochs + 1}"]
    return ", ".join(words)


def _configuration(url: str) -> dict[str, Any]:
    verified = url.startswith("rediss:") and "ssl_" not in url.partition("?")[2]
    return {
        "broker_url": broker_url(url),
        "broker_use_ssl": {"ssl_cert_reqs": ssl.CERT_REQUIRED} if verified else None,
        "broker_transport_options": {
            # The strategy "priority" goes by the order of a set.
            "queue_order_strategy": "sorted",
            "priority_steps": [0],
            "ack_emulation": False,
            "socket_timeout": 2 * TIMEOUT_SECONDS,
            "socket_connect_timeout": TIMEOUT_SECONDS,
            "max_retries": 1,
            "interval_start": 0,
        },
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        # A server that is full or read-only refuses the queues' declaration, and may recover.
        "broker_channel_error_retry": True,
        "task_publish_retry_policy": {"max_retries": 1, "interval_start": 0},
        "accept_content": ["json"],
        "task_default_queue": ON_DEMAND,
        # The sweep is the only way in which work is repeated: no results, no chords, no redelivery.
        "task_ignore_result": True,
        "task_acks_late": False,
        # This touches only tasks that acknowledge late. Leaving it off earns a warning at each outage.
        "worker_cancel_long_running_tasks_on_connection_loss": True,
        "worker_lost_wait": 1,
        "worker_send_task_events": True,
        "worker_redirect_stdouts": False,
    }
