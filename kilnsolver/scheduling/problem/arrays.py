"""The arrays that describe a schedule's problem.

Time is counted in columns. Column 0 is the stock on the first day, and each further one is a firing, or a
day's like shifts. A line's stage is the column after which it completes. The stage after the last column
means that it stays open. Bodies and casts are counted by the day instead, from the schedule's date.

The rows of `pieces` are the pieces, then the repaired pieces, which are loaded like any other, and then the
bought parts that can run short. A piece that has no body in the plant is its own body here.
"""

from typing import Any, NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records, record
from kilnsolver.kernels.jit import inline

PLENTY = 10**9
"""More pieces than any schedule can fire."""
NONE = -1
ROUNDING = 1e-7
"""Shares have six decimals at most, so this undoes floating point's error and no more."""

VOLUME, WEIGHT, ROOM = range(3)
USES = 3
"""What a piece uses in a firing: the kiln's volume, the weight limit of a pool of cars, and a room."""
ORDER, SHELF = range(2)
"""The kinds of line: order lines that ship as one, and a lot for the shelf."""
ROUNDED_OFF = 0.9
"""The spares that a line has unasked: yields are rounded down, and it is short only by a whole piece."""

PIECE = record(
    stock="i8",
    waiting="i8",
    good="f8",
    per_good="f8",
    repairable="f8",
    doubt="f8",
    again="i8",
    body="i8",
    family="i8",
    level="i8",
    choosy="?",
    glazed_from_body="?",
    glazed="?",
)
"""`good` and `repairable` are shares of what is fired. `again` is the row of the same piece once repaired,
of which some may be `waiting`.

`doubt` is the square of the spares for one of it. `level` ranks the hours that it needs. A `choosy` piece
clashes with another. One that is `glazed_from_body` may have some that are `glazed` already.
"""
BODY = record(
    castable="?", drying="i8", batch="i8", sound="f8", shop="i8", first="i8", end="i8", shares_shop="?"
)
"""`sound` is the share of its casts that can be fired. `shop` is the resource that is its shop on day 0.

Its pieces are the `colours` from `first` to `end`. Unless it `shares_shop` that has a limit, its casts
take nothing from other bodies, and the search need not decide them.
"""
COLUMN = record(kiln="i8", rooms="i8", first_resource="i8", day="i8", mended="i8", change="f8")
"""`mended` is the last column whose rejects can be loaded in this one.

`change` is the price of a piece that the earlier load lacked.
"""
LINE = record(kind="i8", due="i8", weight="f8", first="i8", end="i8", wanted_from="i8", fragile="?")
"""Its needs are those from `first` to `end`. A lot would overfill the shelf before the day `wanted_from`.

A `fragile` order would be safer with spares.
"""
NEED = record(line="i8", piece="i8")
PART = record(child="i8", count="i8")


class Bill(NamedTuple):
    """The bill of materials. The rows of `pieces` are the first items."""

    stock: Ints
    """Of each item. The pieces' own stock is not here, since the search shares it out."""
    first_part: Ints
    parts: Records
    first_asked: Ints
    asked: Records
    """For each line: its items, and the units of each."""
    first_reached: Ints
    reached: Ints
    """For each line: its items and all that goes into them, parents first."""


