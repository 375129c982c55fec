"""What a piece's room costs: prices for the area under each clear height, for weight and for volume.

They come from the knapsack of divisible pieces. Its limits are merged into one, by weights that shift
towards the limit which the best choice under the merged one strains the most.
"""

from typing import NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Floats, Ints, Records
from kilnsolver.loading.decks.supply import Supply

ROUNDS = 12
MAX_HEIGHTS = 6
USUAL_FILL = 0.96
"""The share of the decks' area, and of the cars' weight limits, that a good load is expected to use."""
LEAST_AREA_SHARE = 0.1
"""Area always has a price, since pieces must be packed closely even where another limit is tighter."""


class Prices(NamedTuple):
    """In units in which the whole kiln costs about 1."""

    per_mm2: Floats
    """For each deck."""
    per_gram: float
    per_mm3: float


def price(supply: Supply, decks: Records, grams: int, mm3: int) -> Prices:
    """Find the prices, and fill in the supply's costs and ranking."""
    shapes, tiers = supply.shapes, supply.tiers
    # A piece that is higher than a floor needs one of the decks that are higher too.
    heights = np.unique(decks["height"])[:-1]
    floors = np.append(0, heights[:: len(heights) // MAX_HEIGHTS + 1])[:, None]
    above = decks["height"] > floors
    areas = above @ (decks["width"] * decks["depth"])
    limits = np.maximum(1.0, [*(USUAL_FILL * areas), USUAL_FILL * grams, mm3])
    footprints = (shapes["height"] > floors) * shapes["width"] * shapes["depth"]
    shares = np.vstack([footprints, shapes["grams"], shapes["mm3"]]) / limits[:, None]

    weights = _weights(shares[:, tiers["shape"]], tiers["value"], tiers["end"] - tiers["start"])
    shapes["cost"] = weights @ shares
    supply.ranking[:] = np.argsort(-tiers["value"] / shapes["cost"][tiers["shape"]], kind="stable")
    per_unit = weights / limits
    return Prices(per_unit[:-2] @ above, float(per_unit[-2]), float(per_unit[-1]))


def _weights(shares: Floats, values: Floats, counts: Ints) -> Floats:
    weights = np.zeros(len(shares))
    weights[0] = 1.0
    for done in range(ROUNDS):
        costs = weights @ shares
        order = np.argsort(-values / costs, kind="stable")
        whole = (costs * counts)[order]
        chosen = np.empty(len(values))
        chosen[order] = np.clip((1 - np.cumsum(whole)) / whole + 1, 0, 1)
        use = shares @ (chosen * counts)
        strain = np.minimum(use / (weights @ use) - 1, 0.5)
        if strain.max() < 0.005:
            break
        weights = np.maximum(0, weights + strain * 2 / (2 + done))
        weights[0] = max(weights[0], LEAST_AREA_SHARE * weights.sum())
        weights /= weights.sum()
    return weights
