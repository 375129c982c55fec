"""What each firing should hold, in order: its planned pieces, spares, later lines' pieces, the rest."""

from typing import Any, NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Flags, Ints, Records, record
from kilnsolver.kernels.jit import inline, kernel, routine
from kilnsolver.kernels.references import by_reference
from kilnsolver.loading.filling import PRESSING
from kilnsolver.scheduling.annealing.casting import find_supply
from kilnsolver.scheduling.annealing.draft import Draft
from kilnsolver.scheduling.annealing.pieces import fired_for, good_by
from kilnsolver.scheduling.loads.holding import all_refired, beside_refires, hold
from kilnsolver.scheduling.problem.arrays import NONE, PLENTY, Problem, good_of, repaired_by

CLAIM = record(piece="i8", upto="i8", day="f8", until="f8", spare="?")
"""That `upto` of a piece be fired in all, if none is refired.

Claims are served in order of `day`, and lapse after `until`.
"""

SOON = 2
"""Claims of up to so many days ahead come before keeping an earlier load as it was."""
PLANNED = (16 * PRESSING, 3 * PRESSING)
"""The urgency of a planned piece with no day to spare, and with many. Other claims have about `PRESSING`."""
UNORDERED = 0.01
"""The urgency of waiting pieces that no line claims."""
REFIRE_DAYS = 2
"""A claim with so many days to go counts on the pieces that are yet to be refired."""
PLANNED_CLAIMS, PLANNED_REST, SOON_CLAIMS, CLAIMS_AS_BEFORE, LATER_CLAIMS, AS_BEFORE, WAITING = range(7)
"""The turns in which a firing's wishes are listed."""


class Outlook(NamedTuple):
    """One firing's view of every piece."""

    column: int
    day: int
    """On which it ends."""
    level: int
    fired: Ints
    """By the firings before it."""
    planned: Ints
    """[piece, column]: by each firing and those before it."""
    rooms: Ints
    """[piece, room]: its own part of the plan."""
    ceiling: Ints
    """The most good pieces that are wanted by now. Only what goes on a shelf has a limit."""
    wished: Ints
    barred: Flags
    """Of each family."""
    present: Flags


@kernel
def list_wishes(problem: Problem, draft: Draft, outlook: Outlook, claims: Records, wishes: Records) -> int:
    """Fill `wishes` with pieces that can all share the firing, the most urgent first. Returns how many.

    The draft then holds their bodies.
    """
    problem, draft = by_reference(problem), by_reference(draft)
    listed = 0
    for ware in range(len(problem.pieces)):
        outlook.wished[ware] = outlook.fired[ware]
        for room in range(outlook.rooms.shape[1]):
            if outlook.rooms[ware, room] and outlook.planned[ware, outlook.column] > outlook.fired[ware]:
                _admits(problem, outlook, ware)

    for turn in range(WAITING + 1):
        by_piece = turn in (PLANNED_REST, AS_BEFORE, WAITING)
        for number in range(len(problem.colours) if by_piece else len(claims)):
            piece = number if by_piece else claims[number].piece
            for ware in (problem.pieces[piece].again, piece):
                if ware == NONE or not problem.allowed[ware, outlook.column]:
                    continue
                if by_piece:
                    upto, urgency = _unclaimed(problem, outlook, turn, piece, ware)
                else:
                    upto, urgency = _claimed(problem, outlook, turn, claims[number], ware)
                if upto > outlook.wished[ware]:
                    count = _take(problem, draft, outlook, piece, ware, upto)
                    listed = _list(outlook, wishes, listed, ware, count, urgency)
    return listed


