"""What every synthetic plant is made of: its ware, its colours and its cars."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from random import Random
from typing import Any, NamedTuple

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
DECKS = {
    "flat": {"top": (2800, 1500, 850)},
    "double": {"lower": (1600, 1250, 820), "upper": (1600, 1250, 480)},
}
GAP_MM = 30


class Ware(NamedTuple):
    width: tuple[int, int]
    depth: tuple[int, int]
    height: tuple[int, int]
    kg: tuple[float, float]
    upright: bool
    hours: tuple[int, int]
    good: float
    """The yield, in a plant that has rejects."""


WARES = {
    "BOWL": Ware((350, 390), (620, 740), (370, 440), (19, 30), True, (14, 20), 0.84),
    "ONEPIECE": Ware((370, 430), (680, 750), (660, 780), (36, 49), True, (18, 24), 0.76),
    "TANK": Ware((360, 450), (170, 220), (350, 400), (10, 15), True, (12, 20), 0.92),
    "LID": Ware((370, 460), (185, 230), (30, 55), (1.8, 3.4), False, (11, 20), 0.95),
    "BASIN": Ware((450, 660), (380, 500), (160, 220), (9, 19), False, (12, 18), 0.88),
    "PEDESTAL": Ware((175, 230), (160, 210), (650, 720), (7.5, 12), False, (12, 20), 0.92),
    "BIDET": Ware((350, 380), (520, 580), (370, 410), (16, 23), True, (14, 20), 0.86),
    "URINAL": Ware((320, 370), (285, 360), (480, 680), (13, 18), False, (14, 22), 0.86),
    "DISH": Ware((130, 180), (85, 100), (50, 70), (0.5, 0.8), False, (10, 16), 0.97),
}


@dataclass
class Catalogue:
    """The shapes, and the parts of each product and set. Every one comes in every colour."""

    shapes: dict[str, dict[str, Any]] = field(default_factory=dict)
    parts: dict[str, list[str]] = field(default_factory=dict)

    def pieces_of(self, item: str) -> list[str]:
        if item not in self.parts:
            return [item]
        return [piece for child in self.parts[item] for piece in self.pieces_of(child)]

    def bom(self, colours: list[str]) -> Rows:
        return [
            {"parent": f"{code}-{colour}", "child": f"{child}-{colour}", "quantity": 1}
            for code, children in self.parts.items()
            for colour in colours
            for child in children
        ]


def make_catalogue(rng: Random, models: int, *, shared_parts: bool, recipes: bool) -> Catalogue:
    """With `recipes`, firing time matters and some pieces stand upright."""
    catalogue = Catalogue()
    shapes, parts = catalogue.shapes, catalogue.parts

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
            if recipes:
                shapes[code] |= {
                    "upright": ware.upright,
                    "min_hours": ware.hours[0],
                    "max_hours": ware.hours[1],
                }
        return code

    for model in range(1, models + 1):
        shared = model - (model - 1) % 3 if shared_parts else model
        toilet, basin = f"WC-{model:03}", f"WB-{model:03}"
        if rng.random() < 0.2:
            parts[toilet] = [shape("ONEPIECE", model), shape("LID", model)]
        else:
            parts[toilet] = [shape("BOWL", model), shape("TANK", shared), shape("LID", shared)]
        parts[basin] = [shape("BASIN", model)] + [shape("PEDESTAL", shared)] * (rng.random() < 0.75)
        extras = [shape(rng.choice(["BIDET", "URINAL"]), model)] if rng.random() < 0.45 else []
        parts[f"SET-{model:03}"] = [toilet, basin, *extras] + [shape("DISH", 1) for _ in range(shared_parts)]
    return catalogue


def favourite(rng: Random, choices: int, skew: float) -> int:
    """One of so many, counted from 0. The earlier ones are the likelier, as best sellers are."""
    return rng.choices(range(choices), [rank**-skew for rank in range(1, choices + 1)])[0]


def colour_conflicts() -> Rows:
    return [{"colour_a": COLOURS[a], "colour_b": COLOURS[b]} for a, b in CONFLICTS]


def car_tables(groups: Sequence[tuple[str, str, int, int]]) -> dict[str, Rows]:
    """The tables for groups of cars, each given as its kiln, type, count and limit in kilograms."""

    def sides(box: tuple[int, int, int]) -> dict[str, int]:
        return dict(zip(("width_mm", "depth_mm", "height_mm"), box, strict=True))

    def sizes(car_type: str) -> list[str]:
        return [size for size, count in CAR_TYPES.get(car_type, {}).items() for _ in range(count)]

    car_types = dict.fromkeys(car_type for _, car_type, _, _ in groups)
    return {
        "cars": [
            dict(zip(("kiln", "car_type", "count", "max_weight_kg"), group, strict=True)) for group in groups
        ],
        "compartments": [
            {"car_type": car_type, "compartment": f"{n:02}-{size}", **sides(SIZES[size])}
            for car_type in car_types
            for n, size in enumerate(sizes(car_type), 1)
        ],
        "decks": [
            {"car_type": car_type, "deck": deck, **sides(box)}
            for car_type in car_types
            for deck, box in DECKS.get(car_type, {}).items()
        ],
    }
