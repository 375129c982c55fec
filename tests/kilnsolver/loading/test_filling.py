"""The one answer to "does this load fit, and where?", against the checker and against brute force."""

from collections import Counter
from itertools import permutations
from random import Random

import numpy as np
import pytest

from kilnsolver.loading.compartments import WISH
from kilnsolver.loading.filling import Before, Loader
from kilnsolver.plan.checker import broken_load
from kilnsolver.plant.layout import Car, Layout, layout_of
from kilnsolver.plant.model import Firing, Piece
from tests.examples import example
from tests.tiny_plants import tiny_plant


def piece(code, box, kg=1):
    width, depth, height = box
    return Piece(piece=code, width_mm=width, depth_mm=depth, height_mm=height, weight_kg=kg, pending=9)


def wishes_for(counts):
    return np.array([(number, count, -1, 1.0) for number, count in counts], WISH)


def loader_of(pieces, *cars):
    line = tuple(Car(n, f"type {n}", kg * 1000, boxes) for n, (kg, boxes) in enumerate(cars, 1))
    return Loader(Layout(line, 10**12), pieces)


@pytest.mark.parametrize("seed", range(40))
def test_a_wish_is_refused_only_if_no_arrangement_holds_it_beside_the_earlier_ones(seed):
    rng = Random(seed)
    pieces = [piece(f"P{n}", [rng.randint(1, 4) for _ in range(3)]) for n in range(7)]
    boxes = {f"C{n}": tuple(rng.randint(2, 4) for _ in range(3)) for n in range(4)}

    expected = []
    for one in pieces:
        trial = [*expected, one]
        if any(all(map(Piece.fits, trial, rooms)) for rooms in permutations(boxes.values(), len(trial))):
            expected = trial
    load = loader_of(pieces, (99, boxes)).fill(wishes_for((n, 1) for n in range(7)), 1)
    assert [pieces[n] for n in sorted(load["piece"])] == expected


def test_cars_swap_pieces_to_make_way_for_one_more():
    pieces = [piece(f"P{kg}", (1, 1, 1), kg) for kg in (3, 2, 4, 7)]
    car = (8, dict.fromkeys("ABC", (1, 1, 1)))
    loader = loader_of(pieces, car, (9, car[1]))
    load = loader.fill(wishes_for((n, 1) for n in range(4)), 1)
    carried = Counter()
    for row in loader.placements(load):
        carried[row.car] += int(row.piece[1:])
    assert len(load) == 4
    assert carried[1] <= 8 and carried[2] <= 9


@pytest.mark.parametrize("seed", range(60))
def test_every_load_keeps_the_rules_of_the_cars(seed):
    plant = tiny_plant(seed, firings=2, pieces=6, lines=2)
    pieces = tuple(row.model_copy(update={"min_hours": None, "max_hours": None}) for row in plant.pieces)
    plant = plant.replace(pieces=pieces, colour_conflicts=())
    firing = Firing(firing="F", kiln=plant.kilns[0].kiln, start="2027-03-01")
    loader = Loader(layout_of(plant, firing.kiln), pieces)
    load = loader.spread_out(loader.fill(wishes_for(enumerate(row.pending for row in pieces)), 0.2))
    assert broken_load(plant, firing, loader.placements(load)) == []


@pytest.mark.parametrize("name", ["palette", "shifts"])
def test_the_same_wishes_in_another_order_leave_every_piece_where_it_stood(name):
    plant = example(name)
    loader = Loader(layout_of(plant, plant.kilns[0].kiln), plant.pieces)
    first = loader.spread_out(loader.fill(wishes_for((n, 2) for n in range(18)), 1))
    wishes = wishes_for(sorted(Counter(first["piece"].tolist()).items(), reverse=True))
    before = loader.load_of(loader.placements(first))
    again = loader.spread_out(loader.fill(wishes, 1, seed=5, before=Before(before, 2.0)), before)
    assert len(first) > 20
    assert loader.placements(again) == loader.placements(first)


@pytest.mark.parametrize("seed", range(40))
def test_shifting_pieces_between_nearly_full_cars_overloads_none(seed):
    rng = Random(seed)
    sizes = (1, 2, 3)
    pieces = [piece(f"P{n}", [rng.choice(sizes)] * 3, rng.randint(2, 30)) for n in range(12)]
    car = (70, {f"C{size}-{n}": (size,) * 3 for size in sizes for n in range(2)})
    loader = loader_of(pieces, car, car, car)
    for _ in range(50):
        load = loader.fill(wishes_for((n, rng.randint(1, 3)) for n in rng.sample(range(12), 12)), 1)
        carried = Counter()
        for row in loader.placements(load):
            carried[row.car] += pieces[int(row.piece[1:])].weight_kg
        assert max(carried.values()) <= 70
