from io import BytesIO

import numpy as np
import pytest

from benchmarks.synthetic import make_plant
from kilnsolver import Options
from kilnsolver.evolution import jit
from kilnsolver.firing.search.epochs import Epoch, Progress, next_epoch, stop_reason
from kilnsolver.firing.search.island import Island, StaleState, advance
from kilnsolver.firing.search.setup import Setup, prepare
from kilnsolver.plant.calendar import next_firings


@pytest.fixture(scope="module", params=[True, False], ids=["guided", "unguided"])
def setup(request):
    plant = make_plant("tight")
    options = Options(weights=(1, 1, 1), generations=12, gap=0, relaxation=request.param)
    return prepare(plant, next_firings(plant)[0], options)


def test_a_saved_island_carries_on_exactly_as_an_unbroken_one(setup):
    unbroken = advance(setup, 1, None, None, Epoch(until_generation=12))
    island = None
    for until in (2, 7, 12):
        island = advance(Setup.from_bytes(setup.to_bytes()), 1, island, None, Epoch(until_generation=until))
        island = Island.from_bytes(island.to_bytes())
    assert island.generations == 12
    np.testing.assert_equal(island.population, unbroken.population)


def test_a_better_immigrant_becomes_the_islands_best(setup):
    islands = [advance(setup, index, None, None, Epoch(until_generation=4)) for index in range(2)]
    worse, better = sorted(islands, key=lambda island: island.elite.score)
    assert worse.elite.score < better.elite.score
    after = advance(setup, 0, worse, better.elite, Epoch(until_generation=4))
    assert (after.elite.score, after.migrations) == (better.elite.score, 1)


def test_an_interrupted_new_island_still_has_a_load(setup):
    island = advance(setup, 0, None, None, Epoch(seconds=0), lambda: True)
    assert island.generations == 1
    assert island.elite.score > 0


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
    assert stop_reason(Options(**options), Progress(bound=1, **progress)) == reason


def test_islands_that_queue_for_a_lane_share_the_epoch():
    progress = Progress(bound=1, epochs=9)
    assert [next_epoch(Options(islands=4), progress, lanes).seconds for lanes in (1, 2, 8)] == [0.25, 0.5, 1]
    assert next_epoch(Options(generations=30), Progress(bound=1), 2) == Epoch(until_generation=15)


def test_the_kernel_cache_moves_on_from_a_folder_that_cannot_be_written(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(jit, "user_cache_path", lambda name: tmp_path / name)
    assert jit.cache_folder.__wrapped__("firing").parent == tmp_path / "kilnsolver"
