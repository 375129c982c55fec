"""Cutting a deck's layout back from one of its four edges, so that the rest can be grown again."""

from typing import Any, NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Records, record
from kilnsolver.kernels.jit import as_int, inline, routine
from kilnsolver.loading.decks.load import MOVED, Load, clear, put, vacant_spot
from kilnsolver.loading.decks.skyline import MAX_STEPS, ROW, STEP, cover, fill_in, narrowest_valley
from kilnsolver.loading.decks.supply import Supply

_CUT = record(
    deck="i8",
    swapped="i8",  # the skyline runs along the deck's depth
    flipped="i8",  # and starts at the far edge
    line="i8",  # pieces that reach beyond it are taken off
    settles="i8",  # the others move down as far as they can
    # Set by `cut_back`.
    steps="i8",
    open_area="f8",
    count="i8",  # as the deck had them
    covered="i8",
)


class Cuts(NamedTuple):
    """The decks that are being packed together, in turn."""

    rows: Records
    skylines: Records
    """With one more, for scratch space."""
    saved: Records
    """Each deck's spots before the cut."""


def new_cuts(load: Load) -> Cuts:
    count = len(load.decks)
    return Cuts(np.zeros(count, _CUT), np.empty((count + 1, ROW), STEP), np.empty_like(load.spots))


@inline
def sides_of(load: Load, cut: Any) -> tuple[int, int]:
    """The deck's lengths across and along."""
    deck = load.decks[cut.deck]
    return (deck.depth, deck.width) if cut.swapped else (deck.width, deck.depth)


@inline
def spot_at(load: Load, cut: Any, x: int, y: int, across: int, along: int) -> Any:
    """The deck's vacant spot, set to this rectangle of the cut's skyline."""
    spot, front = vacant_spot(load, cut.deck), sides_of(load, cut)[1] - y - along if cut.flipped else y
    spot.x, spot.y = (front, x) if cut.swapped else (x, front)
    spot.width, spot.depth = (along, across) if cut.swapped else (across, along)
    return spot


@routine
def cut_back(supply: Supply, load: Load, cuts: Cuts, turn: int) -> None:
    cut, saved, skyline, spare = cuts.rows[turn], cuts.saved[turn], cuts.skylines[turn], cuts.skylines[-1]
    cut.count, cut.covered = load.decks[cut.deck].count, load.decks[cut.deck].covered
    _save_lowest_first(load, cut, saved)
    clear(supply, load, cut.deck)

    cut.steps, skyline[0].x, skyline[0].y = 1, 0, 0
    skyline[1].x, skyline[1].y = sides_of(load, cut)
    for number in range(cut.count):
        x, y, across, along = _rectangle(load, cut, saved[number])
        ground = 0
        for n in range(cut.steps):
            if skyline[n].x < x + across and x < skyline[n + 1].x:
                ground = max(ground, skyline[n].y)
        if ground <= y and y + along <= cut.line:
            new_y = ground if cut.settles else y
            spot = spot_at(load, cut, x, new_y, across, along)
            spot.shape, spot.origin = saved[number].shape, saved[number].origin if new_y == y else MOVED
            put(supply, load, cut.deck, spot)
            cut.steps = cover(skyline, cut.steps, spare, x, x + across, new_y + along)
            while cut.steps > MAX_STEPS:
                cut.steps = fill_in(spare, cut.steps, narrowest_valley(spare, cut.steps))
            for n in range(cut.steps + 1):
                skyline[n] = spare[n]

    cut.open_area = 0.0
    for n in range(cut.steps):
        cut.open_area += (skyline[n + 1].x - skyline[n].x) * (skyline[cut.steps].y - skyline[n].y)
    load.totals[0].work += 500 + cut.count * (100 + cut.count)


@inline
def _rectangle(load: Load, cut: Any, spot: Any) -> tuple[int, int, int, int]:
    """A spot as the cut's skyline sees it: x, y, and its lengths across and along."""
    x, y = (spot.y, spot.x) if cut.swapped else (spot.x, spot.y)
    across, along = (spot.depth, spot.width) if cut.swapped else (spot.width, spot.depth)
    front = sides_of(load, cut)[1] - y - along if cut.flipped else y
    return as_int(x), front, as_int(across), as_int(along)


@inline
def _save_lowest_first(load: Load, cut: Any, saved: Records) -> None:
    for number in range(cut.count):
        spot, place = load.spots[cut.deck, number], number
        y = _rectangle(load, cut, spot)[1]
        while place and _rectangle(load, cut, saved[place - 1])[1] > y:
            saved[place] = saved[place - 1]
            place -= 1
        saved[place] = spot
