"""Who is alive, by the server's clock, and what the scheduler has taken on.

kiln:alive   workers and schedulers, sorted by the time until which their last heartbeat holds
kiln:duties  the scheduler's settings that others need. It outlasts a scheduler that is down
"""

from datetime import timedelta
from typing import Any, Literal, NamedTuple

from pydantic import AwareDatetime, BaseModel
from redis import Redis

ALIVE, DUTIES, SWEEP = "kiln:alive", "kiln:duties", "kiln:sweep"
HEARTBEAT_SECONDS = 1.0
SILENCE_SECONDS = 5
DUTIES_LIFE = timedelta(days=30)

Role = Literal["worker", "scheduler", "compiler"]
"""A compiler is a worker that is still compiling the search."""


class Duties(BaseModel):
    retention_days: float
    webhook: bool
    next_run: AwareDatetime | None
    history: str | None = None
    """The identity of the history in its data folder."""


class Member(NamedTuple):
    role: Role
    processes: int
    name: str

    def __str__(self) -> str:
        return " ".join(map(str, self))


class Roster:
    def __init__(self, redis: Redis) -> None:
        self._redis: Any = redis

    def check_in(self, member: Member) -> None:
        now = self._now()
        with self._redis.pipeline() as pipe:
            pipe.zremrangebyscore(ALIVE, 0, now).zadd(ALIVE, {str(member): now + SILENCE_SECONDS})
            pipe.expire(ALIVE, SILENCE_SECONDS).execute()

    def check_out(self, member: Member) -> None:
        self._redis.zrem(ALIVE, str(member))

    def members(self) -> list[Member]:
        rows = (row.decode().split(" ", 2) for row in self._redis.zrangebyscore(ALIVE, self._now(), "+inf"))
        return [Member(role, int(processes), name) for role, processes, name in rows]

    def processes(self, role: Role = "worker") -> int:
        return sum(member.processes for member in self.members() if member.role == role)

    def take_on(self, duties: Duties) -> None:
        self._redis.set(DUTIES, duties.model_dump_json(), ex=DUTIES_LIFE)

    def duties(self, connection: Any = None) -> Duties | None:
        saved = (self._redis if connection is None else connection).get(DUTIES)
        return Duties.model_validate_json(saved) if saved else None

    def take_turn_to_sweep(self) -> bool:
        """True for one caller per heartbeat, however many workers there are."""
        return bool(self._redis.set(SWEEP, b"", px=round(900 * HEARTBEAT_SECONDS), nx=True))

    def _now(self) -> float:
        seconds, microseconds = self._redis.time()
        return float(seconds + microseconds / 1e6)
