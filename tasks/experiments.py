"""An experiment's runs on the workers, in slices so short that a real plan hardly waits.

kiln:experiment:<id>         a setup and a checkpoint to take further
kiln:experiment:<id>:answer  a list that receives the next checkpoint, or an error

The command keeps every checkpoint itself, so a lost message, worker or key costs one slice.
"""

import logging
from contextlib import suppress
from datetime import timedelta
from threading import Event
from time import monotonic
from typing import Any
from uuid import uuid4

from celery import Task, shared_task
from kombu.exceptions import OperationalError
from redis import RedisError

from kilnsolver.course.kinds import warm_up
from kilnsolver.errors import InputError, KilnError
from kilnsolver.experiment.run import Checkpoint, run_slice
from kilnsolver.firing.search.algorithms import variant_for
from kilnsolver.firing.search.setup import Setup
from tasks.client import Client, ServerError
from tasks.engine.app import EXPERIMENTS
from tasks.engine.step import MAX_ATTEMPTS

log = logging.getLogger(__name__)

TASK = "kiln.experiment"
LIFE = timedelta(hours=1)
POLL_SECONDS = 0.5
# The first byte of an answer.
DONE, BAD_INPUT, FAILED = b"+", b"?", b"!"


@shared_task(bind=True, name=TASK, lazy=False)
def take_further(self: Task, key: str) -> str:
    """Returns a word for Flower on what became of the slice."""
    redis = self.app.redis
    try:
        setup, checkpoint = redis.hmget(key, ["setup", "checkpoint"])
        if setup is None:
            return "withdrawn"
        answer = _answer(setup, checkpoint)
        redis.pipeline().rpush(f"{key}:answer", answer).expire(f"{key}:answer", LIFE).execute()
    except RedisError as error:
        log.warning("a slice of an experiment will be repeated: %s", error)
        return "the server was away"
    return "done" if answer.startswith(DONE) else "failed"


def _answer(saved_setup: bytes, checkpoint: bytes) -> bytes:
    try:
        setup = Setup.from_bytes(saved_setup)
        warm_up(setup.options.kernels)
        warm_up(variant_for(setup))
        return DONE + run_slice(setup, Checkpoint.from_bytes(checkpoint)).to_bytes()
    except KilnError as error:
        return (BAD_INPUT if isinstance(error, InputError) else FAILED) + str(error).encode()
    except Exception as error:
        log.exception("a slice of an experiment raised")
        return FAILED + f"a run raised {type(error).__name__} on a worker: {error}".encode()


class OnWorkers:
    """A `Slicer` that waits for a worker's answer, until `stop` is set."""

    def __init__(self, client: Client, stop: Event) -> None:
        self._client, self._stop = client, stop
        self._redis: Any = client.app.redis

    def __call__(self, setup: Setup, checkpoint: Checkpoint) -> Checkpoint:
        key = f"kiln:experiment:{uuid4().hex}"
        run = checkpoint.run
        title = f"{setup.options.algorithm}, order list {run.order_list}, run {run.repeat}"
        request = {"setup": setup.to_bytes(), "checkpoint": checkpoint.to_bytes()}
        try:
            with self._client.talking():
                for attempt in range(MAX_ATTEMPTS):
                    self._send(key, request, title)
                    # Longer each time: the worker may be alive and compiling. Any attempt's answer will do.
                    if answer := self._wait(key, self._client.settings.lease_seconds * 2**attempt):
                        return _checkpoint_in(answer)
                    if self._stop.is_set():
                        return checkpoint
        finally:
            with suppress(RedisError):
                self._redis.delete(key, f"{key}:answer")
        raise KilnError(
            f"{title} was started {MAX_ATTEMPTS} times and never answered: "
            "its process died each time, perhaps for lack of memory"
        )

    def _send(self, key: str, request: dict[str, bytes], title: str) -> None:
        self._redis.pipeline().hset(key, mapping=request).expire(key, LIFE).execute()
        try:
            self._client.app.send_task(
                TASK, [key], task_id=key, queue=EXPERIMENTS, argsrepr=title, kwargsrepr=""
            )
        except OperationalError as error:
            raise ServerError(f"could not queue a run: {error}") from None

    def _wait(self, key: str, patience: float) -> bytes | None:
        """The answer, unless none comes within `patience` seconds of the task leaving its queue."""
        last_queued = monotonic()
        while monotonic() - last_queued < patience and not self._stop.is_set():
            if popped := self._redis.blpop([f"{key}:answer"], POLL_SECONDS):
                return popped[1]
            if key in self._client.app.queued_ids(EXPERIMENTS):
                last_queued = monotonic()
                self._redis.expire(key, LIFE)
        return None


def _checkpoint_in(answer: bytes) -> Checkpoint:
    kind, content = answer[:1], answer[1:]
    if kind != DONE:
        raise (InputError if kind == BAD_INPUT else KilnError)(content.decode())
    return Checkpoint.from_bytes(content)
