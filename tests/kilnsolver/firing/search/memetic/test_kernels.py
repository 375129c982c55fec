"""Each kernel against a slow, obvious recount from the plant's own tables."""

from collections import Counter
from itertools import product
from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.synthetic import make_plant
from kilnsolver import Options, Plant
from kilnsolver.firing.problem.arrays import EMPTY
from kilnsolver.firing.problem.build import build_problem
from kilnsolver.firing.problem.demand import wanted_lines
from kilnsolver.firing.search.memetic.cooling import repacking, reselection, worth_of
from kilnsolver.firing.search.memetic.crossover import inherit
from kilnsolver.firing.search.memetic.loader import Loader
from kilnsolver.firing.search.memetic.move_candidates import margins
from kilnsolver.firing.search.memetic.weight_repair import level, new_swap_space
from kilnsolver.firing.search.recipes import Recipes
from kilnsolver.kernels.random_numbers import new_dice
from kilnsolver.plan.chain import stock_after, units_per_item
from kilnsolver.plan.checker import broken_load
from kilnsolver.plan.model import Placement
from kilnsolver.plan.score import score_of
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.layout import layout_of
from kilnsolver.plant.netting import net
from tests.strategies import seeded, small_plants

cases = given(plant=small_plants(), objective=st.sampled_from(["orders", "paper"]), seed=st.integers(0, 1000))


class Bench:
    """A loader on a plant's first firing, with an empty kiln, a random recipe and random prices."""

    def __init__(self, plant, objective="orders", seed=0):
        self.plant, self.firing = plant, next_firings(plant)[0]
        self.options = Options(objective=objective, weights=(1, 1, 1))
        self.problem = build_problem(plant, self.firing, self.options)
        self.loader, self.rng = Loader(self.problem), np.random.default_rng(seed)
        self.work = self.loader.work
        per_slot = [1.0] * len(self.problem.rooms) + [1e-4] * len(self.work.pool_spare) + [1e-8]
        self.loader.prices = self.rng.random(len(per_slot)) * per_slot * 0.2 / len(self.problem.slots)
        self.recipe = Recipes(self.problem).draw(self.rng, [])
        self.loader.start(self.recipe, self.rng)

    def random_slots(self):
        return self.rng.integers(-1, len(self.plant.pieces), len(self.problem.slots), np.int32)

    def take_over_anything(self):
        self.loader.take_over(self.random_slots(), self.problem.wants["most"])

    def grasp(self):
        self.loader.start(self.recipe, self.rng)
        self.loader.complete(5.0)
        return self.loader.result()

    def worth(self):
        return worth_of(self.problem, 1 / 3, self.loader.result().slots)

    def faults(self, slots=None):
        cars = layout_of(self.plant, self.firing.kiln).cars
        places = [(car.number, name) for car in cars for name in car.compartments]
        rows = [
            Placement(car=car, compartment=name, piece=self.plant.pieces[piece].piece)
            for (car, name), piece in zip(
                places, self.work.slots["piece"] if slots is None else slots, strict=True
            )
            if piece != EMPTY
        ]
        return broken_load(self.plant, self.firing, rows)

    def recount(self):
        """Check every running sum, and return the true score."""
        plant, problem, work = self.plant, self.problem, self.work
        slots, totals = work.slots["piece"].tolist(), work.totals[0]
        loaded = Counter(plant.pieces[piece].piece for piece in slots if piece != EMPTY)
        delivered = {}
        wanted = wanted_lines(plant, self.firing.start.date(), self.options).values()
        for lines, units in zip(wanted, work.units.tolist(), strict=True):
            for line in lines:
                delivered[line.key] = min(units, line.quantity)
                units -= delivered[line.key]
            assert units == 0
        assert not net(plant, units_per_item(delivered), stock_after(plant, loaded, {})).missing
        lacking = net(plant, units_per_item(delivered), plant.stock).missing
        for n, piece in enumerate(plant.pieces):
            assert max(0, work.lack[n]) == lacking.get(piece.piece, 0)
            assert work.tally["loaded"][n] == loaded[piece.piece]

        spare = problem.cars["limit"].copy()
        rings = [set() for _ in work.rings]
        for slot, piece in enumerate(slots):
            spare[problem.slots["car"][slot]] -= plant.pieces[piece].grams if piece != EMPTY else 0
            rings[piece if piece != EMPTY else len(problem.pieces) + problem.slots["room"][slot]].add(slot)
        assert work.cars["spare"].tolist() == spare.tolist()
        assert work.pool_spare.tolist() == np.bincount(problem.cars["pool"], spare).tolist()
        assert totals["overweight"] == -spare[spare < 0].sum()
        assert totals["spare_mm3"] == problem.max_mm3 - sum(
            plant.piece_by_code[c].mm3 * n for c, n in loaded.items()
        )
        empty_rooms = problem.slots["room"][work.slots["piece"] == EMPTY]
        assert totals["idle_slots"] == pytest.approx(work.room_prices[empty_rooms].sum(), abs=1e-9)
        assert [self._ring_from(head) for head in work.rings] == rings

        score = score_of(plant, self.firing, self.options.objective, self.options.shares, loaded, delivered)
        assert totals["merit"] == pytest.approx(score, abs=1e-10)
        return score

    def _ring_from(self, slot):
        ring = set()
        while slot >= 0 and slot not in ring:
            ring.add(slot)
            slot = self.work.slots["next"][slot]
        return ring


