"""A schedule in the making, the three elementary changes to it, and how to take them back.

A draft always keeps the rules of supply, colours and hours. Its capacities are soft unless it is strict:
using a resource adds an augmented Lagrangian term, max(0, multiplier + stiffness x excess)^2 / 2 stiffness.
"""

from typing import Any, NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records, record
from kilnsolver.kernels.jit import inline, routine
from kilnsolver.kernels.random_numbers import Dice
from kilnsolver.scheduling.problem.arrays import VOLUME, Problem

NOW = record(
    energy="f8", stiffness="f8", temperature="f8", opening="f8", strict="?", logged="i8", waiting="i8"
)
"""`opening` is the price of the first piece of a choosy family in a firing, since it shuts others out."""
ENTRY = record(kind="i8", subject="i8", column="i8", room="i8", amount="i8")
SEAT, STAGE, LEVEL = range(3)
LOG_LENGTH = 20_000


class Draft(NamedTuple):
    stage: Ints
    """Of each line."""
    level: Ints
    """Of each column: the longest pieces that it takes."""
    seats: Any
    """[piece, column, room]: how many are fired there."""
    wanted: Ints
    """The pieces of each need."""
    possible: Flags
    """Of each line: whether it can be made at all."""

    outcome: Ints
    """Of each stage."""
    due: Ints
    """[piece, column]: good pieces for the lines at that stage."""
    fired: Ints
    """[piece, column]"""
    present: Ints
    """[column, family]: its pieces there."""
    barred: Ints
    """[column, family]: the families there that clash with it."""
    used: Floats
    """[column, resource]"""
    multiplier: Floats
    price: Floats
    """[column, resource]: what one more of its own units adds to the energy."""

    now: Records
    dice: Dice
    log: Records
    waiting: Ints
    """Lines that have been lifted out, and wait for a stage."""

    # Scratch space.
    was_barred: Flags
    slack: Ints
    cheapest: Floats
    estimate: Floats


def empty_draft(problem: Problem, dice: Dice) -> Draft:
    pieces, columns, lines = len(problem.pieces), len(problem.columns), len(problem.lines)
    return Draft(
        stage=np.full(lines, columns),
        level=np.zeros(columns, np.int64),
        seats=np.zeros((pieces, columns, problem.size.shape[2]), np.int32),
        wanted=np.zeros(len(problem.needs), np.int64),
        possible=np.ones(lines, np.bool_),
        outcome=np.zeros(columns + 1, np.int64),
        due=np.zeros((pieces, columns), np.int64),
        fired=np.zeros((pieces, columns), np.int64),
        present=np.zeros((columns, len(problem.clash)), np.int64),
        barred=np.zeros((columns, len(problem.clash)), np.int64),
        used=np.zeros_like(problem.capacity),
        multiplier=np.zeros_like(problem.capacity),
        price=np.zeros_like(problem.capacity),
        now=np.zeros(1, NOW),
        dice=dice,
        log=np.zeros(LOG_LENGTH, ENTRY),
        waiting=np.zeros(lines, np.int64),
        was_barred=np.zeros(len(problem.clash), np.bool_),
        slack=np.zeros(columns, np.int64),
        cheapest=np.zeros(columns),
        estimate=np.zeros(columns + 1),
    )


@inline
def seat(problem: Problem, draft: Draft, piece: int, column: int, room: int, count: int) -> None:
    """Fire `count` more of a piece there, or fewer if it is negative."""
    _log(draft, SEAT, piece, column, room, count)
    row, at = problem.pieces[piece], problem.columns[column]
    if at.change:
        newcomers = draft.fired[piece, column] - problem.before[piece, column]
        draft.now[0].energy += at.change * (max(0, newcomers + count) - max(0, newcomers))
    draft.seats[piece, column, room] += count
    draft.fired[piece, column] += count
    if row.choosy:
        bring(problem, draft, column, row.family, count)
    _use(problem, draft, column, VOLUME, count * row.mm3)
    _use(problem, draft, column, problem.pool[at.kiln, room], count * row.grams)
    _use(problem, draft, column, at.first_room + room, count * problem.size[at.kiln, piece, room])


