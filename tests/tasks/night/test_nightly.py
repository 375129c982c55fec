import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from datetime import time as clock
from zoneinfo import ZoneInfo

import pytest

from kilnsolver import InputError, load_plant
from tasks.engine.app import App
from tasks.night.due import Calendar, read_when_quiet
from tasks.night.request import firings_ahead
from tasks.night.steps import start_due_night
from tasks.store.archive import Archive
from tests.examples import EXAMPLES

MADRID = ZoneInfo("Europe/Madrid")
TINY = load_plant(EXAMPLES / "tiny")


@pytest.fixture
def app(site):
    site.given |= {"plant": EXAMPLES / "tiny", "timezone": "Europe/Madrid", "nightly_at": "02:30"}
    site.embedded_server()
    return site.client.app


def nights_started(app, begin, hours):
    """Tick every ten minutes, and give the local time at which each night was started."""
    moments = (begin + timedelta(minutes=minutes) for minutes in range(0, 60 * hours, 10))
    return {
        str(job.night): f"{moment.astimezone(app.settings.zone):%d %H:%M%z}"
        for moment in moments
        if (job := start_due_night(app, moment))
    }


def test_a_time_that_the_clocks_skip_runs_once(app):
    assert nights_started(app, datetime(2027, 3, 27, 1, 30, tzinfo=UTC), 60) == {
        "2027-03-27": "27 02:30+0100",
        "2027-03-28": "28 03:30+0200",
        "2027-03-29": "29 02:30+0200",
    }
    assert len(app.store.open_jobs()) == app.redis.llen("kiln.scheduler") == 3


def test_a_time_that_occurs_twice_runs_once(app):
    assert nights_started(app, datetime(2027, 10, 30, 0, 30, tzinfo=UTC), 60) == {
        "2027-10-30": "30 02:30+0200",
        "2027-10-31": "31 02:30+0200",
        "2027-11-01": "01 02:30+0100",
    }
    assert app.redis.llen("kiln.scheduler") == 3


def test_after_an_outage_only_the_last_missed_night_runs(app):
    assert start_due_night(app, datetime(2027, 3, 1, 3, tzinfo=MADRID))
    assert nights_started(app, datetime(2027, 3, 5, 9, tzinfo=MADRID), 3) == {"2027-03-05": "05 09:00+0100"}
    assert start_due_night(app, datetime(2027, 3, 4, 9, tzinfo=MADRID)) is None, "a clock that was set back"


def test_schedulers_that_tick_at_once_start_one_job(app):
    apps = [App(app.settings) for _ in range(8)]
    with ThreadPoolExecutor(len(apps)) as threads:
        for day in range(1, 11):
            moments = [datetime(2027, 3, day, 3, tzinfo=MADRID)] * len(apps)
            assert len([job for job in threads.map(start_due_night, apps, moments) if job]) == 1


def test_a_published_night_is_not_repeated_when_the_server_has_lost_its_data(app):
    moment = datetime(2027, 3, 1, 3, tzinfo=MADRID)
    Archive(app.settings.data_dir).publish(start_due_night(app, moment), {})
    app.redis.flushall()
    assert start_due_night(app, moment) is None


@pytest.mark.parametrize(
    ("now", "days", "expected"),
    [
        ("2027-03-01 02:00", 3, "F1 F2"),
        ("2027-03-01 06:01", 3, "F2"),
        ("2027-03-01 02:00", 1, "F1"),
        ("2027-02-20", 3, ""),
    ],
)
def test_only_firings_that_start_within_the_horizon_are_planned(now, days, expected):
    now = datetime.fromisoformat(now)
    assert [row.firing for row in firings_ahead(TINY, now, now.date(), days)] == expected.split()


@pytest.mark.parametrize(("at", "first"), [(clock(2), 1), (clock(22), 2)])
def test_a_plant_without_firings_gets_one_per_kiln_and_day(at, first):
    now = datetime.combine(date(2027, 3, 1), at, MADRID)
    day = Calendar(at, MADRID).first_day(now.date(), now)
    firings = firings_ahead(TINY.replace(firings=()), now.replace(tzinfo=None), day, 3)
    assert [(row.firing, row.start.day) for row in firings] == [("K1", first + n) for n in range(3)]


def test_a_plant_that_is_being_written_is_read_only_when_it_is_whole(tmp_path):
    folder = shutil.copytree(EXAMPLES / "tiny", tmp_path / "plant")
    header, *rows = (folder / "orders.csv").read_text().splitlines(keepends=True)
    (folder / "orders.csv").write_text(header)
    with ThreadPoolExecutor() as threads:
        hasty = threads.submit(read_when_quiet, folder, quiet=0.6, patience=0.1)
        patient = threads.submit(read_when_quiet, folder, quiet=0.6)
        for row in rows:
            time.sleep(0.1)
            with (folder / "orders.csv").open("a") as file:
                file.write(row)
    assert patient.result().plant.orders == TINY.orders
    with pytest.raises(InputError, match="still being written"):
        hasty.result()


def at_five(day):
    return datetime(2027, 3, 1, 5, tzinfo=MADRID) + timedelta(day - 1)


def publish(app, job):
    job.end()
    Archive(app.settings.data_dir).publish(job, {})


def test_a_tick_with_the_clock_far_ahead_costs_no_night(app, caplog):
    archive = Archive(app.settings.data_dir)
    publish(app, start_due_night(app, at_five(1)))
    publish(app, start_due_night(app, at_five(31)))
    assert start_due_night(app, at_five(1)) is None
    assert archive.latest().night == date(2027, 3, 1) and "the clock has gone back" in caplog.text
    for day in range(2, 33):
        publish(app, start_due_night(app, at_five(day)))
        assert start_due_night(app, at_five(day)) is None
        assert archive.latest().night == at_five(day).date()
    assert len(list(archive.nights.glob("2027-03-31*"))) == 2, "what was planned too early is kept"


@pytest.mark.parametrize("wrong", [2, 31, -9000])
def test_the_next_night_runs_whatever_the_clock_showed_for_a_moment(app, wrong):
    for day in (1, wrong, 1):
        if job := start_due_night(app, at_five(day)):
            publish(app, job)
    assert start_due_night(app, at_five(2)).night == date(2027, 3, 2)
