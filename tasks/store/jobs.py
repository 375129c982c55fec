"""Jobs in Redis. Every key starts with `kiln:` and expires.

kiln:job:ID      hash: the record, and the job's documents (plant, options, results) as compressed JSON
kiln:work:ID     hash: the current search's setup, islands and elites. Dropped when the job ends
kiln:lease:STEP  exists while a worker is running that step
kiln:open        set of the jobs that have steps left
kiln:closed      the other jobs, sorted by the time when they expire
kiln:night       the last night that got its job
kiln:ahead       the last night that got its job before the clock went back
"""

import json
import logging
import zlib
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from functools import lru_cache
from time import time
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from redis import Redis

from kilnsolver.errors import InputError, KilnError
from kilnsolver.plant.model import Plant
from tasks.store.job import Job, Step
from tasks.store.roster import Duties, Roster

log = logging.getLogger(__name__)

OPEN, CLOSED, NIGHT, AHEAD = "kiln:open", "kiln:closed", "kiln:night", "kiln:ahead"
OPEN_LIFE = timedelta(days=365)
"""How long a job waits for a service that is switched off."""

# A full server refuses every transaction, but a script may ask to be let through.
_DESPITE_MAXMEMORY = """#!lua flags=allow-oom
if redis.call("HGET", KEYS[1], "record") ~= ARGV[1] then return 0 end
for _, command in ipairs(cjson.decode(ARGV[2])) do redis.call(unpack(command)) end
return 1
"""

Document = TypeVar("Document", bound=BaseModel)


class UnknownJob(InputError):
    def __init__(self, job_id: str) -> None:
        super().__init__(f"there is no job {job_id}, or it has expired")


class Store:
    def __init__(self, redis: Redis, roster: Roster, retention: timedelta) -> None:
        self._redis: Any = redis
        self._roster = roster
        self._retention = retention

    def create(self, job: Job, documents: Mapping[str, BaseModel]) -> None:
        with self._redis.pipeline() as pipe:
            _write(pipe, job, _compress(documents))
            pipe.execute()

    def create_nightly(self, job: Job) -> bool:
        """Create the job unless its night, or a later one, has had one."""

        def attempt(pipe: Any) -> bool:
            last = pipe.get(NIGHT)
            if last and last.decode() >= str(job.night):
                return False
            pipe.multi()
            pipe.set(NIGHT, str(job.night), ex=OPEN_LIFE)
            # The night may have had a job while the clock was ahead.
            pipe.delete(_job_key(job.id), _work_key(job.id))
            pipe.zrem(CLOSED, job.id)
            _write(pipe, job, {})
            return True

        return bool(self._redis.transaction(attempt, NIGHT, value_from_callable=True))

    def nights(self) -> tuple[date | None, date | None]:
        """The last night that got its job, and the last one that got it too early."""
        last, ahead = (day and date.fromisoformat(day.decode()) for day in self._redis.mget(NIGHT, AHEAD))
        return last, ahead

    def turn_nights_back(self, last: date, to: date) -> None:
        """The nights after `to` are due again, unless another scheduler has seen to that."""

        def attempt(pipe: Any) -> None:
            now_last, ahead = pipe.mget(NIGHT, AHEAD)
            if now_last == str(last).encode():
                pipe.multi()
                pipe.set(NIGHT, str(to), ex=OPEN_LIFE)
                pipe.set(AHEAD, max(now_last, ahead or now_last), ex=OPEN_LIFE)

        self._redis.transaction(attempt, NIGHT)

    def update(
        self,
        job_id: str,
        change: Callable[[Job], None],
        *,
        step: Step | None = None,
        documents: Mapping[str, BaseModel] | None = None,
        work: Mapping[str, bytes] | None = None,
    ) -> Job | None:
        """Change a job and save what goes with the change, all or nothing. Returns the new record.

        On behalf of a `step`, nothing happens unless the job still awaits it, and the answer is None.
        This is what makes every step count exactly once, however often it runs.
        """
        fields = _compress(documents or {})

        def attempt(pipe: Any) -> Job | None:
            job = _parse(job_id, pipe.hget(_job_key(job_id), "record"))
            if job is None or (step and not job.awaits(step)):
                return None
            if job.stage is None:
                return job
            change(job)
            self._save(pipe, job, fields, work)
            return job

        return self._redis.transaction(attempt, _job_key(job_id), value_from_callable=True)

    def give_up(self, job_id: str, cause: KilnError) -> bool:
        """Fail a job and free its work, even on a server that is full. False if it has moved on meanwhile."""
        with self._redis.pipeline() as pipe:
            pipe.watch(_job_key(job_id))
            record = pipe.hget(_job_key(job_id), "record")
            job = _parse(job_id, record)
            if job is None or job.ended:
                return False
            job.fail(cause)
            self._save(pipe, job, {}, None)
            commands = json.dumps([list(map(str, words)) for words, _ in pipe.command_stack])
        return bool(self._redis.eval(_DESPITE_MAXMEMORY, 1, _job_key(job_id), record, commands))

    def forget(self, job_id: str) -> None:
        """Its running steps wind up, and commit nothing."""
        self._redis.delete(_job_key(job_id), _work_key(job_id))

    def job(self, job_id: str) -> Job | None:
        return _parse(job_id, self._redis.hget(_job_key(job_id), "record"))

    def open_jobs(self) -> list[Job]:
        return self._jobs(self._redis.smembers(OPEN))

    def recent_jobs(self, limit: int) -> list[Job]:
        """The open jobs and those that ended last, newest first."""
        # No transaction, which a full server would refuse. In this order, a job that ends is not missed.
        with self._redis.pipeline(transaction=False) as pipe:
            waiting, closed = pipe.smembers(OPEN).zrevrange(CLOSED, 0, limit - 1).execute()
        return sorted(self._jobs({*waiting, *closed}), key=lambda job: job.submitted, reverse=True)[:limit]

    def document(self, job_id: str, name: str, kind: type[Document]) -> Document:
        return expand(kind, self._field(job_id, name))

    def plant(self, job_id: str) -> Plant:
        return _decode_plant(self._field(job_id, "plant"))

    def work(self, job_id: str, names: list[str]) -> list[bytes | None]:
        return list(self._redis.hmget(_work_key(job_id), names))

    def take_lease(self, step: Step, seconds: float) -> bool:
        return bool(self._redis.set(_lease_key(step), b"", px=round(1000 * seconds), nx=True))

    def extend_lease(self, step: Step, seconds: float) -> None:
        self._redis.set(_lease_key(step), b"", px=round(1000 * seconds))

    def drop_lease(self, step: Step) -> None:
        self._redis.delete(_lease_key(step))

    def leased(self, steps: list[Step]) -> set[Step]:
        leases = self._redis.mget(map(_lease_key, steps)) if steps else []
        return {step for step, lease in zip(steps, leases, strict=True) if lease is not None}

    def _save(
        self, pipe: Any, job: Job, fields: Mapping[str, bytes], work: Mapping[str, bytes] | None
    ) -> None:
        duties = self._roster.duties(pipe) if job.stage in ("publish", "announce", None) else None
        _skip_what_nobody_does(job, duties)
        pipe.multi()
        _write(pipe, job, fields)
        if job.ended:
            pipe.delete(_work_key(job.id))
        elif work:
            pipe.hset(_work_key(job.id), mapping=work)
            pipe.expire(_work_key(job.id), OPEN_LIFE)
        if job.stage is None:
            _close(pipe, job.id, timedelta(days=duties.retention_days) if duties else self._retention)

    def _field(self, job_id: str, name: str) -> bytes:
        data = self._redis.hget(_job_key(job_id), name)
        if data is None:
            raise UnknownJob(job_id)
        return bytes(data)

    def _jobs(self, ids: Iterable[bytes]) -> list[Job]:
        names = [name.decode() for name in ids]
        with self._redis.pipeline(transaction=False) as pipe:
            for name in names:
                pipe.hget(_job_key(name), "record")
            records = pipe.execute()
        jobs = []
        for name, record in zip(names, records, strict=True):
            try:
                if job := _parse(name, record):
                    jobs.append(job)
                else:
                    self._redis.srem(OPEN, name)
            except KilnError as error:
                log.debug("%s", error)
        return jobs


