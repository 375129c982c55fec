"""Putting pieces into the holes of a layout, such as the one that a broken piece leaves."""

from kilnsolver.kernels.jit import as_int, inline, kernel
from kilnsolver.loading.decks.load import MOVED, Load, is_free, may_take, put, vacant_spot
from kilnsolver.loading.decks.supply import Supply

MAX_PIECES = 100
"""On a deck that is searched for holes. The work grows with the cube of their number."""


@kernel
def fill_holes(supply: Supply, load: Load) -> None:
    """Try each corner that the pieces' edges make, on the decks that are not empty. No piece is moved."""
    least = as_int(supply.stances[0].across)
    for deck in range(len(load.decks)):
        spots, row = load.spots[deck], load.decks[deck]
        beside = -1
        while beside < row.count and 0 < row.count <= MAX_PIECES and load.totals[0].left:
            x = spots[beside].x + spots[beside].width if beside >= 0 else 0
            for before in range(-1, row.count):
                y = spots[before].y + spots[before].depth if before >= 0 else 0
                if is_free(load, deck, x, y, least, least):
                    _put_best(supply, load, deck, x, y)
            beside += 1


@inline
def _put_best(supply: Supply, load: Load, deck: int, x: int, y: int) -> None:
    """Of the pieces that fit at this corner, load the one that is worth the most for its cost."""
    for number in supply.ranking:
        tier = supply.tiers[number]
        shape = supply.shapes[tier.shape]
        if tier.start <= shape.taken < tier.end and may_take(supply, load, deck, tier.shape):
            for turned in range(2):
                width, depth = (shape.depth, shape.width) if turned else (shape.width, shape.depth)
                if is_free(load, deck, x, y, width, depth):
                    spot = vacant_spot(load, deck)
                    spot.shape, spot.origin = tier.shape, MOVED
                    spot.x, spot.y, spot.width, spot.depth = x, y, width, depth
                    put(supply, load, deck, spot)
                    return
