"""Feasible loads with their fitness."""

from typing import Any, NamedTuple

import numpy as np

from kilnsolver.firing.problem.arrays import Slots
from kilnsolver.kernels.arrays import Floats


class Population(NamedTuple):
    loads: Slots
    """[member, slot]"""
    fitness: Floats

    @property
    def size(self) -> int:
        return len(self.fitness)

    def pick(self, rows: Any) -> "Population":
        """A copy of these members."""
        return Population(self.loads[rows], self.fitness[rows])

    def fittest(self, count: int) -> "Population":
        return self.pick(np.argsort(-self.fitness, kind="stable")[:count])

    def joined(self, other: "Population") -> "Population":
        return Population(
            np.concatenate([self.loads, other.loads]), np.concatenate([self.fitness, other.fitness])
        )
