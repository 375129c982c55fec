"""What the room for a piece costs, at the prices of one of the relaxation's guides."""

from typing import NamedTuple

import numpy as np

from kilnsolver.firing.bound.relaxation import Relaxation
from kilnsolver.firing.problem.arrays import Problem, split_prices
from kilnsolver.kernels.arrays import Flags, Floats
from kilnsolver.loading.decks.arrays import fits_deck

AREA_SHARE = 0.05
"""Area always costs this share of all that is priced, since in the end pieces must be placed."""


class Costs(NamedTuple):
    per_deck: Floats
    per_gram: Floats
    """On each car."""
    per_mm3: float
    per_piece: Floats
    """On the deck where it costs least."""
    on_decks: Flags
    """Whether each piece fits some deck."""


def costs_of(problem: Problem, relaxation: Relaxation, guide: int | None) -> Costs:
    """Without a guide, only area has a price."""
    decks, cars, pieces = problem.decks, problem.cars, problem.pieces
    areas = (decks["width"] + problem.gap) * (decks["depth"] + problem.gap)
    per_deck, per_gram, per_mm3 = areas / areas.sum(), np.zeros(len(cars)), 0.0
    if guide is not None:
        _, per_pool, per_mm3 = split_prices(problem, relaxation.prices[guide])
        per_gram, priced = per_pool[cars["pool"]], relaxation.deck_prices[guide]
        whole = priced.sum() + per_gram @ cars["limit"] + per_mm3 * problem.max_mm3
        per_deck = priced + AREA_SHARE * (whole if whole > 1e-6 else 1.0) * per_deck

    footprints, least = (problem.boxes[:, :2] + problem.gap).prod(axis=1), np.full(len(pieces), np.inf)
    sizes = decks[["width", "depth", "height"]].tolist()
    for size, per_mm2, its_per_gram in set(zip(sizes, per_deck / areas, per_gram[decks["car"]], strict=True)):
        cost = per_mm2 * footprints + its_per_gram * pieces["grams"]
        np.minimum(least, cost, out=least, where=fits_deck(problem.boxes, size))
    on_decks = np.isfinite(least)
    per_piece = np.where(on_decks, least, per_deck.mean()) + per_mm3 * pieces["mm3"]
    return Costs(per_deck, per_gram, per_mm3, per_piece, on_decks)
