"""A load as the crew meets it: its spare room spread out, its different layouts, and what has stayed."""

import numpy as np

from kilnsolver.firing.problem.arrays import Problem
from kilnsolver.kernels.arrays import Flags, Records
from kilnsolver.loading.decks.arrays import OFFER
from kilnsolver.loading.decks.spreading import spread


def spaced(problem: Problem, positions: Records) -> Records:
    """The positions deck by deck, from front to back. A deck on which some piece stays is left as it is."""
    pieces = np.zeros(len(problem.boxes), OFFER)
    pieces["width"], pieces["depth"], _ = problem.boxes.T
    begun = np.isin(positions["deck"], positions["deck"][staying(problem, positions)])
    positions = np.concatenate(
        [positions[begun], spread(problem.decks, problem.gap, pieces, positions[~begun])]
    )
    return positions[np.lexsort([positions["x"], positions["y"], positions["deck"]])]


def staying(problem: Problem, positions: Records) -> Flags:
    """Which pieces stand as the earlier plan has them."""
    earlier = set(problem.previous_positions.tolist())
    if not earlier:
        return np.zeros(len(positions), np.bool_)
    return np.array([row in earlier for row in positions.tolist()], np.bool_)


def count_layouts(positions: Records) -> int:
    """How many different layouts the decks in use have."""
    marks = (positions["offer"] << 31 | positions["x"] << 16 | positions["y"] << 1 | positions["turned"]) + 1
    marks *= 0x2545F4914F6CDD1D
    layouts = np.zeros(positions["deck"].max(initial=0) + 1, np.int64)
    np.add.at(layouts, positions["deck"], marks ^ marks >> 29)
    return int(np.count_nonzero(np.unique(layouts)))


def unevenness(problem: Problem, positions: Records) -> float:
    """The sum of the squares of the decks' fills. It rises as spare room gathers on few decks."""
    decks, gap = problem.decks, problem.gap
    footprints = (problem.boxes[positions["offer"], :2] + gap).prod(axis=1)
    areas = (decks["width"] + gap) * (decks["depth"] + gap)
    return float(np.square(np.bincount(positions["deck"], footprints, len(decks)) / areas).sum())
