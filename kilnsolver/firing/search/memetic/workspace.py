"""One load, opened up for editing, with the running sums that make each move's effect cheap to know.

Every edit goes through `put` and `deliver`, which keep those sums true.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kilnsolver.firing.problem.arrays import EMPTY, Problem, Slots
from kilnsolver.firing.search.demand import claim, total_value, unit_value
from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records, record
from kilnsolver.kernels.jit import inline, kernel

NOWHERE = -1

# The slots that hold one piece type form a ring, and so do the empty slots of one room.
_SLOT = record(piece="i4", next="i4", prior="i4", car="i4", room="i4", previous="i4")
_TALLY = record(
    grams="i8",
    mm3="i8",
    next_gain="f8",  # what one more would score
    last_gain="f8",  # what the last one loaded scores
    loaded="i4",
    most="i4",  # pending, or 0 outside the recipe
    kind="i8",
)
_CAR = record(spare="i8", pool="i8")
_TOTALS = record(
    merit="f8",
    idle_slots="f8",  # the empty slots, at their prices
    spare_mm3="i8",
    overweight="i8",  # summed over the cars
    mm3_price="f8",
    pool_grace="i8",  # grams by which a pool may pass its limit
    noted="i8",  # entries in the journal
)
_ENTRY = record(slot="i4", piece="i4")


class Workspace(NamedTuple):
    slots: Records
    tally: Records
    """Per piece, with one more row of zeros at the end, so that EMPTY can index it."""
    fits: Flags
    """The problem's, with one more row for EMPTY, which fits everywhere."""
    rings: NDArray[np.int32]
    """Some slot of each piece's ring, then of each room's ring of empty slots; or NOWHERE."""
    cars: Records
    pool_spare: Ints
    units: Ints
    lack: Ints
    change: Ints
    room_prices: Floats
    gram_prices: Floats
    totals: Records
    journal: Records
    """What `try_put` overwrote, so that a move of several pieces can be undone."""


def new_workspace(problem: Problem) -> Workspace:
    """A workspace with all prices at 0. Call `clear` before use."""
    slots = np.zeros(len(problem.slots), _SLOT)
    for field in ("car", "room", "previous"):
        slots[field] = problem.slots[field]
    tally = np.zeros(len(problem.pieces) + 1, _TALLY)
    for field in ("grams", "mm3", "kind"):
        tally[field][:-1] = problem.pieces[field]
    tally["kind"][EMPTY] = len(problem.fits)
    cars = np.zeros(len(problem.cars), _CAR)
    cars["pool"] = problem.cars["pool"]
    pools = len(np.unique(cars["pool"]))
    return Workspace(
        slots=slots,
        tally=tally,
        fits=np.vstack([problem.fits, np.ones(len(problem.rooms), np.bool_)]),
        rings=np.zeros(len(problem.pieces) + max(1, len(problem.rooms)), np.int32),
        cars=cars,
        pool_spare=np.zeros(pools, np.int64),
        units=np.zeros(len(problem.wants), np.int64),
        lack=np.zeros(len(problem.items), np.int64),
        change=np.zeros(len(problem.items), np.int64),
        room_prices=np.zeros(len(problem.rooms)),
        gram_prices=np.zeros(pools),
        totals=np.zeros(1, _TOTALS),
        journal=np.zeros(2 * len(slots), _ENTRY),
    )


@kernel
def clear(problem: Problem, work: Workspace, recipe: Flags) -> None:
    """Empty the kiln, and allow only the families of `recipe`."""
    totals = work.totals[0]
    totals.merit, totals.idle_slots, totals.overweight = problem.base_score, 0.0, 0
    totals.spare_mm3 = problem.max_mm3
    work.rings[:] = NOWHERE
    work.units[:] = 0
    work.pool_spare[:] = 0
    for item in range(len(problem.items)):
        work.lack[item] = -problem.items[item].stock
    for piece, row in enumerate(problem.pieces):
        work.tally[piece].most = row.pending if recipe[row.family] else 0
        work.tally[piece].loaded = 0
        _count(problem, work, piece, 0)
    for car, row in enumerate(problem.cars):
        work.cars[car].spare = row.limit
        work.pool_spare[row.pool] += row.limit
    for slot, row in enumerate(work.slots):
        row.piece = EMPTY
        totals.idle_slots += work.room_prices[row.room]
        totals.merit += problem.stay_bonus * (row.previous == EMPTY)
        _link(work, slot)


@inline
def put(problem: Problem, work: Workspace, slot: int, piece: int) -> None:
    """Replace what is in a slot. Checks nothing."""
    row, totals = work.slots[slot], work.totals[0]
    old, car = row.piece, work.cars[row.car]
    grams = work.tally[piece].grams - work.tally[old].grams
    totals.idle_slots += work.room_prices[row.room] * (int(piece == EMPTY) - int(old == EMPTY))
    totals.merit += stay_gain(problem, work, slot, piece)
    totals.spare_mm3 -= work.tally[piece].mm3 - work.tally[old].mm3
    totals.overweight += more_overweight(car.spare, grams)
    car.spare -= grams
    work.pool_spare[car.pool] -= grams
    if old != EMPTY:
        totals.merit -= work.tally[old].last_gain
        _count(problem, work, old, -1)
    if piece != EMPTY:
        totals.merit += work.tally[piece].next_gain
        _count(problem, work, piece, 1)
    _unlink(work, slot)
    row.piece = piece
    _link(work, slot)


