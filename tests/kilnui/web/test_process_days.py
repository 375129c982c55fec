"""Two days of a plant with the whole process in real Chromium, checked against sums of our own."""

from collections import Counter

import pytest
from playwright.sync_api import expect

from kilnsolver.files import write_plant
from tasks.daily import Books
from tests.kilnsolver.flow.pottery import BODY, BONES, WHITES, pottery
from tests.kilnui.web.nights import march, night

TUNNEL, SHUTTLE = "T-2027-03-01-0600", "S-2027-03-02-0600"
PLANT = pottery(
    kilns=[{"kiln": "T", "fires": "first"}, {"kiln": "S", "fires": "refire"}],
    bodies=[BODY | {"cast_days": 1}],
    firings=[],
    calendar=[{"kiln": kiln, "days": "daily", "time": "06:00", "hours": 10} for kiln in "TS"],
    orders=[{**WHITES._asdict(), "quantity": 4, "together": True}, {**BONES._asdict(), "quantity": 4}],
)


def start(site, mode):
    write_plant(PLANT, site.folder / "plant.xlsx")
    site.given |= {"books": mode, "processes": 1, "lease_seconds": 10, "schedule_days": 5}
    site.given["nightly_options"] = {"generations": 2, "islands": 1}
    site.set_clock(march(1, 2, 1))
    site.up(site.folder / "plant.xlsx")
    return night(site, 1)


def send(page, button, heading):
    page.get_by_label("Your name").fill("Ana")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.get_by_role("button", name=button).last.click()
    expect(page.get_by_role("heading", level=1)).to_have_text(heading)


def book(page, site, firing, boxes):
    page.goto(site.web_url)
    page.get_by_role("listitem", name=f"Firing {firing}").get_by_role("link", name="Book").click()
    expect(page.get_by_label("have been shipped")).to_have_count(0)
    for label, count in boxes.items():
        page.get_by_label(label).fill(str(count))
    send(page, "Book the firing", f"Firing {firing} booked")


def counts(site):
    """The bodies that are dry or drying, and all the pieces that are glazed, repaired and good."""
    plant = Books(site.client).plant()
    bodies = plant.bodies[0].pending + sum(row.quantity for row in plant.arrivals)
    return bodies, *(
        sum(getattr(row, name) for row in plant.pieces) for name in ("pending", "repaired", "stock")
    )


@pytest.mark.parametrize("mode", ["files", "service"])
def test_bodies_are_cast_glazed_repaired_and_refired_and_the_container_waits(page, site, mode):
    monday = start(site, mode)
    page.set_viewport_size({"width": 390, "height": 800})
    site.set_clock(march(1, 17))
    page.goto(site.web_url)
    page.get_by_role("link", name="Record casting").click()
    expect(page.get_by_label("Cast: BOWL")).to_have_value("4")
    send(page, "Record the casting", "Casting recorded")
    assert counts(site) == (3 + 3, 1, 0, 0)

    loaded = site.client.plan(monday, TUNNEL).loaded
    ((piece, _),) = loaded.most_common(1)
    assert loaded.total() == 4
    book(page, site, TUNNEL, {f"To refire: {piece}": 2})
    expect(page.get_by_text("To refire: 2.")).to_be_visible()
    assert counts(site) == (3, 0, 2, 2)

    refire = site.client.plan(night(site, 2), SHUTTLE)
    assert Counter((row.piece, row.refire) for row in refire.placements) == {(piece, True): 2}
    site.set_clock(march(2, 17))
    book(page, site, SHUTTLE, {f"Scrap: {piece}": 1})
    assert counts(site) == (3, 0, 0, 3)
    assert [line.quantity for line in Books(site.client).plant().orders] == [4, 4]

    if mode == "service":
        page.goto(f"{site.web_url}/stocktake")
        page.get_by_label("Unfired: BOWL").fill("5")
        page.get_by_label("Repaired: BONE").fill("1")
        page.locator("#typed").get_by_label("Your name").fill("Ana")
        page.locator("#typed").get_by_role("button", name="Record the stocktake").click()
        expect(page.get_by_role("columnheader", name="Repaired")).to_be_visible()
        assert counts(site) == (5, 0, 1, 3)
