"""The `Problem`: what the bound and the search know of a firing.

Values are in score units. A *slot* is one compartment of one car. A *pool* is a set of like cars,
and a *room* is all the slots of one size in one pool. A *want* is an ordered item, with its order
lines merged. Fields named `first_x` and `end_x` delimit a slice of the array of x.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records, record

Slots = NDArray[np.int32]
"""The piece in each slot, or EMPTY."""

EMPTY = -1


PIECE = record(
    grams="i8",
    mm3="i8",
    gain="f8",  # what one piece scores for its volume and weight
    pending="i8",  # 0 for a piece that this firing cannot take
    kind="i4",  # its row of `fits`
    family="i4",  # pieces of one colour and one window of hours
    first_tier="i4",  # the paper's demand for it
    end_tier="i4",
    first_user="i4",
    end_user="i4",
)
ITEM = record(stock="i8", first_part="i4", end_part="i4")
PART = record(item="i4", quantity="i4")
WANT = record(
    item="i8", most="i8", previous="i8", first_tier="i4", end_tier="i4", first_node="i4", end_node="i4"
)
TIER = record(upto="i8", value="f8")  # each unit numbered below `upto` that no earlier tier took
SLOT = record(car="i4", room="i4", previous="i4")
ROOM = record(pool="i8", mm3="i8")
CAR = record(limit="i8", pool="i8", first_slot="i4", end_slot="i4")


class Problem(NamedTuple):
    """Locked cars are left out: what they carry is in the stock and in `base_score`."""

    pieces: Records
    """Every item without parts: the plant's pieces in row order, then any bought-in items."""
    items: Records
    """The pieces, under the same indices, then the assemblies that an order reaches."""
    parts: Records
    wants: Records
    nodes: Ints
    """For each want, its item and everything below it, parents first."""
    users: Ints
    """For each piece, the wants that it is part of."""
    tiers: Records
    slots: Records
    rooms: Records
    cars: Records
    fits: Flags
    """[kind, room]"""
    decks: Records
    """As the packer takes them."""
    gap: int
    boxes: Ints
    """Each piece's width, depth and height. If there are decks, pieces of one kind have the same."""
    previous_positions: Records
    """What the earlier plan has on the decks. Here, a position's `offer` is a piece."""
    clashes: Flags
    """[clash, side, family]: rules 6 and 7. A load may use families from only one side of each clash."""
    max_mm3: int
    base_score: float
    stay_bonus: float
    """What the search, but not the score, gains for each slot that keeps its `previous` content.

    On decks it gains as much for each piece that keeps its position, and loses as much for each other.
    """


def split_prices(problem: Problem, prices: Floats) -> tuple[Floats, Floats, float]:
    """A vector of prices holds one per slot of each room, one per gram of each pool, and one per mm3."""
    return prices[: len(problem.rooms)], prices[len(problem.rooms) : -1], float(prices[-1])


def tier_rows(owners: Records, tiers: Records) -> tuple[Ints, Ints, Ints, Floats]:
    """All the tiers of these pieces or wants: whose each is, its first and end unit, and its value."""
    owner = np.repeat(np.arange(len(owners)), owners["end_tier"] - owners["first_tier"])
    rank = rank_in_run(owner)
    index = owners["first_tier"][owner] + rank
    return owner, np.where(rank > 0, tiers["upto"][index - 1], 0), tiers["upto"][index], tiers["value"][index]


def rank_in_run(ascending: Ints) -> Ints:
    """For each value, how many equal ones come before it."""
    return np.arange(len(ascending)) - np.searchsorted(ascending, ascending)
