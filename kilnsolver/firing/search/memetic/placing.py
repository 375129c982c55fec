"""Finding compartments for pieces, and loading or unloading the pieces of an order unit."""

from math import inf

from kilnsolver.firing.problem.arrays import EMPTY, Problem
from kilnsolver.firing.search.memetic.workspace import (
    NOWHERE,
    Workspace,
    deliver,
    fits,
    is_spare,
    next_empty,
    next_holding,
    pool_room,
    rent_of,
    try_put,
)
from kilnsolver.kernels.jit import inline
from kilnsolver.kernels.random_numbers import Dice, below

CARS_TRIED = 12
EVICTIONS_TRIED = 12


@inline
def empty_slot(problem: Problem, work: Workspace, piece: int, strict: bool) -> int:
    """An empty slot for the piece, in the cheapest and then smallest room; or NOWHERE.

    The kiln's volume and the pool's weight always hold. The car's own limit holds if `strict`.
    """
    grams = work.tally[piece].grams
    best, best_cost = NOWHERE, inf
    if work.tally[piece].mm3 > work.totals[0].spare_mm3:
        return best
    for room, row in enumerate(problem.rooms):
        if not fits(work, piece, room) or grams > pool_room(work, row.pool):
            continue
        cost = rent_of(work, piece, room, row.pool) + 1e-18 * row.mm3
        if cost < best_cost:
            slot = _on_lightest_car(work, room, grams)
            if slot != NOWHERE and (not strict or work.cars[work.slots[slot].car].spare >= grams):
                best, best_cost = slot, cost
    return best


@inline
def has_space(work: Workspace, slot: int, piece: int) -> bool:
    """Whether the piece could replace the slot's content, as far as fit, pool and volume go."""
    row = work.slots[slot]
    new, old = work.tally[piece], work.tally[row.piece]
    return (
        fits(work, piece, row.room)
        and new.mm3 - old.mm3 <= work.totals[0].spare_mm3
        and new.grams - old.grams <= pool_room(work, work.cars[row.car].pool)
    )


@inline
def out_of_reach(problem: Problem, work: Workspace, want: int) -> int:
    """A piece of the want that the deliveries need more of than may be loaded; or EMPTY."""
    for node in range(problem.wants[want].first_node, problem.wants[want].end_node):
        item = problem.nodes[node]
        if item < len(problem.pieces) and work.lack[item] > work.tally[item].most:
            return item
    return EMPTY


@inline
def load_missing(problem: Problem, work: Workspace, want: int, strict: bool, dice: Dice) -> bool:
    """Load, through the journal, the want's pieces that the deliveries lack. False if one finds no slot."""
    for node in range(problem.wants[want].first_node, problem.wants[want].end_node):
        piece = problem.nodes[node]
        while piece < len(problem.pieces) and work.tally[piece].loaded < work.lack[piece]:
            slot = empty_slot(problem, work, piece, strict)
            if slot == NOWHERE and not strict:
                slot = _slot_of_a_filler(work, piece, dice)
            if slot == NOWHERE:
                return False
            try_put(problem, work, slot, piece)
    return True


@inline
def unload_released(problem: Problem, work: Workspace, want: int, keep_earners: bool) -> None:
    """Unload, through the journal, the pieces that the last change of deliveries, to `want`, set free.

    With `keep_earners`, a piece stays if it earns its rent as a filler.
    """
    for node in range(problem.wants[want].first_node, problem.wants[want].end_node):
        piece = problem.nodes[node]
        if piece < len(problem.pieces):
            for _ in range(min(-work.change[piece], work.tally[piece].loaded - max(0, work.lack[piece]))):
                slot = next_holding(work, piece)
                rent = rent_of(work, piece, work.slots[slot].room, work.cars[work.slots[slot].car].pool)
                if not keep_earners or work.tally[piece].last_gain < rent:
                    try_put(problem, work, slot, EMPTY)


@inline
def release(problem: Problem, work: Workspace, piece: int, keep: int, dice: Dice) -> int:
    """Deliver one unit less of some want other than `keep`, so that one less of the piece is needed.

    Returns that want, or NOWHERE.
    """
    row, lack = problem.pieces[piece], work.lack[piece]
    users = row.end_user - row.first_user
    start = below(dice, users)
    for offset in range(users):
        want = problem.users[row.first_user + (start + offset) % users]
        if want != keep and work.units[want] > 0:
            deliver(problem, work, want, -1)
            if work.lack[piece] < lack:
                return want
            deliver(problem, work, want, 1)
    return NOWHERE


@inline
def _on_lightest_car(work: Workspace, room: int, grams: int) -> int:
    """Of a few empty slots of the room, the first whose car can take `grams`, else the nearest miss."""
    first = best = next_empty(work, room)
    for _ in range(CARS_TRIED):
        if best == NOWHERE or work.cars[work.slots[best].car].spare >= grams:
            break
        slot = next_empty(work, room)
        if slot == first:
            break
        if work.cars[work.slots[slot].car].spare > work.cars[work.slots[best].car].spare:
            best = slot
    return best


@inline
def _slot_of_a_filler(work: Workspace, piece: int, dice: Dice) -> int:
    """Of a few random slots whose piece no delivery needs, the one that is cheapest to take; or NOWHERE."""
    best, best_loss = NOWHERE, inf
    for _ in range(EVICTIONS_TRIED):
        slot = below(dice, len(work.slots))
        row = work.slots[slot]
        if is_spare(work, row.piece) and has_space(work, slot, piece):
            pool = work.cars[row.car].pool
            rent = rent_of(work, piece, row.room, pool) - rent_of(work, row.piece, row.room, pool)
            if work.tally[row.piece].last_gain + rent < best_loss:
                best, best_loss = slot, work.tally[row.piece].last_gain + rent
    return best
