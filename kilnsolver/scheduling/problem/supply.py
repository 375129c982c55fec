"""How many unfired pieces there can be by each firing."""

import numpy as np

from kilnsolver.errors import InputError
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.process import Process
from kilnsolver.kernels.arrays import Ints
from kilnsolver.scheduling.problem.arrays import PLENTY, Problem
from kilnsolver.scheduling.problem.scope import Scope


def without_casting(scope: Scope, days: Ints) -> Ints:
    """What is pending or has arrived by each of these days, which rise, as [piece, day]."""
    process, dates = Process(scope.plant), [scope.date_of(day) for day in days]
    inventory, buffers = Inventory(process), (process.unfired(piece.piece) for piece in scope.pieces)
    return np.array([[inventory.level(buffer, day) for day in dates] for buffer in buffers], np.int64)


def moulds_of(scope: Scope) -> tuple[Ints, Ints]:
    """Each piece's days from casting to firing, and its casts in a day: 0 if it is never cast."""
    casts = list(map(Process(scope.plant).cast, scope.number))
    rooms = (cast.resources[0].per_day if cast else 0 for cast in casts)
    per_day = [PLENTY if room is None else room for room in rooms]
    return np.array([cast.days if cast else 0 for cast in casts], np.int64), np.array(per_day, np.int64)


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
