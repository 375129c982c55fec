"""Packing the empty decks one after another, and then cutting a few back and packing them again."""

from math import inf, log
from typing import Any, NamedTuple

import numpy as np

from kilnsolver.evolution.arrays import Ints, Records, record
from kilnsolver.evolution.jit import inline, kernel
from kilnsolver.evolution.random_numbers import Dice, below, uniform
from kilnsolver.loading.decks.beam import ROOT, Beam, search
from kilnsolver.loading.decks.candidates import Candidates, choose
from kilnsolver.loading.decks.load import Load, clear, put, vacant_spot
from kilnsolver.loading.decks.prices import USUAL_FILL
from kilnsolver.loading.decks.skyline import MAX_STEPS, cover, fill_in, narrowest_valley
from kilnsolver.loading.decks.supply import Supply

CUT = record(
    deck="i8",
    swapped="i8",
    flipped="i8",
    mirrored="i8",
    line="i8",
    open_area="f8",
    steps="i8",
    count="i8",
    covered="i8",
)


class Bench(NamedTuple):
    """Scratch space."""

    cuts: Records
    skylines: Records
    saved: Records
    best_spots: Records
    best_counts: Ints


@inline
def _sides(load: Load, cut: Any) -> tuple[int, int]:
    deck = load.decks[cut.deck]
    return (deck.depth, deck.width) if cut.swapped else (deck.width, deck.depth)


@inline
def _seen(load: Load, cut: Any, spot: Any) -> tuple[int, int, int, int]:
    """A spot as the cut's skyline sees it: x, y, and its lengths across and along."""
    along = _sides(load, cut)[1]
    x, y, w, h = (
        (spot.y, spot.x, spot.depth, spot.width) if cut.swapped else (spot.x, spot.y, spot.width, spot.depth)
    )
    return np.int64(x), along - y - h if cut.flipped else y, np.int64(w), np.int64(h)


@inline
def _stand(
    supply: Supply, load: Load, cut: Any, shape: int, x: int, y: int, w: int, h: int, stays: int
) -> None:
    spot = vacant_spot(load, cut.deck)
    if cut.flipped:
        y = _sides(load, cut)[1] - y - h
    spot.x, spot.y, spot.width, spot.depth = (y, x, h, w) if cut.swapped else (x, y, w, h)
    spot.shape, spot.stays = shape, stays
    put(supply, load, cut.deck)


@inline
def cut_back(supply: Supply, load: Load, bench: Bench, beam: Beam, turn: int, settle: bool) -> None:
    """Save a deck, and keep only its pieces below the line. With `settle` they move up to one another."""
    cut, saved, skyline = bench.cuts[turn], bench.saved[turn], bench.skylines[turn]
    deck, spare = load.decks[cut.deck], beam.skylines[ROOT]
    across, along = _sides(load, cut)
    cut.count, cut.covered = deck.count, deck.covered
    for number in range(deck.count):
        spot, place = load.spots[cut.deck, number], number
        y = _seen(load, cut, spot)[1]
        while place and _seen(load, cut, saved[place - 1])[1] > y:
            saved[place] = saved[place - 1]
            place -= 1
        saved[place] = spot
    clear(supply, load, cut.deck)

    steps = np.int64(1)
    skyline[0].x, skyline[0].y, skyline[1].x, skyline[1].y = 0, 0, across, along
    for spot in saved[: cut.count]:
        x, y, w, h = _seen(load, cut, spot)
        ground = 0
        for n in range(steps):
            if skyline[n].x < x + w and x < skyline[n + 1].x:
                ground = max(ground, skyline[n].y)
        if y + h <= cut.line and ground <= y:
            stays = spot.stays if ground == y or not settle else 0
            y = ground if settle else y
            _stand(supply, load, cut, np.int64(spot.shape), x, y, w, h, stays)
            steps = cover(skyline, steps, spare, x, x + w, y + h)
            while steps > MAX_STEPS:
                steps = fill_in(spare, steps, narrowest_valley(spare, steps))
            for n in range(steps + 1):
                skyline[n] = spare[n]
    cut.steps, cut.open_area = steps, 0.0
    for n in range(steps):
        cut.open_area += (skyline[n + 1].x - skyline[n].x) * (along - skyline[n].y)
    load.totals[0].work += 200 + 100 * cut.count


