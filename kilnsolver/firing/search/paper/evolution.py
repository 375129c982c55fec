"""What the paper's two algorithms share: the first population, selection and crossover."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from kilnsolver.errors import InputError
from kilnsolver.evolution.codec import Arrays
from kilnsolver.firing.problem.arrays import Slots
from kilnsolver.firing.search.algorithms import Elite
from kilnsolver.firing.search.paper.candidates import find_candidates
from kilnsolver.firing.search.paper.fitness import INFEASIBLE, evaluate, new_tally
from kilnsolver.firing.search.paper.grasp import construct, salvage
from kilnsolver.firing.search.paper.operators import cross, mutate, roulette
from kilnsolver.firing.search.paper.population import Population
from kilnsolver.firing.search.setup import Setup
from kilnsolver.kernels.random_numbers import new_dice

# GRASP pauses after looking at this many candidates, a few tenths of a second, so that a time limit
# holds on a large plant. It counts work and not seconds, so that the seed still decides the plan.
GRASP_EFFORT = 15_000_000
MAX_CELLS = 20_000_000
"""Population x compartments. The whole population is saved after every epoch."""


class Evolution(ABC):
    """An `Algorithm`, but for how one generation follows from another."""

    MUTATION_RATE: ClassVar[float]
    KEPT_SHARE: ClassVar[float]

    def __init__(self, setup: Setup, island: int, state: Arrays) -> None:
        self.problem, self.parameters = problem, parameters = setup.problem, setup.options.paper
        if parameters.population * len(problem.slots) > MAX_CELLS:
            raise InputError(
                f"option paper.population: a kiln with {len(problem.slots)} compartments allows "
                f"at most {MAX_CELLS // len(problem.slots)}"
            )
        rate, share = parameters.mutation_rate, parameters.kept_share
        self.mutation_rate = self.MUTATION_RATE if rate is None else rate
        self.kept = max(1, self.share(self.KEPT_SHARE if share is None else share))
        self.tally = new_tally(problem)
        self.candidates = find_candidates(problem, self.tally)
        self._elite: Elite | None = None

        counters: list[int] = state["counters"].tolist() if state else [0, 0]
        self.generation, self.stalled = counters
        if state:
            self.population = Population(state["loads"].astype(np.int32), state["fitness"].copy())
        else:
            self.population = self.feasible(self._earlier_load())

    def evolve(self, rng: np.random.Generator, done: float = 0.0) -> None:
        if self.replenish(rng):
            self.generation += 1
            self.breed(rng)

    @abstractmethod
    def breed(self, rng: np.random.Generator) -> None:
        """Replace a full population by the next generation."""

    def replenish(self, rng: np.random.Generator) -> bool:
        """Let GRASP add to the population, for a limited effort. Returns whether it is full."""
        if missing := self.parameters.population - self.population.size:
            loads = np.empty((missing, len(self.problem.slots)), np.int32)
            alpha, dice = self.parameters.alpha, new_dice(rng)
            built = construct(self.problem, self.tally, self.candidates, alpha, GRASP_EFFORT, loads, dice)
            self.population = self.population.joined(self.newcomers(loads[:built], rng))
        return self.population.size == self.parameters.population

    def newcomers(self, loads: Slots, rng: np.random.Generator) -> Population:
        """GRASP's loads as they join the population."""
        return self.evaluated(loads)

    def offspring(self, rng: np.random.Generator) -> Slots:
        """Two children of each pair that the roulette picks. They may break rules."""
        parents = roulette(self.population.fitness, 2 * self.share(self.parameters.crossover_rate), rng)
        children = self.population.loads[parents]
        cross(children, self.parameters.crossover_probability, rng)
        return children

    def mutated(self, loads: Slots, rate: float, rng: np.random.Generator) -> Slots:
        """These loads, changed in place."""
        mutate(self.problem, self.candidates, loads, rate, new_dice(rng))
        return loads

    def evaluated(self, loads: Slots) -> Population:
        fitness = np.empty(len(loads))
        evaluate(self.problem, self.tally, loads, fitness)
        return Population(loads, fitness)

    def feasible(self, loads: Slots) -> Population:
        members = self.evaluated(loads)
        return members.pick(members.fitness != INFEASIBLE)

    def share(self, rate: float) -> int:
        """This share of the population, in members. A rate above 0 gives at least one."""
        return max(int(rate > 0), round(rate * self.parameters.population))

    def receive(self, elite: Elite) -> None:
        """The immigrant takes the place of the least fit member, unless it is less fit still."""
        immigrant = self.evaluated(elite.slots[None].copy())
        self.population = self.population.joined(immigrant).fittest(self.parameters.population)

    def best(self) -> Elite:
        load = self.population.loads[self.population.fitness.argmax()]
        if self._elite is None or not np.array_equal(load, self._elite.slots):
            problem = self.problem
            merit = problem.base_score + float(self.evaluated(load[None]).fitness[0])
            bonus = problem.stay_bonus * int((load == problem.slots["previous"]).sum())
            self._elite = Elite(load.copy(), self.tally.units.copy(), merit - bonus, merit)
        return self._elite

    def state(self) -> Arrays:
        narrowest = np.min_scalar_type(-1 - len(self.problem.pieces))
        return {
            "loads": self.population.loads.astype(narrowest),
            "fitness": self.population.fitness.copy(),
            "counters": np.array([self.generation, self.stalled]),
        }

    @classmethod
    def compile(cls, setup: Setup) -> None:
        algorithm, rng = cls(setup, 0, {}), np.random.default_rng(0)
        algorithm.evolve(rng)
        salvage(setup.problem, algorithm.tally, algorithm.population.loads[0])

    def _earlier_load(self) -> Slots:
        """When replanning, the one load to start from. GRASP would never come near it."""
        loads = np.empty((int(self.problem.stay_bonus > 0), len(self.problem.slots)), np.int32)
        for load in loads:
            salvage(self.problem, self.tally, load)
        return loads
