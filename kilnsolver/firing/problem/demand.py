"""The demand side of a `Problem`: wants, their bills of materials, and the paper's piece values."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from itertools import accumulate, chain, pairwise

import numpy as np

from kilnsolver.firing.problem.arrays import ITEM, PART, TIER, WANT
from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.options import Options
from kilnsolver.plan.chain import units_per_item
from kilnsolver.plan.deliveries import by_urgency
from kilnsolver.plant.model import Firing, OrderLine, Plant
from kilnsolver.plant.netting import paper_demand, to_buy

# A unit of a required order is worth more than a whole kiln, and the bonus is taken off again in
# `base_score`. So a plan that ships them all has its true score, and the bound holds for such plans.
REQUIRED_BONUS = 10.0


def wanted_lines(plant: Plant, day: date, options: Options) -> dict[str, list[OrderLine]]:
    """The order lines that bear on the search, per item, most valuable first. One entry per want."""
    scored = options.objective == "orders" and options.shares.demand > 0
    wanted: dict[str, list[OrderLine]] = {}
    for line in by_urgency(plant, day, options.require):
        if scored or line.order in options.require:
            wanted.setdefault(line.item, []).append(line)
    return wanted


class Demand:
    """The arrays of `Problem` that describe demand. `point` is the score of one demand point."""

    def __init__(
        self, plant: Plant, firing: Firing, options: Options, locked: Counter[str], point: float
    ) -> None:
        day = firing.start.date()
        wanted = wanted_lines(plant, day, options)
        below = [_top_down(plant, item) for item in wanted]
        reached = dict.fromkeys(chain.from_iterable(below))
        leaves = list(plant.piece_by_code | {item: None for item in reached if item not in plant.parts})
        names = leaves + [item for item in reached if item in plant.parts]
        index = {name: n for n, name in enumerate(names)}

        self.leaf_count = len(leaves)
        self.base_score = 0.0
        self._tiers: list[tuple[int, float]] = []
        self._piece_tiers = np.zeros((len(leaves), 2), np.int64)
        if options.objective == "paper" and point:
            for code, runs in paper_demand(plant, day).items():
                worth = self._without(locked[code], [(count, points * point) for count, points in runs])
                self._piece_tiers[index[code]] = self._add_tiers(worth)

        per_point = point if options.objective == "orders" else 0.0
        previous = units_per_item(options.previous.delivered if options.previous else {})
        wants = []
        for (item, lines), span in zip(wanted.items(), _spans(map(len, below)), strict=True):
            values: Counter[float] = Counter()
            for line in lines:
                bonus = REQUIRED_BONUS if line.order in options.require else 0.0
                values[bonus + per_point * line.priority(day) * plant.pieces_per_unit[item]] += line.quantity
                self.base_score -= bonus * line.quantity
            tiers = self._add_tiers([(count, value) for value, count in values.items()])
            wants.append((index[item], values.total(), min(values.total(), previous[item]), *tiers, *span))

        children = [plant.parts.get(name, {}) for name in names]
        # Bought parts never hold up a plan, so there are as many as all its wants would need.
        bought = to_buy(plant, {item: sum(line.quantity for line in lines) for item, lines in wanted.items()})
        stock = (plant.stock[name] + locked.get(name, 0) + bought.get(name, 0) for name in names)
        self.items = np.array(
            [(n, *span) for n, span in zip(stock, _spans(map(len, children)), strict=True)], ITEM
        )
        self.parts = np.array([(index[child], n) for row in children for child, n in row.items()], PART)
        self.wants = np.array(wants, WANT)
        self.tiers = np.array(self._tiers, TIER)
        self.nodes: Ints = np.array([index[item] for items in below for item in items], np.int64)
        owners = np.repeat(np.arange(len(below)), self.wants["end_node"] - self.wants["first_node"])
        self.users: Ints = owners[np.argsort(self.nodes, kind="stable")]

    def describe(self, pieces: Records) -> None:
        """Fill in each piece's slices of `tiers` and `users`."""
        pieces["first_tier"], pieces["end_tier"] = self._piece_tiers.T
        uses = np.bincount(self.nodes, minlength=len(pieces))[: len(pieces)]
        pieces["end_user"] = np.cumsum(uses)
        pieces["first_user"] = pieces["end_user"] - uses

    def _add_tiers(self, runs: list[tuple[int, float]]) -> tuple[int, int]:
        first = len(self._tiers)
        self._tiers += zip(accumulate(count for count, _ in runs), (value for _, value in runs), strict=True)
        return first, len(self._tiers)

    def _without(self, aboard: int, runs: list[tuple[int, float]]) -> list[tuple[int, float]]:
        """The runs that are left once the pieces on locked cars have taken the first places."""
        left = []
        for count, value in runs:
            taken = min(count, aboard)
            aboard -= taken
            self.base_score += taken * value
            if count > taken:
                left.append((count - taken, value))
        return left


def _top_down(plant: Plant, item: str) -> list[str]:
    found, seen = [item], {item}
    for parent in found:
        for child in plant.parts.get(parent, ()):
            if child not in seen:
                seen.add(child)
                found.append(child)
    return sorted(found, key=plant.level.__getitem__, reverse=True)


def _spans(lengths: Iterable[int]) -> list[tuple[int, int]]:
    edges = [0, *accumulate(lengths)]
    return list(pairwise(edges))
