"""A planner's morning, in real Chromium against a real service."""

import json
import re
from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from kilnsolver import Options, Plant, load_plant
from kilnsolver.disk import write_files
from kilnsolver.report import render
from tests.examples import DATA, EXAMPLES, example
from tests.harness import wait_until
from tests.kilnsolver.report.cases import by_due_date


def job_id(page):
    page.wait_for_url("**/jobs/*")
    return re.search(r"/jobs/([\w-]+)", page.url)[1]


def open_form_for_plans(page, service):
    page.goto(service.web_url)
    page.get_by_label("Firing by firing").check()


def search_slowly(page):
    """The default search may be done before the job's page has loaded. This one leaves time to watch."""
    field = '<input type="hidden" name="algorithm" value="paper-genetic">'
    page.locator("form").evaluate("(form, field) => form.insertAdjacentHTML('beforeend', field)", field)


def test_a_planner_uploads_a_workbook_watches_opens_downloads_and_approves(page, api, service):
    open_form_for_plans(page, service)
    page.get_by_label("Drop your workbook").set_input_files(DATA / "workshop.xlsx")
    search_slowly(page)
    page.get_by_text("Details").click()
    page.get_by_label("Objective").select_option("paper")
    expect(page.get_by_label("Demand")).to_have_value("1.0")
    page.get_by_role("spinbutton", name="Seconds per firing").fill("1")
    page.get_by_role("button", name="Plan", exact=True).click()

    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_text("Details of the search").click()
    expect(page.locator("#search")).to_contain_text("No plan can score above")
    expect(page.get_by_role("status")).to_have_text("Done")
    expect(page.locator("#search polyline")).to_have_count(4)
    job, first = job_id(page), page.get_by_role("article", name="Firing F1")
    plan = service.client.plan(job, "F1")
    assert plan.objective == "paper"

    first.get_by_role("link", name="Open plan").click()
    expect(page.locator("#units")).to_have_text(str(plan.delivered.total()))
    expect(page.locator(".car")).to_have_count(6)
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook").click()
    assert download.value.suggested_filename == "F1.xlsx"
    with download.value.path().open("rb") as file:
        rows = CalamineWorkbook.from_filelike(file).get_sheet_by_name("Loading").to_python()
    assert len(rows) - 1 == len(plan.placements)

    page.go_back()
    first.get_by_role("button", name="Approve").click()
    page.get_by_label("Your name").fill("Ana")
    page.keyboard.press("Enter")
    expect(first).to_contain_text("Approved by Ana")
    assert [plan.approved for plan in service.client.status(job).plans] == [True, False, False]
    first.get_by_role("button", name="Withdraw approval").click()
    expect(first).not_to_contain_text("Approved")


def test_the_form_makes_a_schedule_unless_told_otherwise(page, api, service):
    page.goto(f"{service.web_url}/?language=es")
    page.get_by_role("spinbutton", name="Segundos de búsqueda").fill("0.5")
    page.get_by_role("button", name="Probar el ejemplo").click()
    expect(page.get_by_role("status")).to_have_text("Terminado")
    status = service.client.status(job_id(page))
    expect(page.locator("#late")).to_contain_text(f"{status.schedule.lines.late} de")
    expect(page.get_by_role("article")).to_have_count(status.firings)
    page.get_by_role("link", name="Abrir el programa").click()
    expect(page.locator("html")).to_have_attribute("lang", "es")
    expect(page.locator("#timeline")).to_be_visible()


