"""The course of one firing's search: how long each epoch lasts, and when to stop."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil
from typing import TYPE_CHECKING

from kilnsolver.options import Options
from kilnsolver.plan.model import Record, Sample, StopReason
from kilnsolver.plan.score import gap_of

if TYPE_CHECKING:
    from kilnsolver.firing.search.island import Island

# Epochs start short, so that good loads spread early, and grow, so that queueing them costs little.
SHORTEST_EPOCH = 0.3
LONGEST_EPOCH = 1.0
EPOCH_GENERATIONS = 25
FINISHING_SHARE = 0.02
"""The part of the time limit that is kept for making and checking the plan."""
MAX_SAMPLES = 200
ROUNDING = 1e-9


class Epoch(Record):
    """An island stops at whichever of these comes first."""

    seconds: float | None = None
    until_generation: int | None = None


class Progress(Record):
    """Where a firing's search stands. Start it as `Progress(bound=..., seconds=...)`."""

    bound: float
    seconds: float = 0.0
    """Of the time limit, including reading and the bound."""
    epochs: int = 0
    generations: int = 0
    """Of the island that has run the fewest."""
    best: float | None = None
    history: tuple[Sample, ...] = ()

    @property
    def gap(self) -> float | None:
        return None if self.best is None else max(0.0, gap_of(self.best, self.bound))

    def after(self, islands: Sequence[Island], seconds: float) -> Progress:
        """The progress after an epoch that took `seconds` and left these islands."""
        sample = Sample(
            seconds=self.seconds + seconds, scores=tuple(island.elite.score for island in islands)
        )
        history = self.history
        if len(history) >= MAX_SAMPLES:
            history = history[: MAX_SAMPLES // 4] + history[MAX_SAMPLES // 4 :: 2]
        return Progress(
            bound=self.bound,
            seconds=sample.seconds,
            epochs=self.epochs + 1,
            generations=min(island.generations for island in islands),
            best=max(islands, key=lambda island: island.elite.merit).elite.score,
            history=(*history, sample),
        )


def close_enough(options: Options, score: float, bound: float) -> bool:
    return bound - score <= (options.gap + ROUNDING) * abs(bound)


def stop_reason(options: Options, progress: Progress) -> StopReason | None:
    if progress.best is None or (options.seconds is None and progress.epochs < 2):
        return None
    if close_enough(options, progress.best, progress.bound):
        return "gap"
    if options.generations is not None and progress.generations >= options.generations:
        return "generations"
    if options.seconds is not None and _seconds_left(options.seconds, progress) < 0.02:
        return "time"
    return None


def next_epoch(options: Options, progress: Progress, lanes: int) -> Epoch:
    """Each island's share of the next epoch, when `lanes` islands can run at once."""
    seconds = until = None
    if options.generations is not None:
        step = min(EPOCH_GENERATIONS, ceil(options.generations / 2))
        until = min(options.generations, step * (progress.epochs + 1))
    if options.seconds is not None:
        length = min(SHORTEST_EPOCH * 1.5 ** min(progress.epochs, 10), LONGEST_EPOCH)
        left = max(0.0, _seconds_left(options.seconds, progress))
        seconds = (left if left < 1.3 * length else length) / ceil(options.islands / max(1, lanes))
    return Epoch(seconds=seconds, until_generation=until)


def neighbour(index: int, islands: int) -> int:
    """The island on the ring whose elite this one receives."""
    return (index - 1) % islands


def _seconds_left(limit: float, progress: Progress) -> float:
    return limit * (1 - FINISHING_SHARE) - progress.seconds
