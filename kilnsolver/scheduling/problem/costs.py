"""What each day of completion costs a line, and what it puts at risk."""

from collections.abc import Sequence

import numpy as np

from kilnsolver.kernels.arrays import Floats, Ints, Records
from kilnsolver.plan.lateness import OPEN_DAYS, lateness
from kilnsolver.scheduling.problem.arrays import ROUNDED_OFF
from kilnsolver.scheduling.problem.lots import Lot

SURPRISE = 0.02
"""The chance that a line with no day to spare is pushed back by what is not known yet, such as new orders."""
SURPRISE_FADES = 0.75
"""What each day to spare leaves of that chance."""
SHORT = 0.08
"""The chance that a firing gives too few good pieces of one type, although it holds spares."""
SHORT_AGAIN = 0.25
"""What each day to spare leaves of that chance, since it allows another firing."""
BITES = 0.12
"""The share of shortfalls that no other line's pieces make up for."""
PUT_OFF = 1.0
"""Casting that is put off waits so many times as long again, since new orders take the shop's free days."""
OPEN_WAIT = 2
"""For its risk, an open line counts as completing this long after the last firing."""


def lateness_table(due: Ints, days: Ints) -> Floats:
    """[due day, outcome]: the cost for a weight of 1."""
    late = days - due[:, None]
    return _lateness(np.hstack([late, np.where(late < 0, 0, late + OPEN_DAYS)]))


def lot_table(lots: Sequence[Lot], days: Ints) -> Floats:
    """What each lot can expect to cost. One that would overfill the shelf is no better than none."""
    rates = lateness_table(np.arange(days[-1] + 1), days)
    expected = np.array([lot.weight * lot.chance for lot in lots]).reshape(len(lots), len(rates)) @ rates
    too_early = days < np.array([lot.wanted_from for lot in lots])[:, None]
    expected[:, : len(days)] += too_early * 2 * expected[:, -1:]
    return expected


def unspared_table(lines: Records, needs: Records, lost: Floats, drying: Ints, days: Ints) -> Floats:
    """`Problem.unspared`, if each need has this variance of its rejects, and takes so long to cast again."""
    short = BITES * (1 - np.tanh(0.8 * ROUNDED_OFF / np.sqrt(lost + 1e-9))) / 2
    chance = 1 - np.exp(np.bincount(needs["line"], np.log1p(-short), len(lines)))
    longest = np.zeros(len(lines), np.int64)
    np.maximum.at(longest, needs["line"], drying)
    # Half of the time a body is there for the next day's firing. Otherwise one has to be cast.
    slips = (lateness_table(lines["due"] - slip, days) for slip in (1, 1 + longest))
    added = (lines["weight"] * chance)[:, None] * (sum(slips) / 2 - lateness_table(lines["due"], days))
    added[:, len(days) :] = 0
    return added


def risk_table(lines: Records, needs: Records, pieces: Records, days: Ints) -> Floats:
    """What an order can expect to cost on top of `Problem.cost`: the chance of slipping, times a day late."""
    fragile = np.bincount(needs["line"], pieces["good"][needs["piece"]] < 1, len(lines))[: len(lines)]
    short = 1 - (1 - SHORT) ** fragile
    spare = (lines["due"][:, None] - np.hstack([days, days + OPEN_WAIT])).clip(0, 1000)
    chance = SURPRISE * SURPRISE_FADES**spare + short[:, None] * SHORT_AGAIN**spare
    return lines["weight"][:, None] * lateness(1) * chance


def put_off_table(lines: Records, days: Ints) -> Floats:
    """What an order that waits for a full shop can expect on top, if it is planned to be late."""
    due, ready = lines["due"][:, None], np.hstack([days, days + OPEN_DAYS])
    put_off = np.rint(PUT_OFF * (ready - due.clip(0)).clip(0)).astype(np.int64)
    put_off[:, len(days) :] *= due <= days
    return lines["weight"][:, None] * (_lateness(ready - due + put_off) - _lateness(ready - due))


def _lateness(days: Ints) -> Floats:
    distinct, position = np.unique(days.clip(0), return_inverse=True)
    return np.array([lateness(int(late)) for late in distinct], np.float64)[position].reshape(days.shape)
