"""The lines' claims on the firings: for their own pieces, and for spares against rejects."""

import numpy as np

from kilnsolver.kernels.arrays import Floats, Ints, Records
from kilnsolver.scheduling.loads.wishes import CLAIM
from kilnsolver.scheduling.problem.arrays import Problem
from kilnsolver.scheduling.problem.demand import with_spares

SPARES = ((1.0, 0.5), (2.2, 2.0))
"""So many standard deviations of the rejects are as urgent as a line that is due so many days later."""
CAST_SPARES = (1.0, 2.6)
"""The deviations that are cast for: while a reject could still be cast again in time, and after that."""
RECAST_MARGIN = 2
"""To be cast again in time, a piece needs its days of drying twice, and these for the two firings."""


def claims_of(problem: Problem, count: Ints, order: Ints, days: Floats, spares: bool = True) -> Records:
    """The claims of the lines in `order`, which need `count` pieces by their `days`."""
    line, piece, good = _in_turn(problem, count, order)
    layers = [_layer(problem, piece, good, days[line], 0.0)]
    for deviations, delay in SPARES if spares else ():
        layers.append(_layer(problem, piece, good, days[line], deviations))
        layers[-1]["day"] += delay
    claims = np.concatenate(layers)
    return claims[np.argsort(claims["day"], kind="stable")]


def spares_to_cast(problem: Problem, count: Ints, order: Ints, days: Floats, drying: Ints) -> Records:
    """Claims that are cast for even if no firing has room for them, since tomorrow's may."""
    line, piece, good = _in_turn(problem, count, order)
    last_chance = days[line] <= 2 * drying[piece] + RECAST_MARGIN
    return _layer(problem, piece, good, days[line], np.where(last_chance, CAST_SPARES[1], CAST_SPARES[0]))


def _in_turn(problem: Problem, count: Ints, order: Ints) -> tuple[Ints, Ints, Ints]:
    """Each need's line and piece, and the good pieces that it and all before it take."""
    rank = np.full(len(problem.lines), -1)
    rank[order] = np.arange(len(order))
    lines, pieces = problem.needs["line"], problem.needs["piece"]
    needs = np.flatnonzero((rank[lines] >= 0) & (count > 0))
    needs = needs[np.lexsort((rank[lines[needs]], pieces[needs]))]
    total = np.cumsum(count[needs])
    good = total - (total - count[needs])[np.searchsorted(pieces[needs], pieces[needs])]
    in_turn = np.argsort(rank[lines[needs]], kind="stable")
    return lines[needs][in_turn], pieces[needs][in_turn], good[in_turn]


def _layer(problem: Problem, piece: Ints, good: Ints, days: Floats, deviations: Floats | float) -> Records:
    layer = np.zeros(len(piece), CLAIM)
    layer["piece"], layer["upto"] = piece, with_spares(problem.pieces[piece], good, deviations)
    layer["day"], layer["spare"] = days, np.asarray(deviations) > 0
    layer["until"] = np.where(layer["spare"], days, np.inf)
    return layer[(layer["upto"] > 0) & ~(layer["spare"] & (problem.pieces["per_good"][piece] == 1))]
