import numpy as np
import pytest

from kilnsolver import Options
from kilnsolver.firing.problem.build import build_problem
from kilnsolver.firing.search.algorithms import Elite
from kilnsolver.firing.search.breeding import Breeding, choose_breeding, record_outcome
from kilnsolver.firing.search.population import Population
from kilnsolver.plant.calendar import next_firings
from tests.examples import example


def load(slots, merit):
    return Elite(np.array(slots, np.int32), np.zeros(3, np.int64), merit, merit)


@pytest.fixture
def population():
    plant = example("tiny")
    population = Population(build_problem(plant, next_firings(plant)[0], Options()), 2, {})
    population.admit(load([3, 3, -1, 3, -1, -1], 0.2))
    population.admit(load([0, 1, 2, 0, 1, 2], 0.9))
    return population


def merits(population):
    return [member.merit for member in population.members]


def test_a_child_competes_with_its_nearest_member_not_with_the_worst(population):
    population.admit(load([0, 1, 2, 0, 1, -1], 0.8))
    assert merits(population) == [0.9, 0.2]
    population.admit(load([0, 1, 2, 0, 3, 2], 0.95))
    assert merits(population) == [0.95, 0.2]
    population.admit(load([3, -1, -1, 3, 3, -1], 0.3))
    assert merits(population) == [0.95, 0.3]


def test_a_tournament_picks_the_better_of_two_three_times_in_four(population):
    rng = np.random.default_rng(0)
    assert np.mean([population.select(rng).merit == 0.9 for _ in range(2000)]) == pytest.approx(
        0.75, abs=0.03
    )
    assert population.select(rng, besides=population.members[0]).merit == 0.2


def test_a_restart_keeps_only_the_best(population):
    population.restart()
    assert merits(population) == [0.9]
    assert not population.is_full


def test_odds_follow_success_and_no_tactic_dies_out():
    success, rng = np.full(len(Breeding), 0.25), np.random.default_rng(0)
    for _ in range(100):
        for breeding in Breeding:
            record_outcome(success, breeding, breeding is Breeding.CROSS)
    chosen = [choose_breeding(success, True, rng) for _ in range(500)]
    assert chosen.count(Breeding.CROSS) > 350
    assert set(chosen) == set(Breeding)
    assert Breeding.CROSS not in {choose_breeding(success, False, rng) for _ in range(100)}
