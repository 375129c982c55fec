"""The rules of a search: its islands, its limits, and when a score is good enough."""

from dataclasses import dataclass

ROUNDING = 1e-9
FINISHING_SHARE = 0.02
"""The part of every time limit that is kept for making and checking the result."""


@dataclass(frozen=True)
class Rules:
    islands: int
    seed: int
    migration: bool
    gap: float
    seconds: float | None
    """None means that no clock is involved, so the seed decides the result."""
    generations: int | None
    minimise: bool = False
    finishing_seconds: float = 0.0
    """Kept for the reducer, on top of `FINISHING_SHARE`."""

    @property
    def searching_seconds(self) -> float | None:
        """The part of the time limit after which the islands rest."""
        if self.seconds is None:
            return None
        return max(0.0, self.seconds * (1 - FINISHING_SHARE) - self.finishing_seconds)

    def close_enough(self, score: float, bound: float) -> bool:
        low, high = (bound, score) if self.minimise else (score, bound)
        return high - low <= (self.gap + ROUNDING) * abs(high)

    def tighter(self, bound: float, other: float | None) -> float:
        return bound if other is None else max(bound, other) if self.minimise else min(bound, other)
