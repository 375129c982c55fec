"""The pieces that one deck chooses from, and how much it wants each.

A piece that is worth more than the last one to get into the kiln will be loaded somewhere. So a deck
should not waste room to get it while other decks are still to come: its *appeal* is little above the
worth of its room at first, and rises to its whole value on the last deck.
"""

from math import inf, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kilnsolver.evolution.arrays import Floats, Records, record
from kilnsolver.evolution.jit import inline
from kilnsolver.evolution.random_numbers import Dice, uniform
from kilnsolver.loading.decks.load import Load, may_take
from kilnsolver.loading.decks.supply import Supply, tier_of

MAX_SHAPES = 160
"""A deck looks at this many of the best shapes, and at as many of the narrowest stances again."""

_TERMS = record(
    # Set by the caller.
    deck="i8",
    across="i8",  # the deck's sides, as the skyline sees them
    along="i8",
    open_area="f8",
    car_area="f8",  # still to be packed on the car's other decks
    room="f8",  # the cost of all that is still to be packed, on this deck and the later ones
    urgency="f8",  # 0 to 1: how much of a piece's value above the worth of its room counts
    bulk="f8",  # how much large pieces are preferred, since small ones are easy to place later
    noise="f8",
    thrift="f8",  # 0 to 1: how much of the price of volume is charged
    # Set by `choose`.
    per_mm2="f8",
    per_gram="f8",
    light="f8",  # grams per mm2 of the lighter pieces, and of the heavier ones
    heavy="f8",
    side="f8",  # of a typical piece
    count="i8",
)


class Candidates(NamedTuple):
    terms: Records
    stances: Records
    """The first `terms.count` are in use."""
    appeal: Floats
    """Of each shape's next piece; -inf if there is none."""
    sums: NDArray[np.uint64]
    """A bit for each length that the sides of wanted pieces add up to."""
    unfilled: NDArray[np.float32]
    """For each length, how much of it such pieces cannot fill."""
    K: Floats


K = np.array(
    [0.97, 0.02, 0.1, 0.002, 1.0, 1.0, 1.5, 0.8, 1.0, 0.03, 0.02, 0.01, 0.05, 1.0, 1.0, 0.3, 0, 0, 0, 0]
)


