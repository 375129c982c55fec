"""Random plants with every feature of a schedule, and their best cost by exhaustive search.

The search reads only the plant's tables. It shares no code with the product's search, bound or checker.
"""

from collections import Counter
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import inf, prod
from random import Random

from kilnsolver import Plant
from kilnsolver.plan.model import Placement
from kilnsolver.plan.score import scored_plan

DAY = date(2027, 3, 1)
SIDES = ("width_mm", "depth_mm", "height_mm")
WINDOWS = [(None, None), (None, None), (10, 14), (12, 30), (20, None), (None, 11)]


def tiny_plant(seed, firings=3, pieces=3, lines=4):
    """With the default sizes, `best_cost` takes some hundredths of a second."""
    rng = Random(seed)
    codes = [f"P{n}" for n in range(rng.randint(2, pieces))]
    items, bom = list(codes), []
    for parent in [f"A{n}" for n in range(rng.randint(0, 2))]:
        children = rng.sample(items, rng.choice([2, 2, 2, 1, 0]))
        bom += [{"parent": parent, "child": child, "quantity": rng.choice([1, 1, 2])} for child in children]
        items.append(parent)
    kilns = _kilns(rng)
    hours = rng.sample(range(0, 24 * firings + 12, 6), rng.randint(firings - 1, firings))
    return Plant.model_validate(
        kilns
        | {
            "pieces": [_piece(rng, code) for code in codes],
            "assemblies": [{"item": item, "stock": rng.choice([0, 0, 1])} for item in items[len(codes) :]],
            "bom": bom,
            "orders": [
                {
                    "order": f"O{n}",
                    "item": rng.choice(items),
                    "quantity": rng.choice([1, 1, 2, 3]),
                    "due": DAY + timedelta(rng.choice([-9, -1, 9, *range(firings + 1), *range(firings)])),
                    "customer_priority": rng.randint(1, 3),
                }
                for n in range(rng.randint(lines - 2, lines))
            ],
            "arrivals": [
                {"piece": code, "quantity": rng.randint(1, 3), "date": DAY + timedelta(rng.randint(-1, 2))}
                for code in codes
                if rng.random() < 0.4
            ],
            "colour_conflicts": [
                {"colour_a": a, "colour_b": b}
                for a, b in [("white", "green"), ("green", "red")]
                if rng.random() < 0.5
            ],
            "firings": [
                {
                    "firing": f"F{n + 1}",
                    "kiln": rng.choice(kilns["kilns"])["kiln"],
                    "start": datetime.combine(DAY, time()) + timedelta(hours=hour),
                    "hours": rng.choice([None, None, 13, 28]),
                }
                for n, hour in enumerate(sorted(hours))
            ],
        }
    )


def _piece(rng, code):
    shortest, longest = rng.choice(WINDOWS)
    return {
        "piece": code,
        **{side: rng.choice([200, 200, 300, 150]) for side in SIDES},
        "weight_kg": rng.randint(2, 18) / 2,
        "pending": rng.choice([0, 1, 2, 3, 5]),
        "stock": rng.choice([0, 0, 0, 1]),
        "colour": rng.choice(["white", "white", "green", "red"]),
        "upright": rng.random() < 0.3,
        "min_hours": shortest,
        "max_hours": longest,
        "yield": rng.choice([1, 1, 0.5, 0.7, 0.9]),
        "cast_days": rng.choice([None, 0, 1, 2]),
        "casts_per_day": rng.choice([None, None, 1, 2, 0]),
    }


def _kilns(rng):
    """One or two kilns, whose cars have compartments, a deck, or both."""
    tables = {"kilns": [], "cars": [], "compartments": [], "decks": []}
    for kiln in ["K1", "K2"][: rng.choice([1, 1, 2])]:
        volume = rng.choice([None, None, 0.02, 0.03])
        tables["kilns"].append({"kiln": kiln, "max_volume_m3": volume, "gap_mm": rng.choice([0, 20])})
        # Each group is a number of cars, and the compartments and decks of each.
        groups = rng.choice([[(2, 2, 0)], [(1, 3, 0)], [(1, 2, 0), (1, 1, 0)], [(1, 0, 1)], [(1, 1, 1)]])
        for n, (count, compartments, decks) in enumerate(groups):
            car = {"car_type": f"{kiln}-{n}"}
            tables["cars"].append(car | {"kiln": kiln, "count": count, "max_weight_kg": rng.randint(8, 24)})
            tables["compartments"] += [
                car | {"compartment": f"C{c}"} | {side: rng.choice([300, 300, 200]) for side in SIDES}
                for c in range(compartments)
            ]
            size = rng.choice([(420, 320, 300), (500, 300, 200), (350, 350, 300)])
            tables["decks"] += [car | {"deck": "D"} | dict(zip(SIDES, size, strict=True))] * decks
    return tables


