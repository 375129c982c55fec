"""Whether a load obeys the rules, and its fitness: the paper's equations 1 to 14.

Fitness is a load's merit without `problem.base_score`, so the roulette never meets a negative one.
"""

from typing import NamedTuple

import numpy as np

from kilnsolver.firing.problem.arrays import EMPTY, Problem, Slots
from kilnsolver.firing.search.demand import claim, total_value, unit_value
from kilnsolver.kernels.arrays import Floats, Ints, Records, record
from kilnsolver.kernels.jit import inline, kernel

INFEASIBLE = -1.0
NOISE = 1e-12
"""A smaller gain is rounding: the same pieces, added up in another order."""

REQUEST = record(want="i8", units="i8", value="f8")


class Tally(NamedTuple):
    """What the load in hand uses up, and scratch space for choosing its deliveries."""

    loaded: Ints
    """Per piece."""
    grams: Ints
    """Per car."""
    mm3: Ints
    """One number."""
    sides: Ints
    """[clash, side]: the pieces loaded from it."""
    types: Ints
    """Room for the different pieces of one load."""
    requests: Records
    """Every tier of every want, the most valuable unit first."""
    units: Ints
    lack: Ints
    change: Ints


def new_tally(problem: Problem) -> Tally:
    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    return Tally(
        loaded=zeros(len(problem.pieces)),
        grams=zeros(len(problem.cars)),
        mm3=zeros(1),
        sides=zeros(len(problem.clashes), 2),
        types=zeros(len(problem.slots)),
        requests=_requests(problem),
        units=zeros(len(problem.wants)),
        lack=zeros(len(problem.items)),
        change=zeros(len(problem.items)),
    )


def _requests(problem: Problem) -> Records:
    tiers, rows = problem.tiers.tolist(), []
    for want, (first, end) in enumerate(problem.wants[["first_tier", "end_tier"]].tolist()):
        counted = 0
        for upto, value in tiers[first:end]:
            rows.append((want, upto - counted, value))
            counted = upto
    return np.array(sorted(rows, key=lambda row: -row[2]), REQUEST)


@kernel
def evaluate(problem: Problem, tally: Tally, loads: Slots, fitness: Floats) -> None:
    """The fitness of each load, or INFEASIBLE. `tally.units` is left with the last one's deliveries."""
    for row in range(len(loads)):
        value = count_in(problem, tally, loads[row])
        fitness[row] = INFEASIBLE if value == INFEASIBLE else value + deliver(problem, tally)


@inline
def count_in(problem: Problem, tally: Tally, load: Slots) -> float:
    """Tally a whole load. Returns its fitness without deliveries, or INFEASIBLE.

    Most of a run is spent here. Valuing each type of piece once is far quicker than a `put` per cell.
    """
    clear(tally)
    types, stays = 0, 0
    for car in range(len(problem.cars)):
        grams = 0
        for slot in range(problem.cars[car].first_slot, problem.cars[car].end_slot):
            piece = load[slot]
            stays += piece == problem.slots[slot].previous
            if piece != EMPTY:
                grams += problem.pieces[piece].grams
                before = tally.loaded[piece]
                tally.loaded[piece] = before + 1
                tally.types[types] = piece
                types += before == 0
        if grams > problem.cars[car].limit:
            return INFEASIBLE
        tally.grams[car] = grams

    value, mm3 = stays * problem.stay_bonus, 0
    for n in range(types):
        row, count = problem.pieces[tally.types[n]], tally.loaded[tally.types[n]]
        if count > row.pending or _clashes(problem, tally, row.family):
            return INFEASIBLE
        _take_sides(problem, tally, row.family, count)
        mm3 += count * row.mm3
        value += count * row.gain + total_value(problem.tiers, row, count)
    tally.mm3[0] = mm3
    return value if mm3 <= problem.max_mm3 else INFEASIBLE


