"""An island is a value, and `advance` takes it through one epoch."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import Self

import numpy as np

from kilnsolver.evolution.codec import Arrays, StaleState, pack, unpack
from kilnsolver.firing.search.algorithms import Elite, algorithm_class
from kilnsolver.firing.search.epochs import Epoch, close_enough
from kilnsolver.firing.search.setup import Setup

__all__ = ["Elite", "Island", "StaleState", "advance"]


@dataclass(frozen=True)
class Island:
    """It holds no random state: each generation's numbers follow from (seed, island, generation)."""

    elite: Elite
    generations: int
    migrations: int
    population: Arrays

    def to_bytes(self) -> bytes:
        counts = {"generations": self.generations, "migrations": self.migrations}
        return pack(elite=self.elite._asdict(), counts=counts, population=self.population)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        saved = unpack(data)
        return cls(Elite(**saved["elite"]), population=saved.get("population", {}), **saved["counts"])


def advance(
    setup: Setup,
    index: int,
    island: Island | None,
    immigrant: Elite | None,
    epoch: Epoch,
    interrupted: Callable[[], bool] = lambda: False,
) -> Island:
    """Island number `index` after one more epoch. A new island runs at least one generation."""
    options = setup.options
    deadline = None if epoch.seconds is None else perf_counter() + epoch.seconds
    generations, migrations = (island.generations, island.migrations) if island else (0, 0)
    algorithm = algorithm_class(options.algorithm)(setup, index, island.population if island else {})
    if island and immigrant and options.migration and options.islands > 1:
        algorithm.receive(immigrant)
        migrations += 1

    last_took = 0.0
    while generations == 0 or not (
        generations == epoch.until_generation
        or (deadline is not None and perf_counter() + last_took / 2 > deadline)
        or close_enough(options, algorithm.best().score, setup.bound)
        or interrupted()
    ):
        started = perf_counter()
        algorithm.evolve(np.random.default_rng([options.seed, index, generations]))
        last_took = perf_counter() - started
        generations += 1
    return Island(algorithm.best(), generations, migrations, algorithm.state())