def new_candidates(supply: Supply, longest: int) -> Candidates:
    return Candidates(
        terms=np.zeros(1, _TERMS),
        stances=supply.stances.copy(),
        appeal=np.zeros(len(supply.shapes)),
        sums=np.zeros(longest // 64 + 1, np.uint64),
        unfilled=np.zeros(longest + 1, np.float32),
        K=K,
    )


@inline
def choose(supply: Supply, load: Load, candidates: Candidates, dice: Dice) -> None:
    """List the stances that the deck may use, and work out the terms on which it values them."""
    terms = candidates.terms[0]
    rate = _going_rate(supply, terms.room)
    terms.per_mm2 = rate * load.decks[terms.deck].per_mm2
    terms.per_gram = rate * load.totals[0].per_gram
    _appraise(supply, load, candidates, rate, dice)

    for word in range(len(candidates.sums)):
        candidates.sums[word] = word == 0
    count, longest = 0, max(terms.across, terms.along)
    for stance in supply.stances:
        shape, appeal = supply.shapes[stance.shape], candidates.appeal[stance.shape]
        if appeal > 0 and stance.across <= terms.across and stance.along <= terms.along:
            candidates.stances[count] = stance
            count += 1
        if appeal > candidates.K[7] * terms.per_mm2 * stance.across * stance.along:
            for _ in range(min(shape.count - shape.taken, longest // stance.across, 16)):
                _add_side(candidates.sums, stance.across)
    terms.count = count

    filled = 0
    for length in range(longest + 1):
        if candidates.sums[length >> 6] >> np.uint64(length & 63) & np.uint64(1):
            filled = length
        candidates.unfilled[length] = length - filled
    load.totals[0].work += 1000 + 2 * longest + 10 * len(supply.tiers) + 100 * count


@inline
def next_appeal(supply: Supply, shape: int) -> float:
    row = supply.shapes[shape]
    return tier_of(supply, shape, row.taken).appeal if row.taken < row.count else -inf


@inline
def _going_rate(supply: Supply, room: float) -> float:
    """The value for its cost of the last piece that gets in, if the best ones fill this much room."""
    rate = 1.0
    for number in supply.ranking:
        tier = supply.tiers[number]
        shape = supply.shapes[tier.shape]
        left = tier.end - max(tier.start, shape.taken)
        if left > 0:
            rate = tier.value / shape.cost
            room -= left * shape.cost
            if room <= 0:
                break
    return rate


@inline
def _appraise(supply: Supply, load: Load, candidates: Candidates, rate: float, dice: Dice) -> None:
    """Set each appeal, and note the size and weight of the pieces that are worth their room."""
    terms = candidates.terms[0]
    for shape in range(len(supply.shapes)):
        candidates.appeal[shape] = -inf
    pieces = area = grams = squares = 1e-9
    listed, narrow = 0, supply.stances[min(MAX_SHAPES, len(supply.stances) - 1) // 4].across
    for number in supply.ranking:
        tier = supply.tiers[number]
        shape = supply.shapes[tier.shape]
        left = tier.end - max(tier.start, shape.taken)
        if left <= 0 or not may_take(supply, load, terms.deck, tier.shape):
            continue
        is_next = tier.start <= shape.taken
        if is_next and listed >= MAX_SHAPES and min(shape.width, shape.depth) >= narrow:
            continue
        listed += is_next
        worth, footprint = rate * shape.cost, shape.width * shape.depth
        tier.appeal = tier.value
        if tier.value > 0.999 * worth:
            tier.appeal = worth * (tier.value / worth) ** terms.urgency
            left = min(left, 1 + int(terms.room / shape.cost))
            pieces += left
            area += left * footprint
            grams += left * shape.grams
            squares += left * shape.grams * (shape.grams / footprint)
        tier.appeal *= 1 + terms.noise * (uniform(dice) - 0.5)
        if is_next:
            candidates.appeal[tier.shape] = 0.0
    mean = grams / area
    spread = sqrt(max(0.0, squares / area - mean * mean))
    terms.light, terms.heavy = (
        max(mean - spread * candidates.K[13], 0.4 * mean),
        mean + spread * candidates.K[14],
    )
    terms.side = sqrt(area / pieces) if pieces >= 1 else sqrt(terms.open_area / 8)

    for tier in supply.tiers:
        shape = supply.shapes[tier.shape]
        if candidates.appeal[tier.shape] > -inf and tier.end > shape.taken:
            size = sqrt(shape.width * shape.depth)
            tier.appeal *= 1 + 2 * terms.bulk * (size - terms.side) / (size + terms.side)
            tier.appeal -= terms.thrift * rate * load.totals[0].per_mm3 * shape.mm3
            if tier.start <= shape.taken:
                candidates.appeal[tier.shape] = tier.appeal


@inline
def _add_side(sums: NDArray[np.uint64], side: int) -> None:
    """sums |= sums << side"""
    words, bits = side >> 6, np.uint64(side & 63)
    for word in range(len(sums) - 1, words, -1):
        carried = sums[word - words - 1] >> np.uint64(1) >> (np.uint64(63) - bits)
        sums[word] |= sums[word - words] << bits | carried
    sums[words] |= sums[0] << bits


@inline
def strain(terms: Any, area: float, grams: float) -> float:
    """What is lost because this weight is too little, or too much, for the pieces that fill this area."""
    return 0.5 * terms.per_mm2 * max(0.0, area - grams / terms.light) + terms.per_gram * max(
        0.0, grams - terms.heavy * area
    )
