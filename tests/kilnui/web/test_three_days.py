"""Three days of a plant in real Chromium: night, approve, print, a broken piece, replan, book, next night."""

import re
from collections import Counter

import pytest
from playwright.sync_api import expect

from kilnsolver import load_plant
from tests.kilnui.web.nights import firing, march, night, small_plant, start

PHONE = {"width": 390, "height": 800}


def on_home(page, site, day):
    page.goto(site.web_url)
    return page.get_by_role("listitem", name=f"Firing {firing(day)}")


def sheet_from_home(page, site, day):
    """Follows Home to a firing's load, and returns the job that it comes from."""
    on_home(page, site, day).get_by_role("link", name=f"Firing {firing(day)}").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text(firing(day))
    expect(page.get_by_text("Do not work from it")).to_have_count(0)
    return re.search(r"/api/jobs/([\w-]+)/", page.url)[1]


def unfired(plant):
    counts = Counter({row.piece: row.pending for row in plant.pieces})
    for row in plant.arrivals:
        counts[row.piece] += row.quantity
    return +counts


def record_casting(page, site, job, day):
    casts = Counter({c.piece: c.quantity for c in site.client.schedule(job).casts if c.date.day == day})
    if casts:
        page.goto(site.web_url)
        page.get_by_role("link", name="Record casting").click()
        page.get_by_role("button", name="Record the casting").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("Casting recorded")
    return casts


def book(page, site, day, scrap):
    on_home(page, site, day).get_by_role("link", name="Book").click()
    expect(page.get_by_label("Your name")).to_have_value("Ana Ñ.")
    for piece, count in scrap.items():
        page.get_by_label(f"Scrap: {piece}").fill(str(count))
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.get_by_role("button", name="Book the firing").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Firing {firing(day)} booked")


@pytest.mark.parametrize("mode", ["files", "service"])
def test_home_always_leads_to_the_load_that_counts_and_each_piece_counts_once(page, site, mode):
    monday, client, files = start(site, mode), site.client, site.folder / "plant.xlsx"
    untouched, expected = files.read_bytes(), unfired(small_plant())
    page.add_init_script("window.print = () => (window.printed = true)")

    # Monday morning: approve and print.
    site.set_clock(march(1, 5))
    first = on_home(page, site, 1)
    expect(first).to_contain_text("To be approved")
    first.get_by_role("button", name="Approve").click()
    page.get_by_label("Your name").fill("Ana Ñ.")
    page.get_by_role("button", name="Continue").click()
    expect(first).to_contain_text("Approved by Ana Ñ.")
    first.get_by_role("link", name="Print").click()
    page.wait_for_load_state()
    assert page.evaluate("window.printed")
    page.emulate_media(media="print")
    expect(page.locator(".stamp:visible").last).to_contain_text(re.compile(f"{monday}.*Approved by Ana Ñ."))
    page.emulate_media(media="screen")
    printed = page.url
    page.get_by_role("link", name="Home").click()

    # A lid breaks. The replan counts only once it is approved.
    first.get_by_role("link", name="Replan").click()
    page.get_by_role("combobox", name="Broken pieces").first.fill("LID")
    page.get_by_label("Seconds to search").fill("0.3")
    page.get_by_role("button", name="Replan").click()
    expect(page.get_by_role("status")).to_have_text("Done")
    replan = page.url.rpartition("/")[2]
    before, after = client.plan(monday, firing(1)), client.plan(replan, firing(1))
    assert (before.loaded["LID"], after.loaded["LID"]) == (2, 1)
    assert len({change.car for change in after.changes}) == 1
    assert sheet_from_home(page, site, 1) == monday
    on_home(page, site, 1).get_by_role("link", name="See the replan").click()
    page.get_by_role("button", name="Approve").click()
    assert sheet_from_home(page, site, 1) == replan
    page.goto(printed)
    expect(page.get_by_role("alert")).to_contain_text("This has been replaced")
    page.get_by_role("link", name="Open it").click()
    assert replan in page.url
    expected += record_casting(page, site, monday, 1)
    expected -= after.loaded + Counter(LID=1)

    # Monday evening, on a phone: a wrong booking is undone, and made again.
    site.set_clock(march(1, 21))
    page.set_viewport_size(PHONE)
    book(page, site, 1, {"TANK": 1})
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("status")).to_contain_text("no longer counts")
    book(page, site, 1, {"BOWL": 1})
    expect(on_home(page, site, 1)).to_contain_text("Booked by Ana Ñ.")

    # Tuesday: the night knows all that. Its firing is approved, but nobody books it.
    tuesday = night(site, 2)
    assert unfired(client.plant(tuesday)) == expected
    assert client.plant(tuesday).stock["BOWL"] == 0
    assert client.plant(tuesday).stock["TANK"] == 1
    assert sheet_from_home(page, site, 2) == tuesday
    expect(on_home(page, site, 1)).to_have_count(0)
    on_home(page, site, 2).get_by_role("button", name="Approve").click()
    expected += record_casting(page, site, tuesday, 2)
    expected -= client.plan(tuesday, firing(2)).loaded

    # Wednesday: the night allows for it all the same, and Home asks for it.
    wednesday = night(site, 3)
    assert unfired(client.plant(wednesday)) == expected
    assert sheet_from_home(page, site, 2) == tuesday
    assert sheet_from_home(page, site, 3) == wednesday
    page.goto(site.web_url)
    expect(page.locator("#to-book")).to_contain_text(firing(2))
    book(page, site, 2, {})
    page.get_by_role("link", name="Back to today").click()
    expect(page.locator("#to-book")).to_have_count(0)
    assert files.read_bytes() == untouched
    if mode == "files":
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the updated workbook").click()
        download.value.save_as(files)
        assert unfired(load_plant(files)) == expected

    page.get_by_role("button", name="Plan now").click()
    expect(page.get_by_role("status")).to_have_text("Done")
    now = page.url.rpartition("/")[2]
    assert unfired(client.plant(now)) == expected
    assert sheet_from_home(page, site, 3) == now
    page.goto(f"{site.web_url}/api/jobs/{wednesday}/files/schedule/schedule.html")
    expect(page.get_by_role("alert")).to_contain_text(now)
    page.get_by_role("link", name="Home").click()
    expect(page.locator("#files-behind")).to_have_count(0)

    page.get_by_role("link", name="History").click()
    expect(page.locator("#entries")).to_contain_text(f"Firing {firing(1)} approved")
    expect(page.locator("#weeks tbody tr")).to_have_count(1)
    bowls = after.loaded["BOWL"] + client.plan(tuesday, firing(2)).loaded["BOWL"]
    expect(page.locator("#yields tbody tr").first.locator("td")).to_have_text(
        ["BOWL", str(bowls), "1", f"{1 - 1 / bowls:.1%}", "100.0%"]
    )

    # Thursday: the night fails, and Home says so while it still leads to the last good load.
    files.write_bytes(b"half an export")
    night(site, 4, "failed")
    assert sheet_from_home(page, site, 4) == now
    page.goto(site.web_url)
    expect(page.get_by_role("alert")).to_contain_text(
        re.compile(r"The night of 4\sMar\s2027 failed.*plant.xlsx", re.S)
    )
