"""A child has the father's stretch of days, with its colours and hours, and the mother's rest.

A stretch cut at random mostly spoils a good mother. So the cuts are ranked by what the father's lines gain.
"""

import numpy as np

from kilnsolver.kernels.arrays import Flags
from kilnsolver.scheduling.annealing.individual import Genes
from kilnsolver.scheduling.problem.arrays import Problem

CUTS_DRAWN = 30


def children(
    problem: Problem, mother: Genes, father: Genes, count: int, rng: np.random.Generator
) -> list[Genes]:
    """Up to `count` children, drawn from the stretches in which the father does better."""
    stages = len(mother.level) + 1
    gains = mother.costs(problem) - father.costs(problem)
    differ = np.flatnonzero(gains)
    ends = np.sort(rng.integers(stages + 1, size=(CUTS_DRAWN, 2)), axis=1)
    stretches = (ends[:, :1] <= np.arange(stages)) & (np.arange(stages) < ends[:, 1:])
    gained = (stretches[:, mother.stage[differ]] | stretches[:, father.stage[differ]]) @ gains[differ]
    best = np.argsort(-gained, kind="stable")[:count]
    return [_cross(mother, father, stretches[cut]) for cut in best if gained[cut] > 0]


def _cross(mother: Genes, father: Genes, his: Flags) -> Genes:
    """The lines that either parent completes in the stretch follow the father."""
    own, given = mother.seats[~his[mother.seats["column"]]], father.seats[his[father.seats["column"]]]
    follows = his[mother.stage] | his[father.stage]
    return Genes(
        stage=np.where(follows, father.stage, mother.stage),
        spared=np.where(follows, father.spared, mother.spared),
        level=np.where(his[:-1], father.level, mother.level),
        seats=np.concatenate([own, given]),
        casts=mother.casts,
    )
