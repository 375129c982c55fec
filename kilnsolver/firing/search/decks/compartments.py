"""The compartments of a kiln that also has decks. Once the decks are loaded, they are a kiln of their own."""

import numpy as np

from kilnsolver.firing.problem.arrays import Problem, split_prices
from kilnsolver.firing.search.decks.loader import counts_of, spare_grams
from kilnsolver.firing.search.memetic.loader import Loader
from kilnsolver.kernels.arrays import Floats, Records


def compartment_loader(problem: Problem, positions: Records, prices: Floats | None) -> Loader:
    """A loader for the same slots. To it the decks' pieces are stock, as those on locked cars are."""
    no_slots = np.zeros(0, np.int32)
    aboard = counts_of(problem, no_slots, positions)
    pieces, items, tiers = problem.pieces.copy(), problem.items.copy(), problem.tiers.copy()
    items["stock"][: len(pieces)] += aboard
    pieces["pending"] = np.minimum(pieces["pending"] - aboard, len(problem.slots))
    pieces["pending"] *= problem.fits[pieces["kind"]].any(axis=1)
    for piece in np.flatnonzero(aboard * (pieces["end_tier"] - pieces["first_tier"])):
        upto = tiers["upto"][pieces["first_tier"][piece] : pieces["end_tier"][piece]]
        upto[:] = np.maximum(0, upto - aboard[piece])

    cars, slots, rooms = problem.cars.copy(), problem.slots.copy(), problem.rooms.copy()
    cars["limit"] = spare_grams(problem, no_slots, positions)
    with_slots, slots["car"] = np.unique(slots["car"], return_inverse=True)
    cars = cars[with_slots]
    pools, cars["pool"] = np.unique(cars["pool"], return_inverse=True)
    rooms["pool"] = np.searchsorted(pools, rooms["pool"])

    max_mm3 = problem.max_mm3 - int(aboard @ pieces["mm3"])
    loader = Loader(
        problem._replace(
            pieces=pieces, items=items, tiers=tiers, slots=slots, rooms=rooms, cars=cars, max_mm3=max_mm3
        )
    )
    if prices is not None:
        per_slot, per_gram, per_mm3 = split_prices(problem, prices)
        loader.prices = np.concatenate([per_slot, per_gram[pools], [per_mm3]])
    return loader
