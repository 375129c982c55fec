"""The local search's three moves. Each is made only if its gain, under `Terms`, beats a threshold."""

from typing import NamedTuple

from kilnsolver.firing.problem.arrays import EMPTY, Problem
from kilnsolver.firing.search.memetic.placing import (
    has_space,
    load_missing,
    out_of_reach,
    release,
    unload_released,
)
from kilnsolver.firing.search.memetic.workspace import (
    NOWHERE,
    Workspace,
    deliver,
    fits,
    is_available,
    is_spare,
    more_overweight,
    pool_room,
    put,
    settle,
    stay_gain,
)
from kilnsolver.kernels.jit import inline
from kilnsolver.kernels.random_numbers import Dice, below


class Terms(NamedTuple):
    """A move gains its merit, plus the credit for what it leaves idle, less a penalty per gram overweight."""

    ease: float
    """An idle resource is credited at its price, tapering to nothing once this much worth lies idle."""
    taper: float
    """1 / (2 ease), worked out once."""
    penalty: float
    threshold: float


@inline
def try_replace(problem: Problem, work: Workspace, slot: int, piece: int, terms: Terms) -> None:
    """Put another piece, or none, in a slot."""
    row, totals = work.slots[slot], work.totals[0]
    old, car = row.piece, work.cars[row.car]
    if piece == old or not (
        has_space(work, slot, piece) and is_available(work, piece) and is_spare(work, old)
    ):
        return
    new, gone = work.tally[piece], work.tally[old]
    emptied = work.room_prices[row.room] * (int(piece == EMPTY) - int(old == EMPTY))
    gain = (
        new.next_gain
        - gone.last_gain
        + stay_gain(problem, work, slot, piece)
        + _more_credit(terms, 1.0, totals.idle_slots, emptied)
        + _more_credit(terms, work.gram_prices[car.pool], work.pool_spare[car.pool], gone.grams - new.grams)
        + _more_credit(terms, totals.mm3_price, totals.spare_mm3, gone.mm3 - new.mm3)
        - terms.penalty * more_overweight(car.spare, new.grams - gone.grams)
    )
    if gain > terms.threshold:
        put(problem, work, slot, piece)


@inline
def try_swap(problem: Problem, work: Workspace, a: int, b: int, terms: Terms) -> None:
    """Let two slots trade contents."""
    one, other = work.slots[a], work.slots[b]
    if one.piece == other.piece or not can_swap(work, a, b):
        return
    here, there = work.cars[one.car], work.cars[other.car]
    grams = work.tally[one.piece].grams - work.tally[other.piece].grams
    emptied = int(other.piece == EMPTY) - int(one.piece == EMPTY)
    dearer = work.room_prices[one.room] - work.room_prices[other.room]
    gain = stay_gain(problem, work, a, other.piece) + stay_gain(problem, work, b, one.piece)
    gain += _more_credit(terms, 1.0, work.totals[0].idle_slots, emptied * dearer)
    if one.car != other.car:
        gain -= terms.penalty * (more_overweight(here.spare, -grams) + more_overweight(there.spare, grams))
    if here.pool != there.pool:
        gain += _more_credit(terms, work.gram_prices[here.pool], work.pool_spare[here.pool], grams)
        gain += _more_credit(terms, work.gram_prices[there.pool], work.pool_spare[there.pool], -grams)
    if gain > terms.threshold:
        swap(problem, work, a, b)


@inline
def try_exchange(problem: Problem, work: Workspace, drop: int, add: int, terms: Terms, dice: Dice) -> None:
    """Deliver one unit less of want `drop` and one more of want `add`, pieces and all. Either may be NOWHERE.

    If `add` needs a piece that has run out, a rival for that piece is dropped instead of `drop`.
    """
    if drop == add or (add != NOWHERE and work.units[add] == problem.wants[add].most):
        return
    before, rival = _worth(work, terms), NOWHERE
    if add != NOWHERE:
        deliver(problem, work, add, 1)
        scarce = out_of_reach(problem, work, add)
        if scarce != EMPTY:
            rival = release(problem, work, scarce, add, dice)
    if rival != NOWHERE or drop == NOWHERE or work.units[drop] == 0:
        drop = rival
    else:
        deliver(problem, work, drop, -1)

    keep = add == NOWHERE or out_of_reach(problem, work, add) == EMPTY
    if keep and drop != NOWHERE:
        unload_released(problem, work, drop, below(dice, 2) == 0)
    if keep and add != NOWHERE:
        keep = load_missing(problem, work, add, False, dice)
    keep = keep and _worth(work, terms) - before > terms.threshold
    settle(problem, work, keep)
    if not keep:
        for want, units in ((add, -1), (drop, 1)):
            if want != NOWHERE:
                deliver(problem, work, want, units)


@inline
def can_swap(work: Workspace, a: int, b: int) -> bool:
    """Whether both pieces fit, and both pools hold their limits."""
    one, other = work.slots[a], work.slots[b]
    here, there = work.cars[one.car].pool, work.cars[other.car].pool
    grams = work.tally[one.piece].grams - work.tally[other.piece].grams
    return (
        fits(work, one.piece, other.room)
        and fits(work, other.piece, one.room)
        and (here == there or -pool_room(work, here) <= grams <= pool_room(work, there))
    )


@inline
def swap(problem: Problem, work: Workspace, a: int, b: int) -> None:
    first, second = work.slots[a].piece, work.slots[b].piece
    put(problem, work, a, second)
    put(problem, work, b, first)


@inline
def _worth(work: Workspace, terms: Terms) -> float:
    totals = work.totals[0]
    credit = _credit(terms, totals.idle_slots) + _credit(terms, totals.mm3_price * totals.spare_mm3)
    for pool in range(len(work.pool_spare)):
        credit += _credit(terms, work.gram_prices[pool] * work.pool_spare[pool])
    return totals.merit + credit - terms.penalty * totals.overweight


@inline
def _credit(terms: Terms, idle: float) -> float:
    credited = min(max(0.0, idle), terms.ease)
    return credited * (1 - credited * terms.taper)


@inline
def _more_credit(terms: Terms, price: float, idle: float, more: float) -> float:
    return _credit(terms, price * (idle + more)) - _credit(terms, price * idle)