@inline
def bring(problem: Problem, draft: Draft, column: int, family: int, count: int) -> None:
    had = draft.present[column, family] > 0
    draft.present[column, family] += count
    step = int(draft.present[column, family] > 0) - int(had)
    if step:
        draft.now[0].energy += step * draft.now[0].opening
        for other in range(len(problem.clash)):
            draft.barred[column, other] += step * problem.clash[family, other]


@inline
def set_stage(problem: Problem, draft: Draft, line: int, stage: int) -> None:
    """The caller then covers or trims the line's pieces."""
    old, row, columns = draft.stage[line], problem.lines[line], len(problem.columns)
    _log(draft, STAGE, line, 0, 0, old)
    draft.now[0].energy += problem.worth[line, draft.outcome[stage]] - problem.worth[line, draft.outcome[old]]
    draft.stage[line] = stage
    for need in range(row.first, row.end):
        piece = problem.needs[need].piece
        if old < columns:
            draft.due[piece, old] -= draft.wanted[need]
        if stage < columns:
            draft.due[piece, stage] += draft.wanted[need]


@routine
def set_level(problem: Problem, draft: Draft, column: int, level: int) -> None:
    """The caller takes out the pieces that need longer."""
    _log(draft, LEVEL, 0, column, 0, draft.level[column])
    draft.level[column] = level
    for sign in (-1, 1):
        for line in range(len(draft.stage)):
            draft.now[0].energy += sign * problem.worth[line, draft.outcome[draft.stage[line]]]
        ready = 0
        for each in range(len(draft.level)):
            ready = max(ready, problem.ends[each, draft.level[each]])
            draft.outcome[each] = ready
        draft.outcome[len(draft.level)] = len(problem.days) + ready


@routine
def undo(problem: Problem, draft: Draft, mark: int) -> None:
    """Go back to when `mark` entries were logged. A move too long for the log stands."""
    length = draft.now[0].logged
    if length > LOG_LENGTH:
        return
    draft.now[0].logged = LOG_LENGTH
    for at in range(length - 1, mark - 1, -1):
        entry = draft.log[at]
        if entry.kind == SEAT:
            seat(problem, draft, entry.subject, entry.column, entry.room, -entry.amount)
        elif entry.kind == STAGE:
            set_stage(problem, draft, entry.subject, entry.amount)
        else:
            set_level(problem, draft, entry.column, entry.amount)
    draft.now[0].logged = mark


@inline
def shuts_out(problem: Problem, draft: Draft, piece: int, column: int) -> bool:
    """Whether the firing's present colours or hours keep the piece out."""
    row = problem.pieces[piece]
    return row.level > draft.level[column] or draft.barred[column, row.family] > 0


@inline
def reprice(problem: Problem, draft: Draft, column: int, resource: int) -> None:
    excess = (draft.used[column, resource] - problem.capacity[column, resource]) * problem.unit[
        column, resource
    ]
    pull = draft.multiplier[column, resource] + draft.now[0].stiffness * (excess + 0.5)
    draft.price[column, resource] = max(0.0, pull) * problem.unit[column, resource]


@inline
def _use(problem: Problem, draft: Draft, column: int, resource: int, amount: float) -> None:
    now, unit = draft.now[0], problem.unit[column, resource]
    excess = (draft.used[column, resource] - problem.capacity[column, resource]) * unit
    old = draft.multiplier[column, resource] + now.stiffness * excess
    new = old + now.stiffness * amount * unit
    draft.used[column, resource] += amount
    draft.price[column, resource] = max(0.0, new + 0.5 * now.stiffness) * unit
    if old > 0 or new > 0:
        now.energy += (max(0.0, new) ** 2 - max(0.0, old) ** 2) / (2 * now.stiffness)


@inline
def _log(draft: Draft, kind: int, subject: int, column: int, room: int, amount: int) -> None:
    at = draft.now[0].logged
    draft.now[0].logged = at + 1
    if at < LOG_LENGTH:
        entry = draft.log[at]
        entry.kind, entry.subject, entry.column, entry.room, entry.amount = (
            kind,
            subject,
            column,
            room,
            amount,
        )
