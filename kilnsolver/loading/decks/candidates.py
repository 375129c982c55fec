"""The pieces that one deck chooses from, and how much it wants each.

A piece that is worth more than the last one to get into the kiln will be loaded somewhere. So a deck
should not waste room to get it while other decks are still to come: its *appeal* is little above the
worth of its room at first, and rises to its whole value on the last deck.
"""

from math import inf, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kilnsolver.kernels.arrays import Floats, Records, record
from kilnsolver.kernels.jit import inline, routine
from kilnsolver.kernels.random_numbers import Dice, uniform
from kilnsolver.loading.decks.load import Load, may_take
from kilnsolver.loading.decks.supply import Supply, tier_of

BEST_SHAPES = 160
NARROW_SHAPES = 40
"""A deck looks at so many of the best shapes, and at so many of the narrowest, which fill gaps."""
WANTED = 0.8
"""A piece counts as filling a gap if its appeal is at least this share of the worth of its area."""
MAX_IN_LINE = 16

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


def new_candidates(supply: Supply, longest: int) -> Candidates:
    return Candidates(
        terms=np.ones(1, _TERMS),
        stances=supply.stances.copy(),
        appeal=np.zeros(len(supply.shapes)),
        sums=np.zeros(longest // 64 + 1, np.uint64),
        unfilled=np.zeros(longest + 1, np.float32),
    )


@routine
def choose(supply: Supply, load: Load, candidates: Candidates, dice: Dice) -> None:
    """List the stances that the deck may use, and work out the terms on which it values them."""
    terms, sums = candidates.terms[0], candidates.sums
    rate = _going_rate(supply, terms.room)
    terms.per_mm2 = rate * load.decks[terms.deck].per_mm2
    terms.per_gram = rate * load.totals[0].per_gram
    usual_cost = _shortlist(supply, load, candidates, rate)
    _appraise(supply, load, candidates, rate, sqrt(usual_cost), dice)

    for word in range(len(sums)):
        sums[word] = word == 0
    terms.count, longest = 0, max(terms.across, terms.along)
    for stance in supply.stances:
        shape, appeal = supply.shapes[stance.shape], candidates.appeal[stance.shape]
        if appeal > 0 and stance.across <= terms.across and stance.along <= terms.along:
            candidates.stances[terms.count] = stance
            terms.count += 1
        if appeal > WANTED * terms.per_mm2 * stance.across * stance.along:
            for _ in range(min(shape.count - shape.taken, longest // stance.across, MAX_IN_LINE)):
                _add_side(sums, stance.across)

    filled = 0
    for length in range(longest + 1):
        if sums[length >> 6] >> np.uint64(length & 63) & np.uint64(1):
            filled = length
        candidates.unfilled[length] = length - filled
    load.totals[0].work += 1000 + 2 * longest + 30 * len(supply.tiers) + 4 * len(sums) * terms.count


@inline
def next_appeal(supply: Supply, shape: int) -> float:
    row = supply.shapes[shape]
    return tier_of(supply, shape, row.taken).appeal if row.taken < row.count else -inf


@inline
def strain(terms: Any, area: float, grams: float) -> float:
    """What is lost because this weight is too little, or too much, for the pieces that fill this area."""
    bare = max(0.0, area - grams / terms.light)
    unused = max(0.0, grams - terms.heavy * area)
    return 0.5 * terms.per_mm2 * bare + terms.per_gram * unused


@inline
def merit_of(terms: Any, appeal: float, grams: int) -> float:
    """Of a finished layout that leaves this much weight to the car's other decks."""
    return appeal + terms.per_gram * grams - strain(terms, terms.car_area, grams + 0.0)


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
def _shortlist(supply: Supply, load: Load, candidates: Candidates, rate: float) -> float:
    """Give the shapes that the deck looks at an appeal of 0. Notes what is usual, and returns its cost."""
    terms, listed = candidates.terms[0], 0
    narrow = supply.stances[min(NARROW_SHAPES, len(supply.stances) - 1)].across
    for number in range(len(supply.shapes)):
        candidates.appeal[number] = -inf
    pieces = cost = area = grams = squares = 1e-12
    for number in supply.ranking:
        tier = supply.tiers[number]
        shape = supply.shapes[tier.shape]
        left = tier.end - max(tier.start, shape.taken)
        if left <= 0 or not may_take(supply, load, terms.deck, tier.shape):
            continue
        if tier.start <= shape.taken and (listed < BEST_SHAPES or min(shape.width, shape.depth) < narrow):
            candidates.appeal[tier.shape] = 0.0
            listed += 1
        likely = min(left, 1 + terms.room / shape.cost) if tier.value > 0.999 * rate * shape.cost else 1e-4
        pieces += likely
        cost += likely * shape.cost
        area += likely * shape.width * shape.depth
        grams += likely * shape.grams
        squares += likely * shape.grams * shape.grams / (shape.width * shape.depth)
    mean = grams / area
    spread = sqrt(max(0.0, squares / area - mean * mean))
    terms.light, terms.heavy = max(mean - spread, 0.4 * mean), mean + spread
    terms.side = sqrt(area / pieces)
    return cost / pieces


@inline
def _appraise(
    supply: Supply, load: Load, candidates: Candidates, rate: float, usual: float, dice: Dice
) -> None:
    terms = candidates.terms[0]
    per_mm3 = terms.thrift * rate * load.totals[0].per_mm3
    for tier in supply.tiers:
        shape, tier.appeal = supply.shapes[tier.shape], -inf
        if candidates.appeal[tier.shape] == -inf or tier.end <= shape.taken:
            continue
        worth, size = rate * shape.cost, sqrt(shape.cost)
        appeal = worth * (tier.value / worth) ** terms.urgency if tier.value > worth else tier.value
        appeal *= 1 + terms.bulk * (size - usual) / (size + usual)
        tier.appeal = appeal * (1 + terms.noise * (uniform(dice) - 0.5)) - per_mm3 * shape.mm3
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
