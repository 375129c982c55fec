"""What each firing should hold, in order: its planned pieces, spares, later lines' pieces, the rest."""

from typing import NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Flags, Ints, Records, record
from kilnsolver.kernels.jit import inline, kernel
from kilnsolver.loading.filling import PRESSING
from kilnsolver.scheduling.problem.arrays import PLENTY, Problem

CLAIM = record(piece="i8", upto="i8", day="f8", until="f8", spare="?")
"""That `upto` of a piece be fired in all. Claims are served in order of `day`, and lapse after `until`."""

SOON = 2
"""Claims of up to so many days ahead come before keeping an earlier load as it was."""
PLANNED = (16 * PRESSING, 3 * PRESSING)
"""The urgency of a planned piece with no day to spare, and with many. Other claims have about `PRESSING`."""
UNORDERED = 0.01
"""The urgency of waiting pieces that no line claims."""


class Outlook(NamedTuple):
    """One firing's view of every piece."""

    column: int
    day: int
    """On which it ends."""
    level: int
    fired: Ints
    """By the firings before it."""
    planned: Ints
    """By it and those before it."""
    rooms: Ints
    """[piece, room]: its own part of the plan."""
    thrifty: Ints
    """What can have been fired by now, with only such casts as the orders need sooner or later."""
    wished: Ints
    barred: Flags
    """Of each family."""
    present: Flags


@kernel
def list_wishes(problem: Problem, outlook: Outlook, claims: Records, wishes: Records) -> int:
    """Fill `wishes` with pieces that can all share the firing, the most urgent first. Returns how many."""
    column, listed = outlook.column, 0
    for piece in range(len(problem.pieces)):
        outlook.wished[piece] = outlook.fired[piece]
        for room in range(outlook.rooms.shape[1]):
            if outlook.rooms[piece, room] and outlook.planned[piece] > outlook.fired[piece]:
                _admits(problem, outlook, piece)

    for step in range(6):
        for number in range(len(claims) if step < 4 else len(problem.pieces)):
            piece, upto, urgency = _asked(problem, outlook, claims, step, number)
            count = min(upto, problem.supply[piece, column]) - outlook.wished[piece]
            if count <= 0 or not _admits(problem, outlook, piece):
                continue
            outlook.wished[piece] += count
            for room in range(outlook.rooms.shape[1] + 1):
                some = count if room == outlook.rooms.shape[1] else min(count, outlook.rooms[piece, room])
                if some:
                    wish = wishes[listed]
                    wish.piece, wish["count"], wish.room, wish.urgency = piece, some, -1, urgency
                    if room < outlook.rooms.shape[1]:
                        wish.room = room
                        outlook.rooms[piece, room] -= some
                    listed, count = listed + 1, count - some
    return listed


@inline
def _asked(
    problem: Problem, outlook: Outlook, claims: Records, step: int, number: int
) -> tuple[int, int, float]:
    """A piece, how many of it are wanted in all, and how urgently."""
    if step >= 4:
        as_before = outlook.fired[number] + problem.before[number, outlook.column]
        upto = min(problem.on_hand[number, outlook.column], as_before if step == 4 else PLENTY)
        return number, upto, UNORDERED * (6 - step)
    claim = claims[number]
    piece, ahead = claim.piece, claim.day - outlook.day
    upto = claim.upto - problem.given[piece, outlook.column]
    if step == 0:
        return (
            piece,
            0 if claim.spare else min(upto, outlook.planned[piece]),
            PLANNED[1] + (PLANNED[0] - PLANNED[1]) * 0.5 ** max(0.0, ahead),
        )
    if outlook.day > claim.until:
        return piece, 0, 0.0
    upto = min(claim.upto - problem.given[piece, len(problem.columns) - 1], outlook.thrifty[piece])
    if step == 1:
        return piece, upto if ahead <= SOON else 0, PRESSING * (1 + 0.5 / (1 + np.exp(ahead / SOON)))
    if step == 2:
        return piece, min(upto, outlook.fired[piece] + problem.before[piece, outlook.column]), 0.99 * PRESSING
    return piece, upto, PRESSING * (0.5 + 0.48 * 0.9 ** max(0.0, ahead - SOON))


@inline
def _admits(problem: Problem, outlook: Outlook, piece: int) -> bool:
    """Whether the piece can join those wished so far. If so, it bars what clashes with it."""
    row = problem.pieces[piece]
    if not problem.allowed[piece, outlook.column] or row.level > outlook.level or outlook.barred[row.family]:
        return False
    if not outlook.present[row.family]:
        outlook.present[row.family] = True
        for family in range(len(outlook.barred)):
            outlook.barred[family] |= problem.clash[row.family, family]
    return True
