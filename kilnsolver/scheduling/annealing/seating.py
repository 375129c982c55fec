"""Where one more piece would go in a firing, and at what price."""

import numpy as np

from kilnsolver.kernels.jit import inline
from kilnsolver.scheduling.annealing.draft import Draft, shuts_out
from kilnsolver.scheduling.problem.arrays import ROOM, USES, Problem


@inline
def best_room(problem: Problem, draft: Draft, piece: int, column: int) -> tuple[float, int]:
    """The price of one more piece in this firing, and its room. Infinite if it cannot go there."""
    if not problem.allowed[piece, column] or shuts_out(problem, draft, piece, column):
        return np.inf, 0
    at, cheapest, which = problem.columns[column], np.inf, 0
    for room in range(at.rooms):
        if problem.takes[at.kiln, piece, room, ROOM]:
            price = room_price(problem, draft, piece, column, room)
            if price < cheapest and (not draft.now[0].strict or fitting(problem, draft, piece, column, room)):
                cheapest, which = price, room
    row = problem.pieces[piece]
    if row.choosy and not draft.present[column, row.family]:
        cheapest += draft.now[0].opening
    return cheapest + change_price(problem, piece, column, draft.fired[piece, column]), which


@inline
def room_price(problem: Problem, draft: Draft, piece: int, column: int, room: int) -> float:
    at, price = problem.columns[column], 0.0
    for use in range(USES):
        resource = at.first_resource + problem.uses[at.kiln, room, use]
        price += draft.price[resource] * problem.takes[at.kiln, piece, room, use]
    return price


@inline
def change_price(problem: Problem, piece: int, column: int, others: int) -> float:
    """What a piece costs for being new in the load, with `others` of it in the firing."""
    change = problem.columns[column].change
    return change if change and others >= problem.before[piece, column] else 0.0


@inline
def fitting(problem: Problem, draft: Draft, piece: int, column: int, room: int) -> int:
    """How many more stay within the capacities."""
    at, most = problem.columns[column], np.inf
    for use in range(USES):
        resource = at.first_resource + problem.uses[at.kiln, room, use]
        free = problem.capacity[resource] - draft.used[resource]
        most = min(most, free / problem.takes[at.kiln, piece, room, use])
    return max(0, int(most))
