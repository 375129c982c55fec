"""Days in a real service whose clock is moved, as `Books` shows them."""

from datetime import date, datetime

import pytest

from kilnsolver import Options
from kilnsolver.files import write_plant
from kilnsolver.plan.booking.results import Result
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plan.storage import read_schedule
from kilnsolver.plan.walk import steps
from tasks.books.entries import on_hand
from tasks.daily import Books
from tests.tasks.books.office import PLANT, SETS, WCS, with_order

# The first firing ends after midnight, so the set that is due at once must be shipped from stock.
FILES = with_order(PLANT, SETS, quantity=1, due=date(2027, 3, 1)).replace(
    calendar=(PLANT.calendar[0].model_copy(update={"hours": 20}),)
)


@pytest.fixture
def books(site):
    site.given |= {"timezone": "America/Lima", "schedule_days": 5, "horizon_days": 2, "books": "service"}
    site.given |= {"processes": 1, "nightly_options": {"generations": 2, "islands": 1}}
    site.set_clock(datetime(2027, 3, 1, 2, 30))
    write_plant(FILES, site.folder / "plant")
    site.embedded_server()
    site.node("worker"), site.node("scheduler", "plant")
    return Books(site.client)


def night(site, day):
    site.set_clock(datetime(2027, 3, day, 2, 30))
    return site.wait(f"nightly-2027-03-{day:02}")


def alarms(books):
    return [alarm.kind for alarm in books.today().alarms]


def test_four_days(site, books):
    client, first = site.client, night(site, 1)
    assert (first.state, len(first.plans), len(first.later)) == ("done", 2, 3), first.errors
    job, plant, schedule = books.current()
    assert job == first.id and not broken_schedule(plant, read_schedule(first.folder / "schedule"))
    assert (first.folder / f"{first.plans[0].stem}.html").is_file()
    today = books.today()
    assert ([load.job for load in today.firings], today.alarms) == ([job] * 5, [])
    books.ship(today.from_stock, by="Ana")
    assert books.today().from_stock == ()

    # A replan counts once it is approved, and planning anew keeps it.
    load, found = today.firings[0], next(steps(plant, schedule))
    options = Options(previous=found.plan, exclude=("LID",), generations=2, islands=1)
    replan = site.wait(client.submit(found.plant, options)).id
    assert books.counting(load.firing, load.start).job == job
    assert site.run("approve", replan, "--by", "Ana").returncode == 0
    load = books.today().firings[0]
    assert (load.job, load.approval.by) == (replan, "Ana")
    assert (schedule.kept, books.current()[2].kept) == ((), (0,))
    site.set_clock(datetime(2027, 3, 1, 9))
    books.cast({"BOWL": 1}, by="Luis")
    anew = site.wait(site.run("submit", "--current", "--seed", 2).stdout.strip())
    job, _, schedule = books.current()
    assert job == anew.id and not books.today().outdated
    assert [books.is_own(one) for one in (first.id, replan, job)] == [True, False, True]
    assert set(schedule.plans[0].placements) == set(load.approval.plan.placements)
    assert all(cast.date > date(2027, 3, 1) for cast in schedule.casts)

    # The next night allows for the firing that nobody booked, and the one after has its scrap.
    assert "has not been booked" in night(site, 2).warnings[0]
    assert alarms(books) == ["not_booked"]
    piece, fired = load.approval.plan.loaded.most_common(1)[0]
    assert on_hand(books.current()[1])[piece].unfired == on_hand(PLANT)[piece].unfired - fired + (
        piece == "BOWL"
    )
    books.book(load.job, load.stem, [Result(piece, scrap=1)], by="Luis")
    assert alarms(books) == []

    # A broken export fails the night, until someone plans the mended one.
    (site.folder / "plant" / "pieces.csv").write_text("piece\nBOWL\n")
    assert night(site, 3).state == "failed"
    assert (alarms(books), books.today().job) == (["night_failed"], "nightly-2027-03-02")
    write_plant(with_order(FILES, WCS, quantity=600), site.folder / "plant", overwrite=True)
    assert site.wait(books.plan_now("Ana")).state == "done"
    assert alarms(books) == ["units_jumped"]

    # Redis loses everything.
    history, current = books.entries(), books.current()
    client.app.redis.flushall()
    assert (books.entries(), books.current()) == (history, current)
    assert books.counting(load.firing, load.start).booking.by == "Luis"
