"""What limits a firing, and what one more car would bring."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Literal

from kilnsolver.plan.model import CarPrices, Plan
from kilnsolver.plant.layout import Car, Layout
from kilnsolver.plant.model import Box, Firing, Plant
from kilnsolver.report.findings.baseline import HandLoader
from kilnsolver.report.findings.load import LoadReport
from kilnsolver.report.findings.reasons import Kind, Waiting

MOST_CAR_TYPES = 3
"""One more car is tried for the kiln's commonest kinds only, since each try walks the waiting lines."""
NEGLIGIBLE = 1e-6
NEARLY = 0.8
"""A size of compartment is named with the dearest one if its price is at least this share of it."""
_LACKS = {
    Kind.DECKS_FULL: "decks",
    Kind.MORE_URGENT: "compartments",
    Kind.OTHER_WORK: "compartments",
    Kind.WEIGHT: "weight",
    Kind.VOLUME: "volume",
}


@dataclass(frozen=True)
class Limit:
    kind: Literal["compartments", "decks", "weight", "volume"]
    used: float
    capacity: float
    """In compartments, square metres, kilograms or cubic metres."""
    worth: float | None
    """Capacity times shadow price, as a share of the score: 1% more of it adds about `worth`%."""
    box: Box | None = None
    names: tuple[str, ...] = ()

    @property
    def share(self) -> float:
        return self.used / self.capacity if self.capacity else 0.0


@dataclass(frozen=True)
class ExtraCar:
    """An estimate of what one more car like this would add. The kiln's volume stays as it is."""

    car: Car
    units: int
    whole_lines: int
    """Both from loading it with waiting lines, most urgent first, and moving nothing else."""
    gain: float | None
    """The share of today's score that it would add at the relaxation's prices."""


def resources_of(load: LoadReport) -> list[Limit]:
    """Each size of compartment, then the decks, the weight and the volume."""
    layout, plan, totals = load.layout, load.plan, load.totals
    prices = _car_prices(plan)
    used = Counter(layout.cars[car - 1].compartments.get(name) for car, name in load.seats)
    capacity: Counter[Box] = Counter()
    value: defaultdict[Box, float] = defaultdict(float)
    names: defaultdict[Box, dict[str, None]] = defaultdict(dict)
    weight_value = deck_value = 0.0
    for car in layout.cars:
        price = None if car.number in plan.restrictions.locked_cars else prices.get(car.car_type)
        weight_value += price.per_kg * car.max_grams / 1000 if price else 0
        deck_value += sum(price.compartments.get(name, 0) for name in car.decks) if price else 0
        for name, box in car.compartments.items():
            capacity[box] += 1
            names[box][name] = None
            value[box] += price.compartments.get(name, 0) if price else 0
    m3 = totals.max_mm3 / 1e9
    deck_worth = (
        _of_score(plan, deck_value) if all(_prices_decks(prices, car) for car in layout.cars) else None
    )
    decks = Limit("decks", totals.mm2 / 1e6, totals.max_mm2 / 1e6, deck_worth)
    return [
        *(
            Limit("compartments", used[box], count, _of_score(plan, value[box]), box, tuple(names[box]))
            for box, count in capacity.items()
        ),
        *([decks] if totals.max_mm2 else []),
        Limit("weight", totals.grams / 1000, totals.max_grams / 1000, _of_score(plan, weight_value)),
        Limit("volume", totals.mm3 / 1e9, m3, _of_score(plan, plan.prices.per_m3 * m3 if plan.prices else 0)),
    ]


def bottleneck(resources: Sequence[Limit], waiting: Sequence[Waiting]) -> list[Limit]:
    """The decks, the weight, the volume or the scarcest sizes of compartment. Nothing where room is ample.

    The prices decide. Without any, what most waiting lines lack decides, and then what is fullest.
    """
    worths = [resource.worth for resource in resources]
    priced = None not in worths and any((worth or 0) > NEGLIGIBLE for worth in worths)
    stakes: defaultdict[str, float] = defaultdict(float)
    if priced:
        for resource in resources:
            stakes[resource.kind] += resource.worth or 0
    else:
        for kind in (reason.kind for entry in waiting for reason in entry.reasons if reason.kind in _LACKS):
            stakes[_LACKS[kind]] += 1
    if not stakes:
        return []
    scarcest = max(stakes, key=stakes.__getitem__)
    scarcity = {
        r: (r.worth or 0) / r.capacity if priced else r.share for r in resources if r.kind == scarcest
    }
    top = max(scarcity.values())
    return [resource for resource, value in scarcity.items() if value >= top * (NEARLY if priced else 1)]


def extra_cars(
    plant: Plant, firing: Firing, layout: Layout, plan: Plan, waiting: Sequence[Waiting]
) -> list[ExtraCar]:
    # Lines that something other than room holds back gain nothing, so the loader need not try them.
    lines = [entry.line for entry in waiting if entry.lacks_room]

    def shipped(cars: tuple[Car, ...]) -> tuple[int, int]:
        loader = HandLoader(plant, firing, replace(layout, cars=cars), plan)
        loader.serve(takewhile(lambda _: not loader.room.full, lines))
        return loader.delivered.total(), sum(loader.delivered[line.key] == line.quantity for line in lines)

    units, whole = shipped(layout.cars)
    samples = {(car.car_type, car.max_grams): car for car in layout.cars}
    prices, extras = _car_prices(plan), []
    for kind, _ in Counter((car.car_type, car.max_grams) for car in layout.cars).most_common(MOST_CAR_TYPES):
        car = replace(samples[kind], number=len(layout.cars) + 1)
        more_units, more_whole = shipped((*layout.cars, car))
        gain = None
        if (price := prices.get(car.car_type)) and _prices_decks(prices, car):
            gain = _of_score(plan, price.per_kg * car.max_grams / 1000 + sum(price.compartments.values()))
        extras.append(ExtraCar(car, max(0, more_units - units), max(0, more_whole - whole), gain))
    return extras


def _car_prices(plan: Plan) -> dict[str, CarPrices]:
    return {row.car_type: row for row in plan.prices.cars} if plan.prices else {}


def _prices_decks(prices: dict[str, CarPrices], car: Car) -> bool:
    return all(car.car_type in prices and name in prices[car.car_type].compartments for name in car.decks)


def _of_score(plan: Plan, value: float) -> float | None:
    return value / plan.score if plan.prices and plan.score > 0 else None
