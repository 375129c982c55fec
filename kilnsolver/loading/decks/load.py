"""The load being packed. Every edit goes through `put` and `clear`, which keep its sums true."""

from typing import Any, NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Ints, Records, record
from kilnsolver.kernels.jit import as_int, inline, kernel, routine
from kilnsolver.loading.decks.supply import Supply, tier_of

SPOT = record(shape="i4", x="i2", y="i2", width="i2", depth="i2", origin="i4")
"""A piece with its grown footprint. One from the start has its offer as `origin`, until it moves."""
MOVED = -1
GROWN_DECK = record(
    car="i8",
    width="i8",
    depth="i8",
    height="i8",
    per_mm2="f8",  # its price
    count="i8",  # of pieces
    covered="i8",  # mm2
)
_TOTALS = record(
    merit="f8",  # the pieces' values, and `stay` for each that has not moved
    stay="f8",
    left="i8",  # pieces on offer that are not loaded
    spare_mm3="i8",
    per_gram="f8",
    per_mm3="f8",
    work="f8",  # counted, not timed, so that the seed decides the load; in nanoseconds, roughly
)


class Load(NamedTuple):
    decks: Records
    spots: Records
    """[deck, piece]"""
    spare_grams: Ints
    totals: Records


def new_load(decks: Records, most_pieces: int, spare_grams: Ints, spare_mm3: int, supply: Supply) -> Load:
    totals = np.zeros(1, _TOTALS)
    totals["spare_mm3"], totals["left"] = spare_mm3, supply.shapes["count"].sum()
    return Load(decks, np.zeros((len(decks), most_pieces), SPOT), spare_grams, totals)


@inline
def may_take(supply: Supply, load: Load, deck: int, shape: int) -> bool:
    """Whether one more of a shape is to be had, and keeps the limits of height, weight and volume."""
    row, its = load.decks[deck], supply.shapes[shape]
    return (
        its.taken < its.count
        and its.height <= row.height
        and its.grams <= load.spare_grams[row.car]
        and its.mm3 <= load.totals[0].spare_mm3
        and row.count < load.spots.shape[1]
    )


@inline
def is_free(load: Load, deck: int, x: int, y: int, width: int, depth: int) -> bool:
    row = load.decks[deck]
    if x + width > row.width or y + depth > row.depth:
        return False
    for number in range(row.count):
        spot = load.spots[deck, number]
        if x < spot.x + spot.width and spot.x < x + width and y < spot.y + spot.depth and spot.y < y + depth:
            return False
    return True


@inline
def vacant_spot(load: Load, deck: int) -> Any:
    """A record in which to describe a piece for `put`."""
    return load.spots[deck, load.decks[deck].count]


@inline
def put(supply: Supply, load: Load, deck: int, spot: Any) -> None:
    """Checks nothing."""
    load.spots[deck, load.decks[deck].count] = spot
    _count(supply, load, deck, spot, as_int(1))


@inline
def clear(supply: Supply, load: Load, deck: int) -> None:
    for number in range(load.decks[deck].count):
        _count(supply, load, deck, load.spots[deck, number], as_int(-1))


@inline
def _count(supply: Supply, load: Load, deck: int, spot: Any, more: int) -> None:
    row, shape, totals = load.decks[deck], supply.shapes[spot.shape], load.totals[0]
    value = tier_of(supply, as_int(spot.shape), shape.taken + min(0, more)).value
    totals.merit += more * (value + totals.stay * (spot.origin != MOVED))
    totals.spare_mm3 -= more * shape.mm3
    totals.left -= more
    load.spare_grams[row.car] -= more * shape.grams
    shape.taken += more
    row.count += more
    row.covered += more * shape.width * shape.depth


@routine
def replace(supply: Supply, load: Load, deck: int, spots: Records) -> None:
    """Give a deck these pieces instead of its own, leaving out any that it may not take."""
    clear(supply, load, deck)
    for spot in spots:
        if may_take(supply, load, deck, as_int(spot.shape)):
            put(supply, load, deck, spot)


@kernel
def adopt(supply: Supply, load: Load, decks: Ints, spots: Records) -> None:
    """Load these pieces in turn, each on its deck, leaving out any that would break a rule."""
    for number in range(len(spots)):
        spot, deck = spots[number], decks[number]
        if may_take(supply, load, deck, as_int(spot.shape)) and is_free(
            load, deck, spot.x, spot.y, spot.width, spot.depth
        ):
            put(supply, load, deck, spot)
