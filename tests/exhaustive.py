"""The optimum of a small firing, by trying everything. It uses nothing of the search."""

from collections import Counter
from functools import cache
from itertools import product

from kilnsolver.plan.chain import units_per_item
from kilnsolver.plan.checker import broken_load
from kilnsolver.plan.model import Placement
from kilnsolver.plan.score import score_of
from kilnsolver.plant.layout import layout_of
from kilnsolver.plant.netting import net


def deck_layouts(pieces, deck, gap):
    """One layout for each mix of pieces that can stand on the deck."""
    standing = [piece for piece in pieces if piece.fits_deck(deck)]
    for counts in product(*(range(piece.pending + 1) for piece in standing)):
        mix = [piece for piece, count in zip(standing, counts, strict=True) for _ in range(count)]
        mix.sort(key=lambda piece: (-piece.width_mm * piece.depth_mm, piece.box[:2]))
        sizes = tuple((piece.width_mm + gap, piece.depth_mm + gap) for piece in mix)
        if (spots := _arranged(sizes, deck[0] + gap, deck[1] + gap)) is not None:
            yield [
                {"piece": piece.piece, "x_mm": x, "y_mm": y, "turned": width != piece.width_mm + gap}
                for piece, (x, y, width, _) in zip(mix, spots, strict=True)
            ]


@cache
def _arranged(sizes, width, depth):
    """Pieces can always be pushed to corners whose distance from each edge is a sum of their sides."""
    if sum(w * d for w, d in sizes) > width * depth or (
        sizes and _arranged(sizes[:-1], width, depth) is None
    ):
        return None
    sums = {0}
    for w, d in sizes:
        sums |= {total + side for total in sums for side in (w, d) if total + side < max(width, depth)}

    def place(spots):
        if len(spots) == len(sizes):
            return spots
        size = sizes[len(spots)]
        after = spots[-1] if spots and sizes[len(spots) - 1] == size else ()
        for x, y, (w, d) in product(sorted(sums), sorted(sums), {size, size[::-1]}):
            if x + w <= width and y + d <= depth and (x, y, w, d) > after:
                apart = all(x >= a + p or a >= x + w or y >= b + q or b >= y + d for a, b, p, q in spots)
                if apart and (found := place([*spots, (x, y, w, d)])):
                    return found
        return None

    return place([])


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
            for name, deck in car.decks.items():
                on_it = [
                    [Placement(car=car.number, compartment=name, **spot) for spot in layout]
                    for layout in deck_layouts(pieces, deck, layout_of(plant, firing.kiln).gap_mm)
                ]
                ways = {_mix(way + more): way + more for way in ways for more in on_it}.values()
            ways = [
                way
                for way in ways
                if sum(plant.piece_by_code[row.piece].grams for row in way) <= car.max_grams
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
    needs = [(units, net(plant, units_per_item(units), plant.stock).missing) for units in deliveries]
    scores = []
    for load in feasible_loads(plant, firing, options):
        loaded = Counter(row.piece for row in load)
        covered = (units for units, missing in needs if all(loaded[item] >= n for item, n in missing.items()))
        if (best := next(covered, None)) is not None:
            scores.append(score(loaded, best))
    return max(scores, default=None)


def _mix(placements):
    return tuple(sorted(row.piece for row in placements))
