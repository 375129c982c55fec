"""The packer on its own: every rule on random kilns, and layouts whose best value is known."""

from collections import Counter

import numpy as np
import pytest

from kilnsolver.loading.decks.arrays import DECK, OFFER, POSITION
from kilnsolver.loading.decks.layouts import Layouts
from kilnsolver.loading.decks.packing import MAX_ON_DECK, pack
from kilnsolver.loading.decks.spreading import spread

PLENTY = 10**15


def flat_cars(count, width=2800, depth=1500):
    return np.array([(car, width, depth, 850) for car in range(count)], DECK), np.full(count, PLENTY)


def by_area(*rows):
    """Offers from (width, depth, count)."""
    return np.array([(width, depth, 100, 1000, count, width * depth) for width, depth, count in rows], OFFER)


def value(offers, positions):
    return offers["value"][positions["offer"]].sum()


def footprints(offers, positions):
    pieces, turned = offers[positions["offer"]], positions["turned"]
    return np.where(turned, pieces["depth"], pieces["width"]), np.where(
        turned, pieces["width"], pieces["depth"]
    )


def assert_valid(decks, grams, mm3, gap, offers, positions):
    pieces, under, x, y = offers[positions["offer"]], decks[positions["deck"]], positions["x"], positions["y"]
    width, depth = footprints(offers, positions)
    assert ((x >= 0) & (y >= 0) & (x + width <= under["width"]) & (y + depth <= under["depth"])).all()
    assert (pieces["height"] <= under["height"]).all()
    assert (np.bincount(under["car"], pieces["grams"], len(grams)) <= grams).all()
    assert (width * depth * pieces["height"]).sum() <= mm3
    assert (np.bincount(positions["offer"], minlength=len(offers)) <= offers["count"]).all()
    clear = (x[:, None] >= x + width + gap) | (y[:, None] >= y + depth + gap)
    clear |= clear.T | (positions["deck"][:, None] != positions["deck"])
    assert np.count_nonzero(~clear) == len(positions)


