"""Choosing the colours and firing time of a child: a set of families in which none clashes with another."""

from collections.abc import Iterable

import numpy as np

from kilnsolver.firing.problem.arrays import EMPTY, Problem
from kilnsolver.kernels.arrays import Flags, Records


class Recipes:
    def __init__(self, problem: Problem) -> None:
        self._family = problem.pieces["family"]
        one_way = problem.clashes[:, 0].T @ problem.clashes[:, 1]
        self._conflicts = one_way | one_way.T
        self._contested = np.flatnonzero(self._conflicts.any(axis=1))

    def used_by(self, pieces: Records) -> Flags:
        used = np.zeros(len(self._conflicts), np.bool_)
        used[self._family[pieces[pieces != EMPTY]]] = True
        return used

    def draw(self, rng: np.random.Generator, favourites: Iterable[Flags]) -> Flags:
        """A recipe that no family can be added to. It takes what it can of each favourite set in turn."""
        recipe = np.ones(len(self._conflicts), np.bool_)
        shuffled = rng.permutation(self._contested)
        for candidates in (*(shuffled[wanted[shuffled]] for wanted in favourites), shuffled):
            for family in candidates.tolist():
                if recipe[family]:
                    recipe &= ~self._conflicts[family]
        return recipe
