"""A job's record: its `Course`, and what a service adds to that. Nothing here touches Redis.

    [read] -> the searches of `kilnsolver.course` -> [publish] -> [announce]

The record says which steps are open. Messages are only reminders, so they may be lost or doubled.
"""

from datetime import UTC, date, datetime
from typing import Literal, NamedTuple, Self

from pydantic import AwareDatetime, Field, NaiveDatetime, model_validator

from config.settings import Language
from kilnsolver.course.state import Course, Stage
from kilnsolver.errors import InputError
from kilnsolver.evolution.epochs import Epoch
from kilnsolver.evolution.standing import Progress
from tasks.store.summary import ScheduleSummary, Summary

State = Literal["queued", "running", "done", "failed", "cancelled"]

ID_PATTERN = r"[0-9a-z][0-9a-z-]{0,63}"
MAX_WARNINGS = 50
PASSING_SECONDS = 0.25
"""The most that an epoch spends on passing messages. A longer pause was a wait behind other work."""


def now() -> datetime:
    return datetime.now(UTC)


class Step(NamedTuple):
    job: str
    round: int
    part: int

    def __str__(self) -> str:
        return f"{self.job}.{self.round}.{self.part}"


class Job(Course):
    """Fields may be added under format 1, with a default."""

    format: Literal[1] = 1
    id: str = Field(pattern=f"^{ID_PATTERN}$")
    name: str
    language: Language
    night: date | None = None
    """Set for a nightly run."""
    publish: bool = True
    """Whether the plans are to go to the data folder."""
    published: bool = False
    reports: bool = True
    """Whether a schedule gets its pages and workbooks, or only its JSON files."""
    later: int | None = None
    """For a replan: how many documents `later:N` hold the earlier plans of the firings after it."""

    state: State = "queued"
    submitted: AwareDatetime = Field(default_factory=now)
    started: AwareDatetime | None = None
    ended: AwareDatetime | None = None
    errors: tuple[str, ...] = ()
    bad_input: bool = False
    warnings: tuple[str, ...] = ()

    results: tuple[Summary, ...] = ()
    """Of the plans so far, or of all the schedule's."""
    schedule: ScheduleSummary | None = None
    near_until: NaiveDatetime | None = None
    """For a night's schedule: the firings that start earlier are published at the top of its folder."""

    attempts: dict[int, int] = Field(default_factory=dict)
    setbacks: dict[int, tuple[int, str]] = Field(default_factory=dict)
    """For a part of this round: the last attempt that the server did not save, and why."""
    epoch_began: AwareDatetime | None = None
    epoch_work: float = 0.0
    """How long the last epoch's steps would take on its lanes with no pause."""

    @model_validator(mode="after")
    def _count_searches(self) -> Self:
        """The first release saved no `position`."""
        if self.kind == "plans":
            self.position = len(self.results)
        return self

    @property
    def near(self) -> int:
        """How many of the results are published at the top of the job's folder."""
        until = self.near_until or datetime.max
        wanted = (at + 1 for at, plan in enumerate(self.results) if plan.start < until or at in self.kept)
        return max(wanted, default=0)

    @property
    def open_steps(self) -> list[Step]:
        return [Step(self.id, self.round, part) for part in self.open_parts]

    def awaits(self, step: Step) -> bool:
        return step.round == self.round and 0 <= step.part < self.parts and step.part not in self.took

    def add_plan(self, plan: Summary) -> None:
        self.results += (plan,)

    def add_schedule(self, schedule: ScheduleSummary, plans: tuple[Summary, ...]) -> None:
        self.schedule, self.results = schedule, plans

    def attempt(self, step: Step) -> None:
        self.attempts[step.part] = self.attempts.get(step.part, 0) + 1
        if self.state == "queued":
            self.state, self.started = "running", now()

    def begin(self, stage: Stage | None, parts: int = 1) -> None:
        super().begin(stage, parts)
        self.attempts, self.setbacks = {}, {}

    def begin_epoch(self, progress: Progress, epoch: Epoch, islands: int, lanes: int) -> None:
        self.epoch_began = now()
        super().begin_epoch(progress, epoch, islands, lanes)

    def end_epoch(self) -> None:
        self.epoch_work = makespan([self.took[part] for part in range(self.parts)], self.lanes)
        super().end_epoch()

    def epoch_seconds(self, moment: datetime) -> float:
        """What the last epoch costs of the time limit: the time that passed, unless it waited in a queue."""
        passed = (moment - (self.epoch_began or moment)).total_seconds()
        return passed if 0 <= passed - self.epoch_work <= PASSING_SECONDS else self.epoch_work

    def conclude(self) -> None:
        if self.publish and (self.results or not self.cancelling):
            self.begin("publish")
        else:
            self.end()

    def cancel(self) -> None:
        """A search that has begun goes on to its reducer, so that the best result so far is kept."""
        if self.ended or self.stage == "publish":
            return
        self.cancelling = True
        if self.stage in ("read", "prepare") or (self.stage == "evolve" and self._nothing_evolved):
            self.next_search()

    def fail(self, error: Exception) -> None:
        if self.ended:
            self.warnings += (str(error),)
            self.begin(None)
        else:
            self.bad_input = isinstance(error, InputError)
            self.errors = error.messages if isinstance(error, InputError) else (str(error),)
            self.end()

    def end(self) -> None:
        self.state = "failed" if self.errors else "cancelled" if self.cancelling else "done"
        self.ended = now()
        self.progress = self.epoch = None
        self.begin("announce")

    @property
    def _nothing_evolved(self) -> bool:
        return not self.attempts and not (self.progress and self.progress.epochs)


def makespan(seconds: list[float], lanes: int) -> float:
    """How long these steps take, in this order, on lanes that do nothing else."""
    ends = [0.0] * lanes
    for step in seconds:
        ends[ends.index(min(ends))] += step
    return max(ends)
