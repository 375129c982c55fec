"""The tables of a random plant in which every piece has its own moulds and is fired once."""

from datetime import date, datetime, time, timedelta

DAY = date(2027, 3, 1)
SIDES = ("width_mm", "depth_mm", "height_mm")
WINDOWS = [(None, None), (None, None), (10, 14), (12, 30), (20, None), (None, 11)]


def plain_tables(rng, firings, pieces, lines):
    codes = [f"P{n}" for n in range(rng.randint(2, pieces))]
    items, bom = list(codes), []
    for parent in [f"A{n}" for n in range(rng.randint(0, 2))]:
        children = rng.sample(items, rng.choice([2, 2, 2, 1, 0]))
        bom += [{"parent": parent, "child": child, "quantity": rng.choice([1, 1, 2])} for child in children]
        items.append(parent)
    kilns = _kilns(rng)
    hours = rng.sample(range(0, 24 * firings + 12, 6), rng.randint(firings - 1, firings))
    return kilns | {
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