@inline
def try_put(problem: Problem, work: Workspace, slot: int, piece: int) -> None:
    """`put`, noted in the journal. A move may empty each slot once and fill each slot once."""
    entry = work.journal[work.totals[0].noted]
    entry.slot, entry.piece = slot, work.slots[slot].piece
    work.totals[0].noted += 1
    put(problem, work, slot, piece)


@inline
def settle(problem: Problem, work: Workspace, keep: bool) -> None:
    """Close the journal, and undo what is in it unless `keep`."""
    if not keep:
        for noted in range(work.totals[0].noted - 1, -1, -1):
            put(problem, work, work.journal[noted].slot, work.journal[noted].piece)
    work.totals[0].noted = 0


@inline
def deliver(problem: Problem, work: Workspace, want: int, units: int) -> None:
    """Deliver more, or fewer, units of a want. Does not check that their pieces are loaded."""
    row, before = problem.wants[want], work.units[want]
    work.totals[0].merit += total_value(problem.tiers, row, before + units) - total_value(
        problem.tiers, row, before
    )
    work.units[want] += units
    claim(problem, work.lack, work.change, want, units)


@inline
def is_spare(work: Workspace, piece: int) -> bool:
    """Whether one of this piece can leave the kiln without spoiling a delivery."""
    return piece == EMPTY or work.tally[piece].loaded > work.lack[piece]


@inline
def is_available(work: Workspace, piece: int) -> bool:
    return piece == EMPTY or work.tally[piece].loaded < work.tally[piece].most


@inline
def fits(work: Workspace, piece: int, room: int) -> bool:
    return work.fits[work.tally[piece].kind, room]


@inline
def pool_room(work: Workspace, pool: int) -> int:
    return work.pool_spare[pool] + work.totals[0].pool_grace


@inline
def rent_of(work: Workspace, piece: int, room: int, pool: int) -> float:
    row = work.tally[piece]
    slot_price = work.room_prices[room] if piece != EMPTY else 0.0
    return slot_price + work.gram_prices[pool] * row.grams + work.totals[0].mm3_price * row.mm3


@inline
def stay_gain(problem: Problem, work: Workspace, slot: int, piece: int) -> float:
    row = work.slots[slot]
    return problem.stay_bonus * (int(piece == row.previous) - int(row.piece == row.previous))


@inline
def more_overweight(spare: int, grams: int) -> int:
    return max(0, grams - spare) - max(0, -spare)


@inline
def next_holding(work: Workspace, piece: int) -> int:
    """A slot that holds the piece, another one at each call; or NOWHERE."""
    slot = work.rings[piece]
    if slot != NOWHERE:
        work.rings[piece] = work.slots[slot].next
    return slot


@inline
def next_empty(work: Workspace, room: int) -> int:
    return next_holding(work, len(work.tally) - 1 + room)


@inline
def snapshot(work: Workspace, slots: Slots, units: Ints) -> None:
    for slot in range(len(slots)):
        slots[slot] = work.slots[slot].piece
    for want in range(len(units)):
        units[want] = work.units[want]


@inline
def restore(problem: Problem, work: Workspace, slots: Slots, units: Ints) -> None:
    for slot in range(len(slots)):
        if slots[slot] != work.slots[slot].piece:
            put(problem, work, slot, slots[slot])
    for want in range(len(units)):
        if units[want] != work.units[want]:
            deliver(problem, work, want, units[want] - work.units[want])


@inline
def _count(problem: Problem, work: Workspace, piece: int, more: int) -> None:
    row, tally = problem.pieces[piece], work.tally[piece]
    tally.loaded += more
    tally.next_gain = row.gain + unit_value(problem.tiers, row, tally.loaded)
    tally.last_gain = row.gain + unit_value(problem.tiers, row, tally.loaded - 1)


@inline
def _ring_of(work: Workspace, slot: int) -> int:
    row = work.slots[slot]
    return row.piece if row.piece != EMPTY else len(work.tally) - 1 + row.room


@inline
def _link(work: Workspace, slot: int) -> None:
    ring, row = _ring_of(work, slot), work.slots[slot]
    head = work.rings[ring]
    if head == NOWHERE:
        row.next = row.prior = slot
    else:
        row.next, row.prior = head, work.slots[head].prior
        work.slots[row.prior].next = work.slots[head].prior = slot
    work.rings[ring] = slot


@inline
def _unlink(work: Workspace, slot: int) -> None:
    row = work.slots[slot]
    work.slots[row.prior].next = row.next
    work.slots[row.next].prior = row.prior
    work.rings[_ring_of(work, slot)] = row.next if row.next != slot else NOWHERE
