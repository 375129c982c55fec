"""The pieces that each compartment can take, and what GRASP thinks they are worth."""

from typing import NamedTuple

import numpy as np

from kilnsolver.firing.problem.arrays import Problem
from kilnsolver.firing.search.demand import claim, unit_value
from kilnsolver.firing.search.paper.fitness import Tally, restock
from kilnsolver.kernels.arrays import Floats, Ints
from kilnsolver.kernels.jit import inline, kernel


class Candidates(NamedTuple):
    """The pending pieces that fit room r are entries `edges[r]` to `edges[r + 1]` of both lists."""

    edges: Ints
    best_first: Ints
    """By falling `ceiling`."""
    worst_first: Ints
    """By rising gain, which is the least that a piece is ever worth."""
    ceiling: Floats
    """Per piece: the worth of the first one loaded. No later one is worth more."""
    short: Ints
    """Per piece: how many the wants lack."""
    priority: Floats
    """Per piece: the mean value that those wants put on one."""


def find_candidates(problem: Problem, tally: Tally) -> Candidates:
    pieces, count = problem.pieces, len(problem.pieces)
    fitting = problem.fits[pieces["kind"]].T & (pieces["pending"] > 0)
    edges = np.concatenate([[0], np.cumsum(fitting.sum(axis=1))]).astype(np.int64)
    ceiling, short, priority = np.zeros(count), np.zeros(count, np.int64), np.zeros(count)
    _appraise(problem, tally, Candidates(edges, edges, edges, ceiling, short, priority))

    def per_room(keys: Floats) -> Ints:
        order = np.argsort(keys, kind="stable")
        return order[np.nonzero(fitting[:, order])[1]]

    return Candidates(edges, per_room(-ceiling), per_room(pieces["gain"]), ceiling, short, priority)


@inline
def worth(problem: Problem, candidates: Candidates, piece: int, loaded: int) -> float:
    """The three weighted terms for one more of a piece."""
    row = problem.pieces[piece]
    ordered = candidates.priority[piece] if loaded < candidates.short[piece] else 0.0
    return row.gain + unit_value(problem.tiers, row, loaded) + ordered


@kernel
def _appraise(problem: Problem, tally: Tally, candidates: Candidates) -> None:
    """Fill in `short`, `priority` and `ceiling`.

    The `orders` objective values only whole units, but GRASP values pieces. So a unit's value is
    shared among its pieces and averaged over each piece's shortage, as the paper averages priorities.
    """
    tally.lack.fill(0)
    sizes = tally.units
    for want in range(len(problem.wants)):
        claim(problem, tally.lack, tally.change, want, 1)
        sizes[want] = 0
        for node in range(problem.wants[want].first_node, problem.wants[want].end_node):
            item = problem.nodes[node]
            if item < len(problem.pieces) and problem.pieces[item].grams:
                sizes[want] += tally.lack[item]
            tally.lack[item] = 0

    restock(problem, tally)
    for n in range(len(tally.requests)):
        request = tally.requests[n]
        claim(problem, tally.lack, tally.change, request.want, request.units)
        for node in range(problem.wants[request.want].first_node, problem.wants[request.want].end_node):
            item = problem.nodes[node]
            if item < len(problem.pieces) and tally.lack[item] > candidates.short[item]:
                more = tally.lack[item] - candidates.short[item]
                candidates.short[item] += more
                candidates.priority[item] += more * request.value / max(1, sizes[request.want])

    for piece in range(len(problem.pieces)):
        candidates.priority[piece] /= max(1, candidates.short[piece])
        candidates.ceiling[piece] = worth(problem, candidates, piece, np.int64(0))  # type: ignore[arg-type]