def random_kiln(seed):
    rng = np.random.default_rng(seed)
    scale, cars = int(rng.choice([8, 100, 3000, 20_000])), rng.integers(1, 5)
    decks = np.zeros(rng.integers(1, 7), DECK)
    decks["car"] = rng.integers(cars, size=len(decks))
    offers = np.zeros(rng.integers(1, 40), OFFER)
    for side in ("width", "depth", "height"):
        decks[side] = rng.choice(rng.integers(scale // 2, scale + 1, 2), len(decks))
        offers[side] = rng.choice(rng.integers(1 + scale // 15, scale * 0.7, 4), len(offers))
    offers["grams"] = rng.choice(rng.integers(1, 100, 3), len(offers))
    offers["count"], offers["value"] = rng.integers(0, 9, len(offers)), rng.integers(-1, 9, len(offers))
    mm3 = int(rng.choice([PLENTY, scale**3 // 3]))
    return decks, rng.choice([0, 150, 600, PLENTY], cars), mm3, int(rng.choice([0, 1, scale // 10])), offers


@pytest.mark.parametrize("seed", range(60))
def test_random_kilns_keep_every_rule_from_any_start_and_after_spreading(seed):
    decks, grams, mm3, gap, offers = kiln = random_kiln(seed)
    pool = Layouts()
    first = pack(*kiln, 0.1, seed, pool)
    assert_valid(*kiln, first)
    assert_valid(*kiln, spread(decks, gap, offers, first))
    assert (offers["value"][first["offer"]] > 0).all()
    assert (pack(*kiln, 0.1, seed) == first).all()
    assert value(offers, pack(*kiln, 0.1, seed + 1, start=first)) >= value(offers, first)

    tighter = decks, grams // 2, mm3 // 2, gap + 1, np.roll(offers, 1)
    assert_valid(*tighter, pack(*tighter, 0.1, seed, pool, start=np.concatenate([first, first])))
    shuffled = decks[::-1], grams // 2, mm3 // 2, gap, offers
    assert_valid(*shuffled, pack(*shuffled, 0.1, seed, pool))


def test_it_finds_a_pinwheel_which_no_straight_cut_divides():
    offers = by_area((600, 400, 4), (200, 200, 1))
    assert len(pack(*flat_cars(1, 1000, 1000), PLENTY, 0, offers)) == 5


def test_the_gap_is_kept_between_pieces_but_not_at_the_edges():
    assert len(pack(*flat_cars(1, 960, 300), PLENTY, 30, by_area((300, 300, 9)))) == 3
    assert len(pack(*flat_cars(1, 959, 300), PLENTY, 30, by_area((300, 300, 9)))) == 2


def test_the_most_valuable_pieces_all_go_in_and_the_decks_are_nearly_covered():
    rng, gap = np.random.default_rng(0), 30
    offers = by_area(*zip(rng.integers(150, 450, 120), rng.integers(200, 750, 120), [4] * 120, strict=True))
    offers["value"][:40] *= 4
    positions = pack(*flat_cars(8), PLENTY, gap, offers)
    width, depth = footprints(offers, positions)
    assert np.count_nonzero(positions["offer"] < 40) == 160
    assert ((width + gap) * (depth + gap)).sum() > 0.96 * 8 * 2830 * 1530


def test_high_pieces_get_the_high_deck_and_the_car_shares_its_weight():
    decks = np.array([(0, 400, 200, 300), (0, 400, 200, 800)], DECK)
    offers = np.array(
        [(200, 200, 200, 10, 9, 3), (200, 200, 700, 10, 2, 4), (200, 200, 200, 40, 1, 5)], OFFER
    )
    positions = pack(decks, np.array([40]), PLENTY, 0, offers)
    assert positions[["deck", "offer"]].tolist() == [(0, 0), (0, 0), (1, 1), (1, 1)]


def layouts_of(positions):
    rows = positions[["offer", "x", "y", "turned"]]
    return Counter(frozenset(rows[positions["deck"] == deck].tolist()) for deck in set(positions["deck"]))


def test_like_cars_repeat_their_layouts_also_after_spreading():
    (decks, grams), offers = flat_cars(20), by_area((380, 720, 900), (430, 210, 900), (510, 490, 900))
    positions = pack(decks, grams, PLENTY, 30, offers)
    assert len(layouts_of(spread(decks, 30, offers, positions))) == len(layouts_of(positions)) <= 6


def test_a_pool_hands_a_good_layout_to_a_search_that_has_no_time():
    rng, pool = np.random.default_rng(0), Layouts()
    offers = by_area(*zip(rng.integers(150, 450, 9), rng.integers(200, 750, 9), [99] * 9, strict=True))
    best = value(offers, pack(*flat_cars(1), PLENTY, 30, offers, 20, layouts=pool))
    assert value(offers, pack(*flat_cars(1), PLENTY, 30, offers, 0)) < best
    assert value(offers[::-1], pack(*flat_cars(1), PLENTY, 30, offers[::-1], 0, layouts=pool)) == best


def test_a_hole_is_filled_while_the_other_pieces_stay_with_their_own_offers():
    offers = by_area((300, 300, 4), (300, 300, 4), (290, 290, 1))
    cells = [(x, y) for x in (0, 300, 600) for y in (0, 300, 600) if (x, y) != (300, 300)]
    start = np.array([(n % 2, 0, x, y, False) for n, (x, y) in enumerate(cells)], POSITION)
    positions = pack(*flat_cars(1, 900, 900), PLENTY, 0, offers, start=start, stay=1000)
    assert set(positions.tolist()) == {*start.tolist(), (2, 0, 300, 300, False)}


def test_spare_room_is_shared_evenly():
    (decks, _), offers = flat_cars(1, 1360, 500), by_area((300, 300, 3))
    row = np.array([(0, 0, x, 0, False) for x in (0, 330, 660)], POSITION)
    spaced = spread(decks, 30, offers, row)
    assert spaced["x"] == pytest.approx([100, 530, 960], abs=3)
    assert spaced["y"].tolist() == [100] * 3


def test_a_deck_takes_a_limited_number_of_tiny_pieces():
    assert len(pack(*flat_cars(1, 20_000, 20_000), PLENTY, 0, by_area((1, 1, 10**8)))) == MAX_ON_DECK


def test_nothing_on_offer_and_no_decks_give_an_empty_load():
    (decks, grams), offers = flat_cars(1), by_area((300, 300, 3))
    assert (
        len(pack(decks, grams, PLENTY, 0, offers[:0])) == len(pack(decks[:0], grams, PLENTY, 0, offers)) == 0
    )
