"""The ways to breed a child, and the odds of each, which follow its recent success."""

from enum import IntEnum

import numpy as np

from kilnsolver.evolution.arrays import Floats


class Tactic(IntEnum):
    """Reselection wins where cars take many pieces, and the other three where they take few."""

    RESELECT = 0
    REPACK = 1
    CROSS = 2
    MUTATE = 3


FIRST_SUCCESS = (0.6, 0.3, 0.05, 0.05)
MEMORY = 20
"""About how many of a tactic's children its success rate reflects."""
FLOOR = 0.1
"""Every tactic keeps this share of the best one's odds, since the search's needs change."""


def choose_tactic(success: Floats, with_crossover: bool, rng: np.random.Generator) -> Tactic:
    odds = success + FLOOR * success.max() + 1e-9
    odds[Tactic.CROSS] *= with_crossover
    return Tactic(rng.choice(len(Tactic), p=odds / odds.sum()))


def record_outcome(success: Floats, tactic: Tactic, improved: bool) -> None:
    success[tactic] += (improved - success[tactic]) / MEMORY
