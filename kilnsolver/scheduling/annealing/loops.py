"""The local search: simulated annealing, while the capacities' prices are learnt and their walls harden."""

from typing import NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Ints
from kilnsolver.kernels.jit import inline, kernel, pasted
from kilnsolver.kernels.random_numbers import below, uniform
from kilnsolver.kernels.references import by_reference
from kilnsolver.scheduling.annealing.draft import Draft, reprice, undo
from kilnsolver.scheduling.annealing.moves import exchange, hasten, improve, insist, recast, reseat, retime
from kilnsolver.scheduling.problem.arrays import Problem

PRICING_PERIOD = 100


class Mix(NamedTuple):
    """Each move's share, taken in this order. The rest is retiming."""

    insisting: float = 0.05
    recolouring: float = 0.02
    reseating: float = 0.25
    exchanging: float = 0.1
    hastening: float = 0.02
    recasting: float = 0.1


class Cooling(NamedTuple):
    """Temperature and stiffness go from their first to their last value by equal factors."""

    moves: int
    temperature: tuple[float, float]
    stiffness: tuple[float, float]
    learning: float
    """Every `PRICING_PERIOD` moves, a multiplier goes this share of the way to its resource's price."""
    mix: Mix


@kernel
def anneal(problem: Problem, draft: Draft, cooling: Cooling, focus: Ints) -> None:
    """Make moves on the lines in `focus`. A line that is listed more often is moved more often."""
    problem, draft = by_reference(problem), by_reference(draft)
    now = draft.now[0]
    for move in range(cooling.moves):
        if move % PRICING_PERIOD == 0:
            now.temperature = _between(cooling.temperature, move / cooling.moves)
            now.stiffness = _between(cooling.stiffness, move / cooling.moves)
            _learn_prices(problem, draft, cooling.learning if move else 0.0)
        now.energy, now.logged = 0.0, 0
        valid = _move(problem, draft, cooling, focus)
        if not valid or (now.energy > 0 and uniform(draft.dice) >= np.exp(-now.energy / now.temperature)):
            undo(problem, draft, 0)


@kernel
def sweep(problem: Problem, draft: Draft, lines: Ints) -> None:
    """Try each of these lines once, in this order, and keep only what is no worse."""
    problem, draft = by_reference(problem), by_reference(draft)
    draft.now[0].temperature = 0.0
    for line in lines:
        draft.now[0].energy, draft.now[0].logged = 0.0, 0
        improve(problem, draft, line)


@pasted
def _move(problem: Problem, draft: Draft, cooling: Cooling, focus: Ints) -> bool:
    line, roll = focus[below(draft.dice, len(focus))], uniform(draft.dice)
    insisting, recolouring, reseating, exchanging, hastening, recasting = cooling.mix
    if roll < insisting + recolouring:
        return insist(problem, draft, line, roll < recolouring)
    roll -= insisting + recolouring
    if roll < reseating:
        return reseat(problem, draft, line)
    if roll < reseating + exchanging:
        return exchange(problem, draft, line, focus)
    if roll < reseating + exchanging + hastening:
        return hasten(problem, draft)
    if roll < reseating + exchanging + hastening + recasting:
        return recast(problem, draft, line)
    return retime(problem, draft, line)


@inline
def _learn_prices(problem: Problem, draft: Draft, rate: float) -> None:
    for resource in range(len(problem.capacity)):
        excess = (draft.used[resource] - problem.capacity[resource]) * problem.unit[resource]
        step = rate * draft.now[0].stiffness * excess
        draft.multiplier[resource] = max(0.0, draft.multiplier[resource] + step)
        reprice(problem, draft, resource)


@inline
def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** share
