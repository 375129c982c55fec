"""A Lagrangian relaxation of the schedule.

Put a price on each firing's rooms, weight and volume, and on each piece's supply and stock. Each line then
buys its pieces at the cheapest firing, and picks its stage alone. What the lines pay, less the price of all
there is, is a bound for any prices. Ascent with Adam's steps (Kingma and Ba, 2015) looks for the highest.
Colours are ignored, like cars share their weight limits, and pieces on a deck count only by their area.
"""

from typing import NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Floats, Ints
from kilnsolver.kernels.jit import kernel, pasted
from kilnsolver.scheduling.problem.arrays import VOLUME, Bill, Problem, outcomes
from kilnsolver.scheduling.problem.demand import as_pieces

MEMORY = (0.8, 0.99)
FROM_STOCK = -1


class Relaxation(NamedTuple):
    cost: Floats
    """[line, stage], infinite where the line could not have its pieces even alone."""
    wanted: Floats
    """The pieces of each need."""
    per_good: Floats
    limit: Floats
    """The right-hand sides: capacities, then each [piece, column]'s supply, then its stock."""
    priced: Ints
    """The limits that can bind."""
    price: Floats
    usage: Floats
    trend: Floats
    spread: Floats
    best: Floats
    """The prices of the best bound so far, and then that bound."""
    piece_price: Floats
    source: Ints
    demand: Floats


def relax(problem: Problem, bill: Bill) -> Relaxation:
    count, stock = as_pieces(problem, bill)
    pieces, columns = problem.supply.shape
    per_good = problem.pieces["per_good"]
    good = np.minimum(1, 1 / per_good + 1e-6)[:, None]
    free = stock[:, None] + good * problem.given
    supply = problem.supply * np.logical_or.accumulate(problem.allowed, axis=1)

    # The shortest firings give every line its lowest cost, the open ones too.
    cost = problem.cost[:, outcomes(problem, np.zeros(columns, np.int64))]
    lacking = count[:, None] > (free + good * supply)[problem.needs["piece"]]
    need, stage = np.nonzero(lacking)
    cost[problem.needs["line"][need], stage] = np.inf

    wanted = np.bincount(problem.needs["piece"], count, pieces)[:, None]
    last = np.ones((pieces, 1), np.bool_)
    binding = [
        (amount > 0) & (amount < most) & np.hstack([np.diff(amount, axis=1) > 0, last])
        for amount, most in ((supply, wanted / good), (free, wanted))
    ]
    limit = np.concatenate([(problem.capacity * problem.unit).ravel(), supply.ravel(), free.ravel()])
    priced = np.flatnonzero(np.concatenate([part.ravel() for part in (problem.capacity > 0, *binding)]))
    price, usage, trend, spread = np.zeros((4, len(limit)))
    return Relaxation(
        cost=np.ascontiguousarray(cost),
        wanted=count.astype(np.float64),
        per_good=1 / good[:, 0],
        limit=limit.astype(np.float64),
        priced=priced,
        price=price,
        usage=usage,
        trend=trend,
        spread=spread,
        best=np.zeros(len(limit) + 1),
        piece_price=np.zeros((pieces, columns)),
        source=np.zeros((pieces, columns), np.int64),
        demand=np.zeros((pieces, columns)),
    )


@kernel
def ascend(problem: Problem, relaxation: Relaxation, steps: int, taken: int, size: float) -> None:
    """Take `steps` steps of this size, after `taken` earlier ones."""
    price, trend, spread = relaxation.price, relaxation.trend, relaxation.spread
    for step in range(taken + 1, taken + steps + 1):
        for at in range(problem.capacity.size):
            relaxation.usage[at] = 0
        for piece in range(len(problem.pieces)):
            _price_piece(problem, relaxation, piece)
        value = _choose_stages(problem, relaxation)
        for piece in range(len(problem.pieces)):
            _add_usage(problem, relaxation, piece)
        for at in relaxation.priced:
            value -= price[at] * relaxation.limit[at]
        if value > relaxation.best[-1]:
            relaxation.best[-1] = value
            for at in relaxation.priced:
                relaxation.best[at] = price[at]

        warmed = 1 - MEMORY[1] ** step
        for at in relaxation.priced:
            excess = relaxation.usage[at] - relaxation.limit[at]
            trend[at] += (1 - MEMORY[0]) * (excess - trend[at])
            spread[at] += (1 - MEMORY[1]) * (excess * excess - spread[at])
            price[at] = max(0.0, price[at] + size * trend[at] / (np.sqrt(spread[at] / warmed) + 1e-9))


