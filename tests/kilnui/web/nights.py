"""A small plant that a real service plans every night, by a clock that the test moves."""

from datetime import datetime

from kilnsolver.files import write_plant
from tests.examples import changed
from tests.harness import wait_until


def small_plant():
    """Its kiln fires two toilets a day, from 06:00 to 20:00. Both its lids are in the first load."""
    counts = {"BOWL": 8, "TANK": 8, "LID": 2, "BASIN": 1, "BASIN-G": 0}
    pieces = {code: {"pending": n, "stock": 0, "cast_days": 1} for code, n in counts.items()}
    lines = [("WC", 2, 1), ("WC", 2, 2), ("WC", 2, 3), ("WC", 1, 5), ("SET", 1, 1)]
    orders = [
        {"order": f"SO-{number}", "item": item, "quantity": n, "due": f"2027-03-0{day}", "customer": "Casa"}
        for number, (item, n, day) in enumerate(lines, 1)
    ]
    calendar = [{"kiln": "K1", "days": "daily", "time": "06:00", "hours": 14}]
    return changed("tiny", pieces, orders=orders, firings=[], calendar=calendar)


def march(day, hour, minute=0):
    return datetime(2027, 3, day, hour, minute)


def firing(day):
    return f"K1-2027-03-0{day}-0600"


def start(site, books):
    """Returns the first night's job."""
    write_plant(small_plant(), site.folder / "plant.xlsx")
    site.given |= {"books": books, "processes": 1, "lease_seconds": 10, "schedule_days": 6}
    site.given["nightly_options"] = {"generations": 2, "islands": 1}
    site.set_clock(march(1, 2, 1))
    site.up(site.folder / "plant.xlsx")
    return night(site, 1)


def night(site, day, state="done"):
    site.set_clock(march(day, 2, 1))
    job = f"nightly-2027-03-0{day}"
    status = wait_until(lambda: (status := site.client.status(job)).ended and status, every=0.1)
    assert status.state == state, status.errors
    return job
