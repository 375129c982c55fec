"""The paper's algorithms against the plain checker and the plain score."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kilnsolver import Options, load_plant, solve
from kilnsolver.firing.search.algorithms import algorithm_class
from kilnsolver.firing.search.result import make_plan
from kilnsolver.firing.search.setup import prepare
from kilnsolver.plan.checker import broken_rules
from kilnsolver.records import Search
from tests.examples import EXAMPLES
from tests.strategies import small_plants

ALGORITHMS = ["paper-memetic", "paper-genetic"]
SEARCH = Search(algorithm="", seed=1, islands=1, generations=1, migrations=0, seconds=0, stopped_by="time")
QUICK = {"generations": 10, "islands": 2, "firing": "F1", "paper": {"population": 30}}


@settings(max_examples=60, derandomize=True, deadline=None)
@given(small_plants(), st.sampled_from(ALGORITHMS), st.sampled_from(["orders", "paper"]), st.integers(1, 9))
def test_every_member_obeys_all_rules_and_has_its_true_score(plant, name, objective, k):
    parameters = {"population": 6, "alpha": 1, "mutation_rate": 0.5, "k": k, "patience": 2}
    options = Options(algorithm=name, objective=objective, generations=1, paper=parameters)
    firing, rng = plant.firings[0], np.random.default_rng(k)
    setup = prepare(plant, firing, options)
    algorithm = algorithm_class(name)(setup, 0, {})
    for _ in range(3):
        algorithm.evolve(rng)
    members = algorithm.population
    for row in range(members.size):
        algorithm.population = members.pick([row])
        elite = algorithm.best()
        plan = make_plan(plant, firing, setup, [elite], SEARCH)
        assert not broken_rules(plant, firing, plan)
        assert plan.score == pytest.approx(elite.score) == members.fitness[row] + setup.problem.base_score


@pytest.mark.parametrize("objective", ["orders", "paper"])
@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_tiny_plant_is_solved(name, objective):
    options = Options(algorithm=name, objective=objective, firing="F1", generations=100, islands=1)
    (plan,) = solve(load_plant(EXAMPLES / "tiny"), options)
    assert plan.score == pytest.approx({"orders": 1.0438645, "paper": 0.695146}[objective], abs=1e-6)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_replanning_starts_from_the_earlier_plan(name):
    plant = load_plant(EXAMPLES / "workshop")
    quick = QUICK | {"algorithm": name, "objective": "paper", "time_limit": 0.5}
    (earlier,) = solve(plant, Options(**quick))
    loaded = Counter(row.piece for row in earlier.placements if row.car > 1)
    broken = min(set(loaded) - {row.piece for row in earlier.placements if row.car == 1}, key=loaded.get)
    (plan,) = solve(plant, Options(**quick, seed=2, previous=earlier, lock_cars=(1,), exclude=(broken,)))
    assert broken not in {row.piece for row in plan.placements}
    assert len(set(plan.placements) & set(earlier.placements)) > len(earlier.placements) / 2


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_required_order_ships_under_the_papers_objective(name):
    plant = load_plant(EXAMPLES / "tiny")
    quick = QUICK | {"algorithm": name, "objective": "paper"}
    line = plant.orders[1]
    (plan,) = solve(plant, Options(**quick, require=(line.order,)))
    assert sum(row.quantity for row in plan.deliveries if row.order == line.order) == line.quantity


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_kiln_with_every_car_locked_keeps_its_plan(name):
    plant = load_plant(EXAMPLES / "tiny")
    (earlier,) = solve(plant, Options(**QUICK, algorithm=name))
    (plan,) = solve(plant, Options(**QUICK, algorithm=name, previous=earlier, lock_cars=(1, 2)))
    assert plan.placements == earlier.placements
