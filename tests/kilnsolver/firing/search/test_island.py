from functools import partial

import numpy as np
import pytest

from benchmarks.synthetic import make_plant
from kilnsolver import Options
from kilnsolver.evolution import island as islands
from kilnsolver.evolution.epochs import Epoch
from kilnsolver.evolution.island import Island
from kilnsolver.firing.search.memetic.algorithm import Memetic
from kilnsolver.firing.search.setup import Setup, prepare
from kilnsolver.plant.calendar import next_firings


@pytest.fixture(scope="module", params=[True, False], ids=["guided", "unguided"])
def setup(request):
    plant = make_plant("tight")
    options = Options(weights=(1, 1, 1), generations=12, gap=0, relaxation=request.param)
    return prepare(plant, next_firings(plant)[0], options)


def advance(setup, island, *rest):
    return islands.advance(island, partial(Memetic, setup), setup.options.rules(), setup.bound, *rest)


def test_a_saved_island_carries_on_exactly_as_an_unbroken_one(setup):
    unbroken, _ = advance(setup, Island(1), Epoch(until_generation=12))
    island = Island(1)
    for until in (2, 7, 12):
        island, _ = advance(Setup.from_bytes(setup.to_bytes()), island, Epoch(until_generation=until))
        island = Island.from_bytes(island.to_bytes())
    assert island.generations == 12
    np.testing.assert_equal(island.population, unbroken.population)


def test_a_better_immigrant_becomes_the_islands_best(setup):
    both = [advance(setup, Island(index), Epoch(until_generation=4)) for index in range(2)]
    (host, worse), (_, better) = sorted(both, key=lambda pair: pair[1].score)
    assert worse.score < better.score
    after, best = advance(setup, host, Epoch(until_generation=4), better)
    assert (best.score, after.migrations) == (better.score, 1)


def test_an_interrupted_new_island_still_has_a_load(setup):
    island, best = advance(setup, Island(0), Epoch(seconds=0), None, lambda: True)
    assert island.generations == 1
    assert best.score > 0
