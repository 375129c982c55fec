"""Order lists, runs, and resuming."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from kilnsolver import InputError, Options, load_plant
from kilnsolver.errors import KilnError
from kilnsolver.experiment.conduct import conduct, missing_trials, results_of
from kilnsolver.experiment.journal import Journal
from kilnsolver.experiment.orders import random_orders
from kilnsolver.experiment.run import Checkpoint, Run, run_slice
from kilnsolver.firing.search.paper import evolution
from kilnsolver.firing.search.setup import prepare
from tests.examples import EXAMPLES
from tests.strategies import DAY


@pytest.fixture(scope="module")
def workshop():
    return load_plant(EXAMPLES / "workshop")


@pytest.fixture(scope="module")
def setup(workshop):
    return prepare(workshop, workshop.firings[0], Options(objective="paper", time_limit=0.2))


def finish(setup, seconds=60, repeat=1, **options):
    setup = replace(setup, options=Options(**{"gap": 0, "paper": {"population": 20}} | options))
    checkpoint = Checkpoint(Run(order_list=1, repeat=repeat, bound=setup.bound, bound_seconds=0), {})
    while not checkpoint.run.finished:
        checkpoint = Checkpoint.from_bytes(run_slice(setup, checkpoint, seconds).to_bytes())
    return checkpoint.run


def course(run):
    return [(point.generation, point.score) for point in run.curve]


def test_an_order_list_imitates_the_plants_own(workshop):
    first, again, other = (random_orders(workshop, DAY, np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert first == again != other
    assert len({line.key for line in first}) == len(workshop.lines)
    for column in ("item", "quantity", "due", "customer_priority"):
        assert {getattr(line, column) for line in first} <= {
            getattr(line, column) for line in workshop.orders
        }


def test_a_plant_without_orders_gets_orders_for_finished_goods(workshop):
    lines = random_orders(workshop.replace(orders=()), DAY, np.random.default_rng(1))
    assert lines and not {line.item for line in lines} & {line.child for line in workshop.bom}


@pytest.mark.parametrize("algorithm", ["paper-memetic", "paper-genetic", "memetic"])
def test_slices_do_not_change_a_run(algorithm, setup, monkeypatch):
    monkeypatch.setattr(evolution, "GRASP_EFFORT", 2000)
    whole, sliced = (finish(setup, seconds, algorithm=algorithm, generations=4) for seconds in (60, 0))
    assert course(whole) == course(sliced)
    assert whole.generations == sliced.generations > 0


def test_the_papers_two_share_each_runs_first_population(setup):
    starts = [
        [finish(setup, repeat=n, algorithm=name, generations=1).curve[0] for n in (1, 2)]
        for name in ("paper-memetic", "paper-genetic")
    ]
    assert starts[0] == starts[1]
    assert starts[0][0][:2] == (0, 0) and starts[0][0].score != starts[0][1].score


def test_a_run_stops_at_its_time_limit(setup):
    run = finish(setup, algorithm="paper-genetic", time_limit=1e-9)
    assert run.generations == 1


def test_an_interrupted_experiment_resumes_to_the_same_results(experiment, tmp_path):
    steady = Journal(tmp_path / "steady")
    conduct(experiment, steady, run_slice, 2, Event())

    stop, journal = Event(), Journal(tmp_path)
    conduct(experiment, journal, run_slice, 1, stop, lambda finished: finished >= 3 and stop.set())
    with pytest.raises(KilnError, match=r"stopped after \d of 12 runs"):
        results_of(experiment, journal)
    with journal.path.open("a") as file:
        file.write('{"format":1,"key":"cut sh')

    made, kept = [], len(journal.runs)
    conduct(
        experiment, Journal(tmp_path), lambda *work: made.append(work) or run_slice(*work, 60), 1, Event()
    )
    assert len(made) == 12 - kept
    assert {key: course(run) for key, run in Journal(tmp_path).runs.items()} == {
        key: course(run) for key, run in steady.runs.items()
    }


def test_only_runs_of_the_same_plant_and_options_are_reused(experiment, with_options, tiny, tmp_path):
    journal = Journal(tmp_path)
    conduct(experiment, journal, run_slice, 2, Event())
    assert len(missing_trials(replace(experiment, lists=4), journal)) == 4
    for other in (
        with_options(seed=2),
        with_options(generations=6),
        replace(experiment, plant=tiny.replace(orders=tiny.orders[1:])),
        replace(experiment, firing=tiny.firings[1]),
    ):
        assert len(missing_trials(other, journal)) == 12


def test_a_failing_run_ends_the_experiment(experiment, tmp_path):
    def slicer(setup, checkpoint):
        if setup.options.algorithm == "paper-genetic":
            raise KilnError("no memory")
        return checkpoint

    with pytest.raises(KilnError, match="no memory"):
        conduct(experiment, Journal(tmp_path), slicer, 2, Event())


def test_a_journal_of_format_1_opens(tmp_path):
    (tmp_path / "journal.jsonl").write_text(
        '{"format":1,"key":"k","run":{"order_list":1,"repeat":2,"bound":0.7,"bound_seconds":0.1,'
        '"founding_steps":1,"founding_seconds":0.01,"generations":9,"seconds":0.2,'
        '"curve":[[0,0.0,0.5],[3,0.1,0.6]],"finished":true}}\n'
    )
    assert Journal(tmp_path).runs["k"].score == 0.6


def test_a_journal_of_a_later_release_is_refused(tmp_path):
    (tmp_path / "journal.jsonl").write_text('{"format": 2}\n')
    with pytest.raises(InputError, match="later release"):
        Journal(tmp_path)
