"""What a runner gives a step, and what the step gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol, Self, TypeVar

from pydantic import BaseModel

from kilnsolver.course.state import Course
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.model import Plant


class Work(Protocol):
    """Working state: it lasts for one job, and its loss costs only time."""

    def to_bytes(self) -> bytes: ...

    @classmethod
    def from_bytes(cls, data: bytes) -> Self: ...


D = TypeVar("D", bound=BaseModel)
W = TypeVar("W", bound=Work | BaseModel)


class Desk(Protocol):
    @property
    def course(self) -> Course: ...

    def plant(self) -> Plant:
        """As it was when the job began."""

    def document(self, name: str, kind: type[D]) -> D:
        """The `options`, a load `kept:N`, or the result `plan:N` of an earlier search."""

    def work(self, name: str, kind: type[W]) -> W:
        """What an earlier step saved. Raises `StaleState` if that is gone, or of another release."""

    def lanes(self) -> int:
        """How many steps can run at once."""

    def epoch_seconds(self) -> float:
        """What the epoch that has just ended costs of the time limit."""

    def halted(self) -> bool:
        """Whether an island should wind up: the job is cancelled, or another island is within the gap."""


@dataclass(frozen=True)
class Result:
    made: Plan | Schedule
    plant: Plant
    """As `made` finds it."""


@dataclass(frozen=True)
class Outcome:
    """A runner saves all of this, or none. It applies `change` last."""

    change: Callable[[Course], None]
    work: Mapping[str, Work | BaseModel] = field(default_factory=dict)
    result: Result | None = None


def document_name(made: Plan | Schedule, position: int) -> str:
    """Under which a runner keeps a result."""
    return f"plan:{position}" if isinstance(made, Plan) else "schedule"