def kept_load(plant, seed):
    """An approved plan for the first firing, of pieces that are waiting."""
    firing = plant.firings[0]
    waiting = [piece.pending for piece in plant.pieces]
    return scored_plan(plant, firing, Random(seed).choice(list(_loads(plant, firing, waiting).values())), {})


def best_cost(plant, kept=()):
    """Try every load of every firing, and every choice of the lines that complete after it."""
    lines = frozenset(line for line in plant.orders if line.quantity)
    lacking = cache(lambda done: _lacking(plant, done))
    fixed = {plan.firing: tuple(plan.loaded[piece.piece] for piece in plant.pieces) for plan in kept}

    def deliver(states):
        after = {}
        for (fired, ready, done), cost in states.items():
            good = {
                p.piece: int(Fraction(str(p.yield_)) * n) for p, n in zip(plant.pieces, fired, strict=True)
            }
            for size in range(len(lines - done) + 1):
                for more in combinations(lines - done, size):
                    if all(n <= good.get(item, 0) for item, n in lacking(done.union(more)).items()):
                        total = cost + sum(_cost(plant, line, ready) for line in more)
                        state = fired, ready, done.union(more)
                        after[state] = min(total, after.get(state, inf))
        return after

    states = deliver({((0,) * len(plant.pieces), DAY, frozenset()): 0})
    for firing in plant.firings:
        supply = [_supply(plant, piece, firing.start.date()) for piece in plant.pieces]
        after = {}
        for load in [fixed[firing.firing]] if firing.firing in fixed else _loads(plant, firing, supply):
            end = (firing.start + timedelta(hours=_hours(plant, firing, load))).date()
            for (fired, ready, done), cost in states.items():
                total = tuple(map(sum, zip(fired, load, strict=True)))
                if all(n <= most for n, most in zip(total, supply, strict=True)):
                    state = total, max(ready, end), done
                    after[state] = min(cost, after.get(state, inf))
        states = deliver(after)
    return min(
        cost + sum(_cost(plant, line, last + timedelta(7)) for line in lines - done if line.due <= last)
        for (_, last, done), cost in states.items()
    )


def _cost(plant, line, day):
    def size(item):
        parts = [row.quantity * size(row.child) for row in plant.bom if row.parent == item]
        return 1 if item.startswith("P") else sum(parts)

    days = (day - line.due).days
    late = 3 + sum(max(0, days - week) for week in range(0, days, 7)) if days > 0 else 0
    return line.customer_priority * (10 + line.quantity * size(line.item)) * late


def _lacking(plant, lines):
    """The pieces, and the items without parts, that these lines need beyond the stock."""
    need = Counter()
    for line in lines:
        need[line.item] += line.quantity
    for assembly in reversed(plant.assemblies):
        short = need[assembly.item] = max(0, need[assembly.item] - assembly.stock)
        for row in plant.bom:
            if row.parent == assembly.item:
                need[row.child] += short * row.quantity
                need[assembly.item] = 0
    return need - Counter({piece.piece: piece.stock for piece in plant.pieces})


def _supply(plant, piece, day):
    arrived = sum(row.quantity for row in plant.arrivals if row.piece == piece.piece and row.date <= day)
    days = 0 if piece.cast_days is None else max(0, (day - DAY).days - piece.cast_days + 1)
    return piece.pending + arrived + days * (99 if piece.casts_per_day is None else piece.casts_per_day)


def _hours(plant, firing, load):
    return firing.hours or max((p.min_hours or 0) * bool(n) for p, n in zip(plant.pieces, load, strict=True))


def _loads(plant, firing, supply):
    """Every feasible load, as its count of each piece, with one way to place it."""
    kiln = next(row for row in plant.kilns if row.kiln == firing.kiln)
    cars = [row for row in plant.cars if row.kiln == kiln.kiln for _ in range(row.count)]
    loads, space = {(0,) * len(plant.pieces): []}, 0
    for number, car in enumerate(cars, 1):
        aboard = {(0,) * len(plant.pieces): []}
        for place in (row for row in (*plant.compartments, *plant.decks) if row.car_type == car.car_type):
            aboard = _joined(aboard, _contents(plant, number, place, kiln.gap_mm))
            space += prod(place.box)
        light = {
            n: rows for n, rows in aboard.items() if _total(plant, n, lambda p: p.grams) <= car.max_grams
        }
        loads = _joined(loads, light)

    def allowed(load):
        inside, hours = [p for p, n in zip(plant.pieces, load, strict=True) if n], _hours(plant, firing, load)
        colours = {piece.colour for piece in inside}
        return (
            all(n <= most for n, most in zip(load, supply, strict=True))
            and _total(plant, load, lambda p: prod(p.box)) <= (kiln.max_mm3 or space)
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
