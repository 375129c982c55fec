"""The genetic algorithm that the paper's section 5 measures the memetic one against."""

import numpy as np

from kilnsolver.firing.search.paper.evolution import Evolution
from kilnsolver.firing.search.paper.operators import roulette


class PaperGenetic(Evolution):
    MUTATION_RATE = 0.07
    KEPT_SHARE = 0.1

    def breed(self, rng: np.random.Generator) -> None:
        size = self.population.size
        pool = self.population.joined(self.feasible(self.offspring(rng)))
        chosen = pool.loads[roulette(pool.fitness, self.share(self.mutation_rate), rng)]
        pool = pool.joined(self.feasible(self.mutated(chosen, 1.0, rng)))
        self.population = pool.fittest(self.kept).joined(
            pool.pick(roulette(pool.fitness, size - self.kept, rng))
        )
