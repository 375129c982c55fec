"""The default memetic algorithm. A generation makes one child, with a fixed amount of local search."""

from math import inf

import numpy as np

from kilnsolver.evolution.arrays import Flags, Ints
from kilnsolver.evolution.codec import Arrays
from kilnsolver.firing.problem.arrays import EMPTY, Slots
from kilnsolver.firing.search.algorithms import Elite
from kilnsolver.firing.search.breeding import FIRST_SUCCESS, Breeding, choose_breeding, record_outcome
from kilnsolver.firing.search.memetic.cooling import repacking, reselection, worth_of
from kilnsolver.firing.search.memetic.loader import Loader
from kilnsolver.firing.search.population import TIE, Population
from kilnsolver.firing.search.recipes import Recipes
from kilnsolver.firing.search.setup import Setup

GRASP_NOISE = 0.3
CARS_MUTATED = 2
RECIPE_MUTATION_RATE = 0.3


class Memetic:
    def __init__(self, setup: Setup, island: int, state: Arrays) -> None:
        self.problem, self.relaxation, self.island = setup.problem, setup.relaxation, island
        self.parameters, self.demand_share = setup.options.memetic, setup.options.shares.demand
        self.guided = setup.options.relaxation and len(self.relaxation.bounds) > 0
        self.population = Population(self.problem, self.parameters.population, state)
        self.loader, self.recipes = Loader(self.problem), Recipes(self.problem)
        self.loader.prices = state.get("prices", self.loader.prices)
        self.success = np.array(state.get("success", FIRST_SUCCESS))
        self.stale, self.founded = map(int, state.get("counters", (0, 0)))

    def evolve(self, rng: np.random.Generator, done: float = 0.0) -> None:
        record = self.best().merit if self.population.members else -inf
        child = self._bred(rng) if self.population.is_full else self._founded(rng)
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
        return self.population.state() | {
            "prices": self.loader.prices,
            "success": self.success,
            "counters": counters,
        }

    @classmethod
    def compile(cls, setup: Setup) -> None:
        algorithm, rng = cls(setup, 0, {}), np.random.default_rng(0)
        algorithm.evolve(rng)
        algorithm._child(Breeding.CROSS, algorithm.best(), rng)

    def _bred(self, rng: np.random.Generator) -> Elite:
        parent = self.population.select(rng)
        breeding = choose_breeding(
            self.success, self.parameters.crossover and len(self.problem.cars) > 1, rng
        )
        child = self._child(breeding, parent, rng)
        record_outcome(self.success, breeding, child.merit > parent.merit + TIE)
        return child

    def _child(self, breeding: Breeding, parent: Elite, rng: np.random.Generator) -> Elite:
        loader, slots = self.loader, parent.slots
        favourites = [self.recipes.used_by(slots)]
        if breeding is Breeding.MUTATE:
            emptied = rng.permutation(len(self.problem.cars))[:CARS_MUTATED]
            slots = np.where(np.isin(self.problem.slots["car"], emptied), EMPTY, slots)
            if rng.random() < RECIPE_MUTATION_RATE:
                favourites.insert(0, rng.permutation(len(favourites[0])) == 0)
        self._start(favourites, rng)
        if breeding is Breeding.CROSS:
            slots = loader.cross(slots, self.population.select(rng, besides=parent).slots)
        loader.take_over(slots, parent.units)
        loader.repair()
        if breeding in (Breeding.CROSS, Breeding.MUTATE):
            loader.complete(GRASP_NOISE)
        return self._educated(breeding is Breeding.RESELECT, rng)

    def _founded(self, rng: np.random.Generator) -> Elite:
        slots, units = self._origin()
        self.founded += 1
        self._start([self.recipes.used_by(slots)], rng)
        self.loader.take_over(slots, units)
        self.loader.repair()
        self.loader.complete(GRASP_NOISE)
        # The origin may be optimal already, and reselection does not promise to return to it.
        plain = self.loader.result()
        return max(plain, self._educated(True, rng), key=lambda load: load.merit)

    def _origin(self) -> tuple[Slots, Ints]:
        """What a new member starts from: the earlier plan, a guide's rounded solution, or an empty kiln.

        Islands take turns among the guides that could still beat the best load. After a restart, every
        other member starts empty. The earlier plan is given up while a required order does not ship,
        which shows as a negative score.
        """
        problem, relaxation, turn = self.problem, self.relaxation, self.island + self.founded
        best = self.best().score if self.population.members else -inf
        if problem.stay_bonus and not -inf < best < 0:
            return problem.slots["previous"].copy(), problem.wants["previous"]
        if self.guided and (self.founded < self.parameters.population or turn % 2):
            guide = turn % max(1, int(np.count_nonzero(relaxation.bounds > best)))
            return relaxation.slots[guide], relaxation.units[guide]
        return np.full(len(problem.slots), EMPTY, np.int32), np.zeros(len(problem.wants), np.int64)

    def _start(self, favourites: list[Flags], rng: np.random.Generator) -> None:
        """Begin a child with these families, under the prices of the guide that is nearest to them."""
        if self.guided:
            guide = (favourites[-1] & ~self.relaxation.recipes).sum(axis=1).argmin()
            self.loader.prices = self.relaxation.prices[guide]
            favourites = [*favourites, self.relaxation.recipes[guide]]
        self.loader.start(self.recipes.draw(rng, favourites), rng)

    def _educated(self, reselect: bool, rng: np.random.Generator) -> Elite:
        problem, loader = self.problem, self.loader
        if self.parameters.local_search:
            worth = worth_of(problem, self.demand_share, loader.result().slots)
            cooling = (
                reselection(problem, worth, not self.guided, rng)
                if reselect
                else repacking(problem, worth, rng)
            )
            loader.improve(cooling)
            loader.repair()
        loader.complete(0.0)
        return loader.result()
