"""Prices that the search finds for itself, when no relaxation supplies them."""

from kilnsolver.firing.problem.arrays import Problem
from kilnsolver.firing.search.memetic.workspace import NOWHERE, Workspace, next_empty
from kilnsolver.kernels.jit import inline

IDLE_PIECES = 1.5


@inline
def adjust_prices(problem: Problem, work: Workspace, step: float) -> None:
    """Raise the price of each resource that has room for fewer than IDLE_PIECES, and lower the others."""
    totals, slots = work.totals[0], max(1, len(work.slots))
    totals.idle_slots = 0.0
    for room in range(len(work.room_prices)):
        empty = _count_empty(work, room)
        work.room_prices[room] = _adjusted(work.room_prices[room], empty, 1.0, step)
        totals.idle_slots += empty * work.room_prices[room]
    grams = 0.0
    for car in problem.cars:
        grams += car.limit / slots
    for pool in range(len(work.gram_prices)):
        work.gram_prices[pool] = _adjusted(work.gram_prices[pool], work.pool_spare[pool], grams, step)
    totals.mm3_price = _adjusted(totals.mm3_price, totals.spare_mm3, max(1, problem.max_mm3) / slots, step)


@inline
def _adjusted(price: float, idle: float, per_piece: float, step: float) -> float:
    scarcity = max(-1.0, 1 - idle / per_piece / IDLE_PIECES)
    return max(0.0, price + step * scarcity / per_piece)


@inline
def _count_empty(work: Workspace, room: int) -> int:
    first = next_empty(work, room)
    count = int(first != NOWHERE)
    while count and next_empty(work, room) != first:
        count += 1
    return count
