"""Gives a random plant the whole process. The odds are such that each rule often changes the best cost."""

from datetime import datetime, time, timedelta

from tests.tiny_plants.tables import DAY, SIDES

NEVER_CAST = {"cast_days": None, "casts_per_day": None}
WORKING_DAYS = ["daily", "daily", "Mon-Sat", "Tue-Sun", "Mon, Wed, Fri", "Mon, Thu-Sun"]


def with_process(rng, tables):
    """So small a plant has room for only one bottleneck, which is drawn last."""
    for add in (_ware, _bodies, _shops, _closures, _kilns, _firings, _orders, _bought, _together, _levels):
        add(rng, tables)
    rng.choice([_few_moulds, _few_hands, _many_rejects] * 2 + [_few_cars])(rng, tables)
    return tables


def _day(rng, first, last):
    return DAY + timedelta(rng.randint(first, last))


def _moulded(tables):
    """The bodies, and the pieces that have none, by name."""
    rows = (*tables["bodies"], *(row for row in tables["pieces"] if "body" not in row))
    return {row.get("piece") or row["body"]: row for row in rows}


def _items(tables):
    """Those that can be made."""
    parents = dict.fromkeys(row["parent"] for row in tables["bom"])
    return [row["piece"] for row in tables["pieces"]] + list(parents)


def _ware(rng, tables):
    """The process can only be the limit where the pieces get into the kiln at all."""
    for piece in tables["pieces"]:
        if rng.random() < 0.9:
            piece |= {side: min(piece[side], 200) for side in SIDES}
            piece |= {"weight_kg": min(piece["weight_kg"], 4), "max_hours": None, "stock": 0}
        piece |= {"pending": rng.choice([0, 0, 0, 1]), "repaired": rng.choice([0, 0, 0, 0, 0, 1])}
        if rng.random() < 0.15:
            _repairable(rng, piece)
        elif rng.random() < 0.7:
            piece["yield"] = 1


def _repairable(rng, piece):
    good, refire = rng.choice([(0.5, 0.5), (0.5, 0.5), (0.4, 0.6), (0.6, 0.35)])
    piece |= {"yield": good, "refire": refire, "refire_yield": rng.choice([None, 1, 1, 1, 0.7])}


def _bodies(rng, tables):
    bodies = tables["bodies"] = []
    for piece in tables["pieces"]:
        if rng.random() < 0.85:
            if not bodies or rng.random() < 0.5:
                bodies.append({"body": f"B{len(bodies)}", "pending": rng.choice([0, 0, 0, 1])})
            piece |= NEVER_CAST | {"body": bodies[-1]["body"]}
    tables["arrivals"] = [
        {"piece": code, "quantity": rng.randint(1, 2), "date": _day(rng, -1, 3)}
        for code in [row["piece"] for row in tables["pieces"]] + [row["body"] for row in bodies]
        if rng.random() < 0.15
    ]


def _shops(rng, tables):
    tables["shops"] = [
        {"shop": shop, "days": rng.choice(WORKING_DAYS), "casts_per_day": rng.choice([None, None, 4])}
        for shop in ["S1", "S2"][: rng.choice([1, 1, 2])]
    ]
    for row in _moulded(tables).values():
        batch = rng.choice([1, 1, 2])
        row |= {
            "cast_days": rng.choice([0, 0, 0, 1, 1, 2]),
            "casts_per_day": rng.choice([None, batch, 3]),
            "batch": batch,
            "shop": rng.choice(tables["shops"])["shop"] if rng.random() < 0.9 else None,
            "green_yield": rng.choice([1, 1, 1, 0.6, 0.75, 0.9]),
        }


def _closures(rng, tables):
    """A kiln's closure changes nothing, since rows of `firings` fire all the same."""
    whose = [
        {},
        {"shop": rng.choice(tables["shops"])["shop"]},
        {"piece": rng.choice(list(_moulded(tables)))},
        {"kiln": rng.choice(tables["kilns"])["kiln"]},
    ]
    tables["closed"] = []
    for row in (row for row in whose if rng.random() < 0.3):
        first = DAY + timedelta(rng.choice([-1, 0, 0, 1, 1, 2]))
        tables["closed"].append(row | {"date": first, "until": rng.choice([None, first + timedelta(1)])})


