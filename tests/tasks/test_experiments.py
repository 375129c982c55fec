"""Slices of experiments on a real server and real workers."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Event

import pytest

from kilnsolver import InputError, Options, load_plant
from kilnsolver.experiment.run import Checkpoint, Run, run_slice
from kilnsolver.firing.search.setup import prepare
from tasks.engine.app import EXPERIMENTS
from tasks.experiments import OnWorkers
from tests.examples import EXAMPLES
from tests.harness import wait_until

START = Checkpoint(Run(order_list=1, repeat=1, bound=1, bound_seconds=0), {})


@pytest.fixture(scope="module")
def setup():
    plant = load_plant(EXAMPLES / "workshop")
    setup = prepare(plant, plant.firings[0], Options(objective="paper", time_limit=0.2))
    return replace(setup, options=Options(algorithm="paper-memetic", generations=3, paper={"population": 20}))


def test_a_worker_gives_the_same_run_and_leaves_no_key(service, setup):
    run = OnWorkers(service.client, Event())(setup, START).run
    assert run.finished and run.score == run_slice(setup, START, 60).run.score
    assert not service.client.app.redis.keys("kiln:experiment:*")


def test_a_workers_refusal_reaches_the_user(service, setup):
    huge = setup.problem._replace(slots=setup.problem.slots.repeat(40))
    options = Options(algorithm="paper-memetic", paper={"population": 10_000})
    with pytest.raises(InputError, match=r"paper\.population"):
        OnWorkers(service.client, Event())(replace(setup, problem=huge, options=options), START)


def test_a_slice_waits_in_the_last_queue_is_sent_again_when_lost_and_can_be_withdrawn(site, setup):
    site.embedded_server()
    app, stop = site.client.app, Event()
    wait_until(lambda: site.client.ping() is None)
    with ThreadPoolExecutor() as threads:
        try:
            answer = threads.submit(OnWorkers(site.client, stop), setup, START)
            (key,) = wait_until(lambda: app.queued_ids(EXPERIMENTS))
            app.redis.delete(EXPERIMENTS, key)
            assert wait_until(lambda: app.queued_ids(EXPERIMENTS)) == {key}
            assert app.redis.exists(key)
        finally:
            stop.set()
    assert answer.result() is START
    assert not app.redis.exists(key)


def test_a_real_plan_overtakes_runs_that_would_never_end(service, setup):
    endless = replace(setup, options=Options(algorithm="paper-genetic", generations=10**9, gap=0))
    stop, slicer = Event(), OnWorkers(service.client, Event())

    def keep_busy():
        checkpoint = START
        while not stop.is_set():
            checkpoint = slicer(endless, checkpoint)
        return checkpoint.run

    with ThreadPoolExecutor(4) as threads:
        try:
            runs = [threads.submit(keep_busy) for _ in range(4)]
            wait_until(lambda: service.client.app.queued_ids(EXPERIMENTS))
            options = Options(firing="F1", generations=2, islands=1)
            job = service.client.submit(load_plant(EXAMPLES / "tiny"), options, publish=False)
            wait_until(lambda: service.client.status(job).state == "done")
        finally:
            stop.set()
    assert all(run.result().generations and not run.result().finished for run in runs)
