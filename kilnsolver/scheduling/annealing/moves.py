"""The moves of the annealer. Each leaves a valid draft, or returns False to be undone."""

import numpy as np

from kilnsolver.kernels.arrays import Ints
from kilnsolver.kernels.jit import inline, pasted, routine
from kilnsolver.kernels.random_numbers import below, uniform
from kilnsolver.scheduling.annealing.draft import Draft, seat, set_stage, shuts_out, undo
from kilnsolver.scheduling.annealing.lines import drop, drop_waiting, lift, mend, put_aside
from kilnsolver.scheduling.annealing.pieces import COVERED, cover, trim
from kilnsolver.scheduling.annealing.recipes import admit, shorten
from kilnsolver.scheduling.problem.arrays import Problem

MOST_EXCHANGED = 3
LINES_SEEN = 300
LINES_INVITED = 30
"""After a firing has changed its colours, so many lines are looked at, and so many are tried again."""


@pasted
def retime(problem: Problem, draft: Draft, line: int) -> bool:
    """Give a line another stage, if one looks better."""
    old = draft.stage[line]
    lift(problem, draft, line)
    return drop(problem, draft, line, old)


@pasted
def reseat(problem: Problem, draft: Draft, line: int) -> bool:
    """Fire some of a line's pieces elsewhere."""
    piece = _any_piece(problem, draft, line)
    if piece < 0:
        return False
    where, which, weights = 0, 0, 0.0
    for column in range(1, len(problem.columns)):
        if draft.fired[piece, column]:
            for room in range(problem.columns[column].rooms):
                if draft.seats[piece, column, room]:
                    weights += 1
                    if uniform(draft.dice) * weights < 1:
                        where, which = column, room
    if not where:
        return False
    count = 1 + below(draft.dice, draft.seats[piece, where, which])
    seat(problem, draft, piece, where, which, -count)
    return cover(problem, draft, piece) == COVERED


@pasted
def exchange(problem: Problem, draft: Draft, line: int, focus: Ints) -> bool:
    """Lift a line and a few rivals for its pieces or its room, and let the line choose first."""
    put_aside(problem, draft, line)
    for _ in range(1 + below(draft.dice, MOST_EXCHANGED)):
        rival, piece = focus[below(draft.dice, len(focus))], _any_piece(problem, draft, line)
        if piece >= 0 and below(draft.dice, 2):
            first, end = problem.first_user[piece], problem.first_user[piece + 1]
            rival = problem.needs[problem.users[first + below(draft.dice, end - first)]].line
        put_aside(problem, draft, rival)
    drop_waiting(problem, draft)
    return True


@routine
def insist(problem: Problem, draft: Draft, line: int, recolour: bool) -> bool:
    """Complete a line sooner, and let those give way that hold its pieces or, with `recolour`, its firing."""
    stage = _sooner(problem, draft, line)
    if stage < 0:
        return False
    row, column = problem.lines[line], stage - below(draft.dice, 2) * below(draft.dice, 1 + stage // 2)
    for family in range(len(problem.clash)):
        draft.was_barred[family] = draft.barred[column, family] > 0
    lift(problem, draft, line)
    set_stage(problem, draft, line, stage)
    changed, first = False, below(draft.dice, row.end - row.first + 1)
    for step in range(row.end - row.first):
        need = row.first + (first + step) % (row.end - row.first)
        piece = problem.needs[need].piece
        usable = draft.wanted[need] and problem.allowed[piece, column] and problem.supply[piece, column]
        if recolour and usable and not changed and shuts_out(problem, draft, piece, column):
            admit(problem, draft, piece, column, line)
            changed = True
    for need in range(row.first, row.end):
        mend(problem, draft, problem.needs[need].piece, line)
    for need in range(row.first, row.end):
        trim(problem, draft, problem.needs[need].piece)
    drop_waiting(problem, draft)
    if changed:
        _invite(problem, draft, column)
    return True


@pasted
def hasten(problem: Problem, draft: Draft) -> bool:
    """End a firing a day sooner."""
    if not shorten(problem, draft, below(draft.dice, len(problem.columns))):
        return False
    drop_waiting(problem, draft)
    return True


@routine
def improve(problem: Problem, draft: Draft, line: int) -> None:
    """Lift a line and drop it again, unless that is worse."""
    mark, energy = draft.now[0].logged, draft.now[0].energy
    lift(problem, draft, line)
    drop(problem, draft, line, -1)
    if draft.now[0].energy > energy:
        undo(problem, draft, mark)


@pasted
def _invite(problem: Problem, draft: Draft, column: int) -> None:
    """Try again the lines whose pieces a firing has only now begun to take."""
    lines, invited = len(problem.lines), 0
    first = below(draft.dice, lines)
    for step in range(min(lines, LINES_SEEN)):
        line, welcome = (first + step) % lines, False
        for need in range(problem.lines[line].first, problem.lines[line].end):
            piece = problem.needs[need].piece
            family = problem.pieces[piece].family
            if (
                draft.was_barred[family]
                and not draft.barred[column, family]
                and problem.supply[piece, column]
            ):
                welcome = True
        late = problem.cost[line, draft.outcome[draft.stage[line]]] > 0
        if welcome and draft.stage[line] >= column and (late or invited < LINES_INVITED):
            improve(problem, draft, line)
            invited += 1


@inline
def _sooner(problem: Problem, draft: Draft, line: int) -> int:
    """An earlier stage: for a late line mostly the last that is on time. -1 if there is none."""
    if not draft.stage[line] or not draft.possible[line]:
        return -1
    stage = draft.stage[line] - 1
    if below(draft.dice, 2):
        while stage > 1 and problem.cost[line, draft.outcome[stage]] > 0:
            stage -= 1
        return stage
    return stage - int((stage + 1) * np.square(uniform(draft.dice)))


@inline
def _any_piece(problem: Problem, draft: Draft, line: int) -> int:
    row = problem.lines[line]
    return (
        problem.needs[row.first + below(draft.dice, row.end - row.first)].piece if row.end > row.first else -1
    )