def _kilns(rng, tables):
    first, *others = tables["kilns"]
    first["fires"] = rng.choice(["both", "first"] if others else ["both", "both", "both", "first"])
    for kiln in others:
        kiln["fires"] = rng.choice(["refire", "both"])
    for kiln in tables["kilns"]:
        kiln["finish_days"] = rng.choice([0, 0, 0, 1])


def _firings(rng, tables):
    hour = rng.choice([0, 6, 18])
    for firing in tables["firings"]:
        firing["start"] = datetime.combine(DAY, time()) + timedelta(hours=hour)
        firing["kiln"] = rng.choice(["K1", firing["kiln"]])
        hour += rng.choice([6, 24, 24, 24, 36, 48])
    if len(tables["firings"]) > 1 and rng.random() < 0.2:
        rng.choice(tables["firings"])["cars"] = 0


def _orders(rng, tables):
    """Most are of pieces, and due so soon that every day counts."""
    for line in tables["orders"]:
        if rng.random() < 0.8:
            line["item"] = rng.choice(tables["pieces"])["piece"]
            line["due"] = _day(rng, -1, len(tables["firings"]) - 2)


def _bought(rng, tables):
    """A seat goes with a piece, or is ordered by itself."""
    if rng.random() < 0.35:
        parts = [rng.choice(tables["pieces"])["piece"], "SEAT"]
        seat = {"item": "SEAT", "bought": True, "lead_days": rng.choice([0, 3, 4, 5, 20])}
        tables["assemblies"] += [seat | {"stock": rng.choice([0, 1, 2])}, {"item": "WC", "stock": 0}]
        tables["bom"] += [{"parent": "WC", "child": child, "quantity": 1} for child in parts]
        if rng.random() < 0.7:
            arrival = {"piece": "SEAT", "quantity": rng.randint(1, 3), "date": _day(rng, 0, 3)}
            tables["arrivals"].append(arrival)
        for line in tables["orders"][:2]:
            line["item"] = rng.choice(["WC", "WC", "WC", "SEAT"])


def _together(rng, tables):
    """Two lines of one order. Only one of them says `together`, and their due dates may differ."""
    if len(tables["orders"]) > 1 and rng.random() < 0.35:
        first, second = rng.sample(tables["orders"], 2)
        if first["item"] == second["item"]:
            second["item"] = rng.choice([item for item in _items(tables) if item != first["item"]])
        second |= {"order": first["order"], "together": True}
        if rng.random() < 0.85:
            second["due"] = first["due"]


def _levels(rng, tables):
    """They never change the best cost, but they compete with the orders."""
    tables["stock_levels"] = [
        {
            "item": item,
            "min_stock": (least := rng.randint(0, 2)),
            "max_stock": rng.choice([None, least + 1, least + 3]),
            "sales_per_week": rng.choice([None, 1, 3.5]),
        }
        for item in _items(tables)
        if rng.random() < 0.2
    ]


def _few_moulds(rng, tables):
    for piece in (piece for piece in tables["pieces"] if "body" in piece):
        piece["body"] = "B0"
    for row in _moulded(tables).values():
        row |= {"batch": 1, "casts_per_day": rng.choice([1, 1, 2])}


def _few_hands(rng, tables):
    shop = tables["shops"][0]
    shop["casts_per_day"] = rng.choice([2, 3, 3, 3, 3])
    for row in _moulded(tables).values():
        row |= {"shop": shop["shop"], "batch": rng.choice([1, 2, 2, 2, 2]), "casts_per_day": None}


def _many_rejects(rng, tables):
    for piece in tables["pieces"]:
        _repairable(rng, piece)
        piece |= {"repaired": rng.choice([0, 0, 1, 2]), "min_hours": None}
    for row in _moulded(tables).values():
        row |= NEVER_CAST | {"pending": rng.choice([2, 3, 4, 4])}
    for line in tables["orders"]:
        line["quantity"] = min(line["quantity"], 2)
    tables["kilns"][-1]["fires"] = "refire" if len(tables["kilns"]) > 1 else "both"


def _few_cars(rng, tables):
    for row in _moulded(tables).values():
        row["pending"] = rng.randint(2, 5)
    tables["compartments"] = [row for row in tables["compartments"] if row["compartment"] == "C0"]
    tables["cars"][0]["count"] = 1 if tables["decks"] else 3
    for firing in tables["firings"]:
        cars = sum(row["count"] for row in tables["cars"] if row["kiln"] == firing["kiln"])
        firing.setdefault("cars", rng.choice([None, 1, 1, min(2, cars)]))
