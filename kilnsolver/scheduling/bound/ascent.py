"""Looking for the prices that prove the most, with Adam's steps (Kingma and Ba, 2015)."""

import numpy as np

from kilnsolver.kernels.jit import inline, kernel, pasted
from kilnsolver.scheduling.bound.relaxation import FROM_STOCK, Relaxation
from kilnsolver.scheduling.problem.arrays import NONE, ROOM, USES, Problem

MEMORY = (0.8, 0.99)
NEVER = 1e30
"""The price of what cannot be had. Unlike infinity, none of it costs nothing."""


@kernel
def ascend(problem: Problem, relaxation: Relaxation, steps: int, taken: int, size: float) -> None:
    """Take `steps` steps of this size, after `taken` earlier ones."""
    limit, price, usage = relaxation.flat[0], relaxation.flat[1], relaxation.flat[2]
    trend, spread = relaxation.trend, relaxation.spread
    for step in range(taken + 1, taken + steps + 1):
        for at in range(len(problem.capacity)):
            relaxation.usage.capacity[at] = 0
        for body in range(len(problem.bodies)):
            _price_body(problem, relaxation, body)
        for piece in relaxation.pieces:
            _price_piece(problem, relaxation, piece)
        value = _choose_stages(problem, relaxation)
        for piece in relaxation.pieces:
            _add_firings(problem, relaxation, piece)
        for body in range(len(problem.bodies)):
            _add_casts(problem, relaxation, body)
        for at in relaxation.priced:
            value -= price[at] * limit[at]
        if value > relaxation.best[-1]:
            relaxation.best[-1] = value
            for at in relaxation.priced:
                relaxation.best[at] = price[at]

        warmed = 1 - MEMORY[1] ** step
        for at in relaxation.priced:
            excess = usage[at] - limit[at]
            trend[at] += (1 - MEMORY[0]) * (excess - trend[at])
            spread[at] += (1 - MEMORY[1]) * (excess * excess - spread[at])
            price[at] = max(0.0, price[at] + size * trend[at] / (np.sqrt(spread[at] / warmed) + 1e-9))


@pasted
def _price_body(problem: Problem, relaxation: Relaxation, body: int) -> None:
    """The least price of one dry body on each day, and where it then comes from."""
    row, price, days = problem.bodies[body], relaxation.price, problem.moulds.shape[1]
    supply_price = on_hand_price = 0.0
    for day in range(days):
        supply_price += price.supply[body, day]
        on_hand_price += price.on_hand[body, day]
    cheapest, cast_on = NEVER, 0
    for day in range(days):
        last = day - row.drying
        if last >= 0 and problem.moulds[body, last]:
            cast = (price.capacity[row.shop + last] + price.moulds[body, last]) / relaxation.sound[body]
            if cast <= cheapest:
                cheapest, cast_on = cast, last
        on_hand = relaxation.limit.on_hand[body, day] > 0 and on_hand_price <= cheapest
        total = supply_price + (on_hand_price if on_hand else cheapest)
        relaxation.body_price[body, day] = max(0.0, total) if relaxation.limit.supply[body, day] else NEVER
        relaxation.cast_on[body, day] = FROM_STOCK if on_hand else cast_on
        relaxation.drawn[body, day] = 0
        supply_price -= price.supply[body, day]
        on_hand_price -= price.on_hand[body, day]


@pasted
def _price_piece(problem: Problem, relaxation: Relaxation, piece: int) -> None:
    """The least price of one good piece by each stage, and where it then comes from."""
    row, columns, rooms = problem.pieces[piece], len(problem.columns), problem.takes.shape[2]
    first, lowest, stock_price = relaxation.fired[0], relaxation.fired[1], 0.0
    for column in range(columns):
        first[column], relaxation.rooms[column] = _best_room(problem, relaxation, piece, column)
        if first[column] < NEVER:
            first[column] += relaxation.body_price[row.body, problem.columns[column].day]
        lowest[column] = min(first[column], lowest[column - 1]) if column else NEVER
        stock_price += relaxation.price.stock[piece, column]
    _price_rejects(problem, relaxation, piece)

    cheapest, source, repaired_for = NEVER, 0, 0
    for column in range(columns):
        while repaired_for < columns and problem.columns[repaired_for].mended < column:
            repaired_for += 1
        if row.again != NONE and (
            relaxation.limit.repaired[row.again, column] or lowest[problem.columns[column].mended] < NEVER
        ):
            total, room = _best_room(problem, relaxation, row.again, column)
            total = (total + relaxation.reject_price[column]) / relaxation.good[row.again]
            if total < cheapest:
                cheapest, source = total, 2 * (column * rooms + room) + 1
        # A first firing earns what its rejects are worth.
        total = first[column] - relaxation.repairable[piece] * relaxation.reject_price[repaired_for]
        if first[column] < NEVER and total / relaxation.good[piece] <= cheapest:
            cheapest, source = total / relaxation.good[piece], 2 * (column * rooms + relaxation.rooms[column])
        from_stock = relaxation.limit.stock[piece, column] > 0 and stock_price <= cheapest + 1e-9
        relaxation.piece_price[piece, column] = min(stock_price, cheapest) if from_stock else cheapest
        relaxation.source[piece, column] = FROM_STOCK if from_stock else source
        relaxation.demand[piece, column] = 0
        stock_price -= relaxation.price.stock[piece, column]


