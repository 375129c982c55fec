"""What the packer is given and what it returns. Lengths are in millimetres, without the gap."""

from collections.abc import Sequence

import numpy as np

from kilnsolver.kernels.arrays import Flags, Ints, record

DECK = record(car="i8", width="i8", depth="i8", height="i8")
"""`car` indexes the cars' spare weights. `height` is the clear height."""
OFFER = record(width="i8", depth="i8", height="i8", grams="i8", count="i8", value="f8")
"""Up to `count` like pieces, each worth `value`."""
POSITION = record(offer="i8", deck="i8", x="i8", y="i8", turned="?")
"""One piece on a deck. If it is turned, its depth lies along the deck's width."""


def fits_deck(boxes: Ints, deck: Sequence[int]) -> Flags:
    """Rule 8 for each piece's width, depth and height, on a deck of this width, depth and clear height."""
    (width, depth, height), (shorter, longer) = boxes.T, sorted(deck[:2])
    return (np.minimum(width, depth) <= shorter) & (np.maximum(width, depth) <= longer) & (height <= deck[2])
