"""Approved plans in Redis."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any

from redis import Redis

from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Firing

USUAL_HOURS = 24
"""The length of a firing that states none."""
_PREFIX = "kiln:approved:"
_SHORTEST_LIFE = timedelta(days=2)


class Approvals:
    """One hash per firing, `kiln:approved:START NAME`. It expires `retention` after the firing's end."""

    def __init__(self, redis: Redis, retention: timedelta) -> None:
        self._redis: Any = redis
        # A naive end is up to a day off, because it is in the plant's time and not in this machine's.
        self._retention = max(retention, _SHORTEST_LIFE)

    def add(self, job_id: str, plans: Iterable[Plan]) -> None:
        with self._redis.pipeline() as pipe:
            for plan in plans:
                key = _key(plan.firing, plan.start)
                pipe.hset(key, mapping={"job": job_id, "plan": plan.model_dump_json()})
                pipe.expire(key, max(time_left(plan, datetime.now()), timedelta()) + self._retention)
            pipe.execute()

    def remove(self, plans: Iterable[Plan]) -> None:
        for plan in plans:
            self._redis.delete(_key(plan.firing, plan.start))

    def jobs_of(self, firings: Sequence[Firing]) -> list[str | None]:
        """For each firing, the job whose plan is approved."""
        with self._redis.pipeline(transaction=False) as pipe:
            for firing in firings:
                pipe.hget(_key(firing.firing, firing.start), "job")
            return [job and job.decode() for job in pipe.execute()]

    def plans(self) -> list[Plan]:
        saved = (self._redis.hget(key, "plan") for key in set(self._redis.scan_iter(f"{_PREFIX}*", 1000)))
        return [Plan.model_validate_json(plan) for plan in saved if plan]


def time_left(plan: Plan, now: datetime) -> timedelta:
    return plan.start - now + timedelta(hours=plan.hours or USUAL_HOURS)


def _key(name: str, start: datetime) -> str:
    return f"{_PREFIX}{start.isoformat()} {name}"
