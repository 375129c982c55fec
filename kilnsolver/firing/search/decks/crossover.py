"""Crossover on whole cars: the layouts of a well-packed car are the building block of a good load."""

import numpy as np

from kilnsolver.firing.search.algorithms import Elite
from kilnsolver.firing.search.decks.loader import DeckLoader, counts_of
from kilnsolver.kernels.arrays import Ints, Records

MOST_INHERITED = 0.9
"""Of the cars. The others are packed afresh, to complete the units that the mixing has broken up."""


def cross(loader: DeckLoader, parent: Elite, mate: Elite, rng: np.random.Generator) -> tuple[Records, Ints]:
    """The positions of both parents' least wasteful cars, and the decks that are left empty.

    A car is passed over if it would bring more of a piece than either parent has on its decks.
    """
    problem, parents = loader.problem, (parent, mate)
    cars, mm3 = len(problem.cars), problem.max_mm3
    first_deck = np.searchsorted(problem.decks["car"], np.arange(cars + 1))
    sizes = problem.decks[["width", "depth", "height"]].tolist()
    kinds = [
        (limit, *sizes[first_deck[n] : first_deck[n + 1]])
        for n, limit in enumerate(problem.cars["limit"].tolist())
    ]
    free: dict[tuple[object, ...], list[int]] = {}
    for car in reversed(range(cars)):
        free.setdefault(kinds[car], []).append(car)

    left = np.maximum(*(counts_of(problem, load.slots[:0], load.positions) for load in parents))
    left = np.minimum(left, loader.most)
    waste = np.concatenate([loader.waste_per_car(load) for load in parents])
    rank = (waste + 0.1 * waste.mean() + 1e-15) * (1 + rng.random(len(waste)))
    inherited = [parent.positions[:0]]
    for donor in np.argsort(rank).tolist():
        load, car = parents[donor // cars], donor % cars
        decks = load.positions["deck"]
        positions = load.positions[(first_deck[car] <= decks) & (decks < first_deck[car + 1])]
        pieces, counts = np.unique(positions["offer"], return_counts=True)
        its_mm3, alike = int(counts @ problem.pieces["mm3"][pieces]), free[kinds[car]]
        if len(pieces) and alike and its_mm3 <= mm3 and (counts <= left[pieces]).all():
            target = alike.pop(alike.index(car) if car in alike else -1)
            positions["deck"] += first_deck[target] - first_deck[car]
            left[pieces] -= counts
            mm3 -= its_mm3
            inherited.append(positions)
        if len(inherited) > MOST_INHERITED * cars:
            break
    empty = [car for alike in free.values() for car in alike]
    return np.concatenate(inherited), np.flatnonzero(np.isin(problem.decks["car"], empty))
