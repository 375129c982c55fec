"""A small synthetic plant to start from. Its dates follow today's, so it is never out of date."""

from datetime import date, timedelta
from itertools import product
from random import Random
from typing import Any

from kilnsolver.plant.model import Plant

_MODELS = {"Andes": 1.0, "Costa": 0.94, "Selva": 0.88}
"""Each model's size against the first."""
_COLOURS = ("white", "bone", "grey", "green")
_SHAPES = {
    # code: name, width, depth, height, kilograms, upright, least hours, yield
    "BOWL": ("bowl", 390, 690, 420, 26.0, True, 14, 0.88),
    "TANK": ("tank", 430, 210, 380, 12.5, True, 12, 0.92),
    "LID": ("tank lid", 440, 220, 50, 2.4, False, 11, 0.96),
    "BASIN": ("basin", 600, 450, 200, 14.0, False, 12, 0.9),
    "PEDESTAL": ("pedestal", 200, 180, 700, 9.5, False, 12, 0.95),
}
_ASSEMBLIES = {
    "WC": ("toilet", ("BOWL", "TANK", "LID")),
    "WB": ("washbasin", ("BASIN", "PEDESTAL")),
    "SET": ("bathroom set", ("WC", "WB")),
}
_COMPARTMENTS = {
    # size: how many on a car, width, depth, height
    "L": (3, 420, 760, 460),
    "M": (3, 520, 720, 260),
    "T": (2, 460, 250, 420),
    "S": (2, 480, 250, 120),
}
_ORDERS = 36


def example_plant(today: date | None = None) -> Plant:
    """One kiln of eight cars, fired from Monday to Saturday, with rejects, casting and a bought-in seat."""
    first_day = (today or date.today()) + timedelta(days=1)
    random = Random(1)
    sizes = [(size, box) for size, (count, *box) in _COMPARTMENTS.items() for _ in range(count)]
    tables: dict[str, list[dict[str, Any]]] = {
        "kilns": [{"kiln": "K1", "max_volume_m3": 4.4}],
        "cars": [{"kiln": "K1", "car_type": "standard", "count": 8, "max_weight_kg": 125}],
        "compartments": [
            {"car_type": "standard", "compartment": f"{number:02}-{size}", **_box(*box)}
            for number, (size, box) in enumerate(sizes, 1)
        ],
        **_catalogue(random),
        "colour_conflicts": [{"colour_a": "white", "colour_b": "green"}],
        "calendar": [{"kiln": "K1", "days": "Mon-Sat", "time": "06:00"}],
        "closed": [{"date": first_day + timedelta(days=9)}],
    }
    tables["orders"] = [
        {
            "order": f"SO-{101 + number}",
            "item": random.choice(tables["bom"])["parent"],
            "quantity": random.randint(3, 12),
            "due": first_day + timedelta(days=random.randint(1, 16)),
            "customer": f"Customer {(customer := random.randint(1, 6))}",
            "customer_priority": 1 + customer % 3,
        }
        for number in range(_ORDERS)
    ]
    tables["arrivals"] = [
        {"piece": piece["piece"], "quantity": random.randint(4, 10), "date": first_day + timedelta(days=1)}
        for piece in random.sample(tables["pieces"], 8)
    ]
    return Plant.model_validate(tables)


def _box(width: float, depth: float, height: float) -> dict[str, int]:
    return {"width_mm": round(width), "depth_mm": round(depth), "height_mm": round(height)}


def _catalogue(random: Random) -> dict[str, list[dict[str, Any]]]:
    pieces, assemblies, bom = [], [], []
    for (model, scale), colour in product(_MODELS.items(), _COLOURS):
        line = f"{model.upper()}-{colour}"
        for code, (name, width, depth, height, weight, upright, hours, good) in _SHAPES.items():
            pieces.append(
                {
                    "piece": f"{code}-{line}",
                    "name": f"{model} {name}",
                    "colour": colour,
                    **_box(width * scale, depth * scale, height * scale),
                    "weight_kg": round(weight * scale**2, 2),
                    "pending": random.randint(4, 14),
                    "stock": random.choice((0, 0, 0, 1, 2)),
                    "upright": upright,
                    "min_hours": hours,
                    "max_hours": 20,
                    "yield": good,
                    "cast_days": 3,
                    "casts_per_day": 8,
                }
            )
        for code, (name, parts) in _ASSEMBLIES.items():
            stock = random.choice((0, 0, 0, 1))
            assemblies.append({"item": f"{code}-{line}", "name": f"{model} {name}", "stock": stock})
            bom += [{"parent": f"{code}-{line}", "child": f"{part}-{line}", "quantity": 1} for part in parts]
        bom.append({"parent": f"WC-{line}", "child": "SEAT", "quantity": 1})
    assemblies.append({"item": "SEAT", "name": "plastic seat", "stock": 60, "bought": True})
    return {"pieces": pieces, "assemblies": assemblies, "bom": bom}