class Problem(NamedTuple):
    pieces: Records
    bodies: Records
    colours: Ints
    """The pieces, sorted by body."""
    columns: Records
    lines: Records
    """The orders come first."""
    needs: Records
    first_user: Ints
    users: Ints
    """The needs, sorted by piece."""

    on_hand: Ints
    """[body, day]: how many have been there by then, without casting."""
    moulds: Ints
    """[body, day]: the most that can be cast on that day, in whole batches."""
    supply: Ints
    """[body, day]: the most that there can have been by then, if its shop casts nothing else."""
    committed: Ints
    """[body, day]: the casts that kept loads count on."""
    glazed: Ints
    """[piece, day]: the glazed ware by then, less what kept loads have taken. Below 0, those took bodies."""
    repaired: Floats
    """[piece, column]: how many can have been refired by then, before the search fires anything.

    Its fraction adds up with that of later rejects.
    """
    given: Ints
    """[piece, column]: what the kept loads have fired by then, or what has been bought."""
    bought: Ints
    """[part, position in `days`]: what has arrived of each bought part by then."""
    before: Ints
    """[piece, column]: the earlier schedule's load."""
    allowed: Flags
    """[piece, column]: whether that kiln takes it, and it stands those hours."""
    sides: Flags
    """[clash, side, family]: no firing takes families from both sides of a clash."""
    clash: Flags
    """[family, family]"""

    uses: Ints
    """[kiln, room, use]: which of a column's resources a piece in that room uses."""
    takes: Floats
    """[kiln, piece, room, use]: how much of each. It takes no `ROOM` that it does not fit."""
    capacity: Floats
    """Of each resource: the same number of them for each column, and then each shop's days."""
    unit: Floats
    """For each resource, 1 over what a usual piece takes, so that all resources count in pieces."""

    days: Ints
    """The days on which a firing may be ready, rising from 0."""
    ends: Ints
    """[column, level]: the position in `days` of its own ready day, if its longest piece has that level."""
    cost: Floats
    """[line, outcome]. Outcome d: it completes on `days[d]`. Outcome `len(days) + d`: it is open, and the
    last firing is ready then. Only orders have a cost."""
    worth: Floats
    """The same with the risk added. This is what the search lowers."""
    unspared: Floats
    """What a line adds to that if it is planned without spares."""


@inline
def good_of(piece: Any, fired: int) -> int:
    return fired if piece.good == 1 else int(fired * piece.good + ROUNDING)


@inline
def to_fire(piece: Any, good: int) -> int:
    """The fewest that give so many good ones."""
    if good <= 0:
        return 0
    return good if piece.good == 1 else int(np.ceil(good * piece.per_good - ROUNDING))


@inline
def repaired_by(problem: Problem, piece: int, column: int, fired: int) -> int:
    """How many of a piece can have been refired by this column, if so many were fired in time."""
    row = problem.pieces[piece]
    return int(problem.repaired[row.again, column] + fired * row.repairable + ROUNDING)


@inline
def spares_of(piece: Any, short: int, spared: int) -> int:
    """The good pieces to make on top of `spared` that are due at once, if the stock is so many `short`."""
    return max(0, int(np.sqrt(piece.doubt * max(0, min(short, spared))) + 0.5 - ROUNDED_OFF))


def orders_of(problem: Problem) -> Ints:
    return np.flatnonzero(problem.lines["kind"] == ORDER)


def by_firing(problem: Problem, resources: Floats) -> Floats:
    """The kilns' part of an array over the resources, as a view of [column, resource]."""
    columns, each = len(problem.columns), problem.columns["first_resource"][1]
    return resources[: columns * each].reshape(columns, each)


def by_body(problem: Problem, counts: Records) -> Records:
    """The sums over each body's pieces, of counts whose first axis is the pieces."""
    return np.add.reduceat(counts[problem.colours], problem.bodies["first"])


def by_day(problem: Problem, so_far: Ints) -> Ints:
    """[.., day], from running totals as [.., column]."""
    days = np.arange(problem.on_hand.shape[1])
    return so_far[..., np.searchsorted(problem.columns["day"], days, side="right") - 1]


def outcomes(problem: Problem, level: Ints) -> Ints:
    """Each stage's outcome, when the firings last as long as pieces of these levels need."""
    ready = np.maximum.accumulate(problem.ends[np.arange(len(level)), level])
    return np.append(ready, len(problem.days) + ready[-1])


def longest_levels(problem: Problem, level: Ints) -> Ints:
    """For each column, the highest level that ends on the same day as this one."""
    same_day = problem.ends <= problem.ends[np.arange(len(level)), level][:, None]
    return same_day.sum(axis=1) - 1
