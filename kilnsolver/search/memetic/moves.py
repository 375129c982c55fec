"""The local search's three moves. Each is made only if its gain, under `Terms`, beats a threshold."""

from typing import NamedTuple

from kilnsolver.problem.arrays import EMPTY, Problem
from kilnsolver.search.dice import Dice
from kilnsolver.search.jit import inline
from kilnsolver.search.memetic.seating import has_space, load_missing, out_of_reach, release, unload_spare
from kilnsolver.search.memetic.workspace import (
    NOWHERE,
    Workspace,
    deliver,
    fits,
    is_available,
    is_spare,
    more_overweight,
    put,
    rent_of,
    settle,
    stay_gain,
)


class Terms(NamedTuple):
    """A move gains its merit, less `rent_share` of the rent, less `penalty` per gram over a car's limit."""

    rent_share: float
    penalty: float
    threshold: float


@inline
def try_replace(problem: Problem, work: Workspace, slot: int, piece: int, terms: Terms) -> None:
    """Put another piece, or none, in a slot."""
    row = work.slots[slot]
    old, car = row.piece, work.cars[row.car]
    if piece == old or not (
        has_space(work, slot, piece) and is_available(work, piece) and is_spare(work, old)
    ):
        return
    gain = work.tally[piece].next_gain - work.tally[old].last_gain + stay_gain(problem, work, slot, piece)
    rent = rent_of(work, piece, row.room, car.pool) - rent_of(work, old, row.room, car.pool)
    over = more_overweight(car.spare, work.tally[piece].grams - work.tally[old].grams)
    if gain - terms.rent_share * rent - terms.penalty * over > terms.threshold:
        put(problem, work, slot, piece)


@inline
def try_swap(problem: Problem, work: Workspace, a: int, b: int, terms: Terms) -> None:
    """Let two slots trade contents."""
    one, other = work.slots[a], work.slots[b]
    if one.piece == other.piece or not can_swap(work, a, b):
        return
    here, there = work.cars[one.car], work.cars[other.car]
    grams = work.tally[one.piece].grams - work.tally[other.piece].grams
    over = (
        more_overweight(here.spare, -grams) + more_overweight(there.spare, grams)
        if one.car != other.car
        else 0
    )
    rent = grams * (work.gram_prices[there.pool] - work.gram_prices[here.pool])
    rent += (int(other.piece == EMPTY) - int(one.piece == EMPTY)) * (
        work.room_prices[other.room] - work.room_prices[one.room]
    )
    gain = stay_gain(problem, work, a, other.piece) + stay_gain(problem, work, b, one.piece)
    if gain - terms.rent_share * rent - terms.penalty * over > terms.threshold:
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
        unload_spare(problem, work, drop, 1)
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
        and (here == there or -work.pool_spare[here] <= grams <= work.pool_spare[there])
    )


@inline
def swap(problem: Problem, work: Workspace, a: int, b: int) -> None:
    first, second = work.slots[a].piece, work.slots[b].piece
    put(problem, work, a, second)
    put(problem, work, b, first)


@inline
def _worth(work: Workspace, terms: Terms) -> float:
    totals = work.totals[0]
    return totals.merit - terms.rent_share * totals.rent - terms.penalty * totals.overweight
