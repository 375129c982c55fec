"""Raising the bound where the relaxation puts pieces that clash into one firing.

Every real load lacks one side of each clash. So the lower of the two bounds, with either side barred from
that firing, holds too. The prices stay as they are, which makes a node as cheap as one step of the ascent.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Flags
from kilnsolver.scheduling.bound.ascent import ascend
from kilnsolver.scheduling.bound.relaxation import FROM_STOCK, Relaxation
from kilnsolver.scheduling.problem.arrays import Problem

Bar = tuple[int, int, int]
"""A column, a clash, and the side of it that the column does not take."""


class Node(NamedTuple):
    bound: float
    bars: tuple[Bar, ...]
    broken: tuple[int, int] | None
    """The first column in which it has both sides of a clash, and that clash."""


def branch_on_clashes(problem: Problem, relaxation: Relaxation, go_on: Callable[[int], bool]) -> float:
    """Split the lowest node, while `go_on` allows it after so many nodes. Returns the lowest bound left."""
    if not problem.clash.any():
        return float(relaxation.best[-1])
    relaxation.flat[1] = relaxation.best[:-1]
    nodes = [_weigh(problem, relaxation, ())]
    while (broken := nodes[0].broken) and go_on(2 * len(nodes)):
        parent = heappop(nodes)
        for side in (0, 1):
            heappush(nodes, _weigh(problem, relaxation, (*parent.bars, (*broken, side))))
    return nodes[0].bound


def _weigh(problem: Problem, relaxation: Relaxation, bars: tuple[Bar, ...]) -> Node:
    allowed = problem.allowed.copy()
    for column, clash, side in bars:
        allowed[:, column] &= ~problem.sides[clash, side][problem.pieces["family"]]
    relaxation.best[-1] = -np.inf
    ascend(problem._replace(allowed=allowed), relaxation, 1, 0, 0.0)
    return Node(float(relaxation.best[-1]), bars, _first_broken(problem, relaxation))


def _first_broken(problem: Problem, relaxation: Relaxation) -> tuple[int, int] | None:
    piece, stage = np.nonzero((relaxation.demand > 0) & (relaxation.source != FROM_STOCK))
    present: Flags = np.zeros((len(problem.clash), len(problem.columns)), np.bool_)
    column = relaxation.source[piece, stage] // 2 // problem.takes.shape[2]
    present[problem.pieces["family"][piece], column] = True
    taken = problem.sides @ present
    found = np.argwhere((taken[:, 0] & taken[:, 1]).T)
    return (int(found[0, 0]), int(found[0, 1])) if len(found) else None
