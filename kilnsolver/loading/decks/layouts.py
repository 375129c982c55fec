"""Layouts that recur. Plants have few shapes and many like cars, and a crew loads a known layout faster.

An empty deck takes a layout from earlier calls, priced at what its pieces are worth now, unless the
search finds a better one. At the end, decks copy one another wherever that costs nothing.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.kernels.jit import as_int, inline, kernel, routine
from kilnsolver.loading.decks.candidates import merit_of, next_appeal
from kilnsolver.loading.decks.load import GROWN_DECK, MOVED, SPOT, Load, clear, put, replace
from kilnsolver.loading.decks.supply import Supply

MAX_LAYOUTS = 128
TIE = 1e-9


class Known(NamedTuple):
    """Layouts in the form in which a `Load` has its decks."""

    decks: Records
    spots: Records


class Layouts:
    """The layouts that were last used. Give one pool to many calls of `pack`, on one thread."""

    def __init__(self) -> None:
        self._layouts: dict[bytes, tuple[int, int, Records, Ints]] = {}
        """Each one's grown width and depth, its spots, and the size of each spot's piece."""

    def __len__(self) -> int:
        return len(self._layouts)

    def keep(self, supply: Supply, load: Load) -> None:
        sizes = _sizes(supply)
        for deck, row in zip(load.decks[["width", "depth", "count"]].tolist(), load.spots, strict=True):
            width, depth, count = deck
            spots = row[np.lexsort([row["y"][:count], row["x"][:count]])]
            its_sizes = sizes[spots["shape"]]
            spots["shape"], spots["origin"] = 0, MOVED
            key = b"%d %d %b%b" % (width, depth, spots.tobytes(), its_sizes.tobytes())
            self._layouts.pop(key, None)
            if count:
                self._layouts[key] = width, depth, spots, its_sizes
        for key in list(self._layouts)[:-MAX_LAYOUTS]:
            del self._layouts[key]

    def on_offer(self, supply: Supply, most_pieces: int) -> Known:
        """Those that have only sizes which the supply has too. Each stands for its lightest shape."""
        sizes, usable = _sizes(supply), []
        for width, depth, spots, its_sizes in self._layouts.values():
            shapes = sizes[:-1].searchsorted(its_sizes)
            if len(spots) <= most_pieces and (sizes[shapes] == its_sizes).all():
                usable.append((width, depth, spots, shapes))
        known = Known(np.zeros(len(usable), GROWN_DECK), np.zeros((len(usable), most_pieces), SPOT))
        for deck, row, (width, depth, spots, shapes) in zip(*known, usable, strict=True):
            deck["width"], deck["depth"], deck["count"] = width, depth, len(spots)
            row[: len(spots)] = spots
            row["shape"][: len(spots)] = shapes
        return known


def _sizes(supply: Supply) -> Ints:
    """Each shape's three sides in one number. They rise, as the shapes are sorted by them."""
    return supply.shapes["width"] << 32 | supply.shapes["depth"] << 16 | supply.shapes["height"]


@kernel
def repeat_layouts(supply: Supply, load: Load, terms: Records, saved: Records) -> None:
    """Give each deck the layout of another wherever the load loses nothing by it."""
    terms[0].per_gram = terms[0].per_mm2 = 0.0
    for tier in supply.tiers:
        tier.appeal = tier.value
    for deck in range(len(load.decks)):
        count, before, terms[0].deck = load.decks[deck].count, load.totals[0].merit, deck
        for n in range(count):
            saved[n] = load.spots[deck, n]
        clear(supply, load, deck)
        own = Known(load.decks, load.spots)
        if not count or not take_known(supply, load, terms[0], own, before - load.totals[0].merit):
            replace(supply, load, deck, saved[:count])


@routine
def take_known(supply: Supply, load: Load, terms: Any, known: Known, least: float) -> bool:
    """Give the empty deck the best of these layouts, and the last of equal ones, if its merit is enough."""
    deck, best = load.decks[terms.deck], -1
    first = max(0, min(terms.deck, len(known.decks)) - MAX_LAYOUTS)
    for number in range(first, min(len(known.decks), first + 2 * MAX_LAYOUTS)):
        other = known.decks[number]
        if other.count and other.width == deck.width and other.depth == deck.depth:
            merit = _merit(supply, load, terms, known.spots[number], other.count)
            if merit >= least - TIE * abs(least):
                best, least = number, merit
    for n in range(known.decks[best].count if best >= 0 else 0):
        load.spots[terms.deck, n] = known.spots[best, n]
        load.spots[terms.deck, n].origin = MOVED
        put(supply, load, terms.deck, load.spots[terms.deck, n])
    return best >= 0


@inline
def _merit(supply: Supply, load: Load, terms: Any, spots: Records, count: int) -> float:
    """Of a layout on the empty deck; -inf if it cannot be had."""
    deck = load.decks[terms.deck]
    appeal, grams, mm3, taken = 0.0, load.spare_grams[deck.car], load.totals[0].spare_mm3, 0
    while taken < count and appeal > -inf:
        number = as_int(spots[taken].shape)
        shape = supply.shapes[number]
        appeal += next_appeal(supply, number) if shape.height <= deck.height else -inf
        grams, mm3, taken = grams - shape.grams, mm3 - shape.mm3, taken + 1
        shape.taken += 1
    for n in range(taken):
        supply.shapes[spots[n].shape].taken -= 1
    load.totals[0].work += 20 * taken
    return merit_of(terms, appeal, grams) if min(grams, mm3) >= 0 else -inf
