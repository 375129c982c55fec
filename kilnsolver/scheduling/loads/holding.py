"""Holding bodies for the firings while they are loaded.

A piece that goes in early takes no body that a later firing counts on, and only such casting as the shops
have room for. A strict draft without seats keeps the account.
`planned` is the running total of each [piece, column].
"""

import numpy as np

from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.kernels.jit import inline, kernel, routine
from kilnsolver.kernels.references import by_reference
from kilnsolver.scheduling.annealing.casting import find_supply, follow_firings
from kilnsolver.scheduling.annealing.draft import Draft, cast, empty_draft, fire
from kilnsolver.scheduling.annealing.pieces import good_by
from kilnsolver.scheduling.problem.arrays import NONE, Problem, good_of, repaired_by, to_fire


def holding(problem: Problem, planned: Ints, casts: Ints) -> Draft:
    """A draft that holds the bodies for a plan, which has these casts."""
    draft = empty_draft(problem, np.zeros(1, np.uint64))
    draft.now["strict"], draft.now["stiffness"] = True, 1.0
    _hold_plan(problem, draft, planned, casts)
    return draft


@kernel
def settle(problem: Problem, draft: Draft, planned: Ints, column: int, fired: Ints) -> None:
    """Hold bodies for `fired` of each piece by this column. The rest of the plan goes to the next."""
    problem, draft = by_reference(problem), by_reference(draft)
    for piece in range(len(problem.colours)):
        hold(problem, draft, planned, piece, column, fired[piece])


@kernel
def reserve(problem: Problem, draft: Draft, planned: Ints, claims: Records, columns: Ints) -> None:
    """Add to the plan what each claim can have by its firing in `columns`, or if that is 0, at once."""
    problem, draft = by_reference(problem), by_reference(draft)
    for number in range(len(claims)):
        piece, last = claims[number].piece, len(problem.columns) - 1
        rejects = all_refired(problem, piece, planned[piece, last])
        upto = beside_refires(problem, piece, claims[number].upto, rejects) - problem.given[piece, last]
        for column in range(columns[number] or 1, (columns[number] or last) + 1):
            if upto > planned[piece, column] and (columns[number] or problem.allowed[piece, column]):
                find_supply(problem, draft, piece)
                count = min(upto, draft.supply[problem.columns[column].day])
                for later in range(column, last + 1):
                    planned[piece, later] = max(planned[piece, later], count)
                hold(problem, draft, planned, piece, column, planned[piece, column])


@routine
def hold(problem: Problem, draft: Draft, planned: Ints, piece: int, column: int, upto: int) -> None:
    """Hold bodies for `upto` of a piece by this column, and for the rest of its plan after it."""
    so_far, changed = 0, False
    for each in range(len(problem.columns)):
        total = so_far + draft.fired[piece, each]
        if each >= column:
            total = upto if each == column else max(upto, planned[piece, each])
        if total != so_far + draft.fired[piece, each]:
            fire(problem, draft, piece, each, total - so_far - draft.fired[piece, each])
            changed = True
        so_far = total
    if changed:
        follow_firings(problem, draft, piece)


@inline
def all_refired(problem: Problem, piece: int, fired: int) -> int:
    """The good pieces that refires can give some day, after so many first firings."""
    row, last = problem.pieces[piece], len(problem.columns) - 1
    if row.again == NONE:
        return 0
    return good_by(problem, row.again, last, repaired_by(problem, piece, last, fired))


@inline
def beside_refires(problem: Problem, piece: int, upto: int, refired: int) -> int:
    """How many first firings do for `upto` of them, if refires give so many good pieces."""
    row = problem.pieces[piece]
    return to_fire(row, good_of(row, upto) - refired) if refired else upto


@kernel
def _hold_plan(problem: Problem, draft: Draft, planned: Ints, casts: Ints) -> None:
    problem, draft = by_reference(problem), by_reference(draft)
    for body in range(len(problem.bodies)):
        for day in range(casts.shape[1]):
            if casts[body, day] != draft.casts[body, day]:
                cast(problem, draft, body, day, casts[body, day] - draft.casts[body, day])
    for piece in range(len(problem.colours)):
        for column in range(1, len(problem.columns)):
            if planned[piece, column] > planned[piece, column - 1]:
                fire(problem, draft, piece, column, planned[piece, column] - planned[piece, column - 1])