def one_size_plant(weights, limit, cars, compartments):
    box = {"width_mm": 100, "depth_mm": 100, "height_mm": 100}
    return Plant.model_validate(
        {
            "kilns": [{"kiln": "K", "max_volume_m3": 10}],
            "cars": [{"kiln": "K", "car_type": "C", "count": cars, "max_weight_kg": limit}],
            "compartments": [{"car_type": "C", "compartment": f"C{n}", **box} for n in range(compartments)],
            "pieces": [
                {"piece": f"P{n}", "weight_kg": kg, "pending": 1, **box} for n, kg in enumerate(weights)
            ],
        }
    )


@seeded
@cases
def test_taking_over_any_slots_breaks_only_car_limits_and_repair_mends_those(plant, objective, seed):
    bench = Bench(plant, objective, seed)
    bench.take_over_anything()
    bench.recount()
    assert all(fault.startswith("rule 3") for fault in bench.faults())
    bench.loader.repair()
    bench.recount()
    assert bench.faults() == []


@seeded
@cases
def test_construction_is_feasible_and_leaves_no_seat_that_a_piece_could_take(plant, objective, seed):
    bench = Bench(plant, objective, seed)
    slots = bench.grasp().slots
    bench.recount()
    assert bench.faults() == []
    for slot, piece in product(np.flatnonzero(slots == EMPTY), range(len(plant.pieces))):
        if bench.recipe[bench.problem.pieces["family"][piece]]:
            assert bench.faults(np.where(np.arange(len(slots)) == slot, piece, slots))


def check_annealing(bench):
    start = bench.grasp().score
    careful = repacking(bench.problem, bench.worth(), bench.rng)._replace(moves=20_000, tolerance=0.0)
    bench.loader.improve(careful)
    assert bench.recount() >= start - 1e-12
    assert bench.faults() == []
    bench.loader.improve(reselection(bench.problem, bench.worth(), True, bench.rng)._replace(moves=20_000))
    end = bench.recount()
    assert all(fault.startswith("rule 3") for fault in bench.faults())
    assert (bench.work.pool_spare >= 0).all()
    return end - start


@seeded
@cases
def test_annealing_keeps_every_sum_true_and_repacking_never_loses(plant, objective, seed):
    check_annealing(Bench(plant, objective, seed))


@pytest.mark.parametrize("objective", ["orders", "paper"])
def test_annealing_improves_a_full_sized_load_and_keeps_every_sum_true(objective):
    assert check_annealing(Bench(make_plant("mixed"), objective)) > 0


