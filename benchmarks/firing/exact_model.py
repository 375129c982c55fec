"""The exact integer model of a firing, as an expert would hand it to a general solver.

There is one integer per shape and car, and a continuous flow matches each car's pieces to its sizes of
compartment. That is far smaller, and far less symmetric, than one binary per piece and compartment.
"""

import numpy as np

from kilnsolver.firing.bound.programme import Programme
from kilnsolver.firing.problem.arrays import Problem


class ExactModel(Programme):
    """All coefficients and limits are whole numbers, as CP-SAT needs."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.integer = np.zeros(len(self.gain), np.bool_)
        self.integer[np.concatenate([self.loads, self._units, *self._whole])] = True

    def _add_kiln(self) -> None:
        problem, pieces = self.problem, self.problem.pieces[self.piece_of]
        self._add(self._rows([problem.max_mm3]), self.loads, pieces["mm3"])
        self._whole = [self._add_clashes()]

        shapes, shape_of = np.unique(
            np.column_stack([pieces["grams"], pieces["kind"]]), axis=0, return_inverse=True
        )
        grams, kinds = shapes.T
        available = np.bincount(shape_of, self.upper[self.loads])
        carried = self._rows(np.zeros(len(shapes)))
        self._add(carried[shape_of], self.loads, 1)
        for car in problem.cars:
            slots = problem.slots["room"][car["first_slot"] : car["end_slot"]]
            rooms, sizes = np.unique(slots, return_counts=True)
            fits = problem.fits[:, rooms]
            aboard = np.flatnonzero(fits[kinds].any(axis=1))
            counts = self._columns(0.0, np.minimum(available[aboard], fits[kinds[aboard]] @ sizes))
            self._whole.append(counts)
            self._add(carried[aboard], counts, -1)
            self._add(self._rows([car["limit"]]), counts, grams[aboard])

            ways, way_of = np.unique(fits[kinds[aboard]], axis=0, return_inverse=True)
            way, room = np.nonzero(ways)
            flows, seated = self._columns(0.0, sizes[room]), self._rows(np.zeros(len(ways)))
            self._add(seated[way_of], counts, 1)
            self._add(seated[way], flows, -1)
            self._add(self._rows(sizes)[room], flows, 1)

    def _add_clashes(self) -> np.ndarray:
        """A binary for each distinct side of a clash. A piece needs the binaries of all its sides."""
        clashes = self.problem.clashes
        sides, side_of = np.unique(clashes.reshape(-1, clashes.shape[2]), axis=0, return_inverse=True)
        chosen = self._columns(0.0, np.ones(len(sides)))
        self._add(np.repeat(self._rows(np.ones(len(clashes))), 2), chosen[side_of], 1)
        side, load = np.nonzero(sides[:, self.problem.pieces["family"][self.piece_of]])
        rows = self._rows(np.zeros(len(load)))
        self._add(rows, self.loads[load], 1)
        self._add(rows, chosen[side], -self.upper[self.loads[load]])
        return chosen
