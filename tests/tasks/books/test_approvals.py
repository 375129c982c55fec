"""Approvals between the history and a real Redis."""

from datetime import datetime

from tasks.books.history import History
from tasks.client import Client
from tasks.daily import Books
from tasks.night.steps import duties_of
from tests.examples import first_release
from tests.harness import wait_until
from tests.kilnsolver.plan.schedules import by_hand


def test_the_first_releases_approvals_move_to_the_history_and_outlive_redis(site):
    night = first_release(site.folder)["night"]
    site.embedded_server()
    client = site.client
    approved = [plan.approved for plan in wait_until(lambda: client.status(night)).plans]
    assert approved[0] and not any(approved[1:])
    assert not client.app.redis.keys("kiln:approved:*")
    client.app.redis.flushall()
    with Client(site.settings) as later:
        assert [plan.approved for plan in later.status(night).plans] == approved
        plan = later.plan(night, "F1")
        load = Books(later).counting("F1", plan.start)
        assert (load.job, load.stem, load.approval.plan) == (night, "F1", plan)


def test_a_machine_without_the_data_folder_approves_through_redis(site):
    site.set_clock(datetime(2027, 3, 1))
    site.redis_server()
    site.client.app.roster.take_on(duties_of(site.settings))
    plan, home = by_hand().plans[0], site.client.approvals
    with Client(site.settings.model_copy(update={"data_dir": site.folder / "laptop"})) as laptop:
        for undo, expected in ((False, {("F1", plan.start): "job-1"}), (True, {})):
            laptop.approvals.change("job-1", {"F1": plan}, "Ana\n de  Luca", undo)
            for approvals in (laptop.approvals, home, laptop.approvals):
                assert approvals.jobs(datetime.min) == expected
    entries = Books(site.client).entries()
    assert [(one.kind, one.by) for one in entries] == [
        ("withdrawal", "Ana de Luca"),
        ("approval", "Ana de Luca"),
    ]
    assert not History(site.folder / "laptop").path.exists()