@seeded
@cases
def test_crossover_copies_only_whole_cars_of_the_parents(plant, objective, seed):
    bench = Bench(plant, objective, seed)
    parents = [bench.grasp().slots, bench.grasp().slots]
    bench.loader.start(bench.recipe, bench.rng)
    bench.loader.cross(*parents)
    bench.recount()
    assert bench.faults() == []

    def contents(slots):
        return {
            tuple(car)
            for car in np.split(slots, bench.problem.cars["first_slot"][1:])
            if (car != EMPTY).any()
        }

    child, inherited = contents(bench.loader.result().slots), contents(parents[0]) | contents(parents[1])
    assert child <= inherited
    assert bool(child) == bool(inherited)


def test_crossover_moves_a_car_to_a_free_twin_and_skips_one_whose_piece_is_gone():
    bench = Bench(one_size_plant([1, 2, 3, 4, 5], limit=10, cars=3, compartments=2))
    parents = np.array([[0, 1, EMPTY, EMPTY, EMPTY, EMPTY], [2, 3, 4, 1, EMPTY, EMPTY]], np.int32)
    taken = np.zeros(3, np.bool_)
    inherit(bench.problem, bench.work, parents, np.array([0, 4, 3]), taken)
    assert bench.loader.result().slots.tolist() == [0, 1, 2, 3, EMPTY, EMPTY]
    assert taken.tolist() == [True, True, False]


@pytest.mark.parametrize("seed", range(5))
def test_levelling_finds_a_packing_that_is_exact_to_the_gram(seed):
    rng, cars, limit = np.random.default_rng(seed), 8, 200_000
    cuts = np.sort([rng.choice(np.arange(1, limit), 19, replace=False) for _ in range(cars)])
    weights = np.diff(cuts, prepend=0, append=limit).ravel() / 1000
    bench = Bench(one_size_plant(weights.tolist(), limit / 1000, cars, 20))
    bench.loader.take_over(rng.permutation(len(weights)).astype(np.int32), bench.work.units)
    score = bench.recount()
    assert bench.faults()
    level(bench.problem, bench.work, new_swap_space(bench.problem), 10_000, new_dice(rng))
    assert bench.recount() == pytest.approx(score)
    assert bench.faults() == []


def test_repair_unloads_the_cheapest_piece_when_no_swap_can_help():
    bench = Bench(one_size_plant([6, 7, 6.5], limit=10, cars=2, compartments=2))
    bench.loader.take_over(np.array([0, 1, 2, EMPTY], np.int32), bench.work.units)
    bench.loader.repair()
    assert bench.faults() == []
    assert np.count_nonzero(bench.loader.result().slots != EMPTY) == 2


@seeded
@given(plant=small_plants(), seed=st.integers(0, 1000))
def test_a_pieces_regret_is_the_least_loss_of_one_more_or_one_less(plant, seed):
    bench = Bench(plant, "paper", seed)
    problem, work = bench.problem, bench.work
    bench.grasp()
    found = np.empty(len(problem.pieces))
    margins(problem, work, found, np.empty(0))
    loaded = Counter(
        {piece.piece: int(n) for piece, n in zip(plant.pieces, work.tally["loaded"], strict=False)}
    )

    def score(more):
        return score_of(plant, bench.firing, "paper", bench.options.shares, Counter(loaded) + more, {})

    for n, piece in enumerate(plant.pieces):
        rents = work.room_prices + work.gram_prices[problem.rooms["pool"]] * piece.grams
        rent = (
            rents[problem.fits[problem.pieces["kind"][n]]].min(initial=inf)
            + bench.loader.prices[-1] * piece.mm3
        )
        losses = [
            score(Counter()) - score(Counter({piece.piece: step})) + step * rent
            for step in (-1, 1)
            if 0 <= loaded[piece.piece] + step <= work.tally["most"][n]
        ]
        assert found[n] == pytest.approx(min(losses, default=inf), abs=1e-12)


@seeded
@given(plant=small_plants())
def test_the_problems_fits_agree_with_the_plain_rule(plant):
    problem, cars = Bench(plant).problem, layout_of(plant, "K").cars
    seats = [(car, box) for car in cars for box in car.compartments.values()]
    for (n, piece), (slot, (car, box)) in product(enumerate(plant.pieces), enumerate(seats)):
        fits = problem.fits[problem.pieces["kind"][n], problem.slots["room"][slot]]
        assert fits == (piece.fits(box) and piece.grams <= car.max_grams)
