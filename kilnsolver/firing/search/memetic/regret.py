"""Which pieces and wants are marginal at the current prices. The local search spends its moves on those."""

from math import inf

from kilnsolver.evolution.arrays import Floats
from kilnsolver.evolution.jit import inline, kernel
from kilnsolver.firing.problem.arrays import Problem
from kilnsolver.firing.search.demand import unit_value
from kilnsolver.firing.search.memetic.workspace import (
    Workspace,
    deliver,
    fits,
    is_available,
    is_spare,
    rent_of,
)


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