def _skip_what_nobody_does(job: Job, duties: Duties | None) -> None:
    """A server that no scheduler uses has no data folder and no webhook."""
    if job.stage == "publish" and not duties:
        job.end()
    if job.stage == "announce" and not (duties and duties.webhook):
        job.begin(None)


def _write(pipe: Any, job: Job, fields: Mapping[str, bytes]) -> None:
    pipe.hset(_job_key(job.id), mapping={"record": job.model_dump_json(), **fields})
    pipe.expire(_job_key(job.id), OPEN_LIFE)
    pipe.sadd(OPEN, job.id)
    pipe.expire(OPEN, OPEN_LIFE)


def _close(pipe: Any, job_id: str, retention: timedelta) -> None:
    pipe.srem(OPEN, job_id)
    pipe.pexpire(_job_key(job_id), retention)
    pipe.zremrangebyscore(CLOSED, 0, time())
    pipe.zadd(CLOSED, {job_id: time() + retention.total_seconds()})
    pipe.pexpire(CLOSED, retention, nx=True)
    pipe.pexpire(CLOSED, retention, gt=True)


def _parse(job_id: str, record: bytes | None) -> Job | None:
    try:
        return Job.model_validate_json(record) if record else None
    except ValidationError:
        raise KilnError(f"job {job_id} needs a later release of kilnsolver") from None


def compress(model: BaseModel) -> bytes:
    return zlib.compress(model.model_dump_json().encode(), 1)


def expand(kind: type[Document], data: bytes) -> Document:
    return kind.model_validate_json(zlib.decompress(data))


@lru_cache(maxsize=2)
def _decode_plant(data: bytes) -> Plant:
    return expand(Plant, data)


def _compress(documents: Mapping[str, BaseModel]) -> dict[str, bytes]:
    return {name: compress(model) for name, model in documents.items()}


def _job_key(job_id: str) -> str:
    return f"kiln:job:{job_id}"


def _work_key(job_id: str) -> str:
    return f"kiln:work:{job_id}"


def _lease_key(step: Step) -> str:
    return f"kiln:lease:{step}"
