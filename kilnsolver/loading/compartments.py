"""Putting pieces into compartments, the most wanted first. Earlier ones move over but never leave."""

from typing import NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Flags, Ints, Records, record
from kilnsolver.kernels.jit import kernel, pasted, routine

EMPTY = -1
RESERVED = -2

WISH = record(piece="i8", count="i8", room="i8", urgency="f8")
"""Pieces to load. `room` is where they should go, or -1. `urgency` is their worth for their size."""
SLOT = record(car="i8", room="i8")
BAY = record(car="i8", first="i8", end="i8", free="i8")
"""A run of slots: one car's part of one room."""


class Shelves(NamedTuple):
    """A kiln's compartments, here called slots, and what is in them."""

    slots: Records
    bays: Records
    first_bay: Ints
    """Of each room, and one more for the end."""
    bay_of: Ints
    fits: Flags
    """[piece, room]"""
    grams: Ints
    mm3: Ints

    content: Ints
    spare_grams: Ints
    """Of each car."""
    spare_mm3: Ints
    """One number."""
    free: Ints
    """Of each room."""
    movable: Ints
    """[room, other]: how many pieces in the room would fit the other."""
    too_heavy: Ints
    """For each room, the least weight for which no car could be made light enough."""
    came_from: Ints
    queue: Ints


@kernel
def fill(shelves: Shelves, wishes: Records, placed: Ints) -> None:
    """Add as many pieces of each wish as will go, and say in `placed` how many did."""
    for number in range(len(wishes)):
        wish = wishes[number]
        placed[number] = 0
        while placed[number] < wish["count"] and shelves.mm3[wish.piece] <= shelves.spare_mm3[0]:
            slot = _find_slot(shelves, wish.piece, wish.room)
            if slot == EMPTY:
                break
            _set(shelves, slot, wish.piece)
            placed[number] += 1


@kernel
def restore(shelves: Shelves, content: Ints) -> None:
    """Put pieces back into the slots that they had, as far as the rules still allow."""
    for slot in range(len(content)):
        piece, at = content[slot], shelves.slots[slot]
        if (
            piece != EMPTY
            and shelves.fits[piece, at.room]
            and shelves.grams[piece] <= shelves.spare_grams[at.car]
            and shelves.mm3[piece] <= shelves.spare_mm3[0]
        ):
            _set(shelves, slot, piece)


@pasted
def _find_slot(shelves: Shelves, piece: int, preferred: int) -> int:
    rooms, grams = len(shelves.free), shelves.grams[piece]
    if 0 <= preferred < rooms and shelves.free[preferred]:
        slot = _lightest_slot(shelves, preferred, grams, True)
        if slot != EMPTY:
            return slot
    for shifting in (False, True):
        for room in range(rooms):
            if shelves.fits[piece, room] and shelves.free[room]:
                slot = _lightest_slot(shelves, room, grams, shifting)
                if slot != EMPTY:
                    return slot
    room = _clear_room(shelves, piece)
    return EMPTY if room == EMPTY else _lightest_slot(shelves, room, grams, True)


@routine
def _lightest_slot(shelves: Shelves, room: int, grams: int, shifting: bool) -> int:
    """A free slot on the car with most weight to spare. With `shifting`, others may take weight off it."""
    best, most = EMPTY, -1
    for number in range(shelves.first_bay[room], shelves.first_bay[room + 1]):
        bay = shelves.bays[number]
        if bay.free and shelves.spare_grams[bay.car] > most:
            best, most = number, shelves.spare_grams[bay.car]
    if best == EMPTY:
        return EMPTY
    bay = shelves.bays[best]
    if most < grams:
        if not shifting or grams >= shelves.too_heavy[room]:
            return EMPTY
        if not _lighten(shelves, bay.car, grams):
            shelves.too_heavy[room] = grams
            return EMPTY
    for slot in range(bay.first, bay.end):
        if shelves.content[slot] == EMPTY:
            return slot
    return EMPTY


