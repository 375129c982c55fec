"""Real workers on a real server."""

import sys
from datetime import date

import pytest

from kilnsolver import Options, load_plant, solve
from tasks.engine.step import MAX_ATTEMPTS
from tasks.store.job import Job
from tests.examples import EXAMPLES
from tests.harness import endless, essence, faults_of, repeatable, wait_until

WORKSHOP = load_plant(EXAMPLES / "workshop")
DEFAULT_SEARCH = Options(generations=6, gap=0, seed=7)

# A worker like any other, but for one firing that kills the process that prepares it.
POISONED_WORKER = """
import os, sys
from kilnsolver.firing.search import setup
from kilnui.cli import main

prepare = setup.prepare
setup.prepare = lambda plant, firing, *rest: (
    os.kill(os.getpid(), 9) if firing.firing == "F2" else prepare(plant, firing, *rest)
)
sys.exit(main(["worker"]))
"""


@pytest.fixture(scope="module")
def on_threads():
    return essence(solve(WORKSHOP, DEFAULT_SEARCH))


@pytest.mark.parametrize(("server", "processes"), [("embedded_server", 1), ("redis_server", 2)])
def test_workers_make_the_plans_that_threads_make(site, on_threads, server, processes):
    getattr(site, server)()
    # A folder that cannot exist, since a worker must need none.
    elsewhere = {"KILN_DATA_DIR": "/dev/null/data", "KILN_REDIS_URL": site.client.app.url}
    worker = site.node("worker", "--processes", processes, env=elsewhere)
    job = site.client.submit(WORKSHOP, DEFAULT_SEARCH)
    status = site.wait(job)
    plans = site.client.plans(job)

    assert (status.state, status.workers, status.folder) == ("done", processes, None)
    assert essence(plans) == on_threads
    assert all(plan.search.migrations for plan in plans) and not faults_of(WORKSHOP, plans)
    worker.terminate()
    assert worker.wait(30) == 0
    assert site.client.workers() == 0
    assert [process for process in site.processes() if "-server" not in process.name()] == []


def test_an_on_demand_job_overtakes_a_nightly_run_at_its_next_step(site):
    site.embedded_server()
    client, store = site.client, site.client.app.store
    options = endless(islands=8)
    night = Job(id="nightly-2027-03-01", name="", language="en", night=date(2027, 3, 1))
    night.accept(list(WORKSHOP.firings), options)
    store.create(night, {"plant": WORKSHOP, "options": options})
    site.node("worker", "--processes", 1)
    wait_until(lambda: store.job(night.id).stage == "evolve" and len(store.job(night.id).took) == 1)

    job = client.submit(WORKSHOP, repeatable(firing="F1"))
    status, before = site.wait(job), store.job(night.id)
    assert (status.started - status.submitted).total_seconds() < 2
    assert before.progress.epochs <= 1, "the night went on while the job ran"

    client.cancel(night.id)
    assert site.wait(night.id).state == "cancelled"
    assert [plan.search.stopped_by for plan in client.plans(night.id)] == ["interrupt"]


def test_a_step_that_always_dies_fails_its_job_and_the_queue_goes_on(site):
    site.given["lease_seconds"] = 1
    site.embedded_server()
    site.start("-c", POISONED_WORKER, program=sys.executable)
    doomed = site.client.submit(WORKSHOP, repeatable(firing="F2", generations=4))
    failed = site.wait(doomed)
    assert failed.state == "failed"
    assert f"firing 'F2') was started {MAX_ATTEMPTS} times" in failed.errors[0]
    assert f"job {doomed} failed" in wait_until(lambda: "failed" in site.log and site.log)

    healthy = site.client.submit(WORKSHOP, repeatable(firing="F1", generations=4))
    assert site.wait(healthy).state == "done"
