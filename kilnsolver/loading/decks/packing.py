"""Choose pieces for a kiln's decks, and place them."""

import numpy as np

from kilnsolver.kernels.arrays import Flags, Ints, Records
from kilnsolver.kernels.random_numbers import new_dice
from kilnsolver.loading.decks.arrays import DECK, OFFER, POSITION, fits_deck
from kilnsolver.loading.decks.beam import new_beam
from kilnsolver.loading.decks.candidates import new_candidates
from kilnsolver.loading.decks.cutting import new_cuts
from kilnsolver.loading.decks.holes import fill_holes
from kilnsolver.loading.decks.layouts import Layouts, repeat_layouts
from kilnsolver.loading.decks.load import GROWN_DECK, MOVED, SPOT, Load, adopt, new_load
from kilnsolver.loading.decks.prices import price
from kilnsolver.loading.decks.repacking import Bench, pack_decks
from kilnsolver.loading.decks.spreading import spread
from kilnsolver.loading.decks.supply import NO_SHAPE, Supply, new_supply

WORK_PER_EFFORT = 7e5
FIRST_SHARE = 0.8
"""Of the work on an empty deck, the part that its first packing gets."""
MAX_ON_DECK = 2_000
MAX_IN_KILN = 400_000
"""No more pieces are loaded, however small they are."""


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
        fill_holes(supply, load)

    empty = np.count_nonzero(load.decks["count"] == 0)
    bench, work = _bench(supply, load, effort, layouts or Layouts()), effort * WORK_PER_EFFORT
    dice = new_dice(np.random.default_rng(seed))
    pack_decks(supply, load, bench, int(empty), FIRST_SHARE * work * empty, work * len(decks) + 1, dice)
    fill_holes(supply, load)
    repeat_layouts(supply, load, bench.candidates.terms, bench.best_spots[0])
    if layouts is not None:
        layouts.keep(supply, load)
    return _positions(supply, load)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, so that no time limit pays for it."""
    decks, offers = np.array([(0, 2, 2, 1)], DECK), np.array([(1, 1, 1, 1, 5, 1.0)], OFFER)
    spread(decks, 0, offers, pack(decks, np.array([9]), 9, 0, offers, 0.01, start=np.zeros(1, POSITION)))


def _usable(decks: Records, spare_grams: Ints, spare_mm3: int, offers: Records) -> Flags:
    """The offers that are worth something, and of which a piece could go on some deck."""
    strongest: dict[tuple[int, int, int], int] = {}
    for car, width, depth, height in decks.tolist():
        strongest[width, depth, height] = max(strongest.get((width, depth, height), 0), spare_grams[car])
    boxes = np.column_stack([offers["width"], offers["depth"], offers["height"]])
    fits = np.zeros(len(offers), np.bool_)
    for deck, grams in strongest.items():
        fits |= fits_deck(boxes, deck) & (offers["grams"] <= grams)
    return fits & (boxes.prod(axis=1) <= spare_mm3) & (offers["count"] > 0) & (offers["value"] > 0)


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


def _bench(supply: Supply, load: Load, effort: float, layouts: Layouts) -> Bench:
    """Scratch space, with cuts that begin with the empty decks: car by car, and the highest first."""
    decks, most = load.decks, load.spots.shape[1]
    cuts = new_cuts(load)
    cuts.rows["deck"] = order = np.lexsort([-decks["height"], decks["car"], decks["count"] > 0])
    # A short skyline shows its waste sooner.
    cuts.rows["swapped"] = (decks["width"] > decks["depth"])[order]
    return Bench(
        candidates=new_candidates(supply, max(decks["width"].max(), decks["depth"].max())),
        beam=new_beam(int(100 * effort) + 100, most),
        cuts=cuts,
        known=layouts.on_offer(supply, most),
        best_spots=np.empty_like(load.spots),
        best_counts=np.zeros(len(decks), np.int64),
    )


def _spots(
    positions: Records, decks: Records, offers: Records, shape_of: Ints, gap: int
) -> tuple[Ints, Records]:
    """The decks and spots of those positions that name an offer and a corner on a deck."""
    known = positions[(positions["offer"] >= 0) & (np.minimum(positions["x"], positions["y"]) >= 0)]
    under, on_offer = decks[known["deck"]], shape_of[known["offer"]] != NO_SHAPE
    known = known[on_offer & (known["x"] < under["width"]) & (known["y"] < under["depth"])]
    spots, pieces = np.zeros(len(known), SPOT), offers[known["offer"]]
    spots["shape"], spots["origin"] = shape_of[known["offer"]], known["offer"]
    spots["x"], spots["y"] = known["x"], known["y"]
    spots["width"] = np.where(known["turned"], pieces["depth"], pieces["width"]) + gap
    spots["depth"] = np.where(known["turned"], pieces["width"], pieces["depth"]) + gap
    return known["deck"].copy(), spots


def _positions(supply: Supply, load: Load) -> Records:
    deck, number = np.nonzero(np.arange(load.spots.shape[1]) < load.decks["count"][:, None])
    spots = load.spots[deck, number]
    positions = np.zeros(len(spots), POSITION)
    positions["deck"], positions["x"], positions["y"] = deck, spots["x"], spots["y"]
    positions["turned"] = spots["width"] != supply.shapes["width"][spots["shape"]]
    positions["offer"] = _offers_of(supply, spots)
    return positions


def _offers_of(supply: Supply, spots: Records) -> Ints:
    """Deal out each shape's best offers. A piece that has not moved keeps its own if that is among them."""
    tiers = supply.tiers
    taken = np.clip(supply.shapes["taken"][tiers["shape"]], tiers["start"], tiers["end"]) - tiers["start"]
    offers, left = (
        spots["origin"].astype(np.int64),
        dict(zip(tiers["offer"].tolist(), taken.tolist(), strict=True)),
    )
    for number in np.flatnonzero(offers != MOVED).tolist():
        if left[offer := offers[number]]:
            left[offer] -= 1
        else:
            offers[number] = MOVED
    others = np.flatnonzero(offers == MOVED)
    offers[others[np.argsort(spots["shape"][others], kind="stable")]] = np.repeat(
        tiers["offer"], list(left.values())
    )
    return offers
