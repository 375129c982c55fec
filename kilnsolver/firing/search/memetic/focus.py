"""What one round of annealing works on: the whole kiln, or a few cars."""

from typing import NamedTuple

import numpy as np

from kilnsolver.evolution.arrays import Flags, Ints
from kilnsolver.evolution.jit import inline
from kilnsolver.evolution.random_numbers import Dice, below
from kilnsolver.firing.problem.arrays import EMPTY, Problem
from kilnsolver.firing.search.memetic.workspace import (
    NOWHERE,
    Workspace,
    is_available,
    next_empty,
    next_holding,
)


class Focus(NamedTuple):
    """Lists to draw moves from. With no slots listed, moves use the slots that hold the listed pieces."""

    slots: Ints
    pieces: Ints
    wants: Ints


class Lens(NamedTuple):
    """Scratch space for `narrow`."""

    slots: Ints
    pieces: Ints
    chosen: Flags


def new_lens(problem: Problem) -> Lens:
    slots = len(problem.slots)
    return Lens(
        slots=np.zeros(slots, np.int64),
        pieces=np.zeros(2 * (slots + len(problem.pieces)) + 1, np.int64),
        chosen=np.zeros(len(problem.cars), np.bool_),
    )


@inline
def narrow(problem: Problem, work: Workspace, wide: Focus, cars: int, lens: Lens, dice: Dice) -> Focus:
    """Focus on this many random cars, half of them drawn with a bias to those that leave weight unused.

    Of a car's neighbouring empty slots of one size only one is listed, or moves would mostly hit those.
    """
    slots = pieces = 0
    lens.chosen[:] = False
    for turn in range(cars):
        car = below(dice, len(work.cars))
        for _ in range(3 if turn % 2 == 0 else 0):
            rival = below(dice, len(work.cars))
            if work.cars[rival].spare > work.cars[car].spare:
                car = rival
        while lens.chosen[car]:
            car = (car + 1) % len(work.cars)
        lens.chosen[car] = True
        listed_empty = NOWHERE
        for slot in range(problem.cars[car].first_slot, problem.cars[car].end_slot):
            row = work.slots[slot]
            if row.piece == EMPTY:
                if row.room == listed_empty:
                    continue
                listed_empty = row.room
            lens.slots[slots], lens.pieces[pieces] = slot, row.piece
            slots, pieces = slots + 1, pieces + 1
    for piece in wide.pieces:
        if is_available(work, piece):
            lens.pieces[pieces] = piece
            pieces += 1
    return Focus(lens.slots[:slots], lens.pieces[:pieces], wide.wants)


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
