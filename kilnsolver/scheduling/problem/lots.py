"""What is made for the shelf, in lots.

Each lot is a line of the search, so it bids for the shops and the kilns as an order does. It counts as an
order that falls due on each day with some chance.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil, sqrt
from statistics import fmean
from typing import NamedTuple

import numpy as np

from kilnsolver.flow.model import Shelf
from kilnsolver.kernels.arrays import Floats, Ints
from kilnsolver.plan.lateness import LINE_POINTS, WEEK
from kilnsolver.scheduling.problem.scope import Scope

LOTS_PER_SHELF = 12
LOTS_GROW = 1.5
"""The first k lots hold k to this power. The first are the smallest, since they are wanted soonest."""
SAFETY = 3.0
"""A week's sales are taken to pass the usual by more than `min_stock` at odds of 1 to e^3: 1 week in 21."""
POISSON = 0.55
"""But they vary at least as single units do that are sold at random. This is sqrt(3) / pi."""
LIKELY = 0.15
"""A lot is due on the first day by which it is needed with this chance."""


class Lot(NamedTuple):
    item: str
    quantity: int
    weight: float
    due: int
    chance: Floats
    """That it is first needed on each day of the schedule."""
    wanted_from: int = 0


def lots_of(scope: Scope, last_day: int) -> list[Lot]:
    days = np.arange(last_day + 1)
    usual_units = fmean(line.quantity for line in scope.lines) if scope.lines else 1
    shelves = (_for_shelf(scope, shelf, days, usual_units) for shelf in scope.process.shelves.values())
    return [lot for lots in shelves for lot in lots]


def _for_shelf(scope: Scope, shelf: Shelf, days: Ints, usual_units: float) -> Iterator[Lot]:
    """The units that fill the shelf and replace its sales, in the order in which they would be sold."""
    full, rate = shelf.least if shelf.most is None else shelf.most, shelf.sold_per_day
    if not (pieces := scope.plant.pieces_per_unit[shelf.item]):
        return
    spread = max(shelf.least / SAFETY, POISSON * sqrt(WEEK * rate), POISSON) * np.sqrt(days[1:] / WEEK)
    shares = np.linspace(0, 1, LOTS_PER_SHELF + 1) ** LOTS_GROW
    ends = np.unique(np.rint(shares * int(full + rate * days[-1])).astype(np.int64)).tolist()
    for first, end in pairwise(ends):
        sold = np.append(0, 0.5 + 0.5 * np.tanh((rate * days[1:] - (first + end) / 2) / spread / 2))
        weight = scope.options.shelf_priority * (end - first) * (LINE_POINTS / usual_units + pieces)
        due = int(np.searchsorted(np.maximum.accumulate(sold), LIKELY))
        if due == len(days) and first >= shelf.least:
            due += ceil((first - shelf.least) / rate) if rate else WEEK
        wanted_from = ceil((end - full) / rate) if end > full else 0
        yield Lot(shelf.item, end - first, weight, due, np.diff(sold, prepend=0).clip(0), wanted_from)
