"""Demand inside kernels: netting a change of deliveries, and the value of one more unit."""

from typing import Any

from kilnsolver.firing.problem.arrays import Problem
from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.kernels.jit import inline


@inline
def claim(problem: Problem, lack: Ints, change: Ints, want: int, units: int) -> None:
    """Net `units` more (or fewer) of a want down its bill of materials.

    `lack` is need minus stock, per item. The deliveries are covered while no piece lacks more than is
    loaded. `change` is left holding how the need of each of the want's items changed.
    """
    row = problem.wants[want]
    for node in range(row.first_node, row.end_node):
        change[problem.nodes[node]] = 0
    change[row.item] = units
    for node in range(row.first_node, row.end_node):
        item = problem.nodes[node]
        before = lack[item]
        lack[item] = before + change[item]
        more_short = max(0, lack[item]) - max(0, before)
        for part in range(problem.items[item].first_part, problem.items[item].end_part):
            change[problem.parts[part].item] += more_short * problem.parts[part].quantity


@inline
def unit_value(tiers: Records, owner: Any, unit: int) -> float:
    """The value of unit number `unit`, counted from 0, of a piece or a want."""
    for tier in range(owner.first_tier, owner.end_tier):
        if unit < tiers[tier].upto:
            return tiers[tier].value
    return 0.0


@inline
def total_value(tiers: Records, owner: Any, units: int) -> float:
    """The value of the first `units` units of a piece or a want."""
    value, counted = 0.0, 0
    for tier in range(owner.first_tier, owner.end_tier):
        upto = min(units, tiers[tier].upto)
        value += (upto - counted) * tiers[tier].value
        counted = upto
    return value