@inline
def _claimed(problem: Problem, outlook: Outlook, turn: int, claim: Any, ware: int) -> tuple[int, float]:
    """How many first firings or refires a claim wants in all, and how urgently."""
    piece, column, ahead = claim.piece, outlook.column, claim.day - outlook.day
    if outlook.day > claim.until or (claim.spare and turn == PLANNED_CLAIMS):
        return 0, 0.0
    row, counted = problem.pieces[piece], column if turn == PLANNED_CLAIMS else len(problem.columns) - 1
    if ware != piece:
        lacking = good_of(row, claim.upto) - good_by(problem, piece, counted, outlook.wished[piece])
        upto = fired_for(problem, ware, counted, lacking)
    elif ahead >= REFIRE_DAYS and turn != PLANNED_CLAIMS:
        refired = all_refired(problem, piece, outlook.wished[piece])
        upto = beside_refires(problem, piece, claim.upto, refired) - problem.given[piece, counted]
    else:
        refired = 0 if row.again == NONE else good_by(problem, row.again, counted, outlook.wished[row.again])
        upto = beside_refires(problem, piece, claim.upto, refired) - problem.given[piece, counted]

    if turn == PLANNED_CLAIMS:
        urgency = PLANNED[1] + (PLANNED[0] - PLANNED[1]) * 0.5 ** max(0.0, ahead)
        return min(upto, outlook.planned[ware, column]), urgency
    if ware == piece and not claim.spare:
        upto = min(upto, _below_ceiling(problem, outlook, piece))
    if upto <= outlook.wished[ware]:
        return 0, 0.0
    if turn == SOON_CLAIMS:
        return upto if ahead <= SOON else 0, PRESSING * (1 + 0.5 / (1 + np.exp(ahead / SOON)))
    if turn == CLAIMS_AS_BEFORE:
        return min(upto, outlook.fired[ware] + problem.before[ware, column]), 0.99 * PRESSING
    return upto, PRESSING * (0.5 + 0.48 * 0.9 ** max(0.0, ahead - SOON))


@inline
def _unclaimed(problem: Problem, outlook: Outlook, turn: int, piece: int, ware: int) -> tuple[int, float]:
    """The same for the rest of the plan, and for what waits. A body is not glazed just to fill the kiln."""
    column, row = outlook.column, problem.pieces[piece]
    if turn == PLANNED_REST:
        return outlook.planned[ware, column], PLANNED[1]
    upto = PLENTY
    if ware == piece:
        day = problem.columns[column].day
        upto = problem.glazed[piece, day] + (0 if row.glazed_from_body else problem.on_hand[row.body, day])
        kept_later = problem.given[piece, len(problem.columns) - 1] - problem.given[piece, column]
        upto = min(upto - kept_later, _below_ceiling(problem, outlook, piece))
    if turn == AS_BEFORE:
        return min(upto, outlook.fired[ware] + problem.before[ware, column]), 2 * UNORDERED
    return upto, UNORDERED


@inline
def _below_ceiling(problem: Problem, outlook: Outlook, piece: int) -> int:
    if outlook.ceiling[piece] == PLENTY:
        return PLENTY
    good = outlook.ceiling[piece] - all_refired(problem, piece, outlook.wished[piece])
    return fired_for(problem, piece, len(problem.columns) - 1, good)


@routine
def _take(problem: Problem, draft: Draft, outlook: Outlook, piece: int, ware: int, upto: int) -> int:
    """Wish for as many more as can be had and can join the firing, up to so many in all. Returns how many."""
    at, planned = problem.columns[outlook.column], outlook.planned[ware, outlook.column]
    if ware != piece:
        fired = 0
        for column in range(at.mended + 1):
            fired += draft.fired[piece, column]
        upto = min(upto, repaired_by(problem, piece, outlook.column, fired))
    elif upto > planned:
        find_supply(problem, draft, piece)
        upto = max(planned, min(upto, draft.supply[at.day]))
    count = upto - outlook.wished[ware]
    if count <= 0 or not _admits(problem, outlook, ware):
        return 0
    outlook.wished[ware] = upto
    if ware == piece and upto > planned:
        hold(problem, draft, outlook.planned, piece, outlook.column, upto)
    return count


@inline
def _list(outlook: Outlook, wishes: Records, listed: int, ware: int, count: int, urgency: float) -> int:
    """Add wishes for so many, in their planned rooms as far as they have some. Returns the list's length."""
    for room in range(outlook.rooms.shape[1] + 1):
        some = count if room == outlook.rooms.shape[1] else min(count, outlook.rooms[ware, room])
        if some:
            wish = wishes[listed]
            wish.piece, wish["count"], wish.room, wish.urgency = ware, some, -1, urgency
            if room < outlook.rooms.shape[1]:
                wish.room = room
                outlook.rooms[ware, room] -= some
            listed, count = listed + 1, count - some
    return listed


@inline
def _admits(problem: Problem, outlook: Outlook, piece: int) -> bool:
    """Whether the piece can join those wished so far. If so, it bars what clashes with it."""
    row = problem.pieces[piece]
    if row.level > outlook.level or outlook.barred[row.family]:
        return False
    if not outlook.present[row.family]:
        outlook.present[row.family] = True
        for family in range(len(outlook.barred)):
            outlook.barred[family] |= problem.clash[row.family, family]
    return True
