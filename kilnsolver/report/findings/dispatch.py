"""What a firing's deliveries let leave the plant. An order that ships together leaves only when whole."""

from collections.abc import Mapping
from typing import NamedTuple

from kilnsolver.flow.process import Process
from kilnsolver.plant.model import LineKey


class Dispatch(NamedTuple):
    ships: dict[LineKey, int]
    """With an order that becomes whole, also the units that were set aside for it before."""
    set_aside: dict[LineKey, int]
    completed: int
    """How many lines have nothing left to ship afterwards."""


def dispatch_of(process: Process, left: Mapping[LineKey, int], delivered: Mapping[LineKey, int]) -> Dispatch:
    """`left` are the units that no delivery before these has brought."""
    ships, set_aside, completed = dict[LineKey, int](), dict[LineKey, int](), 0
    for key, units in delivered.items():
        if not units or key in ships:
            continue
        demand = process.demand_of[key]
        if all(left.get(line.key, 0) == delivered.get(line.key, 0) for line in demand.lines):
            ships |= {line.key: line.quantity for line in demand.lines} if demand.together else {key: units}
            completed += len(demand.lines)
        else:
            (set_aside if demand.together else ships)[key] = units
    return Dispatch(ships, set_aside, completed)
