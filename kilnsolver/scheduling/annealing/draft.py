"""A schedule in the making, the elementary changes to it, and how to take them back.

A draft always keeps the rules of supply, moulds, colours and hours. Its kilns and shops are soft unless it is
strict: using a resource adds an augmented Lagrangian term,
max(0, multiplier + stiffness x excess)^2 / 2 stiffness.
"""

from typing import Any, NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records, record
from kilnsolver.kernels.jit import inline, routine
from kilnsolver.kernels.random_numbers import Dice
from kilnsolver.scheduling.problem.arrays import NONE, USES, Problem, by_body

NOW = record(
    energy="f8", stiffness="f8", temperature="f8", opening="f8", strict="?", logged="i8", waiting="i8"
)
"""`opening` is the price of the first piece of a choosy family in a firing, since it shuts others out."""
ENTRY = record(kind="i8", subject="i8", column="i8", room="i8", amount="i8")
SEAT, CAST, STAGE, SPARES, LEVEL = range(5)
LOG_LENGTH = 20_000


class Draft(NamedTuple):
    stage: Ints
    spared: Flags
    """Of each line. One that is spared completes only when its spares are there too."""
    level: Ints
    """Of each column: the longest pieces that it takes."""
    seats: Any
    """[piece, column, room]: how many are fired there."""
    casts: Ints
    """[body, day]"""
    wanted: Ints
    """The pieces of each need."""
    possible: Flags
    """Of each line: whether it can be made at all."""

    outcome: Ints
    """Of each stage."""
    due: Ints
    """[piece, column]: good pieces for the lines at that stage."""
    due_spared: Ints
    """The same for those of them that are spared."""
    fired: Ints
    """[piece, column]"""
    taken: Ints
    """[piece, day]: the bodies that are glazed for its firings, the kept ones too."""
    drawn: Ints
    """[body, day]: the same for all its pieces."""
    present: Ints
    """[column, family]: its pieces there."""
    barred: Ints
    """[column, family]: the families there that clash with it."""
    used: Floats
    """Of each resource."""
    multiplier: Floats
    price: Floats
    """What one more of a resource's own units adds to the energy."""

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
    so_far: Ints
    supply: Ints
    spare_bodies: Ints
    body_price: Floats


