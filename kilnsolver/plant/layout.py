"""A kiln's line of cars, numbered as the crew numbers them."""

from dataclasses import dataclass

from kilnsolver.plant.model import Box, Plant


@dataclass(frozen=True)
class Car:
    number: int
    car_type: str
    max_grams: int
    compartments: dict[str, Box]


@dataclass(frozen=True)
class Layout:
    cars: tuple[Car, ...]
    max_mm3: int

    @property
    def max_grams(self) -> int:
        return sum(car.max_grams for car in self.cars)

    @property
    def compartment_count(self) -> int:
        return sum(len(car.compartments) for car in self.cars)


def layout_of(plant: Plant, kiln: str) -> Layout:
    boxes: dict[str, dict[str, Box]] = {}
    for row in plant.compartments:
        boxes.setdefault(row.car_type, {})[row.compartment] = row.box
    groups = (group for group in plant.cars if group.kiln == kiln for _ in range(group.count))
    cars = (Car(n, g.car_type, g.max_grams, boxes[g.car_type]) for n, g in enumerate(groups, 1))
    return Layout(tuple(cars), next(row.max_mm3 for row in plant.kilns if row.kiln == kiln))
