"""An island is a value, and `advance` takes it through one epoch."""

from collections.abc import Callable
from dataclasses import dataclass, field
from time import perf_counter
from typing import Self

import numpy as np

from kilnsolver.evolution.algorithm import Algorithm, E, Elite
from kilnsolver.evolution.codec import Arrays, pack, unpack
from kilnsolver.evolution.epochs import Epoch
from kilnsolver.evolution.rules import Rules
from kilnsolver.evolution.standing import Standing


@dataclass(frozen=True)
class Island:
    """It holds no random state: each generation's numbers follow from (seed, index, generation)."""

    index: int
    generations: int = 0
    migrations: int = 0
    population: Arrays = field(default_factory=dict)
    pace: float = 0.0
    """The seconds that its last generation took."""

    def to_bytes(self) -> bytes:
        counts = {name: value for name, value in vars(self).items() if name != "population"}
        return pack(counts=counts, population=self.population)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        saved = unpack(data)
        return cls(population=saved.get("population", {}), **saved["counts"])

    def standing(self, elite: Elite) -> Standing:
        return Standing(
            score=elite.score,
            merit=elite.merit,
            bound=getattr(elite, "bound", None),
            settled=getattr(elite, "settled", True),
            generations=self.generations,
            migrations=self.migrations,
            pace=self.pace,
        )


def advance(
    island: Island,
    resume: Callable[[int, Arrays], Algorithm[E]],
    rules: Rules,
    bound: float,
    epoch: Epoch,
    immigrant: E | None = None,
    interrupted: Callable[[], bool] = lambda: False,
) -> tuple[Island, E]:
    """The island after one more epoch, and its elite. A new island runs at least one generation."""
    began = perf_counter()
    algorithm = resume(island.index, island.population)
    generations, migrations = island.generations, island.migrations
    if immigrant is not None and rules.migration and rules.islands > 1:
        algorithm.receive(immigrant)
        migrations += 1

    last_took = 0.0
    while generations == 0 or not (
        generations == epoch.until_generation
        or (epoch.seconds is not None and perf_counter() - began + last_took / 2 > epoch.seconds)
        or island.standing(algorithm.best()).has_arrived(rules, bound)
        or interrupted()
    ):
        started = perf_counter()
        done = max(epoch.share_after(started - began), generations / (rules.generations or np.inf))
        algorithm.evolve(np.random.default_rng([rules.seed, island.index, generations]), done)
        last_took = perf_counter() - started
        generations += 1
    return Island(island.index, generations, migrations, algorithm.state(), last_took), algorithm.best()
