"""Islands and epochs, on an algorithm that only counts down."""

from io import BytesIO
from typing import NamedTuple

import numpy as np
import pytest

from kilnsolver import Options, ScheduleOptions
from kilnsolver.evolution.codec import StaleState
from kilnsolver.evolution.epochs import Epoch, next_epoch, stop_reason
from kilnsolver.evolution.island import Island, advance
from kilnsolver.evolution.standing import MAX_SAMPLES, Progress, Standing
from kilnsolver.kernels import jit


class Cost(NamedTuple):
    score: float
    merit: float
    settled: bool


class Countdown:
    """Its cost falls by 1 a generation, from 10 to 5. It has settled after eight."""

    def __init__(self, index, state):
        self.shares = list(state.get("shares", []))

    def evolve(self, rng, done):
        self.shares.append(done)

    def best(self):
        cost = max(5, 10 - len(self.shares))
        return Cost(cost, -cost, settled=len(self.shares) >= 8)

    def state(self):
        return {"shares": np.array(self.shares)}


def least_cost(**options):
    return ScheduleOptions(**options).rules(minimise=True)


def test_without_a_clock_an_algorithm_cools_by_its_generations():
    island, rules = Island(0), least_cost(generations=4)
    for until in (2, 4):
        island, _ = advance(island, Countdown, rules, 0, Epoch(until_generation=until))
    assert island.population["shares"].tolist() == [0, 0.25, 0.5, 0.75]


def test_an_island_within_the_gap_goes_on_until_it_has_settled():
    island, best = advance(Island(0), Countdown, least_cost(generations=20), 5, Epoch(until_generation=20))
    assert (island.generations, best.score) == (8, 5)


def test_the_epochs_of_a_time_limit_span_it_from_end_to_end():
    rules, spans = least_cost(time_limit=3, islands=1), []
    progress = Progress(bound=0, minimise=True, seconds=0.5, began=0.5)
    while not stop_reason(rules, progress):
        epoch = next_epoch(rules, progress, lanes=1)
        spans.append(epoch.span)
        progress = progress.after(rules, [Standing(score=9, merit=-9)], epoch.seconds)
    assert [0, *(last for _, last in spans)] == pytest.approx([*(first for first, _ in spans), 1])
    assert progress.seconds == pytest.approx(rules.searching_seconds) and rules.searching_seconds < 3


def test_progress_follows_the_island_of_most_merit_and_the_tightest_bound():
    islands = [Standing(score=100, merit=-103, bound=80), Standing(score=101, merit=-102, bound=60)]
    progress = Progress(bound=70, minimise=True)
    for _ in range(3 * MAX_SAMPLES):
        progress = progress.after(least_cost(), islands, 1)
    assert (progress.best, progress.bound, progress.gap) == (101, 80, pytest.approx(21 / 101))
    assert len(progress.history) <= MAX_SAMPLES and progress.history[-1].seconds == 3 * MAX_SAMPLES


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
        ({}, {"best": 0.999, "epochs": 1, "seconds": 7, "pace": 0.5}, None),
        ({}, {"best": 0.999, "epochs": 1, "seconds": 8.5, "pace": 0.5}, "time"),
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
