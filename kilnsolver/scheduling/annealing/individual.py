"""A whole schedule as the population keeps it, and as it migrates."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kilnsolver.evolution.codec import pack, unpack
from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records, record
from kilnsolver.scheduling.problem.arrays import Problem, outcomes

SEATS = record(piece="i8", column="i8", room="i8", count="i8")


@dataclass(frozen=True)
class Genes:
    stage: Ints
    spared: Flags
    """Of each line."""
    level: Ints
    """Of each column: the longest pieces that it takes."""
    seats: Records
    """How many of which piece each room of each firing takes."""
    casts: Ints
    """[body, day]. Only those that share a shop are decided here."""

    def costs(self, problem: Problem) -> Floats:
        """Of each line."""
        return problem.cost[np.arange(len(self.stage)), outcomes(problem, self.level)[self.stage]]

    def fired(self, problem: Problem) -> Ints:
        """[piece, column]"""
        fired = np.zeros_like(problem.given)
        np.add.at(fired, (self.seats["piece"], self.seats["column"]), self.seats["count"])
        return fired


@dataclass(frozen=True)
class Individual(Genes):
    """Genes that keep every rule, with the kilns' capacities pooled."""

    score: float
    """The cost."""
    merit: float
    """Minus the sum of the cost, the risk, and the prices of changes and of needless casts."""
    settled: bool = True
    """False while there is risk to take out, however low the cost is."""

    def to_bytes(self) -> bytes:
        return pack(individual=vars(self))

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return cls(**unpack(data)["individual"])


def blank(problem: Problem) -> Genes:
    """Every line is open, and every firing may last as long as its pieces need."""
    columns, levels = problem.ends.shape
    stage, level = np.full(len(problem.lines), columns), np.full(columns, levels - 1)
    return Genes(stage, np.zeros(len(stage), np.bool_), level, np.zeros(0, SEATS), problem.committed)
