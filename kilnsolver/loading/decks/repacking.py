"""Packing decks one after another, and annealing by cutting a few back and packing them again."""

from math import log
from typing import NamedTuple

from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.kernels.jit import inline, kernel, routine
from kilnsolver.kernels.random_numbers import Dice, below, uniform
from kilnsolver.loading.decks.beam import ROOT, Beam, search, width_for
from kilnsolver.loading.decks.candidates import Candidates, choose, merit_of
from kilnsolver.loading.decks.cutting import Cuts, cut_back, sides_of, spot_at
from kilnsolver.loading.decks.layouts import TIE, Known, take_known
from kilnsolver.loading.decks.load import MOVED, Load, clear, put, replace
from kilnsolver.loading.decks.prices import USUAL_FILL
from kilnsolver.loading.decks.supply import Supply

BULK = 0.06
NOISE = 0.06
MAX_CUTS = 4
LEAST_WORK, MOST_WORK = 15_000, 1_500_000
"""Of a repacking, for each whole deck that it opens."""
HEAT = 0.004
"""At first, as a share of what a deck is worth."""
GATHERING = 0.12
"""The reward for uneven fills. Spare room is of use only once enough of it is on one deck."""
RIVALS = 5
"""The last deck of a repacking is the emptiest of so many."""


class Bench(NamedTuple):
    """Scratch space."""

    candidates: Candidates
    beam: Beam
    cuts: Cuts
    known: Known
    best_spots: Records
    best_counts: Ints


@kernel
def pack_decks(
    supply: Supply, load: Load, bench: Bench, empty: int, first: float, work: float, dice: Dice
) -> None:
    """Pack the decks of the first `empty` cuts with `first` of the work, and anneal with the rest.

    Of equal loads, the one whose spare room is the most gathered counts as best.
    """
    totals, cuts = load.totals[0], bench.cuts
    best, gathered, count, allowed, boldness = -1.0, 0.0, empty, first, 0.0
    while True:
        before = totals.merit
        for turn in range(count):
            cut_back(supply, load, cuts, turn)
        _regrow(supply, load, bench, count, allowed, boldness, dice)
        per_deck = before / len(load.decks)
        more = _gathered(load, cuts, count)
        gain = totals.merit - before + GATHERING * per_deck * more
        if gain < HEAT * per_deck * max(0.0, 1 - totals.work / work) * log(1 - uniform(dice)):
            _undo(supply, load, cuts, count)
        else:
            gathered += more
        if totals.merit > best * (1 + TIE) or (totals.merit >= best * (1 - TIE) and gathered > TIE):
            best, gathered = max(best, totals.merit), 0.0
            _note_best(load, bench)
        if totals.work >= work or not totals.left:
            break
        count, boldness = 1 + below(dice, min(len(load.decks), MAX_CUTS)), 1.0
        opened = _draw_cuts(load, cuts, count, dice)
        allowed = min(work - totals.work, opened * LEAST_WORK * (MOST_WORK / LEAST_WORK) ** uniform(dice))

    for deck in range(len(load.decks)):
        clear(supply, load, deck)
    for deck in range(len(load.decks)):
        replace(supply, load, deck, bench.best_spots[deck][: bench.best_counts[deck]])


@inline
def _regrow(
    supply: Supply, load: Load, bench: Bench, count: int, work: float, boldness: float, dice: Dice
) -> None:
    """Pack what the cuts have left open. `boldness`, 0 or 1, says whether to draw the terms at random."""
    terms, totals = bench.candidates.terms[0], load.totals[0]
    end = totals.work + work
    urgency, bulk = 1 - 0.7 * boldness * uniform(dice), BULK * (1 + boldness * (2 * uniform(dice) - 1))
    terms.noise, terms.thrift = NOISE * boldness * uniform(dice), 1 - boldness * uniform(dice)
    for turn in range(count):
        cut = bench.cuts.rows[turn]
        if totals.left and cut.open_area:
            share = cut.open_area / _look_ahead(load, bench, turn, count)
            terms.deck, terms.open_area = cut.deck, cut.open_area
            terms.across, terms.along = sides_of(load, cut)
            terms.urgency, terms.bulk = urgency * share**1.5, bulk * (1 - share)
            choose(supply, load, bench.candidates, dice)
            if terms.count:
                _grow(supply, load, bench, turn, (end - totals.work) * share, dice)


