"""The paper's memetic algorithm: its figures 2 and 3."""

import numpy as np

from kilnsolver.firing.problem.arrays import Slots
from kilnsolver.firing.search.paper.evolution import Evolution
from kilnsolver.firing.search.paper.fitness import INFEASIBLE, NOISE
from kilnsolver.firing.search.paper.operators import local_search, roulette
from kilnsolver.firing.search.paper.population import Population
from kilnsolver.kernels.random_numbers import new_dice


class PaperMemetic(Evolution):
    MUTATION_RATE = 0.06
    KEPT_SHARE = 0.07

    def breed(self, rng: np.random.Generator) -> None:
        parents = self.population
        children = self.feasible(self.mutated(self.offspring(rng), self.mutation_rate, rng))
        if self.generation % self.parameters.search_interval == 0:
            self.improve(children, rng)
        self.population = parents.joined(children).fittest(parents.size)

        improved = self.population.fitness.max() > parents.fitness.max() + NOISE
        self.stalled = 0 if improved else self.stalled + 1
        if self.stalled >= self.parameters.patience:
            # The restoration. `replenish` rebuilds the rest before the next generation.
            self.population, self.stalled = self.population.fittest(self.kept), 0

    def improve(self, children: Population, rng: np.random.Generator) -> None:
        """Local search, in place, on the children that the roulette picks."""
        rows = roulette(children.fitness, self.share(self.parameters.search_rate), rng)
        undo = np.zeros((min(self.parameters.k, len(self.problem.slots)), 2), np.int64)
        neighbours, dice = self.parameters.neighbours, new_dice(rng)
        local_search(self.problem, self.tally, self.candidates, *children, rows, neighbours, undo, dice)

    def newcomers(self, loads: Slots, rng: np.random.Generator) -> Population:
        """After a restoration each one is mutated, unless that would break a rule."""
        if self.generation:
            mutants = self.evaluated(self.mutated(loads.copy(), 1.0, rng))
            loads = np.where(mutants.fitness[:, None] == INFEASIBLE, loads, mutants.loads)
        return self.evaluated(loads)
