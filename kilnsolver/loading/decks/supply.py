"""The offers, grouped by shape, since the packer need not tell like pieces apart.

Pieces and decks are grown by the gap in both directions, which turns keeping the gap into plain packing.
A shape's offers are its *tiers*, best first: the n-th piece loaded is worth what the n-th on offer is.
"""

from typing import Any, NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Flags, Ints, Records, record
from kilnsolver.kernels.jit import inline

NO_SHAPE = -1

_SHAPE = record(
    width="i8",
    depth="i8",
    height="i8",
    grams="i8",
    mm3="i8",
    count="i8",
    first_tier="i8",
    end_tier="i8",
    cost="f8",  # the room that one piece takes, at the kiln's prices
    taken="i8",
)
_TIER = record(
    shape="i8",
    offer="i8",
    start="i8",  # it holds the shape's pieces from number `start` to before `end`
    end="i8",
    value="f8",
    appeal="f8",  # what the deck being packed takes the value to be
)
_STANCE = record(shape="i4", across="i4", along="i4", swapped="i4")


class Supply(NamedTuple):
    shapes: Records
    tiers: Records
    ranking: Ints
    """The tiers, by falling value for their cost."""
    stances: Records
    """Each shape both ways round, by rising length across."""


def new_supply(offers: Records, usable: Flags, gap: int) -> tuple[Supply, Ints]:
    """The supply, still without costs and ranking, and each offer's shape."""
    sizes = ("width", "depth", "height", "grams")
    order = np.flatnonzero(usable)
    order = order[np.lexsort([-offers["value"][order], *(offers[size][order] for size in sizes[::-1])])]
    rows = offers[order]
    is_first = np.ones(len(rows), np.bool_)
    is_first[1:] = np.any([np.diff(rows[size]) for size in sizes], axis=0)
    first = np.flatnonzero(is_first)

    tiers = np.zeros(len(rows), _TIER)
    tiers["shape"], tiers["offer"], tiers["value"] = np.cumsum(is_first) - 1, order, rows["value"]
    before = np.cumsum(rows["count"]) - rows["count"]
    tiers["start"] = before - before[first][tiers["shape"]]
    tiers["end"] = tiers["start"] + rows["count"]

    shapes, like = np.zeros(len(first), _SHAPE), rows[first]
    shapes["width"], shapes["depth"] = like["width"] + gap, like["depth"] + gap
    shapes["height"], shapes["grams"] = like["height"], like["grams"]
    shapes["mm3"] = like["width"] * like["depth"] * like["height"]
    shapes["first_tier"], shapes["end_tier"] = first, np.append(first[1:], len(rows))
    shapes["count"] = tiers["end"][shapes["end_tier"] - 1]

    shape_of = np.full(len(offers), NO_SHAPE)
    shape_of[order] = tiers["shape"]
    return Supply(shapes, tiers, np.arange(len(tiers)), _stances(shapes)), shape_of


def _stances(shapes: Records) -> Records:
    both = np.zeros((2, len(shapes)), _STANCE)
    both["shape"], both["swapped"] = np.arange(len(shapes)), [[0], [1]]
    both["across"] = shapes["width"], shapes["depth"]
    both["along"] = shapes["depth"], shapes["width"]
    stances = np.concatenate([both[0], both[1][shapes["width"] != shapes["depth"]]])
    return stances[np.argsort(stances["across"], kind="stable")]


@inline
def tier_of(supply: Supply, shape: int, number: int) -> Any:
    """The tier of a shape's piece with this number, which must be below the shape's count."""
    low, high = supply.shapes[shape].first_tier, supply.shapes[shape].end_tier - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if supply.tiers[middle].end <= number else (low, middle)
    return supply.tiers[low]
