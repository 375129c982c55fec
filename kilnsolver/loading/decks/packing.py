"""Choose pieces for a kiln's decks, and place them."""

import numpy as np

from kilnsolver.evolution.arrays import Flags, Ints, Records
from kilnsolver.evolution.random_numbers import new_dice
from kilnsolver.loading.decks.arrays import DECK, OFFER, POSITION
from kilnsolver.loading.decks.beam import new_beam
from kilnsolver.loading.decks.candidates import K, new_candidates
from kilnsolver.loading.decks.layouts import Layouts
from kilnsolver.loading.decks.load import GROWN_DECK, SPOT, Load, adopt, new_load
from kilnsolver.loading.decks.prices import price
from kilnsolver.loading.decks.repacking import CUT, Bench, improve
from kilnsolver.loading.decks.skyline import ROW, STEP
from kilnsolver.loading.decks.spreading import spread
from kilnsolver.loading.decks.supply import Supply, new_supply

WORK_PER_EFFORT = 3.6e5
MAX_ON_DECK = 2_000
MAX_IN_KILN = 400_000
K[16:20] = 0.5, 3, 20000, 3
FIRST = [0.7]


def pack(
    decks: Records,
    spare_grams: Ints,
    spare_mm3: int,
    gap: int,
    offers: Records,
    effort: float = 1.0,
    seed: int = 0,
    layouts: Layouts | None = None,
    start: Records | None = None,
    stay: float = 0.0,
) -> Records:
    """The positions of the most valuable load that was found, deck by deck.

    `spare_grams` is what each car may still carry. `effort` is about the milliseconds spent on each deck,
    but work is counted, not timed: the same arguments give the same load. Of like pieces, the most valuable
    are loaded first; one without value is never loaded.

    The search begins from those positions of `start` that keep the rules, and returns nothing worse. Each
    of them that is left where it is counts as `stay` more value.
    """
    spare_grams = np.maximum(0, spare_grams).astype(np.int64)
    usable = _usable(decks, spare_grams, spare_mm3, offers)
    if not usable.any():
        return np.zeros(0, POSITION)
    supply, shape_of = new_supply(offers, usable, gap)
    load = _empty_load(decks, spare_grams, spare_mm3, gap, supply)
    load.totals["stay"] = stay
    if start is not None:
        adopt(supply, load, *_spots(start, decks, offers, shape_of, gap))

    rng = np.random.default_rng(seed)
    budget, most = effort * WORK_PER_EFFORT * len(decks), load.spots.shape[1]
    empty = np.flatnonzero(load.decks["count"] == 0)
    empty = empty[np.lexsort([-decks["height"][empty], decks["car"][empty]])]
    cuts = np.zeros(len(decks), CUT)
    cuts["deck"][: len(empty)] = empty
    cuts["swapped"][: len(empty)] = (decks["width"] > decks["depth"])[empty]
    bench = Bench(
        cuts,
        np.empty((len(decks), ROW), STEP),
        np.empty_like(load.spots),
        np.empty_like(load.spots),
        np.zeros(len(decks), np.int64),
    )
    longest = int(max(load.decks["width"].max(), load.decks["depth"].max()))
    beam = new_beam(int(100 * effort) + 100, most)
    improve(
        supply,
        load,
        new_candidates(supply, longest),
        beam,
        bench,
        len(empty),
        FIRST[0] * budget * len(empty) / len(decks),
        budget + 1.0,
        new_dice(rng),
    )
    return _positions(bench.best_spots, bench.best_counts, supply)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, so that no time limit pays for it."""
    decks, offers = np.array([(0, 2, 2, 1)], DECK), np.array([(1, 1, 1, 1, 5, 1.0)], OFFER)
    spread(decks, 0, offers, pack(decks, np.array([9]), 9, 0, offers, 0.01, start=np.zeros(1, POSITION)))


def _usable(decks: Records, spare_grams: Ints, spare_mm3: int, offers: Records) -> Flags:
    """The offers that are worth something, and of which a piece could go on some deck."""
    short, long = np.minimum(offers["width"], offers["depth"]), np.maximum(offers["width"], offers["depth"])
    strongest: dict[tuple[int, int, int], int] = {}
    for car, width, depth, height in decks.tolist():
        size = min(width, depth), max(width, depth), height
        strongest[size] = max(strongest.get(size, 0), spare_grams[car])
    fits = np.zeros(len(offers), np.bool_)
    for (shorter, longer, height), grams in strongest.items():
        fits |= (
            (short <= shorter) & (long <= longer) & (offers["height"] <= height) & (offers["grams"] <= grams)
        )
    return (
        fits & (short * long * offers["height"] <= spare_mm3) & (offers["count"] > 0) & (offers["value"] > 0)
    )


def _empty_load(decks: Records, spare_grams: Ints, spare_mm3: int, gap: int, supply: Supply) -> Load:
    grown = np.zeros(len(decks), GROWN_DECK)
    grown["car"], grown["height"] = decks["car"], decks["height"]
    grown["width"], grown["depth"] = decks["width"] + gap, decks["depth"] + gap
    prices = price(supply, grown, spare_grams[np.unique(decks["car"])].sum(), spare_mm3)
    grown["per_mm2"] = prices.per_mm2

    shapes = supply.shapes
    by_area = (grown["width"] * grown["depth"]).max() // (shapes["width"] * shapes["depth"]).min()
    most = min(by_area, shapes["count"].sum(), MAX_ON_DECK, MAX_IN_KILN // len(decks))
    load = new_load(grown, most, spare_grams, spare_mm3, supply)
    load.totals["per_gram"], load.totals["per_mm3"] = prices.per_gram, prices.per_mm3
    return load


def _spots(
    positions: Records, decks: Records, offers: Records, shape_of: Ints, gap: int
) -> tuple[Ints, Records]:
    """The decks and spots of those positions that name an offer and a corner on a deck."""
    known = positions[(positions["offer"] >= 0) & (np.minimum(positions["x"], positions["y"]) >= 0)]
    under = decks[known["deck"]]
    known = known[(known["x"] < under["width"]) & (known["y"] < under["depth"])]
    spots, pieces = np.zeros(len(known), SPOT), offers[known["offer"]]
    spots["shape"], spots["x"], spots["y"], spots["stays"] = (
        shape_of[known["offer"]],
        known["x"],
        known["y"],
        1,
    )
    spots["width"] = np.where(known["turned"], pieces["depth"], pieces["width"]) + gap
    spots["depth"] = np.where(known["turned"], pieces["width"], pieces["depth"]) + gap
    return known["deck"].copy(), spots


def _positions(spots: Records, counts: Ints, supply: Supply) -> Records:
    deck, number = np.nonzero(np.arange(spots.shape[1]) < counts[:, None])
    spots = spots[deck, number]
    positions = np.zeros(len(spots), POSITION)
    positions["deck"], positions["x"], positions["y"] = deck, spots["x"], spots["y"]
    positions["turned"] = spots["width"] != supply.shapes["width"][spots["shape"]]
    # The n-th piece of a shape is the n-th on offer.
    order = np.argsort(spots["shape"], kind="stable")
    shapes, tiers = spots["shape"][order], supply.tiers
    ends = np.cumsum(tiers["end"] - tiers["start"])
    first = (ends - tiers["end"])[supply.shapes["first_tier"][shapes]]
    rank = np.arange(len(shapes)) - np.searchsorted(shapes, shapes)
    positions["offer"][order] = tiers["offer"][np.searchsorted(ends, first + rank, side="right")]
    return positions
