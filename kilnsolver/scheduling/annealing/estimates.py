"""What a line's pieces would cost by each stage, at today's prices. It only guides a move."""

import numpy as np

from kilnsolver.kernels.jit import inline
from kilnsolver.scheduling.annealing.casting import find_supply, price_bodies
from kilnsolver.scheduling.annealing.draft import Draft
from kilnsolver.scheduling.annealing.pieces import good_by, most_refired
from kilnsolver.scheduling.annealing.seating import best_room
from kilnsolver.scheduling.problem.arrays import NONE, Problem, repaired_by, spares_of, to_fire


@inline
def add_estimate(problem: Problem, draft: Draft, piece: int, count: int, spared: bool) -> None:
    """Add to each stage's estimate what `count` more good pieces by then would cost."""
    _find_lacking(problem, draft, piece, count, count * spared)
    # What only later lines then lack can be fired later, at the price of the day on which most is lacking.
    most, later_price = 0, 0.0
    for stage in range(len(problem.columns) - 1, -1, -1):
        lacking = max(0, -draft.slack[stage])
        if lacking and draft.cheapest[stage] == np.inf:
            for earlier in range(stage + 1):
                draft.estimate[earlier] = np.inf
            return
        if lacking and lacking >= most:
            most, later_price = lacking, draft.cheapest[stage]
        draft.estimate[stage] += (most - lacking) * later_price
        if lacking:
            draft.estimate[stage] += lacking * draft.cheapest[stage]


@inline
def _find_lacking(problem: Problem, draft: Draft, piece: int, count: int, spared: int) -> None:
    """Set each column's `slack` and `cheapest`, as if all that has been repaired were refired for nothing."""
    row = problem.pieces[piece]
    find_supply(problem, draft, piece)
    price_bodies(problem, draft, piece, to_fire(row, count))
    short, fired, refired, cheapest = count - row.stock, 0, 0, np.inf
    wanted = needed = 0
    stale = True
    for column in range(len(problem.columns)):
        at, due = problem.columns[column], draft.due[piece, column]
        fired += draft.fired[piece, column]
        draft.so_far[column] = fired
        if row.again != NONE and problem.allowed[row.again, column]:
            repaired = repaired_by(problem, piece, column, draft.so_far[at.mended])
            refired, stale = repaired, stale or repaired != refired
        if due or stale:
            short += due
            wanted = short + spares_of(row, short, draft.due_spared[piece, column] + spared)
            needed = to_fire(row, wanted - good_by(problem, row.again, column, refired))
        stale = draft.due_spared[piece, column] > 0
        if row.again != NONE and column + 1 < len(problem.columns):
            stale |= problem.given[row.again, column + 1] != problem.given[row.again, column]

        supply = draft.supply[at.day] if column else 0
        if fired >= supply:
            cheapest = np.inf
        else:
            cheapest = min(cheapest, best_room(problem, draft, piece, column)[0] + draft.body_price[at.day])
        lacking, price = needed - problem.given[piece, column], cheapest
        if lacking > supply:
            price = np.inf
            if row.again != NONE and cheapest < np.inf:
                most = good_by(problem, row.again, column, most_refired(problem, draft, piece, column)[0])
                if good_by(problem, piece, column, supply) + most >= wanted:
                    lacking, price = supply, cheapest
        draft.slack[column], draft.cheapest[column] = fired - lacking, price
