"""A child has one parent's stretch of days, with its colours and hours, and the other parent's rest."""

import numpy as np

from kilnsolver.schedule.annealing.individual import Genes


def cross(mother: Genes, father: Genes, rng: np.random.Generator) -> Genes:
    """The lines that either parent completes in the stretch follow the father."""
    columns = len(mother.level)
    first, end = np.sort(rng.choice(columns + 2, 2, replace=False))
    his = (first <= np.arange(columns + 1)) & (np.arange(columns + 1) < end)
    return Genes(
        stage=np.where(his[mother.stage] | his[father.stage], father.stage, mother.stage),
        level=np.where(his[:-1], father.level, mother.level),
        seats=np.concatenate(
            [mother.seats[~his[mother.seats["column"]]], father.seats[his[father.seats["column"]]]]
        ),
    )