@pasted
def _price_piece(problem: Problem, relaxation: Relaxation, piece: int) -> None:
    """The least price of one good piece by each stage, and where it then comes from."""
    (pieces, columns), resources = problem.supply.shape, problem.capacity.shape[1]
    row, price, rooms = problem.pieces[piece], relaxation.price, problem.size.shape[2]
    supply = problem.capacity.size + piece * columns
    stock = supply + pieces * columns
    supply_price = stock_price = 0.0
    for column in range(columns):
        supply_price += price[supply + column]
        stock_price += price[stock + column]

    cheapest, source = np.inf, 0
    for column in range(columns):
        at, first = problem.columns[column], column * resources
        if problem.allowed[piece, column] and relaxation.limit[supply + column]:
            common = supply_price + price[first + VOLUME] * problem.unit[column, VOLUME] * row.mm3
            for room in range(at.rooms):
                pool, own, size = (
                    problem.pool[at.kiln, room],
                    at.first_room + room,
                    problem.size[at.kiln, piece, room],
                )
                total = common + price[first + pool] * problem.unit[column, pool] * row.grams
                total += price[first + own] * problem.unit[column, own] * size
                if size and total <= cheapest:
                    cheapest, source = total, column * rooms + room
        fired = cheapest * relaxation.per_good[piece]
        from_stock = relaxation.limit[stock + column] > 0 and stock_price <= fired
        relaxation.piece_price[piece, column] = stock_price if from_stock else min(fired, 1e30)
        relaxation.source[piece, column] = FROM_STOCK if from_stock else source
        relaxation.demand[piece, column] = 0
        supply_price -= price[supply + column]
        stock_price -= price[stock + column]


@pasted
def _choose_stages(problem: Problem, relaxation: Relaxation) -> float:
    columns, paid = len(problem.columns), 0.0
    for line in range(len(problem.lines)):
        row, least, chosen = problem.lines[line], relaxation.cost[line, columns], columns
        # Of stages that tie, the latest leaves the early firings to the lines that have no other.
        for stage in range(columns - 1, -1, -1):
            total = relaxation.cost[line, stage]
            if total < least:
                for need in range(row.first, row.end):
                    total += (
                        relaxation.wanted[need] * relaxation.piece_price[problem.needs[need].piece, stage]
                    )
                if total < least:
                    least, chosen = total, stage
        paid += least
        if chosen < columns:
            for need in range(row.first, row.end):
                relaxation.demand[problem.needs[need].piece, chosen] += relaxation.wanted[need]
    return paid


@pasted
def _add_usage(problem: Problem, relaxation: Relaxation, piece: int) -> None:
    (pieces, columns), resources = problem.supply.shape, problem.capacity.shape[1]
    row, usage, rooms = problem.pieces[piece], relaxation.usage, problem.size.shape[2]
    supply = problem.capacity.size + piece * columns
    stock = supply + pieces * columns
    for stage in range(columns):
        usage[supply + stage] = usage[stock + stage] = 0
    for stage in range(columns):
        good, source = relaxation.demand[piece, stage], relaxation.source[piece, stage]
        if good and source == FROM_STOCK:
            usage[stock + stage] += good
        elif good:
            column, room = source // rooms, source % rooms
            at, fired = problem.columns[column], good * relaxation.per_good[piece]
            usage[supply + column] += fired
            for resource, size in (
                (VOLUME, row.mm3),
                (problem.pool[at.kiln, room], row.grams),
                (at.first_room + room, problem.size[at.kiln, piece, room]),
            ):
                usage[column * resources + resource] += fired * size * problem.unit[column, resource]
    for stage in range(1, columns):
        usage[supply + stage] += usage[supply + stage - 1]
        usage[stock + stage] += usage[stock + stage - 1]
