"""Making a draft valid: from the genes of a child, and from soft capacities to strict ones."""

import numpy as np

from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.kernels.jit import kernel, pasted, routine
from kilnsolver.kernels.references import by_reference
from kilnsolver.scheduling.annealing.casting import follow_firings
from kilnsolver.scheduling.annealing.draft import (
    Draft,
    cast,
    reprice,
    seat,
    set_stage,
    shuts_out,
    undo,
    worth_at,
)
from kilnsolver.scheduling.annealing.lines import drop_waiting, mend, put_aside
from kilnsolver.scheduling.annealing.pieces import COVERED, cover, trim
from kilnsolver.scheduling.problem.arrays import NONE, ROOM, USES, Problem


@kernel
def assemble(problem: Problem, draft: Draft, stage: Ints, seats: Records, casts: Ints) -> None:
    """Fill an empty draft with these stages, and such seats and casts as are allowed, and mend the rest."""
    problem, draft = by_reference(problem), by_reference(draft)
    for resource in range(len(problem.capacity)):
        reprice(problem, draft, resource)
    for row in seats:
        piece, column, room = row.piece, row.column, row.room
        if (
            problem.allowed[piece, column]
            and problem.takes[problem.columns[column].kiln, piece, room, ROOM]
            and not shuts_out(problem, draft, piece, column)
        ):
            seat(problem, draft, piece, column, room, row["count"])
    for body in range(len(problem.bodies)):
        for day in range(casts.shape[1] if problem.bodies[body].shares_shop else 0):
            more = min(casts[body, day], problem.moulds[body, day]) - draft.casts[body, day]
            if more > 0:
                cast(problem, draft, body, day, more - more % problem.bodies[body].batch)
    for line in range(len(stage)):
        if draft.possible[line]:
            set_stage(problem, draft, line, stage[line])
    for piece in range(len(problem.colours)):
        trim(problem, draft, piece)
    for piece in range(len(problem.pieces)):
        if piece < len(problem.colours) or problem.first_user[piece] < problem.first_user[piece + 1]:
            mend(problem, draft, piece, NONE)
    drop_waiting(problem, draft)


@kernel
def harden(problem: Problem, draft: Draft) -> None:
    """Bring every resource within its capacity: by moving pieces if that does it, else by delaying lines."""
    problem, draft = by_reference(problem), by_reference(draft)
    draft.now[0].strict = True
    each = problem.columns[1].first_resource
    for resource in range(len(problem.capacity)):
        while draft.used[resource] > problem.capacity[resource]:
            if resource < each * len(problem.columns):
                line = _relieve_kiln(problem, draft, resource // each, resource)
            else:
                line = _relieve_shop(problem, draft, resource)
            if line != NONE:
                put_aside(problem, draft, line)
    drop_waiting(problem, draft)


@pasted
def _relieve_kiln(problem: Problem, draft: Draft, column: int, resource: int) -> int:
    """Move pieces off a resource until it is within its capacity. Else returns the cheapest line to delay."""
    at, cheapest, least = problem.columns[column], NONE, np.inf
    for piece in range(len(problem.colours)):
        for ware in (piece, problem.pieces[piece].again):
            for room in range(at.rooms if ware != NONE and draft.fired[ware, column] else 0):
                uses_it = False
                for use in range(USES):
                    uses_it |= at.first_resource + problem.uses[at.kiln, room, use] == resource
                while uses_it and draft.seats[ware, column, room]:
                    draft.now[0].logged = 0
                    seat(problem, draft, ware, column, room, -1)
                    short = cover(problem, draft, piece)
                    if short != COVERED:
                        undo(problem, draft, 0)
                        line, loss = _cheapest_user(problem, draft, piece, column, short)
                        if loss < least:
                            cheapest, least = line, loss
                        break
                    if draft.used[resource] <= problem.capacity[resource]:
                        return NONE
    return cheapest


@pasted
def _relieve_shop(problem: Problem, draft: Draft, resource: int) -> int:
    """The same for a shop's day: batches move to other days, and their firings with them if need be."""
    cheapest, least = NONE, np.inf
    for body in range(len(problem.bodies)):
        row = problem.bodies[body]
        day = resource - row.shop
        while 0 <= day < draft.casts.shape[1] and draft.casts[body, day] > problem.committed[body, day]:
            draft.now[0].logged = 0
            cast(problem, draft, body, day, -row.batch)
            piece, short = problem.colours[row.first], COVERED
            for at in range(row.first, row.end):
                if short == COVERED and not follow_firings(problem, draft, piece):
                    piece = problem.colours[at]
                    short = cover(problem, draft, piece)
            if short != COVERED:
                undo(problem, draft, 0)
                for at in range(row.first, row.end):
                    line, loss = _cheapest_user(problem, draft, problem.colours[at], min(short, 1), short)
                    if loss < least:
                        cheapest, least = line, loss
                break
            if draft.used[resource] <= problem.capacity[resource]:
                return NONE
    return cheapest


@routine
def _cheapest_user(problem: Problem, draft: Draft, piece: int, first: int, last: int) -> tuple[int, float]:
    """Of a piece's lines at these stages, the one that loses least by completing a day after the last."""
    still_open, cheapest, least, later = len(problem.columns), NONE, np.inf, last
    while later < still_open and draft.outcome[later] == draft.outcome[last]:
        later += 1
    for at in range(problem.first_user[piece], problem.first_user[piece + 1]):
        line = problem.needs[problem.users[at]].line
        if draft.wanted[problem.users[at]] and first <= draft.stage[line] <= last:
            loss = worth_at(problem, draft, line, later) - worth_at(problem, draft, line, draft.stage[line])
            if loss < least:
                cheapest, least = line, loss
    return cheapest, least