def test_a_bad_file_shows_its_error_by_row_and_keeps_the_options(page, service):
    files = [
        {
            "name": path.name,
            "mimeType": "text/csv",
            "buffer": path.read_bytes().replace(b"380,680", b"<b>wide,680"),
        }
        for path in (EXAMPLES / "tiny").glob("*.csv")
    ]
    open_form_for_plans(page, service)
    page.get_by_label("Drop your workbook").set_input_files(files)
    page.get_by_role("spinbutton", name="Seconds per firing").fill("3")
    page.get_by_role("button", name="Plan", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text(re.compile(r"pieces\.csv.*row 2.*<b>wide"))
    expect(page.get_by_role("spinbutton", name="Seconds per firing")).to_have_value("3")


def test_the_example_can_be_started_and_cancelled_by_keyboard(page, api, service):
    open_form_for_plans(page, service)
    search_slowly(page)
    page.get_by_role("spinbutton", name="Seconds per firing").fill("600")
    for _ in range(5):
        page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Try the example")).to_be_focused()
    page.keyboard.press("Enter")

    job = job_id(page)
    page.get_by_role("button", name="Cancel").focus()
    expect(page.locator("#score")).to_be_attached()
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("Cancelled")
    expect(page.get_by_role("article", name="Firing K1-")).to_be_visible()
    assert service.client.status(job).state == "cancelled"


def test_a_dropped_plant_with_odd_names_is_planned_and_replanned(page, api, service):
    name = "<script>alert(1)</script>"
    text = example("tiny").model_dump_json()
    for usual in ("F1", "BASIN", "SO-1", "Customer 1"):
        text = text.replace(json.dumps(usual), json.dumps(name))
    open_form_for_plans(page, service)
    drop = (
        "(text) => { const d = new DataTransfer(); d.items.add(new File([text], 'plant.json')); return d; }"
    )
    page.dispatch_event("body", "drop", {"dataTransfer": page.evaluate_handle(drop, text)})
    page.get_by_role("spinbutton", name="Seconds per firing").fill("0.5")
    page.get_by_role("button", name="Plan", exact=True).click()

    page.get_by_role("article", name=f"Firing {name}").get_by_role("link", name="Replan").click()
    page.get_by_label("Cars already loaded").fill("7")
    page.get_by_role("combobox", name="Pieces to keep out").first.fill(name)
    page.get_by_label("Seconds to search").fill("0.5")
    page.get_by_role("button", name="Replan").click()
    expect(page.get_by_role("alert")).to_contain_text("cannot lock car 7")
    page.get_by_label("Cars already loaded").fill("")
    page.get_by_role("button", name="Replan").click()

    page.get_by_role("link", name="Open plan").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Firing {name}")
    expect(page.locator(".verdict")).to_contain_text(f"Excluded pieces: {name}")
    expect(page.locator("#changes")).to_contain_text(name)


def test_the_home_page_shows_the_night_the_next_run_the_history_and_flower(page, site):
    tomorrow = datetime.now().replace(microsecond=0) + timedelta(days=1)
    tiny = load_plant(EXAMPLES / "tiny")
    plant = Plant.model_validate(
        tiny.model_dump() | {"firings": [{"firing": "N1", "kiln": "K1", "start": tomorrow}]}
    )
    (site.folder / "plant.json").write_text(plant.model_dump_json())
    site.given |= {"processes": 1, "nightly_options": {"generations": 2, "islands": 1}}
    site.given["nightly_at"] = (datetime.now() - timedelta(minutes=1)).time().replace(microsecond=0)
    site.up(site.folder / "plant.json")
    wait_until(site.client.latest_nightly)
    site.client.submit(tiny, Options(generations=2), "By hand")

    page.goto(site.web_url)
    expect(page.locator("#history tbody tr")).to_contain_text(["By hand", "Night of"])
    expect(page.locator("#nightly time")).to_have_attribute("datetime", site.client.next_run().isoformat())
    expect(page.get_by_role("link", name="Flower", exact=True)).to_have_attribute(
        "href", f"{site.flower_url}/"
    )
    page.get_by_role("link", name="Firing N1").click()
    expect(page.locator(".car")).to_have_count(2)


@pytest.mark.parametrize(("language", "paper"), [("en", "Letter"), ("es", "A4")])
def test_printing_gives_the_pick_list_and_one_page_per_car_whatever_the_filter(
    page, tmp_path, language, paper
):
    plant = example("workshop")
    write_files(tmp_path, render(plant, by_due_date(plant)[:1], language))
    page.goto((tmp_path / "F1.html").as_uri())
    page.locator("[data-find=cars]").fill("no such piece")
    expect(page.locator(".car:visible")).to_have_count(0)
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1 + 6
