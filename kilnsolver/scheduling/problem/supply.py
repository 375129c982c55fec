"""How many unfired pieces there can be by each firing."""

import numpy as np

from kilnsolver.errors import InputError
from kilnsolver.kernels.arrays import Ints
from kilnsolver.scheduling.problem.arrays import PLENTY, Problem
from kilnsolver.scheduling.problem.scope import Scope


def without_casting(scope: Scope, days: Ints) -> Ints:
    """What is pending or has arrived by each of these days, which rise, as [piece, day]."""
    coming = np.zeros((len(scope.pieces), len(days) + 1), np.int64)
    coming[:, 0] = [piece.pending for piece in scope.pieces]
    if arrivals := scope.plant.arrivals:
        pieces = np.array([scope.number[row.piece] for row in arrivals])
        positions = np.searchsorted(days, [scope.offset(row.date) for row in arrivals])
        np.add.at(coming, (pieces, positions), [row.quantity for row in arrivals])
    return np.cumsum(coming[:, :-1], axis=1)


def moulds_of(scope: Scope) -> tuple[Ints, Ints]:
    """Each piece's days from casting to firing, and its casts in a day: 0 if it is never cast."""
    days = [piece.cast_days or 0 for piece in scope.pieces]
    per_day = [
        0 if piece.cast_days is None else PLENTY if piece.casts_per_day is None else piece.casts_per_day
        for piece in scope.pieces
    ]
    return np.array(days, np.int64), np.array(per_day, np.int64)


def supply_of(scope: Scope, days: Ints, given: Ints) -> tuple[Ints, Ints]:
    """`Problem.supply` and `Problem.on_hand`. Both leave the kept loads their pieces."""
    drying, per_day = moulds_of(scope)
    on_hand = without_casting(scope, days) - given
    cast = per_day[:, None] * np.maximum(0, days - drying[:, None] - scope.first_cast + 1)
    left = np.minimum(on_hand + cast, PLENTY)
    for column, piece in np.argwhere(left.T < 0)[:1]:
        plan = scope.kept[column]
        raise InputError(
            f"the approved load of firing {plan.firing} at {plan.start:%Y-%m-%d %H:%M} has "
            f"{-left[piece, column]} more of {scope.pieces[piece].piece} than can be there by then"
        )
    left[:, 0] = 0
    return _least_from_then_on(left), _least_from_then_on(on_hand)


def thrifty_supply(problem: Problem, wanted: Ints) -> Ints:
    """The supply with only such casts as are needed sooner or later, for `wanted` of each piece in all.

    Casting more, to be ahead of an arrival, leaves pieces over that nobody has ordered.
    """
    casts = np.maximum(0, wanted - problem.given[:, -1] - problem.on_hand[:, -1])
    return (problem.on_hand + casts[:, None]).clip(0, problem.supply)


def surplus(problem: Problem, fired: Ints) -> int:
    """How many pieces are cast for these firings although as many arrive later."""
    cast = np.maximum(0, np.cumsum(fired, axis=1) - problem.on_hand)
    return int((cast.max(axis=1) - cast[:, -1]).sum())


def _least_from_then_on(counts: Ints) -> Ints:
    return np.ascontiguousarray(np.minimum.accumulate(counts[:, ::-1], axis=1)[:, ::-1])
