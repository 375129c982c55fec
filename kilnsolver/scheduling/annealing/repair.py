"""Making a draft valid: from the genes of a child, and from soft capacities to strict ones."""

import numpy as np

from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.kernels.jit import inline, kernel, pasted
from kilnsolver.scheduling.annealing.draft import Draft, reprice, seat, set_stage, shuts_out, undo
from kilnsolver.scheduling.annealing.lines import drop_waiting, mend, put_aside
from kilnsolver.scheduling.annealing.pieces import COVERED, cover, trim
from kilnsolver.scheduling.problem.arrays import VOLUME, Problem


@kernel
def assemble(problem: Problem, draft: Draft, stage: Ints, seats: Records) -> None:
    """Fill an empty draft with these stages and as many of these seats as are allowed, and mend the rest."""
    for column in range(len(problem.columns)):
        for resource in range(problem.capacity.shape[1]):
            reprice(problem, draft, column, resource)
    for row in seats:
        piece, column, room = row.piece, row.column, row.room
        if (
            problem.allowed[piece, column]
            and problem.size[problem.columns[column].kiln, piece, room]
            and not shuts_out(problem, draft, piece, column)
        ):
            seat(problem, draft, piece, column, room, row["count"])
    for line in range(len(stage)):
        if draft.possible[line]:
            set_stage(problem, draft, line, stage[line])
    for piece in range(len(problem.pieces)):
        trim(problem, draft, piece)
    for piece in range(len(problem.pieces)):
        mend(problem, draft, piece, -1)
    drop_waiting(problem, draft)


@kernel
def harden(problem: Problem, draft: Draft) -> None:
    """Bring every resource within its capacity: by moving pieces if that does it, else by delaying lines."""
    draft.now[0].strict = True
    for column in range(len(problem.columns)):
        for resource in range(problem.capacity.shape[1]):
            while draft.used[column, resource] > problem.capacity[column, resource]:
                line = _relieve(problem, draft, column, resource)
                if line >= 0:
                    put_aside(problem, draft, line)
    drop_waiting(problem, draft)


@pasted
def _relieve(problem: Problem, draft: Draft, column: int, resource: int) -> int:
    """Move pieces off a resource until it is within its capacity. Else returns the cheapest line to delay."""
    at, cheapest, least = problem.columns[column], -1, np.inf
    for piece in range(len(problem.pieces)):
        for room in range(at.rooms if draft.fired[piece, column] else 0):
            if resource not in (VOLUME, problem.pool[at.kiln, room], at.first_room + room):
                continue
            while draft.seats[piece, column, room]:
                draft.now[0].logged = 0
                seat(problem, draft, piece, column, room, -1)
                if cover(problem, draft, piece) != COVERED:
                    undo(problem, draft, 0)
                    line, loss = _cheapest_user(problem, draft, piece, column)
                    if loss < least:
                        cheapest, least = line, loss
                    break
                if draft.used[column, resource] <= problem.capacity[column, resource]:
                    return -1
    return cheapest


@inline
def _cheapest_user(problem: Problem, draft: Draft, piece: int, column: int) -> tuple[int, float]:
    """Of the first lines to use this firing's pieces, the one that loses least by completing a day later."""
    still_open, cheapest, least, first = len(problem.columns), -1, np.inf, len(problem.columns) - 1
    for at in range(problem.first_user[piece], problem.first_user[piece + 1]):
        line = problem.needs[problem.users[at]].line
        stage = later = draft.stage[line]
        if draft.wanted[problem.users[at]] and column <= stage <= first:
            while later < still_open and draft.outcome[later] == draft.outcome[stage]:
                later += 1
            loss = problem.worth[line, draft.outcome[later]] - problem.worth[line, draft.outcome[stage]]
            if stage < first or loss < least:
                cheapest, least, first = line, loss, stage
    return cheapest, least
