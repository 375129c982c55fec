"""Every way to load one firing."""

from functools import cache
from itertools import product
from math import inf, prod

from kilnsolver.plan.model import Placement


def hours_of(plant, firing, load):
    return firing.hours or max((p.min_hours or 0) * bool(n) for p, n in zip(plant.pieces, load, strict=True))


def loads_of(plant, firing):
    """Every load that the firing has room for, as its count of each piece, with one way to place it."""
    kiln = next(row for row in plant.kilns if row.kiln == firing.kiln)
    cars = [row for row in plant.cars if row.kiln == kiln.kiln for _ in range(row.count)]
    loads, space = {(0,) * len(plant.pieces): []}, 0
    for number, car in enumerate(cars[: firing.cars], 1):
        aboard = {(0,) * len(plant.pieces): []}
        for place in (row for row in (*plant.compartments, *plant.decks) if row.car_type == car.car_type):
            aboard = _joined(aboard, _contents(plant, number, place, kiln.gap_mm))
            space += prod(place.box)
        light = {
            n: rows for n, rows in aboard.items() if _total(plant, n, lambda p: p.grams) <= car.max_grams
        }
        loads = _joined(loads, light)

    def allowed(load):
        inside, hours = (
            [p for p, n in zip(plant.pieces, load, strict=True) if n],
            hours_of(plant, firing, load),
        )
        colours = {piece.colour for piece in inside}
        return (
            _total(plant, load, lambda p: prod(p.box)) <= (kiln.max_mm3 or space)
            and not any({row.colour_a, row.colour_b} <= colours for row in plant.colour_conflicts)
            and all((p.min_hours or 0) <= hours <= (p.max_hours or inf) for p in inside)
        )

    return {load: placements for load, placements in loads.items() if allowed(load)}


def _total(plant, load, measure):
    return sum(count * measure(piece) for piece, count in zip(plant.pieces, load, strict=True))


def _joined(first, second):
    return {tuple(map(sum, zip(a, b, strict=True))): first[a] + second[b] for a, b in product(first, second)}


def _contents(plant, car, place, gap):
    """All that one compartment or deck can hold."""
    if hasattr(place, "deck"):
        boxes = tuple(piece.box for piece in plant.pieces)
        ways = [
            [
                Placement(
                    car=car, compartment="D", piece=plant.pieces[n].piece, x_mm=x, y_mm=y, turned=turned
                )
                for n, x, y, turned in layout
            ]
            for layout in _layouts(boxes, place.box, gap)
        ]
    else:
        fitting = (piece.piece for piece in plant.pieces if _fits(piece, place.box))
        ways = [[], *([Placement(car=car, compartment=place.compartment, piece=code)] for code in fitting)]
    return {tuple(sum(row.piece == p.piece for row in way) for p in plant.pieces): way for way in ways}


def _fits(piece, room):
    width, depth, height = piece.box
    ways = [(width, depth, height), (depth, width, height)]
    if not piece.upright:
        ways += [(b, c, a) for a, b, c in ways] + [(c, a, b) for a, b, c in ways]
    return any(all(side <= limit for side, limit in zip(way, room, strict=True)) for way in ways)


@cache
def _layouts(boxes, deck, gap):
    """A layout for each choice of pieces that fits. Each can be slid until it starts at a sum of sides."""
    sides = {side + gap for box in boxes for side in box[:2]}
    stops = sorted({sum(some) for some in product([0, *sides], repeat=max(deck[:2]) // min(sides))})
    spots = [
        ((n, x, y, turned), (x, y, x + width + gap, y + depth + gap))
        for n, box in enumerate(boxes)
        for turned, (width, depth) in {False: box[:2], True: box[1::-1]}.items()
        if box[2] <= deck[2] and not (turned and width == depth)
        for x, y in product(stops, stops)
        if x + width <= deck[0] and y + depth <= deck[1]
    ]
    found = {}

    def extend(layout, free):
        found.setdefault(tuple(spot[0] for spot in layout), layout)
        for index, (spot, a) in enumerate(free):
            apart = [
                (other, b)
                for other, b in free[index + 1 :]
                if a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
            ]
            extend((*layout, spot), apart)

    extend((), spots)
    return list(found.values())
