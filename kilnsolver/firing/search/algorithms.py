"""The algorithms that can evolve one firing's islands.

To add an algorithm, write a `FiringAlgorithm`, and name it here and in `AlgorithmName`.
"""

from datetime import date
from pkgutil import resolve_name
from typing import Literal, NamedTuple, Protocol

import numpy as np

from kilnsolver.evolution.algorithm import Algorithm
from kilnsolver.evolution.codec import Arrays, pack, unpack
from kilnsolver.firing.problem.arrays import Slots
from kilnsolver.firing.search.setup import Setup, prepare
from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.loading.decks.arrays import POSITION
from kilnsolver.options import AlgorithmName, Options
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.model import Plant

Variant = Literal[AlgorithmName, "decks"]
"""`decks` is the form that `memetic` takes in a kiln with decks."""

_CLASSES = {
    "memetic": "kilnsolver.firing.search.memetic.algorithm:Memetic",
    "decks": "kilnsolver.firing.search.decks.algorithm:DeckMemetic",
    "paper-memetic": "kilnsolver.firing.search.paper.memetic:PaperMemetic",
    "paper-genetic": "kilnsolver.firing.search.paper.genetic:PaperGenetic",
}


class Elite(NamedTuple):
    """A feasible load, in the form that every algorithm understands."""

    slots: Slots
    units: Ints
    """Units delivered per want."""
    score: float
    merit: float
    """The score plus the bonus for staying close to an earlier plan. Loads are ranked by this."""
    positions: Records = np.zeros(0, POSITION)
    """The pieces on decks. A position's `offer` is its piece."""

    def to_bytes(self) -> bytes:
        return pack(elite=self._asdict())

    @classmethod
    def from_bytes(cls, data: bytes) -> "Elite":
        return cls(**unpack(data)["elite"])


class FiringAlgorithm(Algorithm[Elite], Protocol):
    def __init__(self, setup: Setup, island: int, state: Arrays) -> None:
        """Resume from `state`, without changing it. It is empty for a new island."""

    @classmethod
    def compile(cls, setup: Setup) -> None:
        """Call every kernel once, on this small setup."""


def variant_for(setup: Setup) -> Variant:
    return "decks" if len(setup.problem.decks) else setup.options.algorithm


def algorithm_class(name: Variant) -> type[FiringAlgorithm]:
    return resolve_name(_CLASSES[name])


def warm_up(name: Variant) -> None:
    """Run every kernel of an algorithm once, on the smallest of plants."""
    box = {"width_mm": 1, "depth_mm": 1, "height_mm": 1}
    table, place = ("decks", "deck") if name == "decks" else ("compartments", "compartment")
    plant = Plant.model_validate(
        {
            "kilns": [{"kiln": "K", "max_volume_m3": 1}],
            "cars": [{"kiln": "K", "car_type": "C", "count": 2, "max_weight_kg": 1}],
            table: [{"car_type": "C", place: "A", **box}],
            "pieces": [{"piece": "P", "weight_kg": 1, "pending": 2, **box}],
        }
    )
    options = Options(algorithm="memetic" if name == "decks" else name, generations=1)
    algorithm_class(name).compile(prepare(plant, next_firings(plant, date.min)[0], options))
