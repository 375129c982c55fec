"""The moves of the annealer. Each leaves a valid draft, or returns False to be undone."""

import numpy as np

from kilnsolver.kernels.arrays import Ints
from kilnsolver.kernels.jit import inline, pasted, routine
from kilnsolver.kernels.random_numbers import below, uniform
from kilnsolver.scheduling.annealing.casting import follow_firings
from kilnsolver.scheduling.annealing.draft import Draft, cast, seat, set_stage, shuts_out, switch_spares, undo
from kilnsolver.scheduling.annealing.lines import drop, drop_waiting, lift, mend, put_aside
from kilnsolver.scheduling.annealing.pieces import COVERED, cover, trim, unseat
from kilnsolver.scheduling.annealing.recipes import admit, shorten
from kilnsolver.scheduling.problem.arrays import NONE, PLENTY, Problem

MOST_EXCHANGED = 3
SWITCHING = 0.3
"""The share of moves in which a line gets spares, or gives them up."""
LINES_SEEN = 300
LINES_INVITED = 30
"""After a firing has changed its colours, so many lines are looked at, and so many are tried again."""


@pasted
def retime(problem: Problem, draft: Draft, line: int) -> bool:
    """Give a line another stage if one looks better, or try it with spares or without."""
    old = draft.stage[line]
    lift(problem, draft, line)
    return drop(problem, draft, line, NONE if _switched(problem, draft, line) else old)


@pasted
def reseat(problem: Problem, draft: Draft, line: int) -> bool:
    """Fire some of a line's pieces elsewhere, or refire others in their place."""
    piece = _any_piece(problem, draft, line)
    if piece < 0:
        return False
    where, which, ware, choices = 0, 0, piece, 0
    for row in (piece, problem.pieces[piece].again):
        for column in range(1, len(problem.columns) if row != NONE else 0):
            for room in range(problem.columns[column].rooms if draft.fired[row, column] else 0):
                if draft.seats[row, column, room]:
                    choices += 1
                    if below(draft.dice, choices) == 0:
                        where, which, ware = column, room, row
    if not where:
        return False
    seat(problem, draft, ware, where, which, -1 - below(draft.dice, draft.seats[ware, where, which]))
    follow_firings(problem, draft, piece)
    if cover(problem, draft, piece) != COVERED:
        return False
    if problem.pieces[piece].again != NONE:
        trim(problem, draft, piece)
    return True


@pasted
def recast(problem: Problem, draft: Draft, line: int) -> bool:
    """Cast some batches of one of a line's bodies on another day."""
    piece = _any_piece(problem, draft, line)
    body = problem.pieces[piece].body if piece >= 0 else NONE
    if body == NONE:
        return False
    when, choices, batch = 0, 0, problem.bodies[body].batch
    for day in range(draft.casts.shape[1]):
        if draft.casts[body, day] > problem.committed[body, day]:
            choices += 1
            if below(draft.dice, choices) == 0:
                when = day
    if not choices:
        return False
    batches = (draft.casts[body, when] - problem.committed[body, when]) // batch
    cast(problem, draft, body, when, -batch * (1 + below(draft.dice, batches)))
    return follow_firings(problem, draft, piece)


@pasted
def exchange(problem: Problem, draft: Draft, line: int, focus: Ints) -> bool:
    """Lift a line and a few rivals for its bodies or its room, and let the line choose first."""
    put_aside(problem, draft, line)
    for _ in range(1 + below(draft.dice, MOST_EXCHANGED)):
        rival, piece = focus[below(draft.dice, len(focus))], _any_piece(problem, draft, line)
        if piece >= 0 and below(draft.dice, 2):
            piece = _any_colour(problem, draft, piece)
            first, end = problem.first_user[piece], problem.first_user[piece + 1]
            if first < end:
                rival = problem.needs[problem.users[first + below(draft.dice, end - first)]].line
        put_aside(problem, draft, rival)
    drop_waiting(problem, draft)
    return True


@routine
def insist(problem: Problem, draft: Draft, line: int, recolour: bool) -> bool:
    """Complete a line sooner, and let those give way that hold its bodies or, with `recolour`, its firing."""
    stage = _sooner(problem, draft, line)
    if stage < 0:
        return False
    row, column = problem.lines[line], stage - below(draft.dice, 2) * below(draft.dice, 1 + stage // 2)
    for family in range(len(problem.clash)):
        draft.was_barred[family] = draft.barred[column, family] > 0
    lift(problem, draft, line)
    _switched(problem, draft, line)
    set_stage(problem, draft, line, stage)
    changed, first = False, below(draft.dice, row.end - row.first + 1)
    for step in range(row.end - row.first):
        need = row.first + (first + step) % (row.end - row.first)
        piece = problem.needs[need].piece
        usable = draft.wanted[need] and _could_be_fired(problem, piece, column)
        if recolour and usable and not changed and shuts_out(problem, draft, piece, column):
            admit(problem, draft, piece, column, line)
            changed = True
    for need in range(row.first, row.end):
        piece = problem.needs[need].piece
        if cover(problem, draft, piece) != COVERED:
            _take_bodies(problem, draft, piece, line)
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
    """Lift a line and drop it again, with spares and without, unless that is worse."""
    for attempt in range(1 + problem.lines[line].fragile):
        mark, energy = draft.now[0].logged, draft.now[0].energy
        lift(problem, draft, line)
        if attempt:
            switch_spares(draft, line)
        drop(problem, draft, line, NONE)
        if draft.now[0].energy > energy:
            undo(problem, draft, mark)


@pasted
def _take_bodies(problem: Problem, draft: Draft, piece: int, favoured: int) -> None:
    """Cover a piece at others' expense. Mostly its body's other colours make do with what it leaves."""
    body, first, end = problem.pieces[piece].body, 0, 0
    if body != NONE and below(draft.dice, 4):
        first, end = problem.bodies[body].first, problem.bodies[body].end
    for at in range(first, end):
        for column in range(len(problem.columns) if problem.colours[at] != piece else 0):
            unseat(problem, draft, problem.colours[at], column, PLENTY)
    mend(problem, draft, piece, favoured)
    for at in range(first, end):
        if problem.colours[at] != piece:
            mend(problem, draft, problem.colours[at], favoured)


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
                and _could_be_fired(problem, piece, column)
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
def _switched(problem: Problem, draft: Draft, line: int) -> bool:
    if not problem.lines[line].fragile or uniform(draft.dice) >= SWITCHING:
        return False
    switch_spares(draft, line)
    return True


@inline
def _could_be_fired(problem: Problem, piece: int, column: int) -> bool:
    if not problem.allowed[piece, column]:
        return False
    day = problem.columns[column].day
    return problem.supply[problem.pieces[piece].body, day] + problem.glazed[piece, day] > 0


@inline
def _any_colour(problem: Problem, draft: Draft, piece: int) -> int:
    """The piece itself, or half of the time any that is glazed from its body."""
    if problem.pieces[piece].body == NONE or below(draft.dice, 2):
        return piece
    body = problem.bodies[problem.pieces[piece].body]
    return problem.colours[body.first + below(draft.dice, body.end - body.first)]


@inline
def _any_piece(problem: Problem, draft: Draft, line: int) -> int:
    row = problem.lines[line]
    return (
        problem.needs[row.first + below(draft.dice, row.end - row.first)].piece if row.end > row.first else -1
    )
