"""The one way in which every step runs: lease it, count the attempt, work, commit, send what follows."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from threading import Event, Thread
from time import monotonic, sleep

from celery import Task, shared_task
from pydantic import BaseModel
from redis import RedisError

from kilnsolver.errors import KilnError
from tasks.engine.app import App, describe
from tasks.store.job import Job, Step
from tasks.store.server import ServerError, explained

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 5
LONGEST_STEP_SECONDS = 86_400
WATCH_SECONDS = 0.1


@dataclass(frozen=True)
class Run:
    """What a step is given."""

    app: App
    job: Job
    """As it was when the step began."""
    part: int
    halt: Event
    """Set when the step should wind up: the job was cancelled, or has no more use for it."""


@dataclass(frozen=True)
class Outcome:
    """What a step gives back. All of it is saved, or none."""

    change: Callable[[Job], None]
    documents: Mapping[str, BaseModel] = field(default_factory=dict)
    work: Mapping[str, bytes] = field(default_factory=dict)


class TryLater(Exception):
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds


Body = Callable[[Run], Outcome]


def step_task(attempts: int = MAX_ATTEMPTS) -> Callable[[Body], Body]:
    """Register a function as the Celery task of the stage that has its name."""

    def register(body: Body) -> Body:
        def task(self: Task, job: str, round: int, part: int) -> str:
            try:
                return run_step(self.app, Step(job, round, part), body, attempts)
            except (RedisError, ServerError) as error:
                refusal = error if isinstance(error, ServerError) else explained(error, self.app.settings)
                cause = refusal.for_the_log
                log.warning("job %s: the %s step will be repeated: %s", job, body.__name__, cause)
                _record_setback(self.app, Step(job, round, part), cause)
                return "the server was away"

        shared_task(
            task, bind=True, name=f"kiln.{body.__name__}", time_limit=LONGEST_STEP_SECONDS, lazy=False
        )
        return body

    return register


def run_step(app: App, step: Step, body: Body, attempts: int) -> str:
    """Returns a word for Flower on what became of the step."""
    store = app.store
    if not store.take_lease(step, app.settings.lease_seconds):
        return "duplicate"
    job = store.update(step.job, lambda job: job.attempt(step), step=step)
    if job is None:
        store.drop_lease(step)
        return "duplicate"
    try:
        with _watching(app, step) as halt:
            outcome = _outcome_of(Run(app, job, step.part, halt), step, body, attempts)
    except TryLater as later:
        # The sweep sends the step again when this lease runs out.
        store.extend_lease(step, later.seconds)
        return "postponed"
    after = store.update(step.job, outcome.change, step=step, documents=outcome.documents, work=outcome.work)
    if after and after.round != step.round:
        app.dispatch(after)
        _log_end(job, after)
    store.drop_lease(step)
    return "superseded" if after is None else "failed" if after.errors != job.errors else "done"


def _record_setback(app: App, step: Step, cause: str) -> None:
    """So that the step's process is not blamed. A server that refused a large write may take a small one."""

    def record(job: Job) -> None:
        job.setbacks[step.part] = job.attempts.get(step.part, 0), cause

    deadline = monotonic() + app.settings.lease_seconds
    while monotonic() < deadline:
        with suppress(RedisError):
            app.store.update(step.job, record, step=step)
            return
        sleep(WATCH_SECONDS)


def _outcome_of(run: Run, step: Step, body: Body, attempts: int) -> Outcome:
    place = describe(run.job, step)
    try:
        if run.job.attempts[step.part] > attempts:
            refused, why = run.job.setbacks.get(step.part, (0, ""))
            if refused < attempts:
                why = "its process died, perhaps for lack of memory"
            raise KilnError(
                f"the {run.job.stage} step ({place}) was started {attempts} times and never finished: {why}"
            )
        return body(run)
    except (RedisError, ServerError, TryLater):
        raise
    except KilnError as error:
        cause: Exception = error
    except Exception as error:
        log.exception("%s: the %s step raised", place, run.job.stage)
        cause = KilnError(f"the {run.job.stage} step ({place}) raised {type(error).__name__}: {error}")
    return Outcome(lambda job: job.fail(cause))


@contextmanager
def _watching(app: App, step: Step) -> Iterator[Event]:
    """Keep the lease while the step runs, and set the event once it should wind up."""
    halt, finished, lease = Event(), Event(), app.settings.lease_seconds

    def watch() -> None:
        extended = monotonic()
        while not finished.wait(WATCH_SECONDS):
            with suppress(RedisError):
                if monotonic() - extended > lease / 5:
                    app.store.extend_lease(step, lease)
                    extended = monotonic()
                job = app.store.job(step.job)
                if job is None or not job.awaits(step) or job.cancelling or job.arrived:
                    halt.set()

    watcher = Thread(target=watch, name=f"lease {step}", daemon=True)
    watcher.start()
    try:
        yield halt
    finally:
        finished.set()
        watcher.join()


def _log_end(before: Job, after: Job) -> None:
    if after.errors and not before.ended:
        log.error("job %s failed: %s", after.id, "; ".join(after.errors))
    elif after.ended and not before.ended:
        log.info("job %s is %s", after.id, after.state)