def empty_draft(problem: Problem, dice: Dice) -> Draft:
    pieces, columns, lines = len(problem.pieces), len(problem.columns), len(problem.lines)
    days = problem.on_hand.shape[1]
    taken = np.diff(np.maximum.accumulate(np.maximum(0, -problem.glazed), axis=1), axis=1, prepend=0)
    used = np.zeros_like(problem.capacity)
    np.add.at(used, problem.bodies["shop"][:, None] + np.arange(days), problem.committed)
    return Draft(
        stage=np.full(lines, columns),
        spared=np.zeros(lines, np.bool_),
        level=np.zeros(columns, np.int64),
        seats=np.zeros((pieces, columns, problem.takes.shape[2]), np.int32),
        casts=problem.committed.copy(),
        wanted=np.zeros(len(problem.needs), np.int64),
        possible=np.ones(lines, np.bool_),
        outcome=np.zeros(columns + 1, np.int64),
        due=np.zeros((pieces, columns), np.int64),
        due_spared=np.zeros((pieces, columns), np.int64),
        fired=np.zeros((pieces, columns), np.int64),
        taken=taken,
        drawn=by_body(problem, taken),
        present=np.zeros((columns, len(problem.clash)), np.int64),
        barred=np.zeros((columns, len(problem.clash)), np.int64),
        used=used,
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
        so_far=np.zeros(columns, np.int64),
        supply=np.zeros(days, np.int64),
        spare_bodies=np.zeros(days, np.int64),
        body_price=np.zeros(days),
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
    if row.choosy:
        bring(problem, draft, column, row.family, count)
    for use in range(USES):
        resource = at.first_resource + problem.uses[at.kiln, room, use]
        _use(problem, draft, resource, count * problem.takes[at.kiln, piece, room, use])
    fire(problem, draft, piece, column, count)


@inline
def fire(problem: Problem, draft: Draft, piece: int, column: int, count: int) -> None:
    """The part of `seat` that counts the pieces and their bodies."""
    row, day = problem.pieces[piece], problem.columns[column].day
    draft.fired[piece, column] += count
    if row.glazed:
        _count_bodies(problem, draft, piece)
    elif row.body != NONE:
        draft.taken[piece, day] += count
        draft.drawn[row.body, day] += count


@inline
def cast(problem: Problem, draft: Draft, body: int, day: int, count: int) -> None:
    """Cast `count` more of a body on that day, or fewer if it is negative."""
    _log(draft, CAST, body, day, 0, count)
    draft.casts[body, day] += count
    _use(problem, draft, problem.bodies[body].shop + day, count)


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
    draft.now[0].energy += worth_at(problem, draft, line, stage) - worth_at(problem, draft, line, old)
    draft.stage[line] = stage
    for need in range(row.first, row.end):
        piece = problem.needs[need].piece
        for column, count in ((old, -draft.wanted[need]), (stage, draft.wanted[need])):
            if column < columns:
                draft.due[piece, column] += count
                draft.due_spared[piece, column] += count * draft.spared[line]


@inline
def switch_spares(draft: Draft, line: int) -> None:
    """Give an open line spares, or take them away."""
    _log(draft, SPARES, line, 0, 0, 0)
    draft.spared[line] = not draft.spared[line]


@inline
def worth_at(problem: Problem, draft: Draft, line: int, stage: int) -> float:
    outcome = draft.outcome[stage]
    return problem.worth[line, outcome] + (0.0 if draft.spared[line] else problem.unspared[line, outcome])


@routine
def set_level(problem: Problem, draft: Draft, column: int, level: int) -> None:
    """The caller takes out the pieces that need longer."""
    _log(draft, LEVEL, 0, column, 0, draft.level[column])
    draft.level[column] = level
    for sign in (-1, 1):
        for line in range(len(draft.stage)):
            draft.now[0].energy += sign * worth_at(problem, draft, line, draft.stage[line])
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
        elif entry.kind == CAST:
            cast(problem, draft, entry.subject, entry.column, -entry.amount)
        elif entry.kind == STAGE:
            set_stage(problem, draft, entry.subject, entry.amount)
        elif entry.kind == SPARES:
            switch_spares(draft, entry.subject)
        else:
            set_level(problem, draft, entry.column, entry.amount)
    draft.now[0].logged = mark


@inline
def shuts_out(problem: Problem, draft: Draft, piece: int, column: int) -> bool:
    """Whether the firing's present colours or hours keep the piece out."""
    row = problem.pieces[piece]
    return row.level > draft.level[column] or draft.barred[column, row.family] > 0


@inline
def reprice(problem: Problem, draft: Draft, resource: int) -> None:
    unit = problem.unit[resource]
    excess = (draft.used[resource] - problem.capacity[resource]) * unit
    pull = draft.multiplier[resource] + draft.now[0].stiffness * (excess + 0.5)
    draft.price[resource] = max(0.0, pull) * unit


@routine
def _count_bodies(problem: Problem, draft: Draft, piece: int) -> None:
    """Glazed ware goes first, so bodies are taken only where the piece lacks more than ever before."""
    column = fired = most = 0
    for day in range(draft.taken.shape[1]):
        while column < len(problem.columns) and problem.columns[column].day <= day:
            fired, column = fired + draft.fired[piece, column], column + 1
        taken = max(0, fired - problem.glazed[piece, day] - most)
        draft.drawn[problem.pieces[piece].body, day] += taken - draft.taken[piece, day]
        draft.taken[piece, day], most = taken, most + taken


@inline
def _use(problem: Problem, draft: Draft, resource: int, amount: float) -> None:
    now, unit = draft.now[0], problem.unit[resource]
    excess = (draft.used[resource] - problem.capacity[resource]) * unit
    old = draft.multiplier[resource] + now.stiffness * excess
    new = old + now.stiffness * amount * unit
    draft.used[resource] += amount
    draft.price[resource] = max(0.0, new + 0.5 * now.stiffness) * unit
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
