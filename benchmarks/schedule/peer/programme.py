"""An integer programme, written down row by row."""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm

import numpy as np
from scipy.sparse import csr_array

from benchmarks.solvers import IntegerProgramme

Term = tuple[int, int | Fraction]
"""A variable with its factor."""


class Programme:
    def __init__(self) -> None:
        self._variables: list[tuple[int, int, bool]] = []
        self._rows: list[tuple[list[tuple[int, int]], int]] = []

    def variable(self, upper: int, gain: int = 0, *, integer: bool = True) -> int:
        self._variables.append((gain, upper, integer))
        return len(self._variables) - 1

    def upper(self, variable: int) -> int:
        return self._variables[variable][1]

    def at_most(self, terms: Iterable[Term], limit: int) -> None:
        """The row is scaled to whole numbers."""
        terms = list(terms)
        scale = lcm(*(factor.denominator for _, factor in terms))
        self._rows.append(([(variable, int(factor * scale)) for variable, factor in terms], limit * scale))

    def only_with(self, variable: int, switches: Iterable[int]) -> None:
        self.at_most([(variable, 1), *((switch, -self.upper(variable)) for switch in switches)], 0)

    def arrays(self) -> IntegerProgramme:
        gain, upper, integer = map(np.array, zip(*self._variables, strict=True))
        cells = [(row, *term) for row, (terms, _) in enumerate(self._rows) for term in terms]
        rows, columns, values = zip(*cells, strict=True)
        matrix = csr_array((values, (rows, columns)), (len(self._rows), len(gain)), np.float64)
        limit = np.array([limit for _, limit in self._rows], np.float64)
        return IntegerProgramme(gain.astype(np.float64), upper.astype(np.float64), integer, matrix, limit)
