"""Approvals in Redis, for the machines that lack the data folder. The history is what counts.

kiln:handed-in             list of the requests that the history does not have yet
kiln:approvals             which job is approved for each firing: a copy that the scheduler keeps fresh
kiln:approved:START NAME   an approval as the first release kept it
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from pydantic import NaiveDatetime, TypeAdapter
from redis import Redis

from kilnsolver.plan.model import Plan
from kilnsolver.records import Record
from tasks.store.jobs import OPEN_LIFE

HANDED_IN, POSTED = "kiln:handed-in", "kiln:approvals"
_JOBS = TypeAdapter(list[tuple[tuple[str, datetime], str]])


class Request(Record):
    key: str
    job: str
    stem: str
    plan: Plan
    by: str = ""
    at: NaiveDatetime
    undo: bool = False


class Noticeboard:
    def __init__(self, redis: Redis) -> None:
        self._redis: Any = redis

    def hand_in(self, requests: Sequence[Request]) -> None:
        with self._redis.pipeline() as pipe:
            for request in requests:
                pipe.rpush(HANDED_IN, request.model_dump_json())
            pipe.expire(HANDED_IN, OPEN_LIFE).execute()

    def handed_in(self) -> list[Request]:
        return [Request.model_validate_json(saved) for saved in self._redis.lrange(HANDED_IN, 0, -1)]

    def clear(self, requests: Iterable[Request]) -> None:
        keys = {request.key for request in requests}
        for saved in self._redis.lrange(HANDED_IN, 0, -1):
            if Request.model_validate_json(saved).key in keys:
                self._redis.lrem(HANDED_IN, 1, saved)

    def post(self, jobs: Mapping[tuple[str, datetime], str]) -> None:
        # This is asked every second, and a write would go to the server's disk each time.
        if jobs != self.posted():
            self._redis.set(POSTED, _JOBS.dump_json(list(jobs.items())), ex=OPEN_LIFE)

    def posted(self) -> dict[tuple[str, datetime], str]:
        return dict(_JOBS.validate_json(self._redis.get(POSTED) or b"[]"))

    def of_first_release(self) -> Iterator[tuple[bytes, str, Plan]]:
        """Each one's key, job and plan."""
        for key in sorted(set(self._redis.scan_iter("kiln:approved:*", 1000))):
            job, plan = self._redis.hmget(key, "job", "plan")
            if job and plan:
                yield key, job.decode(), Plan.model_validate_json(plan)
