"""Sharing out a deck's spare room, so that no pieces stand closer than they must."""

import numpy as np

from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.kernels.jit import kernel

MAX_SWEEPS = 100
MAX_PAIRS = 2_000_000
"""Of pieces, looked at on one deck. A deck of very many pieces gets fewer sweeps."""


def spread(decks: Records, gap: int, offers: Records, positions: Records) -> Records:
    """The same positions in the same order, with each piece midway between its nearest neighbours.

    The deck's edges count as neighbours. Decks with the same layout keep the same layout.
    """
    pieces, turned = offers[positions["offer"]], positions["turned"][:, None]
    sides = np.column_stack([pieces["width"], pieces["depth"]])
    sides = np.where(turned, sides[:, ::-1], sides) + gap
    order = np.lexsort([positions["y"], positions["x"], positions["deck"]])
    corners = np.column_stack([positions["x"], positions["y"]])[order]
    firsts = np.searchsorted(positions["deck"][order], np.arange(len(decks) + 1))
    _centre(corners, sides[order], firsts, np.column_stack([decks["width"], decks["depth"]]) + gap)
    moved = positions.copy()
    moved["x"][order], moved["y"][order] = corners.T
    return moved


@kernel
def _centre(corners: Ints, sides: Ints, firsts: Ints, decks: Ints) -> None:
    """Each move keeps a piece between its neighbours, so the layout is valid after any number of them."""
    for deck in range(len(decks)):
        first, end = firsts[deck], firsts[deck + 1]
        still = 0
        for sweep in range(2 * min(MAX_SWEEPS, 1 + MAX_PAIRS // (1 + (end - first) ** 2))):
            axis, still = sweep % 2, still + 1
            for piece in range(first, end):
                near, far = corners[piece, 1 - axis], corners[piece, 1 - axis] + sides[piece, 1 - axis]
                low, high = 0, decks[deck, axis]
                for other in range(first, end):
                    start = corners[other, 1 - axis]
                    if other != piece and start < far and near < start + sides[other, 1 - axis]:
                        if corners[other, axis] < corners[piece, axis]:
                            low = max(low, corners[other, axis] + sides[other, axis])
                        else:
                            high = min(high, corners[other, axis])
                middle = (low + high - sides[piece, axis]) // 2
                if middle != corners[piece, axis]:
                    corners[piece, axis], still = middle, 0
            if still == 2:
                break
