from functools import partial
from io import BytesIO

import numpy as np
import pytest

from benchmarks.synthetic import make_plant
from kilnsolver import Options
from kilnsolver.evolution import island as islands
from kilnsolver.evolution import jit
from kilnsolver.evolution.codec import StaleState
from kilnsolver.evolution.epochs import Epoch, next_epoch, stop_reason
from kilnsolver.evolution.island import Island
from kilnsolver.evolution.standing import Progress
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


@pytest.mark.parametrize(("arrays", "error"), [({"format": 0}, StaleState), ({"format": {}}, ValueError)])
def test_another_format_and_a_pickle_are_refused(arrays, error):
    np.savez(buffer := BytesIO(), **arrays)
    with pytest.raises(error):
        Island.from_bytes(buffer.getvalue())


@pytest.mark.parametrize(
    ("options", "progress", "reason"),
    [
        ({}, {"best": 0.99995, "epochs": 1}, "gap"),
        ({}, {"best": 0.999, "epochs": 1, "seconds": 9}, None),
        ({}, {"best": 0.999, "epochs": 1, "seconds": 10}, "time"),
        ({}, {"seconds": 99}, None),
        ({"generations": 1}, {"best": 1, "epochs": 1, "generations": 1}, None),
        ({"generations": 9}, {"best": 0.5, "epochs": 2, "generations": 9}, "generations"),
        ({"generations": 9}, {"best": 0.5, "epochs": 2, "generations": 8, "seconds": 999}, None),
    ],
)
def test_stop_rules(options, progress, reason):
    assert stop_reason(Options(**options).rules(), Progress(bound=1, **progress)) == reason


def test_islands_that_queue_for_a_lane_share_the_epoch():
    progress = Progress(bound=1, epochs=9)
    assert [next_epoch(Options(islands=4).rules(), progress, lanes).seconds for lanes in (1, 2, 8)] == [
        0.25,
        0.5,
        1,
    ]
    assert next_epoch(Options(generations=30).rules(), Progress(bound=1), 2) == Epoch(until_generation=15)


def test_the_kernel_cache_moves_on_from_a_folder_that_cannot_be_written(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(jit, "user_cache_path", lambda name: tmp_path / name)
    assert jit.cache_folder.__wrapped__("firing").parent == tmp_path / "kilnsolver"
