"""What the annealing draws its moves from: the most marginal pieces and wants, and a few cars or all."""

from math import inf
from typing import NamedTuple

import numpy as np

from kilnsolver.firing.problem.arrays import EMPTY, Problem
from kilnsolver.firing.search.demand import unit_value
from kilnsolver.firing.search.memetic.workspace import (
    NOWHERE,
    Workspace,
    deliver,
    fits,
    is_available,
    is_spare,
    next_empty,
    next_holding,
    rent_of,
)
from kilnsolver.kernels.arrays import Flags, Floats, Ints
from kilnsolver.kernels.jit import inline, kernel
from kilnsolver.kernels.random_numbers import Dice, below


class Focus(NamedTuple):
    """Lists to draw moves from. With no slots listed, moves use the slots that hold the listed pieces."""

    slots: Ints
    pieces: Ints
    wants: Ints


class FocusSpace(NamedTuple):
    """Scratch space for `narrow`."""

    slots: Ints
    pieces: Ints
    chosen: Flags


def new_focus_space(problem: Problem) -> FocusSpace:
    slots = len(problem.slots)
    return FocusSpace(
        slots=np.zeros(slots, np.int64),
        pieces=np.zeros(2 * (slots + len(problem.pieces)) + 1, np.int64),
        chosen=np.zeros(len(problem.cars), np.bool_),
    )


@inline
def narrow(problem: Problem, work: Workspace, wide: Focus, cars: int, space: FocusSpace, dice: Dice) -> Focus:
    """Focus on this many random cars, half of them drawn with a bias to those that leave weight unused.

    Of a car's neighbouring empty slots of one size only one is listed, or moves would mostly hit those.
    """
    slots = pieces = 0
    space.chosen[:] = False
    for turn in range(cars):
        car = below(dice, len(work.cars))
        for _ in range(3 if turn % 2 == 0 else 0):
            rival = below(dice, len(work.cars))
            if work.cars[rival].spare > work.cars[car].spare:
                car = rival
        while space.chosen[car]:
            car = (car + 1) % len(work.cars)
        space.chosen[car] = True
        listed_empty = NOWHERE
        for slot in range(problem.cars[car].first_slot, problem.cars[car].end_slot):
            row = work.slots[slot]
            if row.piece == EMPTY:
                if row.room == listed_empty:
                    continue
                listed_empty = row.room
            space.slots[slots], space.pieces[pieces] = slot, row.piece
            slots, pieces = slots + 1, pieces + 1
    for piece in wide.pieces:
        if is_available(work, piece):
            space.pieces[pieces] = piece
            pieces += 1
    return Focus(space.slots[:slots], space.pieces[:pieces], wide.wants)


@inline
def draw_piece(focus: Focus, dice: Dice) -> int:
    return focus.pieces[below(dice, len(focus.pieces))]


@inline
def draw_want(focus: Focus, dice: Dice) -> int:
    """A want, or one time in four NOWHERE, so that a unit can also be added or dropped alone."""
    return focus.wants[below(dice, len(focus.wants))] if below(dice, 4) else NOWHERE


@inline
def draw_slot(work: Workspace, focus: Focus, dice: Dice) -> int:
    """A slot; or NOWHERE, if the piece that was drawn is not loaded."""
    if len(focus.slots):
        return focus.slots[below(dice, len(focus.slots))]
    piece = draw_piece(focus, dice)
    return (
        next_holding(work, piece) if piece != EMPTY else next_empty(work, below(dice, len(work.room_prices)))
    )


@inline
def draw_partner(work: Workspace, focus: Focus, dice: Dice) -> int:
    return focus.slots[below(dice, len(focus.slots))] if len(focus.slots) else below(dice, len(work.slots))


@kernel
def margins(problem: Problem, work: Workspace, of_pieces: Floats, of_wants: Floats) -> None:
    """For each piece and want, the least that one more or one less of it loses, rent included."""
    for piece in range(len(problem.pieces)):
        row, rent = work.tally[piece], _least_rent(problem, work, piece)
        more = rent - row.next_gain if is_available(work, piece) else inf
        less = row.last_gain - rent if row.loaded and is_spare(work, piece) else inf
        of_pieces[piece] = min(more, less)
    for want, row in enumerate(problem.wants):
        units, of_wants[want] = work.units[want], inf
        for change in (-1, 1):
            if 0 <= units + change <= row.most:
                value = change * unit_value(problem.tiers, row, min(units, units + change))
                cost = -_net_rent(problem, work, want)
                deliver(problem, work, want, change)
                cost += _net_rent(problem, work, want)
                deliver(problem, work, want, -change)
                of_wants[want] = min(of_wants[want], abs(cost - value))


@inline
def _net_rent(problem: Problem, work: Workspace, want: int) -> float:
    """What it costs, beyond their own gain, to carry as many of the want's pieces as the deliveries need."""
    cost = 0.0
    for node in range(problem.wants[want].first_node, problem.wants[want].end_node):
        piece = problem.nodes[node]
        if piece < len(problem.pieces) and work.lack[piece] > 0:
            each = max(0.0, _least_rent(problem, work, piece) - problem.pieces[piece].gain)
            cost += work.lack[piece] * (each if work.tally[piece].most else 1.0)
    return cost


@inline
def _least_rent(problem: Problem, work: Workspace, piece: int) -> float:
    least = 1.0
    for room, row in enumerate(problem.rooms):
        if fits(work, piece, room):
            least = min(least, rent_of(work, piece, room, row.pool))
    return least
