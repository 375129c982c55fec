"""The lines' claims on the firings: for their own pieces, and for spares against rejects."""

import os

import numpy as np

from kilnsolver.evolution.arrays import Floats, Ints, Records
from kilnsolver.schedule.loads.wishes import CLAIM
from kilnsolver.schedule.problem.arrays import Problem
from kilnsolver.schedule.problem.demand import with_spares

SPARES = ((float(os.environ.get("Z1", 1.0)), 1.5), (float(os.environ.get("Z2", 1.6)), 3.5))
"""So many standard deviations of the rejects are as urgent as a line that is due so many days later."""


def claims_of(problem: Problem, count: Ints, order: Ints, days: Floats) -> Records:
    """The claims of the lines in `order`, which need `count` pieces by their `days`."""
    rank = np.full(len(problem.lines), -1)
    rank[order] = np.arange(len(order))
    lines, pieces = problem.needs["line"], problem.needs["piece"]
    needs = np.flatnonzero((rank[lines] >= 0) & (count > 0))
    needs = needs[np.lexsort((rank[lines[needs]], pieces[needs]))]
    line, piece = lines[needs], pieces[needs]
    total = np.cumsum(count[needs])
    good = total - (total - count[needs])[np.searchsorted(piece, piece)]

    layers = []
    for deviations, delay in ((0.0, 0.0), *SPARES):
        layer = np.zeros(len(needs), CLAIM)
        layer["piece"], layer["upto"] = piece, with_spares(problem.pieces[piece], good, deviations)
        layer["day"], layer["spare"] = days[line] + delay, deviations > 0
        layer["until"] = days[line] if deviations else np.inf
        useful = (layer["upto"] > 0) & (not deviations or problem.pieces["per_good"][piece] > 1)
        layers.append(layer[useful][np.argsort(rank[line[useful]], kind="stable")])
    claims = np.concatenate(layers)
    return claims[np.argsort(claims["day"], kind="stable")]
