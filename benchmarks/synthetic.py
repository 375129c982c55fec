"""Synthetic sanitary-ware plants. Sizes follow catalogue sizes; weights, cars and orders are invented.

python -m benchmarks.synthetic KIND FOLDER [--seed N] [--scale N]
"""

import argparse
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from kilnsolver import Plant
from kilnsolver.files import write_plant

Rows = list[dict[str, Any]]
FIRST_DAY = date(2027, 3, 1)
COLOURS = ["white", "bone", "grey", "black", "blue", "green", "pink", "beige", "red", "navy", "sand", "plum"]
CONFLICTS = [(0, 5), (0, 8), (1, 3), (1, 9), (2, 11), (3, 10), (4, 8), (5, 6), (7, 9)]
SIZES = {
    "XL": (450, 780, 800),
    "L": (420, 760, 460),
    "M": (520, 680, 260),
    "T": (470, 260, 740),
    "S": (480, 250, 120),
}
CAR_TYPES = {
    "deck": {"XL": 2, "L": 6, "M": 5, "T": 7, "S": 4},
    "low": {"L": 8, "M": 8, "S": 4},
    "small": {"XL": 1, "L": 3, "M": 2, "T": 4, "S": 2},
}


class Ware(NamedTuple):
    width: tuple[int, int]
    depth: tuple[int, int]
    height: tuple[int, int]
    kg: tuple[float, float]
    upright: bool
    hours: tuple[int, int]


WARES = {
    "BOWL": Ware((350, 390), (620, 740), (370, 440), (19, 30), True, (14, 20)),
    "ONEPIECE": Ware((370, 430), (680, 750), (660, 780), (36, 49), True, (18, 24)),
    "TANK": Ware((360, 450), (170, 220), (350, 400), (10, 15), True, (12, 20)),
    "LID": Ware((370, 460), (185, 230), (30, 55), (1.8, 3.4), False, (11, 20)),
    "BASIN": Ware((450, 660), (380, 500), (160, 220), (9, 19), False, (12, 18)),
    "PEDESTAL": Ware((175, 230), (160, 210), (650, 720), (7.5, 12), False, (12, 20)),
    "BIDET": Ware((350, 380), (520, 580), (370, 410), (16, 23), True, (14, 20)),
    "URINAL": Ware((320, 370), (285, 360), (480, 680), (13, 18), False, (14, 22)),
    "DISH": Ware((130, 180), (85, 100), (50, 70), (0.5, 0.8), False, (10, 16)),
}


@dataclass(frozen=True)
class Kind:
    cars: tuple[tuple[str, int, int], ...]
    """Type, count, and limit in kilograms."""
    volume_m3: float
    models: int = 42
    colours: int = 12
    order_lines: int = 500
    scarce: bool = True
    """Whether models share parts, and about as many pieces are pending as are ordered."""
    recipes: bool = False
    """Whether colours conflict, firing time matters and some pieces stand upright."""

    def times(self, scale: int) -> "Kind":
        return replace(
            self,
            cars=tuple((name, count * scale, limit) for name, count, limit in self.cars),
            volume_m3=self.volume_m3 * scale,
            models=self.models * scale,
            order_lines=self.order_lines * scale,
        )


KINDS = {
    "workshop": Kind((("small", 6, 190),), 4.7, models=6, colours=4, order_lines=30),
    "study": Kind((("deck", 12, 520),), 23.3, scarce=False),
    "factory": Kind((("deck", 40, 380),), 62.0),
    "tight": Kind((("deck", 40, 260),), 47.0),
    "mixed": Kind((("deck", 26, 340), ("low", 14, 250)), 52.0, recipes=True),
    "group": Kind((("deck", 40, 340),), 57.0).times(10),
}


