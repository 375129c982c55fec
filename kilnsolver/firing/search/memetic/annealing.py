"""The local search: short rounds of simulated annealing in which idle resources keep their price.

That credit makes unloading a marginal piece nearly free, so a full kiln stays fluid at a temperature
at which only marginal pieces move. As the credit is withdrawn, the space that it kept open fills up.
"""

from math import log
from typing import NamedTuple

import numpy as np

from kilnsolver.firing.problem.arrays import Problem, Slots
from kilnsolver.firing.search.memetic.learned_prices import adjust_prices
from kilnsolver.firing.search.memetic.move_candidates import (
    Focus,
    FocusSpace,
    draw_partner,
    draw_piece,
    draw_slot,
    draw_want,
    narrow,
)
from kilnsolver.firing.search.memetic.moves import Terms, try_exchange, try_replace, try_swap
from kilnsolver.firing.search.memetic.workspace import NOWHERE, Workspace, restore, snapshot
from kilnsolver.kernels.arrays import Ints
from kilnsolver.kernels.jit import inline, kernel
from kilnsolver.kernels.random_numbers import Dice, below

STAGES = 32
NO_LIMIT = 2**60
EXCHANGE_COST = 12
"""An exchange of units takes about as long as this many simple moves."""
_LOG_UNIFORM = np.array([log((n + 0.5) / 1024) for n in range(1024)])


class Cooling(NamedTuple):
    """Each pair is a round's first and last value, with a geometric course between them."""

    moves: int
    """In all rounds together."""
    cars: int
    """How many cars a round repacks. At 0, one round reselects the whole load under pooled limits."""
    moves_per_slot: int
    """The length of a round of repacking."""
    breadth: int
    """How many of the most marginal pieces, and wants, the moves draw on."""
    heat: tuple[float, float]
    slack: tuple[float, float]
    """The worth of what may typically lie idle of each priced resource."""
    penalty: tuple[float, float]
    """Per gram over a car's limit."""
    tolerance: float
    """A round that loses more than this is undone."""
    swap_share: float
    exchange_share: float
    price_step: float
    """How far a stage may move the price of a piece's share of a resource. 0 keeps the prices."""


@kernel
def anneal(
    problem: Problem,
    work: Workspace,
    cooling: Cooling,
    wide: Focus,
    space: FocusSpace,
    slots: Slots,
    units: Ints,
    dice: Dice,
) -> None:
    """Improve the load. `slots` and `units` are scratch space. Repacking keeps a feasible load feasible."""
    left = cooling.moves
    # A pool's limit would only hinder the repacking of cars that answer to their own.
    work.totals[0].pool_grace = NO_LIMIT if cooling.cars else 0
    while left > 0:
        focus, moves = wide, left
        if cooling.cars:
            focus = narrow(problem, work, wide, cooling.cars, space, dice)
            moves = min(left, cooling.moves_per_slot * len(focus.slots))
        snapshot(work, slots, units)
        _cool(problem, work, cooling, moves, focus, slots, units, dice)
        restore(problem, work, slots, units)
        left -= moves + len(slots) // 8  # a snapshot is not free
    work.totals[0].pool_grace = 0


@inline
def _cool(
    problem: Problem,
    work: Workspace,
    cooling: Cooling,
    moves: int,
    focus: Focus,
    slots: Slots,
    units: Ints,
    dice: Dice,
) -> None:
    """One round. The best load of its cooler stages goes to `slots` and `units`, if it is good enough."""
    totals, per_stage = work.totals[0], moves / STAGES
    best = totals.merit - cooling.tolerance
    exchanges = int(per_stage * cooling.exchange_share / EXCHANGE_COST + 0.9) if len(focus.wants) else 0
    simple = 1 + int(max(0, per_stage - EXCHANGE_COST * exchanges))
    swaps = int(simple * cooling.swap_share + 0.5)
    for stage in range(STAGES):
        heat, penalty = _at(cooling.heat, stage), _at(cooling.penalty, stage)
        ease = _at(cooling.slack, stage) ** 2 / heat
        taper = 0.5 / ease
        for _ in range(exchanges + simple):
            terms = Terms(ease, taper, penalty, heat * _LOG_UNIFORM[below(dice, len(_LOG_UNIFORM))])
            kind = below(dice, exchanges + simple)
            if kind < exchanges:
                try_exchange(problem, work, draw_want(focus, dice), draw_want(focus, dice), terms, dice)
            else:
                slot = draw_slot(work, focus, dice)
                if slot != NOWHERE and kind < exchanges + swaps:
                    try_swap(problem, work, slot, draw_partner(work, focus, dice), terms)
                elif slot != NOWHERE:
                    try_replace(problem, work, slot, draw_piece(focus, dice), terms)
            if totals.merit > best and stage >= STAGES // 3 and not (cooling.cars and totals.overweight):
                best = totals.merit + 1e-13
                snapshot(work, slots, units)
        if cooling.price_step and stage < STAGES // 2:
            adjust_prices(problem, work, cooling.price_step)


@inline
def _at(course: tuple[float, float], stage: int) -> float:
    first, last = course
    return first * (last / first) ** (stage / (STAGES - 1)) if first else 0.0
