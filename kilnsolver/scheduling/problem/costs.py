"""What each day of completion costs a line, and what it puts at risk. The tables are [line, outcome]."""

from collections.abc import Sequence

import numpy as np

from kilnsolver.kernels.arrays import Floats, Ints, Records
from kilnsolver.plan.lateness import OPEN_DAYS, lateness
from kilnsolver.scheduling.problem.arrays import NONE, ROUNDED_OFF, Bill, Problem
from kilnsolver.scheduling.problem.demand import allot
from kilnsolver.scheduling.problem.lots import Lot
from kilnsolver.scheduling.problem.scope import Scope

FIRM = 10_000
"""How many times its weight a firm line counts in the search."""
SURPRISE = 0.02
"""The chance that a line with no day to spare is pushed back by what is not known yet, such as new orders."""
SURPRISE_FADES = 0.75
"""What each day to spare leaves of that chance."""
SHORT = 0.08
"""The chance that a firing gives too few good pieces of one type, although it holds spares."""
SHORT_AGAIN = 0.25
"""What each day to spare leaves of that chance, since it allows another firing."""
NOT_MADE_UP = 0.2
"""The share of shortfalls that neither other lines' pieces nor the spares in idle room make up for."""
PUT_OFF = 1.0
"""Casting that is put off waits so many times as long again, since new orders take the shop's free days."""
OPEN_WAIT = 2
"""For its risk, an open line counts as completing this long after the last firing."""


def fill_in_costs(scope: Scope, problem: Problem, bill: Bill, lots: Sequence[Lot], caution: float) -> None:
    """Set `cost`, `worth` and `unspared`, each piece's `doubt`, and which orders are `fragile`."""
    count, pieces, days = len(scope.demands), problem.pieces, problem.days
    orders, needs = problem.lines[:count], problem.needs[problem.needs["line"] < count]
    bodies, is_fired = problem.bodies[pieces["body"]], pieces["body"] != NONE

    def of_each_order(per_piece: Records) -> Records:
        return np.bincount(needs["line"], per_piece[needs["piece"]], count)[:, None]

    cost = problem.cost[:count] = orders["weight"][:, None] * _lateness_table(orders["due"], days)
    risk = _slipping(orders, of_each_order(pieces["good"] < 1), days)
    risk += (of_each_order(is_fired & bodies["shares_shop"]) > 0) * _put_off(orders, days)
    problem.worth[:count], problem.worth[count:] = cost + caution * risk, caution * _sold_out(lots, days)
    problem.worth[scope.firm_lines] += (FIRM - 1) * cost[scope.firm_lines]

    lost = (1 - pieces["good"] * bodies["sound"]) * is_fired * (scope.options.spares > 0)
    wanted, _ = allot(problem, bill, np.argsort(problem.lines["due"], kind="stable"))
    variance, drying = wanted[: len(needs)] * lost[needs["piece"]], bodies["drying"] * is_fired
    pieces["doubt"] = scope.options.spares**2 * lost
    orders["fragile"] = np.bincount(needs["line"], variance, count) > 0
    problem.unspared[:count] = caution * _coming_up_short(orders, needs, variance, drying, days)


def _slipping(orders: Records, with_rejects: Floats, days: Ints) -> Floats:
    """The chance of slipping, times a day late, for orders that have so many piece types `with_rejects`."""
    short = 1 - (1 - SHORT) ** with_rejects
    spare = (orders["due"][:, None] - np.hstack([days, days + OPEN_WAIT])).clip(0, 1000)
    chance = SURPRISE * SURPRISE_FADES**spare + short * SHORT_AGAIN**spare
    return orders["weight"][:, None] * lateness(1) * chance


def _put_off(orders: Records, days: Ints) -> Floats:
    """What an order that waits for a shop can expect on top, if it is planned to be late."""
    due, ready = orders["due"][:, None], np.hstack([days, days + OPEN_DAYS])
    put_off = np.rint(PUT_OFF * (ready - due.clip(0)).clip(0)).astype(np.int64)
    put_off[:, len(days) :] *= due <= days
    return orders["weight"][:, None] * (_lateness(ready - due + put_off) - _lateness(ready - due))


def _coming_up_short(orders: Records, needs: Records, variance: Floats, drying: Ints, days: Ints) -> Floats:
    """What an order risks without spares, if each need's rejects have this variance."""
    # This curve is close to the normal distribution's tail.
    short = NOT_MADE_UP * (1 - np.tanh(0.8 * ROUNDED_OFF / np.sqrt(variance + 1e-9))) / 2
    chance = 1 - np.exp(np.bincount(needs["line"], np.log1p(-short), len(orders)))
    longest = np.zeros(len(orders), np.int64)
    np.maximum.at(longest, needs["line"], drying[needs["piece"]])
    # Half of the time a body is there for the next day's firing. Otherwise one has to be cast.
    slipped = sum(_lateness_table(orders["due"] - slip, days) for slip in (1, 1 + longest)) / 2
    added = (orders["weight"] * chance)[:, None] * (slipped - _lateness_table(orders["due"], days))
    added[:, len(days) :] = 0
    return added


def _sold_out(lots: Sequence[Lot], days: Ints) -> Floats:
    """What each lot can expect to cost. One that would overfill the shelf is worse than none."""
    rates = _lateness_table(np.arange(days[-1] + 1), days)
    expected = np.array([lot.weight * lot.chance for lot in lots]).reshape(len(lots), len(rates)) @ rates
    too_early = days < np.array([lot.wanted_from for lot in lots])[:, None]
    expected[:, : len(days)] += too_early * 2 * expected[:, -1:]
    return expected


def _lateness_table(due: Ints, days: Ints) -> Floats:
    """The cost for a weight of 1."""
    late = days - due[:, None]
    return _lateness(np.hstack([late, np.where(late < 0, 0, late + OPEN_DAYS)]))


def _lateness(days: Ints) -> Floats:
    distinct, position = np.unique(days.clip(0), return_inverse=True)
    return np.array([lateness(int(late)) for late in distinct], np.float64)[position].reshape(days.shape)
