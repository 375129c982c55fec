"""How the annealing cools. Each child draws its own from ranges, so no plant depends on one tuned value."""

from math import inf
from typing import NamedTuple

import numpy as np

from kilnsolver.firing.problem.arrays import EMPTY, Problem, Slots
from kilnsolver.firing.search.memetic.annealing import Cooling

MOVES_PER_PIECE = 300
FEWEST_MOVES = 100_000
MOST_MOVES = 2_000_000
TYPICAL_DEMAND = 0.55
"""A mid-priority piece's demand points, as a share of the most that one piece can have."""


class Worth(NamedTuple):
    """The scale of a firing's scores: what a typical piece earns, and a gram of the cars' limits."""

    piece: float
    gram: float


def worth_of(problem: Problem, demand_share: float, slots: Slots) -> Worth:
    gains = problem.pieces["gain"][slots[slots != EMPTY]]
    total = gains.sum() + TYPICAL_DEMAND * demand_share * max(1, len(gains)) / max(1, len(slots)) + 1e-12
    return Worth(float(total / max(1, len(gains))), float(total / max(1, problem.cars["limit"].sum())))


def reselection(problem: Problem, worth: Worth, learn_prices: bool, rng: np.random.Generator) -> Cooling:
    """Choose the whole load afresh, under the pools' limits alone."""
    heat, slack = worth.piece * _between(rng, 0.001, 0.03), worth.piece * _between(rng, 0.15, 0.8)
    return Cooling(
        moves=_moves(problem),
        cars=0,
        moves_per_slot=0,
        breadth=int(_between(rng, 60, 600) * max(1, len(problem.slots) / 3000)),
        heat=(heat, heat / 10),
        slack=(slack, worth.piece / 50),
        penalty=(0.0, 0.0),
        tolerance=inf,
        swap_share=0.2,
        exchange_share=_between(rng, 0.2, 0.9),
        price_step=worth.piece * _between(rng, 0.002, 0.05) if learn_prices else 0.0,
    )


def repacking(problem: Problem, worth: Worth, rng: np.random.Generator) -> Cooling:
    """Repack a few cars at a time, under their own limits."""
    heat = worth.piece * _between(rng, 0.002, 0.03)
    return Cooling(
        moves=_moves(problem),
        cars=min(len(problem.cars), round(_between(rng, 2, 8))),
        moves_per_slot=int(_between(rng, 60, 400)),
        breadth=int(_between(rng, 60, 600)),
        heat=(heat, heat / 4),
        slack=(worth.piece / 100, worth.piece / 1000),
        penalty=(worth.gram * _between(rng, 1, 1.3), worth.gram * _between(rng, 1.2, 3)),
        tolerance=worth.piece * _between(rng, 0.0001, 0.01),
        swap_share=_between(rng, 0.4, 0.8),
        exchange_share=0.3,
        price_step=0.0,
    )


def _moves(problem: Problem) -> int:
    loadable = min(len(problem.slots), int(problem.pieces["pending"].sum()))
    return min(max(FEWEST_MOVES, MOVES_PER_PIECE * loadable), MOST_MOVES)


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    """Log-uniform."""
    return float(low * (high / low) ** rng.random())