def make_plant(kind: str, seed: int = 1, scale: int = 1) -> Plant:
    spec, rng = KINDS[kind].times(scale), Random(f"{kind} {seed}")
    colours = COLOURS[: spec.colours]
    shapes, parts = _catalogue(spec, rng)
    orders = _orders(spec, rng, list(shapes), list(parts), colours)
    ordered = Counter[str]()
    for line in orders:
        item, colour = line["item"].rsplit("-", 1)
        for shape in _pieces_of(item, parts):
            ordered[f"{shape}-{colour}"] += line["quantity"]

    def pending(code: str) -> int:
        return (
            round(ordered[code] * rng.uniform(0.4, 1.2)) + rng.randint(0, 3)
            if spec.scarce
            else 100 + ordered[code]
        )

    def stock() -> int:
        return rng.randint(1, 3) if rng.random() < 0.08 else 0

    return Plant.model_validate(
        {
            "kilns": [{"kiln": "K1", "max_volume_m3": spec.volume_m3}],
            "cars": [
                {"kiln": "K1", "car_type": t, "count": n, "max_weight_kg": kg} for t, n, kg in spec.cars
            ],
            "compartments": [row for name, _, _ in spec.cars for row in _compartments(name)],
            "pieces": [
                {
                    "piece": f"{code}-{c}",
                    "colour": c,
                    "pending": pending(f"{code}-{c}"),
                    "stock": stock(),
                    **shape,
                }
                for code, shape in shapes.items()
                for c in colours
            ],
            "assemblies": [{"item": f"{code}-{c}", "stock": stock()} for code in parts for c in colours],
            "bom": [
                {"parent": f"{code}-{c}", "child": f"{child}-{c}", "quantity": 1}
                for code, children in parts.items()
                for c in colours
                for child in children
            ],
            "orders": orders,
            "colour_conflicts": [
                {"colour_a": COLOURS[a], "colour_b": COLOURS[b]} for a, b in CONFLICTS if spec.recipes
            ],
            "firings": [
                {"firing": f"F{n + 1}", "kiln": "K1", "start": datetime(2027, 3, 1 + n, 6)} for n in range(3)
            ],
        }
    )


def _catalogue(spec: Kind, rng: Random) -> tuple[dict[str, dict[str, Any]], dict[str, list[str]]]:
    """The shapes, and the parts of each product and set. Every one comes in every colour."""
    shapes: dict[str, dict[str, Any]] = {}
    parts: dict[str, list[str]] = {}

    def shape(name: str, number: int) -> str:
        code, ware = f"{name}-{number:03}", WARES[name]
        if code not in shapes:
            shapes[code] = {
                "name": f"{name.lower()} {number}",
                "width_mm": rng.randint(*ware.width),
                "depth_mm": rng.randint(*ware.depth),
                "height_mm": rng.randint(*ware.height),
                "weight_kg": round(rng.uniform(*ware.kg), 2),
            }
            if spec.recipes:
                shapes[code] |= {
                    "upright": ware.upright,
                    "min_hours": ware.hours[0],
                    "max_hours": ware.hours[1],
                }
        return code

    for model in range(1, spec.models + 1):
        shared = model - (model - 1) % 3 if spec.scarce else model
        toilet, basin = f"WC-{model:03}", f"WB-{model:03}"
        if rng.random() < 0.2:
            parts[toilet] = [shape("ONEPIECE", model), shape("LID", model)]
        else:
            parts[toilet] = [shape("BOWL", model), shape("TANK", shared), shape("LID", shared)]
        parts[basin] = [shape("BASIN", model)] + [shape("PEDESTAL", shared)] * (rng.random() < 0.75)
        extras = [shape(rng.choice(["BIDET", "URINAL"]), model)] if rng.random() < 0.45 else []
        parts[f"SET-{model:03}"] = [toilet, basin, *extras] + [shape("DISH", 1) for _ in range(spec.scarce)]
    return shapes, parts


def _orders(spec: Kind, rng: Random, pieces: list[str], assemblies: list[str], colours: list[str]) -> Rows:
    sets = [code for code in assemblies if code.startswith("SET")]
    customers = [(f"Customer {n + 1:03}", rng.randint(1, 3)) for n in range(max(5, spec.order_lines // 8))]
    rows = []
    for number in range(1, spec.order_lines + 1):
        item = rng.choice(sets if not spec.scarce or rng.random() < 0.85 else assemblies + pieces)
        (colour,) = rng.choices(colours, [1 / rank for rank in range(1, len(colours) + 1)])
        customer, priority = rng.choice(customers)
        rows.append(
            {
                "order": f"SO-{number:05}",
                "item": f"{item}-{colour}",
                "quantity": 1 + int(rng.expovariate(0.36)),
                "due": FIRST_DAY + timedelta(rng.randint(-5, 50)),
                "customer": customer,
                "customer_priority": priority,
            }
        )
    return rows


def _compartments(car_type: str) -> Rows:
    sizes = [size for size, count in CAR_TYPES[car_type].items() for _ in range(count)]
    return [
        {"car_type": car_type, "compartment": f"{n:02}-{size}"}
        | dict(zip(("width_mm", "depth_mm", "height_mm"), SIZES[size], strict=True))
        for n, size in enumerate(sizes, 1)
    ]


def _pieces_of(item: str, parts: dict[str, list[str]]) -> list[str]:
    return [piece for child in parts[item] for piece in _pieces_of(child, parts)] if item in parts else [item]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write a synthetic plant.")
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=int, default=1)
    arguments = parser.parse_args()
    write_plant(make_plant(arguments.kind, arguments.seed, arguments.scale), arguments.folder)
