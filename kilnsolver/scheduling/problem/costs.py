"""What each day of completion costs a line, and what it puts at risk."""

import numpy as np

from kilnsolver.kernels.arrays import Floats, Ints, Records
from kilnsolver.plan.lateness import OPEN_DAYS, lateness

SURPRISE = 0.02
"""The chance that a line with no day to spare is pushed back by what is not known yet, such as new orders."""
SURPRISE_FADES = 0.75
"""What each day to spare leaves of that chance."""
SHORT = 0.08
"""The chance that a firing gives too few good pieces of one type, although it holds spares."""
SHORT_AGAIN = 0.25
"""What each day to spare leaves of that chance, since it allows another firing."""
OPEN_WAIT = 2
"""For its risk, an open line counts as completing this long after the last firing."""


def cost_table(lines: Records, days: Ints) -> Floats:
    """`Problem.cost`"""
    late = days - lines["due"][:, None]
    late = np.hstack([late, np.where(late < 0, 0, late + OPEN_DAYS)]).clip(0)
    distinct, position = np.unique(late, return_inverse=True)
    rates = np.array([lateness(int(days_late)) for days_late in distinct], np.float64)
    return lines["weight"][:, None] * rates[position].reshape(late.shape)


def risk_table(lines: Records, needs: Records, pieces: Records, days: Ints) -> Floats:
    """What a line can expect to cost on top of `Problem.cost`: the chance of slipping, times a day late."""
    fragile = np.bincount(needs["line"], pieces["per_good"][needs["piece"]] > 1, len(lines))
    short = 1 - (1 - SHORT) ** fragile
    spare = (lines["due"][:, None] - np.hstack([days, days + OPEN_WAIT])).clip(0, 1000)
    chance = SURPRISE * SURPRISE_FADES**spare + short[:, None] * SHORT_AGAIN**spare
    return lines["weight"][:, None] * lateness(1) * chance