@inline
def regrow(
    supply: Supply,
    load: Load,
    candidates: Candidates,
    beam: Beam,
    bench: Bench,
    cuts: int,
    budget: float,
    boldness: float,
    dice: Dice,
) -> None:
    """Pack what the cuts have left open, deck by deck, with about `budget` of work."""
    terms, totals, K = candidates.terms[0], load.totals[0], candidates.K
    end = totals.work + budget
    urgency, bulk = 1.0 - boldness * uniform(dice) * K[16], K[9] * (1 + boldness * (2 * uniform(dice) - 1))
    terms.noise, terms.thrift = K[10] * boldness * uniform(dice), 1.0 - boldness * uniform(dice)
    for turn in range(cuts):
        if not totals.left:
            break
        cut = bench.cuts[turn]
        car = load.decks[cut.deck].car
        area = terms.car_area = terms.room = 0.0
        for n in range(turn, cuts):
            later, deck = bench.cuts[n], load.decks[bench.cuts[n].deck]
            area += later.open_area
            terms.room += USUAL_FILL * deck.per_mm2 * later.open_area
            if n == turn or deck.car != load.decks[bench.cuts[n - 1].deck].car:
                terms.room += USUAL_FILL * totals.per_gram * load.spare_grams[deck.car]
            if n > turn and deck.car == car:
                terms.car_area += later.open_area
        terms.room += totals.per_mm3 * totals.spare_mm3
        if not cut.open_area:
            continue
        share = cut.open_area / area
        terms.deck, terms.open_area = cut.deck, cut.open_area
        terms.across, terms.along = _sides(load, cut)
        terms.urgency, terms.bulk = urgency * share ** K[6], bulk * (1 - share)
        choose(supply, load, candidates, dice)
        if not terms.count:
            continue

        for n in range(cut.steps + 1):
            beam.skylines[ROOT, n] = bench.skylines[turn, n]
        beam.nodes[ROOT].steps = cut.steps
        per_width = (2 + 1.2 * cut.open_area / terms.side**2) * (400 + 3 * terms.count)
        width = max(1, min(int((end - totals.work) * share / per_width), beam.waiting.shape[1]))
        node = search(supply, load, candidates, beam, width, below(dice, 1 << 31) << 31)
        while node != ROOT:
            row = beam.nodes[node]
            stance = candidates.stances[row.stance]
            _stand(
                supply,
                load,
                cut,
                np.int64(stance.shape),
                np.int64(row.x),
                np.int64(row.y),
                np.int64(stance.across),
                np.int64(stance.along),
                np.int64(0),
            )
            node = row.parent


@kernel
def improve(
    supply: Supply,
    load: Load,
    candidates: Candidates,
    beam: Beam,
    bench: Bench,
    first: int,
    first_budget: float,
    budget: float,
    dice: Dice,
) -> None:
    totals, K = load.totals[0], candidates.K
    best, cuts, bold, allowed = -inf, first, 0.0, first_budget
    decks = len(load.decks)
    while True:
        before = totals.merit
        for turn in range(cuts):
            cut_back(supply, load, bench, beam, turn, not totals.stay or below(dice, 4) == 0)
        regrow(supply, load, candidates, beam, bench, cuts, allowed, bold, dice)
        gain = totals.merit - before
        per_deck = before / decks
        for cut in bench.cuts[:cuts]:
            deck = load.decks[cut.deck]
            gain += K[12] * per_deck * (deck.covered**2 - cut.covered**2) / (deck.width * deck.depth) ** 2
        heat = K[11] * per_deck * (1 - totals.work / budget)
        if gain < heat * log(uniform(dice) + 1e-300):
            for turn in range(cuts):
                clear(supply, load, bench.cuts[turn].deck)
            for turn in range(cuts):
                cut = bench.cuts[turn]
                for spot in bench.saved[turn, : cut.count]:
                    load.spots[cut.deck, load.decks[cut.deck].count] = spot
                    put(supply, load, cut.deck)
        if totals.merit > best + 1e-12 * totals.merit:
            best = totals.merit
            for number in range(decks):
                bench.best_counts[number] = load.decks[number].count
                for n in range(load.decks[number].count):
                    bench.best_spots[number, n] = load.spots[number, n]
        if totals.work >= budget or not totals.left:
            break

        bold, cuts = 1.0, min(decks, 1 + below(dice, int(K[17])))
        area = 0.0
        for turn in range(cuts):
            cut = bench.cuts[turn]
            number = below(dice, decks)
            if turn == cuts - 1:
                for _ in range(int(K[19])):
                    rival = below(dice, decks)
                    if load.decks[rival].covered < load.decks[number].covered:
                        number = rival
            n = 0
            while n < turn:
                number, n = ((number + 1) % decks, 0) if bench.cuts[n].deck == number else (number, n + 1)
            cut.deck, cut.swapped, cut.flipped = number, below(dice, 2), below(dice, 2)
            along = _sides(load, cut)[1]
            cut.line = int(along * (1.1 * uniform(dice) - 0.1))
            area += 1 - max(0, cut.line) / along
        allowed = min(budget - totals.work, K[18] * area * 30.0 ** uniform(dice))
