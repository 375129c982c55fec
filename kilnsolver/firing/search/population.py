"""An island's members, with selection, and replacement by crowding."""

import numpy as np

from kilnsolver.evolution.codec import Arrays
from kilnsolver.firing.problem.arrays import EMPTY, Problem
from kilnsolver.firing.search.algorithms import Elite

TIE = 1e-12


class Population:
    """The members are kept best first."""

    def __init__(self, problem: Problem, size: int, state: Arrays) -> None:
        self._problem, self._size = problem, size
        self.members = [
            Elite(slots, units, float(score), float(merit))
            for slots, units, score, merit in zip(
                *(state.get(name, ()) for name in Elite._fields), strict=True
            )
        ]
        self._marks = np.random.default_rng(0).integers(2**40, size=len(problem.pieces) + 1)
        self._marks[EMPTY] = 0

    def state(self) -> Arrays:
        return {
            name: np.array(column)
            for name, column in zip(Elite._fields, zip(*self.members, strict=True), strict=True)
        }

    @property
    def is_full(self) -> bool:
        return len(self.members) >= self._size

    def select(self, rng: np.random.Generator, besides: Elite | None = None) -> Elite:
        """A binary tournament."""
        candidates = [member for member in self.members if member is not besides] or self.members
        return candidates[rng.integers(len(candidates), size=2).min()]

    def admit(self, child: Elite) -> None:
        """Once the population is full, a child can only replace the member most like it.

        So one good load cannot fill the population with its copies.
        """
        if self.is_full:
            nearest = min(
                range(len(self.members)), key=lambda n: (self._distance(child, self.members[n]), -n)
            )
            if child.merit < self.members[nearest].merit - TIE:
                return
            del self.members[nearest]
        self.members.insert(sum(member.merit > child.merit + TIE for member in self.members), child)

    def restart(self) -> None:
        del self.members[1:]

    def _distance(self, a: Elite, b: Elite) -> int:
        """Pieces that only one of them loads, plus cars whose content the other has on no car."""
        counts = [np.bincount(load.slots + 1, minlength=len(self._marks)) for load in (a, b)]
        cars = [
            set(np.add.reduceat(self._marks[load.slots], self._problem.cars["first_slot"]).tolist())
            for load in (a, b)
        ]
        return int(np.abs(counts[0] - counts[1]).sum()) + len(cars[0] - cars[1])