@inline
def _look_ahead(load: Load, bench: Bench, turn: int, count: int) -> float:
    """Tell the terms what is open on this deck and the later ones. Returns that area."""
    terms, totals, cuts = bench.candidates.terms[0], load.totals[0], bench.cuts.rows
    car, last_car = load.decks[cuts[turn].deck].car, -1
    area = terms.car_area = 0.0
    terms.room = totals.per_mm3 * totals.spare_mm3
    for n in range(turn, count):
        deck, open_area = load.decks[cuts[n].deck], cuts[n].open_area
        grams = load.spare_grams[deck.car] * (deck.car != last_car)
        terms.room += USUAL_FILL * (deck.per_mm2 * open_area + totals.per_gram * grams)
        terms.car_area += open_area * (n > turn and deck.car == car)
        area, last_car = area + open_area, deck.car
    return area


@inline
def _grow(supply: Supply, load: Load, bench: Bench, turn: int, work: float, dice: Dice) -> None:
    """Complete one deck's layout by a search, or give an empty deck a known layout that is as good."""
    beam, candidates, cut = bench.beam, bench.candidates, bench.cuts.rows[turn]
    beam.nodes[ROOT].steps = cut.steps
    for n in range(cut.steps + 1):
        beam.skylines[ROOT, n] = bench.cuts.skylines[turn, n]
    node = search(
        supply, load, candidates, beam, width_for(candidates, beam, work), below(dice, 1 << 31) << 31
    )

    found = merit_of(candidates.terms[0], beam.nodes[node].appeal, beam.nodes[node].grams)
    if not load.decks[cut.deck].count and take_known(supply, load, candidates.terms[0], bench.known, found):
        return
    while node != ROOT:
        row = beam.nodes[node]
        stance = candidates.stances[row.stance]
        spot = spot_at(load, cut, row.x, row.y, stance.across, stance.along)
        spot.shape, spot.origin, node = stance.shape, MOVED, row.parent
        put(supply, load, cut.deck, spot)


@inline
def _gathered(load: Load, cuts: Cuts, count: int) -> float:
    """By how much the squares of the cut decks' fills have grown."""
    growth = 0.0
    for turn in range(count):
        cut = cuts.rows[turn]
        deck = load.decks[cut.deck]
        growth += (deck.covered**2 - cut.covered**2) / (deck.width * deck.depth) ** 2
    return growth


@inline
def _undo(supply: Supply, load: Load, cuts: Cuts, count: int) -> None:
    for turn in range(count):
        clear(supply, load, cuts.rows[turn].deck)
    for turn in range(count):
        replace(supply, load, cuts.rows[turn].deck, cuts.saved[turn][: cuts.rows[turn].count])


@inline
def _note_best(load: Load, bench: Bench) -> None:
    for deck in range(len(load.decks)):
        bench.best_counts[deck] = load.decks[deck].count
        for n in range(load.decks[deck].count):
            bench.best_spots[deck, n] = load.spots[deck, n]


@routine
def _draw_cuts(load: Load, cuts: Cuts, count: int, dice: Dice) -> float:
    """Choose so many different decks, and where to cut each. Returns how many decks' area that opens."""
    decks, rows, opened = load.decks, cuts.rows, 0.0
    for turn in range(count):
        deck = below(dice, len(decks))
        for _ in range(RIVALS - 1 if turn == count - 1 else 0):
            rival = below(dice, len(decks))
            if decks[rival].covered < decks[deck].covered:
                deck = rival
        # The decks of one car share its weight limit, so they gain from being packed together.
        if turn and below(dice, 2):
            next_one = (rows[turn - 1].deck + 1) % len(decks)
            deck = next_one if decks[next_one].car == decks[rows[turn - 1].deck].car else deck
        n = 0
        while n < turn:
            deck, n = ((deck + 1) % len(decks), 0) if rows[n].deck == deck else (deck, n + 1)
        cut, kept = rows[turn], max(0.0, 1.1 * uniform(dice) - 0.1)
        cut.deck, cut.swapped, cut.flipped = deck, below(dice, 2), below(dice, 2)
        cut.line, cut.settles = (
            int(kept * sides_of(load, cut)[1]),
            not load.totals[0].stay or not below(dice, 4),
        )
        opened += 1 - kept
    return opened
