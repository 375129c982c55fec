"""An island's members, with selection, and replacement by crowding."""

import numpy as np

from kilnsolver.evolution.codec import Arrays
from kilnsolver.firing.problem.arrays import EMPTY, Problem
from kilnsolver.firing.search.algorithms import Elite
from kilnsolver.kernels.arrays import Ints

TIE = 1e-12


class Population:
    """The members are kept best first."""

    def __init__(self, problem: Problem, size: int, state: Arrays) -> None:
        self._problem, self._size = problem, size
        self.members = [
            Elite(state["slots"][n], state["units"][n], float(score), float(merit), state[f"positions{n}"])
            for n, (score, merit) in enumerate(state.get("scores", ()))
        ]
        self._marks = np.random.default_rng(0).integers(2**40, size=len(problem.pieces) + 1)
        self._marks[EMPTY] = 0

    def state(self) -> Arrays:
        return {
            "slots": np.array([member.slots for member in self.members]),
            "units": np.array([member.units for member in self.members]),
            "scores": np.array([(member.score, member.merit) for member in self.members]),
            **{f"positions{n}": member.positions for n, member in enumerate(self.members)},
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
        (counts, cars), (other_counts, other_cars) = self._contents(a), self._contents(b)
        return int(np.abs(counts - other_counts).sum()) + len(cars - other_cars)

    def _contents(self, load: Elite) -> tuple[Ints, set[int]]:
        """How many there are of each piece and of empty slots, and a hash of what each car carries."""
        problem = self._problem
        pieces = np.concatenate([load.slots, load.positions["offer"]])
        cars = np.concatenate([problem.slots["car"], problem.decks["car"][load.positions["deck"]]])
        marks = np.zeros(len(problem.cars), np.int64)
        np.add.at(marks, cars, self._marks[pieces])
        return np.bincount(pieces + 1, minlength=len(self._marks)), set(marks.tolist())
