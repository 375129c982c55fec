"""Where an island stands, and where the whole search does."""

from collections.abc import Sequence
from typing import Self

from kilnsolver.evolution.rules import Rules
from kilnsolver.records import Record, Sample

MAX_SAMPLES = 200


class Standing(Record):
    """An island in figures: all that is needed to close an epoch."""

    score: float
    merit: float
    bound: float | None = None
    settled: bool = True
    generations: int = 0
    migrations: int = 0
    pace: float = 0.0

    def has_arrived(self, rules: Rules, bound: float) -> bool:
        """Whether this island's best solution is good enough to end the search."""
        return self.settled and rules.close_enough(self.score, rules.tighter(bound, self.bound))


class Progress(Record):
    """Start it as `Progress(bound=..., seconds=...)`."""

    bound: float
    minimise: bool = False
    seconds: float = 0.0
    """Of the time limit, including reading and the bound."""
    began: float | None = None
    """The seconds that had gone when the first epoch began."""
    epochs: int = 0
    generations: int = 0
    """Of the island that has run the fewest."""
    pace: float = 0.0
    """The seconds that a generation takes, on the islands' average."""
    best: float | None = None
    settled: bool = True
    history: tuple[Sample, ...] = ()

    @property
    def gap(self) -> float | None:
        """The distance between the best score and the bound, as a share of the higher."""
        if self.best is None:
            return None
        low, high = (self.bound, self.best) if self.minimise else (self.best, self.bound)
        return max(0.0, (high - low) / high) if high > 0 else 0.0

    def share_of(self, seconds: float | None, generations: int | None) -> float:
        """How far the search is towards the nearer of these limits, from 0 to 1."""
        by_time = self.seconds / seconds if seconds else 0.0
        return min(1.0, max(by_time, self.generations / generations if generations else 0.0))

    def after(self, rules: Rules, islands: Sequence[Standing], seconds: float) -> Self:
        """The progress after an epoch that took `seconds` and left the islands so."""
        sample = Sample(seconds=self.seconds + seconds, scores=tuple(island.score for island in islands))
        history = self.history
        if len(history) >= MAX_SAMPLES:
            history = history[: MAX_SAMPLES // 4] + history[MAX_SAMPLES // 4 :: 2]
        bound, leader = self.bound, max(islands, key=lambda island: island.merit)
        for island in islands:
            bound = rules.tighter(bound, island.bound)
        return type(self)(
            bound=bound,
            minimise=rules.minimise,
            seconds=sample.seconds,
            began=self.began,
            epochs=self.epochs + 1,
            generations=min(island.generations for island in islands),
            pace=sum(island.pace for island in islands) / len(islands),
            best=leader.score,
            settled=leader.settled,
            history=(*history, sample),
        )
