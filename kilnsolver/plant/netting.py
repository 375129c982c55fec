"""Netting down the bill of materials, parents first."""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from datetime import date
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from kilnsolver.plant.model import Plant

TOP_PRIORITY = 15
PAPER_LEVELS = 10


class Netting(NamedTuple):
    taken: dict[str, int]
    """Units used from stock, per item."""
    short: dict[str, int]
    """Units that stock does not cover, per item, parents before their parts."""
    missing: dict[str, int]
    """The part of `short` that can be neither assembled nor bought: pieces, and items without parts."""


def net(
    plant: Plant, wanted: Mapping[str, int], stock: Mapping[str, int], awaited: Container[str] = ()
) -> Netting:
    """What it takes to supply `wanted` from `stock`. Visits only the items that it reaches.

    `awaited` are the bought parts of which a new purchase would come too late.
    """
    need = dict(wanted)
    queue = [(-plant.level[item], item) for item in need]
    heapify(queue)
    netting = Netting({}, {}, {})
    while queue:
        _, item = heappop(queue)
        taken = min(need[item], stock[item])
        if taken:
            netting.taken[item] = taken
        if short := need[item] - taken:
            netting.short[item] = short
            if item not in plant.parts and (item not in plant.bought or item in awaited):
                netting.missing[item] = short
            for child, count in plant.parts.get(item, {}).items():
                if child not in need:
                    heappush(queue, (-plant.level[child], child))
                need[child] = need.get(child, 0) + count * short
    return netting


def to_buy(plant: Plant, wanted: Mapping[str, int]) -> dict[str, int]:
    """The bought-in items that `wanted` needs beyond the plant's stock."""
    short = net(plant, wanted, plant.stock).short
    return {item: short[item] for item in sorted(plant.bought.intersection(short))}


def paper_demand(plant: Plant, day: date) -> dict[str, list[tuple[int, float]]]:
    """The paper's demand points (its equations 2 to 7), per piece type.

    Each list holds runs of (pieces, points for each), in the order of loading.
    """
    need: Counter[str] = Counter()
    points: defaultdict[str, float] = defaultdict(float)
    for line in plant.lines.values():
        need[line.item] += line.quantity
        points[line.item] += line.quantity * line.priority(day)
    short = net(plant, need, plant.stock).short
    for item, units in short.items():
        for child, count in plant.parts.get(item, {}).items():
            need[child] += count * units
            points[child] += count * units * points[item] / need[item]

    pieces = {item: units for item, units in short.items() if item in plant.piece_by_code}
    most = max(pieces.values(), default=1)
    demand = {}
    for piece, left in pieces.items():
        runs = []
        while left:
            level = -(-PAPER_LEVELS * left // most)
            below = (level - 1) * most // PAPER_LEVELS
            runs.append((left - below, points[piece] / need[piece] * level / PAPER_LEVELS))
            left = below
        demand[piece] = runs
    return demand
