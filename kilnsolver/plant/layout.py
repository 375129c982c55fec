"""A kiln's line of cars, numbered as the crew numbers them."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from math import prod

from kilnsolver.plant.model import Box, Plant

MM2_PER_COMPARTMENT = 150_000
"""In the score, a deck counts as one compartment for each such area or part of it."""


@dataclass(frozen=True)
class Car:
    number: int
    car_type: str
    max_grams: int
    compartments: dict[str, Box]
    decks: dict[str, Box] = field(default_factory=dict)
    """Each deck's width, depth and clear height."""


@dataclass(frozen=True)
class Layout:
    cars: tuple[Car, ...]
    max_mm3: int
    gap_mm: int = 0

    @cached_property
    def max_grams(self) -> int:
        return sum(car.max_grams for car in self.cars)

    @cached_property
    def compartment_count(self) -> int:
        return sum(len(car.compartments) for car in self.cars)

    @cached_property
    def deck_count(self) -> int:
        return sum(len(car.decks) for car in self.cars)

    @cached_property
    def deck_mm2(self) -> int:
        return sum(width * depth for car in self.cars for width, depth, _ in car.decks.values())

    @cached_property
    def scored_compartments(self) -> int:
        """The compartments, and those that the decks count as in the score."""
        areas = (width * depth for car in self.cars for width, depth, _ in car.decks.values())
        return self.compartment_count + sum(-(-area // MM2_PER_COMPARTMENT) for area in areas)


def layout_of(plant: Plant, kiln: str, cars: int | None = None) -> Layout:
    """With `cars`, of the first so many alone. Each is worked out once for a plant."""
    known: dict[int | None, Layout] = plant.layouts.setdefault(kiln, {})
    if cars not in known:
        known[cars] = _lay_out(plant, kiln, cars)
    return known[cars]


def _lay_out(plant: Plant, kiln: str, first: int | None) -> Layout:
    groups = [group for group in plant.cars if group.kiln == kiln]
    compartments: dict[str, dict[str, Box]] = {group.car_type: {} for group in groups}
    decks: dict[str, dict[str, Box]] = {group.car_type: {} for group in groups}
    for compartment in plant.compartments:
        compartments.get(compartment.car_type, {})[compartment.compartment] = compartment.box
    for deck in plant.decks:
        decks.get(deck.car_type, {})[deck.deck] = deck.box

    line = list(islice((group for group in groups for _ in range(group.count)), first))
    cars = tuple(
        Car(number, group.car_type, group.max_grams, compartments[group.car_type], decks[group.car_type])
        for number, group in enumerate(line, 1)
    )
    space = sum(
        count * prod(box)
        for car_type, count in Counter(group.car_type for group in line).items()
        for box in (*compartments[car_type].values(), *decks[car_type].values())
    )
    row = next(row for row in plant.kilns if row.kiln == kiln)
    return Layout(cars, space if row.max_mm3 is None else row.max_mm3, row.gap_mm)
