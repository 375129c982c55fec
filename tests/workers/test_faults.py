"""Each fault strikes a real service in the middle of a search, and the plan must be as if it had not."""

import time
from contextlib import suppress

import psutil
import pytest

from kilnsolver import load_plant, schedule, solve
from kilnsolver.plan.storage import read_plan, read_schedule
from tests.examples import EXAMPLES, example
from tests.harness import Site, essence, repeatable, repeatable_schedule, wait_until

WORKSHOP = load_plant(EXAMPLES / "workshop")
WORKSHOP = WORKSHOP.replace(firings=WORKSHOP.firings[:2])
OPTIONS = repeatable(generations=100)
RECOVERY_SECONDS = 30


@pytest.fixture(scope="module")
def undisturbed():
    return essence(solve(WORKSHOP, OPTIONS))


@pytest.fixture(scope="module")
def undisturbed_schedule():
    return essence([schedule(example("palette"), repeatable_schedule())])


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("faults")) as site:
        site.up()
        yield site


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def kill_the_workers_children(site):
    kill(site.part("the worker").children())


def kill_the_whole_worker(site):
    worker = site.part("the worker")
    kill([worker, *worker.children()])


def kill_the_server(site):
    kill([site.part("the server")])


def kill_the_service_and_start_it_again(site):
    # The supervisor alone, which is the harder case: its parts must follow, and make way.
    supervisor = site.part("the server").parent()
    parts = supervisor.children(recursive=True)
    kill([supervisor])
    site.start("up")
    wait_until(lambda: not set(parts) & set(site.processes()), seconds=5)


def deliver_messages_twice(site):
    app = site.client.app
    for _ in range(10):
        for job in app.store.open_jobs():
            app.dispatch(job)
        time.sleep(0.01)


@pytest.mark.parametrize(
    "fault",
    [
        deliver_messages_twice,
        kill_the_workers_children,
        kill_the_whole_worker,
        kill_the_server,
        kill_the_service_and_start_it_again,
    ],
)
def test_a_fault_costs_time_and_nothing_else(site, undisturbed, fault):
    client = site.client
    job = client.submit(WORKSHOP, OPTIONS)
    wait_until(lambda: (client.status(job).generations or 0) > 0, every=0.005)
    fault(site)
    assert not client.archive.is_published(job), "the fault came too late"

    status = site.wait(job, RECOVERY_SECONDS)
    assert (status.state, status.errors) == ("done", ())
    assert essence([read_plan(status.folder / f"{plan.stem}.json") for plan in status.plans]) == undisturbed


@pytest.mark.parametrize("fault", [kill_the_whole_worker, kill_the_server])
def test_a_fault_leaves_a_schedule_as_threads_make_it(site, undisturbed_schedule, fault):
    job = site.client.submit(example("palette"), repeatable_schedule())
    wait_until(lambda: (site.client.status(job).generations or 0) > 0, every=0.005)
    fault(site)
    assert not site.client.archive.is_published(job), "the fault came too late"

    status = site.wait(job, RECOVERY_SECONDS)
    assert (status.state, status.errors) == ("done", ())
    assert essence([read_schedule(status.folder)]) == undisturbed_schedule


def test_a_worker_that_joins_takes_part_and_changes_nothing(site, undisturbed):
    client, first = site.client, site.part("the worker")
    job = client.submit(WORKSHOP, OPTIONS)
    wait_until(lambda: (client.status(job).generations or 0) > 0, every=0.005)
    # Holding the first worker keeps the job from ending before the second has started.
    first.suspend()
    try:
        second = site.node("worker", "--processes", 1)
        wait_until(lambda: client.status(job).plans, RECOVERY_SECONDS)
    finally:
        first.resume()
    assert site.wait(job, RECOVERY_SECONDS).state == "done"
    assert essence(client.plans(job)) == undisturbed
    second.terminate()
    assert second.wait(RECOVERY_SECONDS) == 0
