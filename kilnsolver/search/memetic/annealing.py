"""The local search: a short simulated annealing in which resources are rented at their prices.

Charging rent makes unloading a marginal piece nearly free, so a full kiln stays fluid at a temperature
at which only marginal pieces move. As the rent is withdrawn, the space that it kept open fills up.
"""

from math import inf, log
from typing import NamedTuple

import numpy as np

from kilnsolver.problem.arrays import EMPTY, Floats, Ints, Problem, Slots
from kilnsolver.search.demand import unit_value
from kilnsolver.search.dice import Dice, below
from kilnsolver.search.jit import inline, kernel
from kilnsolver.search.memetic.moves import Terms, try_exchange, try_replace, try_swap
from kilnsolver.search.memetic.workspace import (
    NOWHERE,
    Workspace,
    deliver,
    fits,
    is_available,
    is_spare,
    next_empty,
    next_holding,
    rent_of,
    snapshot,
)

STAGES = 64
EXCHANGE_COST = 12
"""An exchange of units takes about as long as this many simple moves."""
_LOG_UNIFORM = np.array([log((n + 0.5) / 1024) for n in range(1024)])


class Schedule(NamedTuple):
    """Each pair is a first and a last value, with a geometric course between them."""

    moves: int
    heat: tuple[float, float]
    slack: tuple[float, float]
    """The worth of what may lie idle of each priced resource."""
    penalty: tuple[float, float]
    """Per gram over a car's limit. At 0 only the pools' limits count."""
    swap_share: float
    exchange_share: float


class Focus(NamedTuple):
    """What the moves draw on. With no slots listed, they use the slots that hold the listed pieces."""

    slots: Ints
    pieces: Ints
    wants: Ints


@kernel
def anneal(
    problem: Problem, work: Workspace, schedule: Schedule, focus: Focus, slots: Slots, units: Ints, dice: Dice
) -> float:
    """Write to `slots` and `units` the best load of the cooler stages, and return its merit.

    Under a penalty, only a load with no overweight car counts; if none is met, the merit is -inf.
    """
    totals, best = work.totals[0], -inf
    moves = schedule.moves / STAGES
    exchanges = int(moves * schedule.exchange_share / EXCHANGE_COST) if len(focus.wants) else 0
    swaps = int(moves * schedule.swap_share)
    tries = 1 + exchanges + int(moves * (1 - schedule.exchange_share))
    for stage in range(STAGES):
        heat, penalty = _at(schedule.heat, stage), _at(schedule.penalty, stage)
        rent_share = max(0.0, 1 - heat / _at(schedule.slack, stage))
        for _ in range(tries):
            terms = Terms(rent_share, penalty, heat * _LOG_UNIFORM[below(dice, 1024)])
            kind = below(dice, tries)
            if kind < exchanges:
                try_exchange(problem, work, _want(focus, dice), _want(focus, dice), terms, dice)
            else:
                _try_on_a_slot(problem, work, focus, kind < exchanges + swaps, terms, dice)
            if totals.merit > best and stage >= STAGES // 3 and (penalty == 0 or totals.overweight == 0):
                best = totals.merit + 1e-13
                snapshot(work, slots, units)
    return best


@kernel
def regrets(problem: Problem, work: Workspace, of_pieces: Floats, of_wants: Floats) -> None:
    """For each piece and want, the least that one more or one less of it loses, rent included."""
    for piece in range(len(problem.pieces)):
        row, rent = work.tally[piece], _least_rent(problem, work, piece)
        more = rent - row.next_gain if is_available(work, piece) else inf
        less = row.last_gain - rent if row.loaded and is_spare(work, piece) else inf
        of_pieces[piece] = min(more, less)
    for want, row in enumerate(problem.wants):
        units, of_wants[want] = work.units[want], inf
        for change in (-1, 1):
            if 0 <= units + change <= row.most:
                value = change * unit_value(problem.tiers, row, min(units, units + change))
                cost = -_net_rent(problem, work, want)
                deliver(problem, work, want, change)
                cost += _net_rent(problem, work, want)
                deliver(problem, work, want, -change)
                of_wants[want] = min(of_wants[want], abs(cost - value))


@inline
def _try_on_a_slot(
    problem: Problem, work: Workspace, focus: Focus, swap: bool, terms: Terms, dice: Dice
) -> None:
    slot = _slot(work, focus, dice)
    if slot == NOWHERE:
        return
    if not swap:
        try_replace(problem, work, slot, _piece(focus, dice), terms)
    elif len(focus.slots):
        try_swap(problem, work, slot, _slot(work, focus, dice), terms)
    else:
        try_swap(problem, work, slot, below(dice, len(work.slots)), terms)


@inline
def _net_rent(problem: Problem, work: Workspace, want: int) -> float:
    """What it costs, beyond their own gain, to carry as many of the want's pieces as the deliveries need."""
    cost = 0.0
    for node in range(problem.wants[want].first_node, problem.wants[want].end_node):
        piece = problem.nodes[node]
        if piece < len(problem.pieces) and work.lack[piece] > 0:
            each = max(0.0, _least_rent(problem, work, piece) - problem.pieces[piece].gain)
            cost += work.lack[piece] * (each if work.tally[piece].most else 1.0)
    return cost


@inline
def _least_rent(problem: Problem, work: Workspace, piece: int) -> float:
    least = 1.0
    for room, row in enumerate(problem.rooms):
        if fits(work, piece, room):
            least = min(least, rent_of(work, piece, room, row.pool))
    return least


@inline
def _at(course: tuple[float, float], stage: int) -> float:
    first, last = course
    return first * (last / first) ** (stage / (STAGES - 1)) if first else 0.0


@inline
def _piece(focus: Focus, dice: Dice) -> int:
    return focus.pieces[below(dice, len(focus.pieces))]


@inline
def _want(focus: Focus, dice: Dice) -> int:
    return focus.wants[below(dice, len(focus.wants))] if below(dice, 4) else NOWHERE


@inline
def _slot(work: Workspace, focus: Focus, dice: Dice) -> int:
    if len(focus.slots):
        return focus.slots[below(dice, len(focus.slots))]
    piece = _piece(focus, dice)
    return (
        next_holding(work, piece) if piece != EMPTY else next_empty(work, below(dice, len(work.room_prices)))
    )
