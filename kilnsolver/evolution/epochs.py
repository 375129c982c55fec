"""How long each epoch lasts, where elites migrate between epochs, and when to stop."""

from math import ceil

from kilnsolver.evolution.rules import Rules
from kilnsolver.evolution.standing import Progress
from kilnsolver.records import Record, StopReason

# Epochs start short, so that good solutions spread early, and grow, so that queueing them costs little.
SHORTEST_EPOCH = 0.3
LONGEST_EPOCH = 1.0
EPOCH_GENERATIONS = 25
LEAST_SECONDS = 0.02
"""No epoch is begun with less time left."""
OVERRUN_SECONDS = 0.25
"""Nor is one that is expected to end later than this after the limit."""


class Epoch(Record):
    """An island stops at `seconds` or at `until_generation`, whichever comes first."""

    seconds: float | None = None
    until_generation: int | None = None
    span: tuple[float, float] = (0.0, 0.0)
    """The shares of the time for searching that are used when the epoch begins, and when it ends."""

    def share_after(self, seconds: float) -> float:
        """The share of the time for searching that is used once an island has worked for this long."""
        first, last = self.span
        return first + (last - first) * min(1.0, seconds / self.seconds) if self.seconds else last


def next_epoch(rules: Rules, progress: Progress, lanes: int) -> Epoch:
    """Each island's share of the next epoch, when `lanes` islands can run at once."""
    until = None
    if rules.generations is not None:
        until = min(rules.generations, _stride(rules.generations) * (progress.epochs + 1))
    if (limit := rules.searching_seconds) is None:
        return Epoch(until_generation=until)
    usual = min(SHORTEST_EPOCH * 1.5 ** min(progress.epochs, 10), LONGEST_EPOCH)
    left = max(0.0, limit - progress.seconds)
    length = left if left < 1.3 * usual else usual
    # What went into reading and the bound is no part of the islands' time.
    whole = limit - (progress.seconds if progress.began is None else progress.began)
    span = (1 - left / whole, 1 - (left - length) / whole) if left else (1.0, 1.0)
    return Epoch(seconds=length / _turns(rules, lanes), until_generation=until, span=span)


def stop_reason(rules: Rules, progress: Progress, lanes: int = 1) -> StopReason | None:
    if progress.best is None or (rules.seconds is None and progress.epochs < 2):
        return None
    if progress.settled and rules.close_enough(progress.best, progress.bound):
        return "gap"
    if rules.generations is not None:
        # An island rests while its own best is within the gap. If a rival of more merit is not, and has
        # had time to go round the ring, the resting island will never reach the limit.
        overdue = progress.epochs > ceil(rules.generations / _stride(rules.generations)) + rules.islands
        if progress.generations >= rules.generations or (overdue and rules.seconds is None):
            return "generations"
    if (limit := rules.searching_seconds) is not None:
        # Every island runs at least one generation in an epoch, and on a large plant that takes long.
        left, shortest = limit - progress.seconds, progress.pace * _turns(rules, lanes)
        if left < LEAST_SECONDS or shortest - left > OVERRUN_SECONDS:
            return "time"
    return None


def neighbour(index: int, islands: int) -> int:
    """The island on the ring whose elite this one receives."""
    return (index - 1) % islands


def _turns(rules: Rules, lanes: int) -> int:
    """How many islands follow one another on a lane."""
    return ceil(rules.islands / max(1, lanes))


def _stride(generations: int) -> int:
    return min(EPOCH_GENERATIONS, ceil(generations / 2))
