"""What to cast on which day, so that the loads have their pieces and the lines their spares."""

import numpy as np

from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.plan.schedule import Cast
from kilnsolver.scheduling.problem.arrays import Problem
from kilnsolver.scheduling.problem.scope import Scope
from kilnsolver.scheduling.problem.supply import moulds_of, without_casting

EARLY = 3
"""Pieces are cast to be dry this many days before their firing, so that tomorrow's schedule has a choice."""


def casts_for(scope: Scope, problem: Problem, fired: Ints, spares: Records) -> list[Cast]:
    """`spares` are claims that get their pieces although no load holds them."""
    drying, per_day = moulds_of(scope)
    days = problem.columns["day"]
    there = without_casting(scope, days)
    lacking = problem.given + np.cumsum(fired, axis=1) - there
    column = np.searchsorted(days, spares["until"], side="right").clip(1, len(days)) - 1
    in_time = spares["until"] >= scope.first_cast + drying[spares["piece"]]
    piece = spares["piece"][in_time]
    np.maximum.at(lacking, (piece, column[in_time]), spares["upto"][in_time] - there[piece, -1])

    # The total that should have been cast by each day, counted from the first on which casting is possible.
    span = max(1, days[-1] - scope.first_cast + 1)
    total = np.zeros((len(drying), span), np.int64)
    cast_on = (days - drying[:, None] - scope.first_cast - EARLY).clip(0, span - 1)
    np.maximum.at(total, (np.arange(len(drying))[:, None], cast_on), lacking)
    total = np.maximum.accumulate(total, axis=1)
    for day in range(span - 2, -1, -1):
        total[:, day] = np.maximum(total[:, day], total[:, day + 1] - per_day)
    total = np.minimum(total, per_day[:, None] * np.arange(1, span + 1))

    daily = np.diff(total, axis=1, prepend=0).T
    return [
        Cast(piece=scope.pieces[piece].piece, date=scope.date_of(scope.first_cast + day), quantity=count)
        for (day, piece), count in zip(np.argwhere(daily).tolist(), daily[daily > 0].tolist(), strict=True)
    ]