@inline
def clear(tally: Tally) -> None:
    tally.loaded.fill(0)
    tally.grams.fill(0)
    tally.sides.fill(0)
    tally.mm3[0] = 0


@inline
def admits(problem: Problem, tally: Tally, slot: int, piece: int) -> bool:
    """Rules 3 to 7 for one more piece. No operator ever offers a slot a piece that does not fit it."""
    if piece == EMPTY:
        return True
    row, car = problem.pieces[piece], problem.slots[slot].car
    return not (
        tally.loaded[piece] >= row.pending
        or tally.grams[car] + row.grams > problem.cars[car].limit
        or tally.mm3[0] + row.mm3 > problem.max_mm3
        or _clashes(problem, tally, row.family)
    )


@inline
def _clashes(problem: Problem, tally: Tally, family: int) -> bool:
    for clash in range(len(problem.clashes)):
        one = tally.sides[clash, 0] + problem.clashes[clash, 0, family]
        other = tally.sides[clash, 1] + problem.clashes[clash, 1, family]
        if one > 0 and other > 0:
            return True
    return False


@inline
def _take_sides(problem: Problem, tally: Tally, family: int, pieces: int) -> None:
    for clash in range(len(problem.clashes)):
        for side in range(2):
            tally.sides[clash, side] += pieces * problem.clashes[clash, side, family]


@inline
def put(problem: Problem, tally: Tally, slot: int, piece: int) -> float:
    """Add a slot's content to the tally. Returns the fitness that it brings, without deliveries."""
    value = _value(problem, tally, slot, piece)
    _count(problem, tally, slot, piece, 1)
    return value


@inline
def take(problem: Problem, tally: Tally, slot: int, piece: int) -> float:
    """The reverse of `put`."""
    _count(problem, tally, slot, piece, -1)
    return _value(problem, tally, slot, piece)


@inline
def _value(problem: Problem, tally: Tally, slot: int, piece: int) -> float:
    value = problem.stay_bonus if piece == problem.slots[slot].previous else 0.0
    if piece != EMPTY:
        row = problem.pieces[piece]
        value += row.gain + unit_value(problem.tiers, row, tally.loaded[piece])
    return value


@inline
def _count(problem: Problem, tally: Tally, slot: int, piece: int, sign: int) -> None:
    if piece != EMPTY:
        row = problem.pieces[piece]
        tally.loaded[piece] += sign
        tally.grams[problem.slots[slot].car] += sign * row.grams
        tally.mm3[0] += sign * row.mm3
        _take_sides(problem, tally, row.family, sign)


@inline
def deliver(problem: Problem, tally: Tally) -> float:
    """Deliver every unit that the tallied load covers, the most valuable first. Returns their value."""
    value = 0.0
    if len(tally.requests):
        restock(problem, tally)
        tally.units.fill(0)
        for n in range(len(tally.requests)):
            request = tally.requests[n]
            served = _serve(problem, tally, request.want, request.units)
            tally.units[request.want] += served
            value += served * request.value
    return value


@inline
def restock(problem: Problem, tally: Tally) -> None:
    for item in range(len(problem.items)):
        tally.lack[item] = -problem.items[item].stock


@inline
def _serve(problem: Problem, tally: Tally, want: int, most: int) -> int:
    # The step doubles and halves, because an order line may be for millions of units in stock.
    served, step = 0, 1
    while step:
        claim(problem, tally.lack, tally.change, want, step)
        if _covered(problem, tally, want):
            served += step
            step = min(2 * step, most - served)
        else:
            claim(problem, tally.lack, tally.change, want, -step)
            step //= 2
    return served


@inline
def _covered(problem: Problem, tally: Tally, want: int) -> bool:
    for node in range(problem.wants[want].first_node, problem.wants[want].end_node):
        item = problem.nodes[node]
        if item < len(tally.loaded) and tally.lack[item] > tally.loaded[item]:
            return False
    return True
