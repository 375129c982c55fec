"""A job's record, and how it moves on. Nothing here touches Redis.

A job passes through numbered rounds. A round has one stage, and one step per part: a step per island
when evolving, else a single one.

    [read] -> prepare -> evolve -> migrate -> reduce -> [publish] -> [announce]
                 ^          ^_________|          |
                 |_______________________________|  the next firing

The record says which steps are open. Messages are only reminders, so they may be lost or doubled.
"""

from datetime import UTC, date, datetime
from typing import Literal, NamedTuple

from pydantic import AwareDatetime, BaseModel, Field

from config.settings import Language
from kilnsolver.errors import InputError
from kilnsolver.firing.search.epochs import Epoch, Progress
from kilnsolver.options import Options
from kilnsolver.plan.model import StopReason
from kilnsolver.plant.model import Firing
from tasks.store.summary import Summary

State = Literal["queued", "running", "done", "failed", "cancelled"]
Stage = Literal["read", "prepare", "evolve", "migrate", "reduce", "publish", "announce"]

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


class Job(BaseModel):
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

    state: State = "queued"
    submitted: AwareDatetime = Field(default_factory=now)
    started: AwareDatetime | None = None
    ended: AwareDatetime | None = None
    errors: tuple[str, ...] = ()
    bad_input: bool = False
    warnings: tuple[str, ...] = ()
    cancelling: bool = False

    firings: tuple[Firing, ...] = ()
    kept: tuple[int, ...] = ()
    """The positions in `firings` of those that are approved, so keep their load."""
    results: tuple[Summary, ...] = ()
    time_limit: float | None = None
    generations: int | None = None
    reading_seconds: float = 0.0

    stage: Stage | None = None
    """None once nothing is left to do."""
    round: int = 0
    parts: int = 0
    attempts: dict[int, int] = {}
    setback: str | None = None
    """Why the server did not save a step of this round, if it did not."""
    took: dict[int, float] = {}
    """The seconds of each part of this round that is done."""

    progress: Progress | None = None
    epoch: Epoch | None = None
    lanes: int = 1
    """How many islands could run at once when the epoch began."""
    epoch_began: AwareDatetime | None = None
    epoch_work: float = 0.0
    """How long the last epoch's steps would take on those lanes with no pause."""
    arrived: bool = False
    """An island is within the gap, so the others can stop."""
    stopped_by: StopReason | None = None

    @property
    def firing(self) -> Firing | None:
        """The firing that is being planned."""
        in_search = self.stage in ("prepare", "evolve", "migrate", "reduce")
        return self.firings[len(self.results)] if in_search else None

    @property
    def open_steps(self) -> list[Step]:
        return [Step(self.id, self.round, part) for part in range(self.parts) if part not in self.took]

    def awaits(self, step: Step) -> bool:
        return step.round == self.round and 0 <= step.part < self.parts and step.part not in self.took

    def accept(self, firings: list[Firing], options: Options) -> None:
        self.firings, self.time_limit, self.generations = tuple(firings), options.seconds, options.generations
        self.next_firing()

    def attempt(self, step: Step) -> None:
        self.attempts[step.part] = self.attempts.get(step.part, 0) + 1
        if self.state == "queued":
            self.state, self.started = "running", now()

    def begin(self, stage: Stage | None, parts: int = 1) -> None:
        """Open the next round. From now on, no step of an earlier one can change the job."""
        self.stage, self.round, self.parts = stage, self.round + 1, parts if stage else 0
        self.attempts, self.took, self.setback = {}, {}, None

    def begin_epoch(self, progress: Progress, epoch: Epoch, islands: int, lanes: int) -> None:
        self.progress, self.epoch, self.lanes, self.arrived = progress, epoch, lanes, False
        self.epoch_began = now()
        self.begin("evolve", islands)

    def end_island(self, island: int, seconds: float, arrived: bool) -> None:
        self.took[island] = seconds
        self.arrived |= arrived
        if not self.open_steps:
            self.epoch_work = makespan([self.took[part] for part in range(self.parts)], self.lanes)
            self.begin("migrate")

    def epoch_seconds(self, moment: datetime) -> float:
        """What the last epoch costs of the time limit: the time that passed, unless it waited in a queue."""
        passed = (moment - (self.epoch_began or moment)).total_seconds()
        return passed if 0 <= passed - self.epoch_work <= PASSING_SECONDS else self.epoch_work

    def end_search(self, progress: Progress, reason: StopReason) -> None:
        self.progress, self.stopped_by = progress, reason
        self.begin("reduce")

    def add_result(self, summary: Summary) -> None:
        self.results += (summary,)
        self.next_firing()

    def next_firing(self) -> None:
        """Start on the first firing that has no plan, or conclude."""
        self.progress = self.epoch = self.stopped_by = None
        if len(self.results) < len(self.firings) and not self.cancelling:
            self.begin("prepare")
        elif self.publish and (self.results or not self.cancelling):
            self.begin("publish")
        else:
            self.end()

    def cancel(self) -> None:
        """A search that has begun goes on to its reducer, so that the best plan so far is kept."""
        if self.ended or self.stage == "publish":
            return
        self.cancelling = True
        if self.stage in ("read", "prepare") or (self.stage == "evolve" and self._nothing_evolved):
            self.next_firing()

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
