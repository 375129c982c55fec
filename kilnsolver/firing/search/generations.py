"""The default algorithm's course, with compartments or with decks. A generation makes one child."""

from abc import ABC, abstractmethod
from math import inf

import numpy as np

from kilnsolver.evolution.codec import Arrays
from kilnsolver.firing.problem.arrays import EMPTY
from kilnsolver.firing.search.algorithms import Elite
from kilnsolver.firing.search.breeding import FIRST_SUCCESS, Breeding, choose_breeding, record_outcome
from kilnsolver.firing.search.population import TIE, Population
from kilnsolver.firing.search.recipes import Recipes
from kilnsolver.firing.search.setup import Setup
from kilnsolver.kernels.arrays import Flags

RECIPE_MUTATION_RATE = 0.3


class Generations(ABC):
    def __init__(self, setup: Setup, island: int, state: Arrays) -> None:
        self.problem, self.relaxation, self.island = setup.problem, setup.relaxation, island
        self.parameters, self.demand_share = setup.options.memetic, setup.options.shares.demand
        self.guided = setup.options.relaxation and len(self.relaxation.bounds) > 0
        self.population = Population(self.problem, self.parameters.population, state)
        self.recipes = Recipes(self.problem)
        self.success = np.array(state.get("success", FIRST_SUCCESS))
        self.stale, self.founded = map(int, state.get("counters", (0, 0)))

    def evolve(self, rng: np.random.Generator, done: float = 0.0) -> None:
        record = self.best().merit if self.population.members else -inf
        child = self._bred(rng) if self.population.is_full else self._founded(*self._origin(), rng)
        self.population.admit(child)
        self.stale = 0 if child.merit > record + TIE else self.stale + 1
        if self.stale >= self.parameters.restart_after:
            self.population.restart()
            self.stale = 0

    def receive(self, elite: Elite) -> None:
        self.population.admit(elite)

    def best(self) -> Elite:
        return self.population.members[0]

    def state(self) -> Arrays:
        counters = np.array([self.stale, self.founded])
        return self.population.state() | {"success": self.success, "counters": counters}

    @classmethod
    def compile(cls, setup: Setup) -> None:
        algorithm, rng = cls(setup, 0, {}), np.random.default_rng(0)
        algorithm.evolve(rng)
        for breeding in Breeding:
            algorithm._child(breeding, algorithm.best(), rng)

    @abstractmethod
    def _founded(self, origin: Elite, source: int | None, rng: np.random.Generator) -> Elite:
        """A feasible load, made from one that need not be. `source` is the guide that gave it, if any."""

    @abstractmethod
    def _child(self, breeding: Breeding, parent: Elite, rng: np.random.Generator) -> Elite: ...

    def _bred(self, rng: np.random.Generator) -> Elite:
        parent = self.population.select(rng)
        with_crossover = self.parameters.crossover and len(self.problem.cars) > 1
        breeding = choose_breeding(self.success, with_crossover, rng)
        child = self._child(breeding, parent, rng)
        record_outcome(self.success, breeding, child.merit > parent.merit + TIE)
        return child

    def _origin(self) -> tuple[Elite, int | None]:
        """What a new member starts from: the earlier plan, a guide's rounded solution, or an empty kiln.

        Islands take turns among the guides that could still beat the best load. After a restart, every
        other member starts empty. The earlier plan is given up while a required order does not ship,
        which shows as a negative score.
        """
        problem, relaxation, turn = self.problem, self.relaxation, self.island + self.founded
        best = self.best().score if self.population.members else -inf
        self.founded += 1
        if problem.stay_bonus and not -inf < best < 0:
            slots, units = problem.slots["previous"].copy(), problem.wants["previous"].copy()
            return Elite(slots, units, -inf, -inf, problem.previous_positions), None
        if self.guided and (self.founded <= self.parameters.population or turn % 2):
            guide = turn % max(1, int(np.count_nonzero(relaxation.bounds > best)))
            return Elite(relaxation.slots[guide], relaxation.units[guide], -inf, -inf), guide
        slots = np.full(len(problem.slots), EMPTY, np.int32)
        return Elite(slots, np.zeros(len(problem.wants), np.int64), -inf, -inf), None

    def _recipe(self, used: Flags, mutate: bool, rng: np.random.Generator) -> tuple[Flags, int | None]:
        """A child's recipe, near to the families that its parent uses; and the guide that is nearest."""
        favourites, guide = [used], None
        if mutate and rng.random() < RECIPE_MUTATION_RATE:
            favourites.insert(0, rng.permutation(len(used)) == 0)
        if self.guided:
            guide = int((used & ~self.relaxation.recipes).sum(axis=1).argmin())
            favourites.append(self.relaxation.recipes[guide])
        return self.recipes.draw(rng, favourites), guide
