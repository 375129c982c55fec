"""The runner on Celery: a course's steps as tasks, over values in Redis. They need nothing else."""

import logging
from collections.abc import Callable
from functools import lru_cache, partial, wraps
from typing import Any

from pydantic import BaseModel, ValidationError

from kilnsolver.course import desk, steps
from kilnsolver.course.desk import D, W, Work, document_name
from kilnsolver.evolution.codec import StaleState
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.walk import steps as walk
from kilnsolver.plant.model import Plant
from tasks.engine.app import describe
from tasks.engine.step import Body, Outcome, Run, step_task
from tasks.store.job import Job, now
from tasks.store.jobs import compress, expand
from tasks.store.summary import ScheduleSummary, Summary

log = logging.getLogger(__name__)


class RedisDesk:
    def __init__(self, run: Run) -> None:
        self.course, self._run, self._store = run.job, run, run.app.store

    def plant(self) -> Plant:
        return self._store.plant(self.course.id)

    def document(self, name: str, kind: type[D]) -> D:
        return self._store.document(self.course.id, name, kind)

    def work(self, name: str, kind: type[W]) -> W:
        (data,) = self._store.work(self.course.id, [name])
        if data is None:
            raise StaleState("its working state was no longer on the server")
        # Cached by content, not by name: a search that starts again may get another setup.
        return (_decode_shared if ":" not in name else _decode)(kind, data)

    def lanes(self) -> int:
        return self._run.app.roster.processes()

    def epoch_seconds(self) -> float:
        return self.course.epoch_seconds(now())

    def halted(self) -> bool:
        return self.course.arrived or self.course.cancelling or self._run.halt.is_set()


def _as_task(step: Callable[[desk.Desk, int], desk.Outcome]) -> Body:
    @step_task()
    @wraps(step)
    def body(run: Run) -> Outcome:
        try:
            return _for_the_store(run.job, step(RedisDesk(run), run.part))
        except StaleState as error:
            cause = str(error)
            log.warning("%s: starting the search again, because %s", describe(run.job), cause)
            return Outcome(lambda job: job.restart_search(cause))

    return body


prepare, evolve, migrate, reduce = map(_as_task, (steps.prepare, steps.evolve, steps.migrate, steps.reduce))


def _for_the_store(job: Job, outcome: desk.Outcome) -> Outcome:
    work = {name: _encode(value) for name, value in outcome.work.items()}
    if (result := outcome.result) is None:
        return Outcome(outcome.change, work=work)
    log.info("%s: the checker accepts the result", describe(job))
    record = _record_of(result.plant, result.made)

    def change(job: Job) -> None:
        record(job)
        outcome.change(job)

    return Outcome(change, documents={document_name(result.made, job.position): result.made}, work=work)


def _record_of(plant: Plant, made: Plan | Schedule) -> Callable[[Job], None]:
    """What a result adds to the job's record. It is worked out once, however often the commit is tried."""
    if isinstance(made, Plan):
        return partial(Job.add_plan, plan=Summary.of(plant, made))
    plans = tuple(Summary.of(plant, step.plan, step.owed) for step in walk(plant, made))
    return partial(Job.add_schedule, schedule=ScheduleSummary.of(plant, made), plans=plans)


def _encode(value: Work | BaseModel) -> bytes:
    return compress(value) if isinstance(value, BaseModel) else value.to_bytes()


def _decode(kind: Any, data: bytes) -> Any:
    try:
        return expand(kind, data) if issubclass(kind, BaseModel) else kind.from_bytes(data)
    except ValidationError:
        raise StaleState("its working state was written by another release") from None


_decode_shared: Callable[[Any, bytes], Any] = lru_cache(maxsize=4)(_decode)
"""For the values that belong to no island: every step reads them, and they are the largest."""
