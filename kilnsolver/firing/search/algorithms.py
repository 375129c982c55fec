"""The interface between an island and the algorithm that evolves it.

To add an algorithm, write a class with this interface, and name it here and in `AlgorithmName`.
"""

from datetime import date
from pkgutil import resolve_name
from typing import NamedTuple, Protocol

import numpy as np

from kilnsolver.evolution.arrays import Ints
from kilnsolver.evolution.codec import Arrays, pack, unpack
from kilnsolver.evolution.jit import cache_folder
from kilnsolver.firing.problem.arrays import Slots
from kilnsolver.firing.search.setup import Setup, prepare
from kilnsolver.options import AlgorithmName, Options
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.model import Plant

_CLASSES = {
    "memetic": "kilnsolver.firing.search.memetic.algorithm:Memetic",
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

    def to_bytes(self) -> bytes:
        return pack(elite=self._asdict())

    @classmethod
    def from_bytes(cls, data: bytes) -> "Elite":
        return cls(**unpack(data)["elite"])


class Algorithm(Protocol):
    def __init__(self, setup: Setup, island: int, state: Arrays) -> None:
        """Resume from `state`, without changing it. It is empty for a new island."""

    def evolve(self, rng: np.random.Generator) -> None:
        """Run one generation. The first one also founds the population."""

    def receive(self, elite: Elite) -> None:
        """Take in another island's best load."""

    def best(self) -> Elite:
        """The best load so far. Called after every generation, so it must be cheap."""

    def state(self) -> Arrays:
        """All that is needed to carry on exactly as if there had been no pause."""

    @classmethod
    def compile(cls, setup: Setup) -> None:
        """Call every kernel once, on this small setup."""


def algorithm_class(name: AlgorithmName) -> type[Algorithm]:
    return resolve_name(_CLASSES[name])


def is_compiled(name: AlgorithmName) -> bool:
    """Whether `warm_up` will find the kernels in the cache."""
    return (cache_folder("firing") / name).exists()


def warm_up(name: AlgorithmName) -> None:
    """Compile an algorithm's kernels, or load them from the cache, so that no time limit pays for it."""
    box = {"width_mm": 1, "depth_mm": 1, "height_mm": 1}
    plant = Plant.model_validate(
        {
            "kilns": [{"kiln": "K", "max_volume_m3": 1}],
            "cars": [{"kiln": "K", "car_type": "C", "count": 2, "max_weight_kg": 1}],
            "compartments": [{"car_type": "C", "compartment": "A", **box}],
            "pieces": [{"piece": "P", "weight_kg": 1, "pending": 2, **box}],
        }
    )
    firing = next_firings(plant, date.min)[0]
    algorithm_class(name).compile(prepare(plant, firing, Options(algorithm=name, generations=1)))
    (cache_folder("firing") / name).touch()
