"""The ways to breed a child, and the odds of each, which follow its recent success."""

from enum import IntEnum

import numpy as np

from kilnsolver.kernels.arrays import Floats


class Breeding(IntEnum):
    """Reselection wins where cars take many pieces, and the other three where they take few."""

    RESELECT = 0
    REPACK = 1
    CROSS = 2
    MUTATE = 3


FIRST_SUCCESS = (0.6, 0.3, 0.05, 0.05)
MEMORY = 20
"""About how many children a way's success rate reflects."""
FLOOR = 0.1
"""Every way keeps this share of the best one's odds, since the search's needs change."""


def choose_breeding(success: Floats, with_crossover: bool, rng: np.random.Generator) -> Breeding:
    odds = success + FLOOR * success.max() + 1e-9
    odds[Breeding.CROSS] *= with_crossover
    return Breeding(rng.choice(len(Breeding), p=odds / odds.sum()))


def record_outcome(success: Floats, breeding: Breeding, improved: bool) -> None:
    success[breeding] += (improved - success[breeding]) / MEMORY