@inline
def _price_rejects(problem: Problem, relaxation: Relaxation, piece: int) -> None:
    """What a piece that is repaired by each column costs: never so much that firing for rejects would pay."""
    again, lowest, total = problem.pieces[piece].again, relaxation.fired[1], 0.0
    for column in range(len(problem.columns) - 1, -1, -1):
        if again != NONE and relaxation.price.repaired[again, column]:
            price = relaxation.price.repaired[again, column]
            if relaxation.repairable[piece]:
                most = lowest[problem.columns[column].mended] / relaxation.repairable[piece]
                price = relaxation.price.repaired[again, column] = max(0.0, min(price, most - total))
            total += price
        relaxation.reject_price[column] = total


@inline
def _best_room(problem: Problem, relaxation: Relaxation, piece: int, column: int) -> tuple[float, int]:
    at, cheapest, which = problem.columns[column], NEVER, 0
    for room in range(at.rooms if problem.allowed[piece, column] else 0):
        total = 0.0
        for use in range(USES):
            resource = at.first_resource + problem.uses[at.kiln, room, use]
            amount = problem.takes[at.kiln, piece, room, use] * problem.unit[resource]
            total += relaxation.price.capacity[resource] * amount
        if problem.takes[at.kiln, piece, room, ROOM] and total <= cheapest:
            cheapest, which = total, room
    return cheapest, which


@pasted
def _choose_stages(problem: Problem, relaxation: Relaxation) -> float:
    columns, paid = len(problem.columns), 0.0
    for line in relaxation.lines:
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
def _add_firings(problem: Problem, relaxation: Relaxation, piece: int) -> None:
    row, usage, fired = problem.pieces[piece], relaxation.usage, relaxation.fired
    columns, rooms, from_stock = len(problem.columns), problem.takes.shape[2], 0.0
    for column in range(columns):
        fired[0, column] = fired[1, column] = 0
    for stage in range(columns):
        good, source = relaxation.demand[piece, stage], relaxation.source[piece, stage]
        if good and source == FROM_STOCK:
            from_stock += good
        elif good:
            refire, column, room = source % 2, source // 2 // rooms, source // 2 % rooms
            ware, at = row.again if refire else piece, problem.columns[column]
            count = good / relaxation.good[ware]
            fired[refire, column] += count
            if not refire:
                relaxation.drawn[row.body, at.day] += count
            for use in range(USES):
                resource = at.first_resource + problem.uses[at.kiln, room, use]
                usage.capacity[resource] += (
                    count * problem.takes[at.kiln, ware, room, use] * problem.unit[resource]
                )
        usage.stock[piece, stage] = from_stock
    for column in range(1, columns if row.again != NONE else 0):
        fired[0, column] += fired[0, column - 1]
        fired[1, column] += fired[1, column - 1]
        rejects = relaxation.repairable[piece] * fired[0, problem.columns[column].mended]
        usage.repaired[row.again, column] = fired[1, column] - rejects


@pasted
def _add_casts(problem: Problem, relaxation: Relaxation, body: int) -> None:
    usage, drawn, on_hand = relaxation.usage, 0.0, 0.0
    for day in range(problem.moulds.shape[1]):
        usage.moulds[body, day] = 0
        count, cast_on = relaxation.drawn[body, day], relaxation.cast_on[body, day]
        if cast_on == FROM_STOCK:
            on_hand += count
        else:
            usage.moulds[body, cast_on] += count / relaxation.sound[body]
            usage.capacity[problem.bodies[body].shop + cast_on] += count / relaxation.sound[body]
        drawn += count
        usage.supply[body, day], usage.on_hand[body, day] = drawn, on_hand
