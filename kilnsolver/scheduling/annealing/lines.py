"""Lifting order lines out of a draft, and dropping them back in where they do best."""

import numpy as np

from kilnsolver.kernels.jit import pasted, routine
from kilnsolver.kernels.random_numbers import below, uniform
from kilnsolver.scheduling.annealing.draft import Draft, set_stage, worth_at
from kilnsolver.scheduling.annealing.estimates import add_estimate
from kilnsolver.scheduling.annealing.pieces import COVERED, cover, trim
from kilnsolver.scheduling.problem.arrays import Problem

NOISE = 2.0
"""Estimates are blurred by up to this many times the temperature."""
TRIES = 4


@routine
def lift(problem: Problem, draft: Draft, line: int) -> None:
    """Leave a line open, and free what only it needed."""
    if draft.stage[line] < len(problem.columns):
        set_stage(problem, draft, line, len(problem.columns))
        for need in range(problem.lines[line].first, problem.lines[line].end):
            if draft.wanted[need]:
                trim(problem, draft, problem.needs[need].piece)


@routine
def put_aside(problem: Problem, draft: Draft, line: int) -> None:
    """Lift a line, and have it wait to be dropped."""
    lift(problem, draft, line)
    now = draft.now[0]
    if now.waiting < len(draft.waiting):
        draft.waiting[now.waiting] = line
        now.waiting += 1


@routine
def drop(problem: Problem, draft: Draft, line: int, unless: int) -> bool:
    """Give an open line the stage that looks best. False, with nothing done, if that is `unless`."""
    row, still_open, estimate = problem.lines[line], len(problem.columns), draft.estimate
    if draft.stage[line] < still_open or not draft.possible[line]:
        return True
    blur = NOISE * draft.now[0].temperature
    for stage in range(still_open + 1):
        estimate[stage] = worth_at(problem, draft, line, stage) + blur * uniform(draft.dice)
    for need in range(row.first, row.end):
        if draft.wanted[need]:
            add_estimate(problem, draft, problem.needs[need].piece, draft.wanted[need], draft.spared[line])

    for _ in range(TRIES):
        best = 0
        for stage in range(still_open + 1):
            if estimate[stage] < estimate[best]:
                best = stage
        if best == unless:
            return False
        if best == still_open or _complete(problem, draft, line, best):
            break
        lift(problem, draft, line)
        for stage in range(best + 1):
            estimate[stage] = np.inf
    return True


@routine
def drop_waiting(problem: Problem, draft: Draft) -> None:
    for at in range(draft.now[0].waiting):
        drop(problem, draft, draft.waiting[at], -1)
    draft.now[0].waiting = 0


@routine
def mend(problem: Problem, draft: Draft, piece: int, favoured: int) -> None:
    """Cover a piece, putting lines aside until that succeeds. The `favoured` line goes last."""
    first, end = problem.first_user[piece], problem.first_user[piece + 1]
    while True:
        column = cover(problem, draft, piece)
        if column == COVERED:
            return
        victim, rivals = favoured, 0
        for at in range(first, end):
            need = problem.users[at]
            line = problem.needs[need].line
            if draft.wanted[need] and draft.stage[line] <= column and line != favoured:
                rivals += 1
                if below(draft.dice, rivals) == 0:
                    victim = line
        put_aside(problem, draft, victim)


@pasted
def _complete(problem: Problem, draft: Draft, line: int, stage: int) -> bool:
    set_stage(problem, draft, line, stage)
    for need in range(problem.lines[line].first, problem.lines[line].end):
        if draft.wanted[need] and cover(problem, draft, problem.needs[need].piece) != COVERED:
            return False
    return True