@pasted
def _lighten(shelves: Shelves, car: int, grams: int) -> bool:
    """Swap the car's pieces for lighter ones, or for empty slots, until it has `grams` to spare."""
    slots, content, spare = shelves.slots, shelves.content, shelves.spare_grams
    total = 0
    for other in range(len(spare)):
        total += spare[other]
    while spare[car] < grams <= total:
        here, there, gain = EMPTY, EMPTY, 0
        for mine in range(len(slots)):
            piece = content[mine]
            if slots[mine].car != car or piece < 0 or spare[car] + gain >= grams:
                continue
            for its in range(len(slots)):
                other = content[its]
                saved = shelves.grams[piece] - (0 if other < 0 else shelves.grams[other])
                if (
                    gain < saved <= spare[slots[its].car]
                    and other != RESERVED
                    and slots[its].car != car
                    and shelves.fits[piece, slots[its].room]
                    and (other == EMPTY or shelves.fits[other, slots[mine].room])
                ):
                    here, there, gain = mine, its, saved
        if not gain:
            break
        piece, other = content[here], content[there]
        _set(shelves, here, other)
        _set(shelves, there, piece)
    return spare[car] >= grams


@pasted
def _clear_room(shelves: Shelves, piece: int) -> int:
    """Free a slot in a full room that the piece fits, by the shortest chain of moves. Returns the room."""
    came_from, queue, length = shelves.came_from, shelves.queue, 0
    for room in range(len(came_from)):
        came_from[room] = EMPTY
        if shelves.fits[piece, room] and not shelves.free[room]:
            came_from[room], queue[length] = room, room
            length += 1
    head = 0
    while head < length and not shelves.free[queue[head]]:
        for room in range(len(came_from)):
            if came_from[room] == EMPTY and shelves.movable[queue[head], room]:
                came_from[room], queue[length] = queue[head], room
                length += 1
        head += 1
    if head == length:
        return EMPTY

    room = queue[head]
    while came_from[room] != room:
        if not _move_one(shelves, came_from[room], room):
            return EMPTY
        room = came_from[room]
    return room


@pasted
def _move_one(shelves: Shelves, source: int, target: int) -> bool:
    """Move the lightest piece that fits from one room to another."""
    bays, chosen, least = shelves.bays, EMPTY, np.iinfo(np.int64).max
    for slot in range(bays[shelves.first_bay[source]].first, bays[shelves.first_bay[source + 1] - 1].end):
        piece = shelves.content[slot]
        if piece != EMPTY and shelves.fits[piece, target] and shelves.grams[piece] < least:
            chosen, least = slot, shelves.grams[piece]
    if chosen == EMPTY:
        return False
    piece = shelves.content[chosen]
    _set(shelves, chosen, EMPTY)
    slot = _lightest_slot(shelves, target, least, False)
    if slot == EMPTY:
        # The piece may have to come back, so what is shifted must leave it its slot and its weight.
        car = shelves.slots[chosen].car
        shelves.content[chosen], shelves.spare_grams[car] = RESERVED, shelves.spare_grams[car] - least
        slot = _lightest_slot(shelves, target, least, True)
        shelves.content[chosen], shelves.spare_grams[car] = EMPTY, shelves.spare_grams[car] + least
    _set(shelves, chosen if slot == EMPTY else slot, piece)
    return slot != EMPTY


@routine
def _set(shelves: Shelves, slot: int, piece: int) -> None:
    at = shelves.slots[slot]
    for one, sign in ((shelves.content[slot], -1), (piece, 1)):
        if one != EMPTY:
            shelves.spare_grams[at.car] -= sign * shelves.grams[one]
            shelves.spare_mm3[0] -= sign * shelves.mm3[one]
            shelves.free[at.room] -= sign
            shelves.bays[shelves.bay_of[slot]].free -= sign
            for room in range(len(shelves.free)):
                shelves.movable[at.room, room] += sign * shelves.fits[one, room]
    shelves.content[slot] = piece
