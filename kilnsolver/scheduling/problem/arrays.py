"""The arrays that describe a schedule's problem.

Time is counted in columns. Column 0 is the stock on the first day, and column c is firing c - 1. A line's
stage is the column after which it completes. The stage after the last column means that it stays open.
"""

from typing import Any, NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records, record
from kilnsolver.kernels.jit import inline

PLENTY = 10**9
"""More pieces than any schedule can fire."""
VOLUME = 0
"""A column's first resource. The weights of its pools follow, and then its rooms."""

PIECE = record(stock="i8", per_good="f8", grams="f8", mm3="f8", family="i8", level="i8", choosy="?")
"""`per_good` is 1 / yield. `level` ranks the hours that it needs. A `choosy` piece clashes with another."""
COLUMN = record(kiln="i8", rooms="i8", first_room="i8", day="i8", change="f8")
"""`first_room` is the resource of room 0. `change` is the price of a piece that the earlier load lacked."""
LINE = record(item="i8", quantity="i8", due="i8", weight="f8", first="i8", end="i8")
"""Its needs are those from `first` to `end`. Like all days, `due` counts from the schedule's date."""
NEED = record(line="i8", piece="i8")
PART = record(child="i8", count="i8")


class Bill(NamedTuple):
    """The bill of materials. The pieces are the first items."""

    stock: Ints
    """Of each item. The pieces' own stock is not here, since the search shares it out."""
    first_part: Ints
    parts: Records
    first_reached: Ints
    reached: Ints
    """For each ordered item: itself and all that goes into it, parents first."""


class Problem(NamedTuple):
    pieces: Records
    columns: Records
    lines: Records
    needs: Records
    first_user: Ints
    users: Ints
    """The needs, sorted by piece."""

    supply: Ints
    """[piece, column]: the most that the search may have fired by then."""
    on_hand: Ints
    """The same without casting. It is negative where kept loads count on casts."""
    given: Ints
    """[piece, column]: what the kept loads have fired by then."""
    before: Ints
    """[piece, column]: the earlier schedule's load."""
    allowed: Flags
    """[piece, column]: whether it fits that kiln and stands those hours."""
    sides: Flags
    """[clash, side, family]: no firing takes families from both sides of a clash."""
    clash: Flags
    """[family, family]"""

    size: Floats
    """[kiln, piece, room]: what it takes of the room, or 0 if it does not fit."""
    pool: Ints
    """[kiln, room]: the resource that carries the room's weight."""
    capacity: Floats
    """[column, resource]"""
    unit: Floats
    """[column, resource]: 1 over what a usual piece takes, so that all resources count in pieces."""

    days: Ints
    """The days on which a firing may end, rising from 0."""
    ends: Ints
    """[column, level]: the position in `days` of its end, if its longest piece has that level."""
    cost: Floats
    """[line, outcome]. Outcome d: it completes on `days[d]`. Outcome `len(days) + d`: it is open, and the
    last firing ends then."""
    worth: Floats
    """The same with the risk added. This is what the search lowers."""


@inline
def to_fire(piece: Any, good: int) -> int:
    """How many pieces must have been fired for `good` of them to be there, with the stock."""
    short = good - piece.stock
    if short <= 0:
        return 0
    return short if piece.per_good == 1 else int(np.ceil(short * piece.per_good - 1e-7))


def outcomes(problem: Problem, level: Ints) -> Ints:
    """Each stage's outcome, when the firings last as long as pieces of these levels need."""
    ready = np.maximum.accumulate(problem.ends[np.arange(len(level)), level])
    return np.append(ready, len(problem.days) + ready[-1])


def longest_levels(problem: Problem, level: Ints) -> Ints:
    """For each column, the highest level that ends on the same day as this one."""
    same_day = problem.ends <= problem.ends[np.arange(len(level)), level][:, None]
    return same_day.sum(axis=1) - 1
