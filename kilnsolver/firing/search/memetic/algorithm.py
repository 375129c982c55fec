"""How a child is made in a kiln of compartments, with a fixed amount of local search."""

import numpy as np

from kilnsolver.evolution.codec import Arrays
from kilnsolver.firing.problem.arrays import EMPTY
from kilnsolver.firing.search.algorithms import Elite
from kilnsolver.firing.search.breeding import Breeding
from kilnsolver.firing.search.generations import Generations
from kilnsolver.firing.search.memetic.loader import Loader
from kilnsolver.firing.search.setup import Setup

GRASP_NOISE = 0.3
CARS_MUTATED = 2


class Memetic(Generations):
    def __init__(self, setup: Setup, island: int, state: Arrays) -> None:
        super().__init__(setup, island, state)
        self.loader = Loader(self.problem)
        self.loader.prices = state.get("prices", self.loader.prices)

    def state(self) -> Arrays:
        return super().state() | {"prices": self.loader.prices}

    def _founded(self, origin: Elite, source: int | None, rng: np.random.Generator) -> Elite:
        self._start(origin, False, rng)
        self.loader.take_over(origin.slots, origin.units)
        self.loader.repair()
        self.loader.complete(GRASP_NOISE)
        # The origin may be optimal already, and reselection does not promise to return to it.
        plain = self.loader.result()
        return max(plain, self._educated(True), key=lambda load: load.merit)

    def _child(self, breeding: Breeding, parent: Elite, rng: np.random.Generator) -> Elite:
        loader, slots = self.loader, parent.slots
        if breeding is Breeding.MUTATE:
            emptied = rng.permutation(len(self.problem.cars))[:CARS_MUTATED]
            slots = np.where(np.isin(self.problem.slots["car"], emptied), EMPTY, slots)
        self._start(parent, breeding is Breeding.MUTATE, rng)
        if breeding is Breeding.CROSS:
            slots = loader.cross(slots, self.population.select(rng, besides=parent).slots)
        loader.take_over(slots, parent.units)
        loader.repair()
        if breeding in (Breeding.CROSS, Breeding.MUTATE):
            loader.complete(GRASP_NOISE)
        return self._educated(breeding is Breeding.RESELECT)

    def _start(self, parent: Elite, mutate: bool, rng: np.random.Generator) -> None:
        recipe, guide = self._recipe(self.recipes.used_by(parent.slots), mutate, rng)
        if guide is not None:
            self.loader.prices = self.relaxation.prices[guide]
        self.loader.start(recipe, rng)

    def _educated(self, reselect: bool) -> Elite:
        if self.parameters.local_search:
            self.loader.educate(reselect, self.demand_share, learn_prices=not self.guided)
        self.loader.complete(0.0)
        return self.loader.result()
