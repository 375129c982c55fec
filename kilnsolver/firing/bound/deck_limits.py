"""Linear limits that every layout of a deck keeps: its area, and areas after rounding the pieces' sides.

Pieces and decks are grown by the gap. A deck first shrinks to the longest line of pieces that fits each
of its sides. Then each side is rescaled by a *dual feasible function*: one under which lengths that fit
side by side still add up to at most 1. Any two of them turn a layout into one that covers at most the
unit square (Fekete and Schepers, 2004). That shows, for one, that pieces over half as wide and half as
deep as the deck stand alone.
"""

from typing import NamedTuple

import numpy as np

from kilnsolver.firing.problem.arrays import Problem
from kilnsolver.kernels.arrays import Floats, Ints, Records
from kilnsolver.loading.decks.arrays import fits_deck

MAX_PARTS = 6
MAX_UNITS = 4
MAX_ENTRIES = 2_000
"""Of the limits besides area, in all rooms together. They matter where shapes are few."""
MAX_ROOMS = 40
"""With more kinds of deck than this, those of like size count as the largest of them."""


class DeckRoom(NamedTuple):
    """The decks of one size in one pool."""

    pool: int
    decks: int
    shares: Floats
    """[limit, shape]: each row adds up to at most 1 over the pieces on one deck."""
    most: Floats
    """Of each shape, on all these decks."""


def deck_rooms(problem: Problem, shapes: Ints, available: Records) -> tuple[list[DeckRoom], Ints]:
    """The rooms for these pieces, of which so many are available, and the room of each deck."""
    decks, boxes, gap = problem.decks, problem.boxes[shapes], problem.gap
    cars = problem.cars[decks["car"]]
    sizes = np.column_stack([decks["width"], decks["depth"], decks["height"]])
    kinds, room_of = np.unique(np.column_stack([cars["pool"], sizes]), axis=0, return_inverse=True)
    if len(kinds) > MAX_ROOMS:
        merged = room_of * MAX_ROOMS // len(kinds)
        room_of = np.unique(cars["pool"] * MAX_ROOMS + merged, return_inverse=True)[1]

    rooms, count = [], room_of.max(initial=-1) + 1
    for room in range(count):
        its = room_of == room
        size = sizes[its].max(axis=0)
        fits = fits_deck(boxes, size) & (problem.pieces["grams"][shapes] <= cars["limit"][its].max())
        extra = MAX_ENTRIES // (count * max(1, len(shapes)))
        shares, most = np.zeros((1, len(shapes))), np.zeros(len(shapes))
        if fits.any():
            its_shares, on_one = _limits(boxes[fits, :2] + gap, available[fits], size[:2] + gap, extra)
            shares = np.zeros((len(its_shares), len(shapes)))
            shares[:, fits], most[fits] = its_shares, on_one * its.sum()
        rooms.append(DeckRoom(int(cars["pool"][its][0]), int(its.sum()), shares, most))
    return rooms, room_of


def _limits(sides: Ints, available: Records, deck: Ints, extra: int) -> tuple[Floats, Floats]:
    """The area's row and the `extra` most promising others; and the most of each shape on the deck."""
    stances = np.stack([sides, sides[:, ::-1]])
    across, along = (
        _rescaled(stances[:, :, axis], _longest_line(sides, available, int(deck[axis]))) for axis in (0, 1)
    )
    # A piece counts as the less of its two ways round.
    products = np.where((stances <= deck).all(axis=2), across[:, None] * along, np.inf)
    rows = products.min(axis=2).reshape(-1, len(sides))
    area, others = rows[0], np.unique(rows[1:], axis=0)
    others = others[(others > area * (1 + 1e-9)).any(axis=1)]
    best = others[np.argsort(-(others @ available), kind="stable")[:extra]]
    return np.vstack([area, best]), np.floor(1 / rows.max(axis=0) + 1e-9)


def _longest_line(sides: Ints, available: Records, length: int) -> int:
    """The largest sum of pieces' sides that is at most this length."""
    sums, within = 1, (2 << length) - 1
    for (width, depth), count in zip(sides.tolist(), available.tolist(), strict=True):
        for _ in range(min(int(count), length // min(width, depth))):
            sums = (sums | sums << width | sums << depth) & within
        if sums >> length:
            break
    return sums.bit_length() - 1


def _rescaled(sides: Ints, length: int) -> Floats:
    """The sides under each of the functions. The first only counts what is too short for any piece."""
    plain = np.where(length - sides < sides.min(), 1, sides / length)
    # The whole (k + 1)-ths of the length in a side count as k-ths, unless it is an exact number of them.
    parts = np.arange(1, MAX_PARTS + 1)[:, None, None]
    whole, rest = np.divmod((parts + 1) * sides, length)
    rounded = np.where(rest, whole / parts, sides / length)
    # So many of a piece's side fit into the length, and into each other side.
    units = np.unique(sides[sides <= length])[::-1][:MAX_UNITS, None, None]
    return np.concatenate([plain[None], rounded, sides // units / (length // units)])
