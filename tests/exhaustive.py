"""The optimum of a small firing, by trying everything. It uses nothing of the search."""

from collections import Counter
from itertools import product

from kilnsolver.plan.chain import stock_with, units_per_item
from kilnsolver.plan.checker import broken_load
from kilnsolver.plan.model import Placement
from kilnsolver.plan.score import score_of
from kilnsolver.plant.layout import layout_of
from kilnsolver.plant.netting import net


def feasible_loads(plant, firing, options):
    """One set of placements for each mix of pieces that can be fired."""
    earlier = options.previous.placements if options.previous else ()
    pieces = [piece for piece in plant.pieces if piece.piece not in options.exclude]
    loads = {(): []}
    for car in layout_of(plant, firing.kiln).cars:
        ways = [[row for row in earlier if row.car == car.number]]
        if car.number not in options.lock_cars:
            choices = [
                [None, *(piece for piece in pieces if piece.fits(box))] for box in car.compartments.values()
            ]
            ways = [
                [
                    Placement(car=car.number, compartment=name, piece=piece.piece)
                    for name, piece in zip(car.compartments, way, strict=True)
                    if piece
                ]
                for way in product(*choices)
                if sum(piece.grams for piece in way if piece) <= car.max_grams
            ]
        distinct = {_mix(way): way for way in ways}.values()
        loads = {_mix(load + way): load + way for load in loads.values() for way in distinct}
    return [load for load in loads.values() if not broken_load(plant, firing, load)]


def optimum(plant, firing, options):
    """The best score, or None if the required orders cannot ship."""
    lines = plant.lines
    amounts = [
        [line.quantity] if line.order in options.require else range(line.quantity + 1)
        for line in lines.values()
    ]
    deliveries = [dict(zip(lines, units, strict=True)) for units in product(*amounts)]

    def score(loaded, delivered):
        return score_of(plant, firing, options.objective, options.shares, loaded, delivered)

    deliveries.sort(key=lambda delivered: -score({}, delivered))
    needs = [
        (units, net(plant, units_per_item(units), stock_with(plant, {})).missing) for units in deliveries
    ]
    scores = []
    for load in feasible_loads(plant, firing, options):
        loaded = Counter(row.piece for row in load)
        covered = (units for units, missing in needs if all(loaded[item] >= n for item, n in missing.items()))
        if (best := next(covered, None)) is not None:
            scores.append(score(loaded, best))
    return max(scores, default=None)


def _mix(placements):
    return tuple(sorted(row.piece for row in placements))
