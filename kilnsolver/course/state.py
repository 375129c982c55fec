"""Where a job stands, and how it moves on.

It passes through numbered rounds. A round has one stage, and one step per part: a step per island when
evolving, else a single one.
"""

from collections.abc import Sequence
from typing import Literal

from pydantic import BaseModel

from kilnsolver.errors import KilnError
from kilnsolver.evolution.epochs import Epoch
from kilnsolver.evolution.standing import Progress
from kilnsolver.options import Options, ScheduleOptions
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Firing
from kilnsolver.records import StopReason

KindName = Literal["plans", "schedule"]
Stage = Literal["read", "prepare", "evolve", "migrate", "reduce", "publish", "announce"]
"""The four in the middle are the search. A service adds the others around it."""

SEARCH_STAGES = ("prepare", "evolve", "migrate", "reduce")
MAX_RESTARTS = 5


class Course(BaseModel):
    kind: KindName = "plans"
    firings: tuple[Firing, ...] = ()
    kept: tuple[int, ...] = ()
    """The positions in `firings` of those that keep their load, which is the document `kept:POSITION`."""
    position: int = 0
    """How many searches have their result: one for each plan, or one for the schedule."""
    time_limit: float | None = None
    generations: int | None = None
    reading_seconds: float = 0.0
    cancelling: bool = False

    stage: Stage | None = None
    """None once nothing is left to do."""
    round: int = 0
    parts: int = 0
    took: dict[int, float] = {}
    """The seconds of each part of this round that is done."""

    progress: Progress | None = None
    epoch: Epoch | None = None
    lanes: int = 1
    """How many islands could run at once when the epoch began."""
    arrived: bool = False
    """An island is within the gap, so the others can stop."""
    stopped_by: StopReason | None = None
    restarts: int = 0

    @property
    def searches(self) -> int:
        return len(self.firings) if self.kind == "plans" else 1

    @property
    def firing(self) -> Firing | None:
        """The firing that is being planned, in a job of plans."""
        return self.firings[self.position] if self.kind == "plans" and self.stage in SEARCH_STAGES else None

    @property
    def open_parts(self) -> list[int]:
        return [part for part in range(self.parts) if part not in self.took]

    @property
    def share_done(self) -> float:
        """From 0 to 1, if every search runs to its limit."""
        current = self.progress.share_of(self.time_limit, self.generations) if self.progress else 0.0
        return (self.position + current) / max(1, self.searches)

    def accept(
        self, firings: Sequence[Firing], options: Options | ScheduleOptions, kept: Sequence[Plan] = ()
    ) -> None:
        """Begin. The `kept` plans are for some of the firings."""
        self.kept = tuple(positions_of(kept, firings))
        self.kind = "schedule" if isinstance(options, ScheduleOptions) else "plans"
        self.firings, self.time_limit, self.generations = tuple(firings), options.seconds, options.generations
        self.next_search()

    def begin(self, stage: Stage | None, parts: int = 1) -> None:
        """Open the next round. From now on, no step of an earlier one can change the job."""
        self.stage, self.round, self.parts = stage, self.round + 1, parts if stage else 0
        self.took = {}

    def begin_epoch(self, progress: Progress, epoch: Epoch, islands: int, lanes: int) -> None:
        self.progress, self.epoch, self.lanes, self.arrived = progress, epoch, lanes, False
        self.begin("evolve", islands)

    def end_island(self, island: int, seconds: float, arrived: bool) -> None:
        self.took[island] = seconds
        self.arrived |= arrived
        if not self.open_parts:
            self.end_epoch()

    def end_epoch(self) -> None:
        self.begin("migrate")

    def end_search(self, progress: Progress, reason: StopReason) -> None:
        self.progress, self.stopped_by = progress, reason
        self.begin("reduce")

    def end_reduction(self) -> None:
        self.position, self.restarts = self.position + 1, 0
        self.next_search()

    def restart_search(self, cause: str) -> None:
        self.restarts += 1
        if self.restarts > MAX_RESTARTS:
            self.fail(
                KilnError(
                    f"the search was started {self.restarts} times, and each time {cause}. "
                    "Check that all workers run the same release, and that the server evicts no keys"
                )
            )
        else:
            self.next_search()

    def next_search(self) -> None:
        """Start the first search that has no result, or conclude."""
        self.progress = self.epoch = self.stopped_by = None
        if self.position < self.searches and not self.cancelling:
            self.begin("prepare")
        else:
            self.conclude()

    def conclude(self) -> None:
        self.begin(None)

    def fail(self, error: Exception) -> None:
        raise error


def positions_of(plans: Sequence[Plan], firings: Sequence[Firing]) -> dict[int, Plan]:
    """The plans by their positions among the firings, in order."""
    by_firing = {(plan.firing, plan.start): plan for plan in plans}
    keys = ((firing.firing, firing.start) for firing in firings)
    return {position: by_firing[key] for position, key in enumerate(keys) if key in by_firing}
