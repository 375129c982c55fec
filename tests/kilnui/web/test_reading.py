"""The page on how the files were read."""

import re

import httpx
import pytest
from playwright.sync_api import expect

from kilnsolver import load_plant
from kilnsolver.files.notation.vocabulary import KINDS
from kilnsolver.report.wording.words import words_in
from kilnui.web.pages.reading import TABLES
from tasks.night.due import read_when_quiet
from tests.harness import PATIENCE, Site, is_listening, wait_until
from tests.kilnsolver.files.folders import Folder

ORDERS = """Bon,Wat,Hoeveel,Al weg,Wanneer,Fase
B-1,SET,5,2,2027-03-04,Lopend
B-2,WC,1,0,2027-03-15,Lopend
B-3,<b>WC</b>,9,0,2027-03-15,Vervallen
"""
COLUMNS = {
    "Bon": "Order number",
    "Wat": "Item",
    "Hoeveel": "Quantity",
    "Al weg": "Quantity delivered",
    "Wanneer": "Due date",
    "Fase": "Status",
}


@pytest.fixture
def files(tmp_path, service):
    yield sorted(Folder(tmp_path / "plant").orders(ORDERS).path.iterdir())
    service.settings.remembered_mapping.unlink(missing_ok=True)


def upload(page, service, files):
    page.goto(f"{service.web_url}/new?language=en")
    page.locator("#files").set_input_files(files)
    page.locator("[name=date]").fill("2027-03-01")
    page.locator("[name=time_limit]").fill("1")
    page.locator("#upload button.primary").click()


def scheduled_lines(page, service):
    page.wait_for_url("**/jobs/*")
    job = re.search(r"/jobs/([\w-]+)", page.url)[1]
    assert service.wait(job).state == "done"
    assert [line.order for line in service.client.schedule(job).lines] == ["B-1", "B-2"]
    return [line.quantity for line in service.client.plant(job).orders]


def test_unknown_headers_are_mapped_on_the_page_once(page, api, service, files):
    page.set_viewport_size({"width": 390, "height": 800})
    upload(page, service, files)
    expect(page.get_by_role("alert")).to_contain_text("orders.csv: no header")
    page.get_by_role("link", name="See how they were read").click()

    orders = page.get_by_role("form", name="orders.csv")
    expect(orders).to_contain_text("<b>WC</b>")
    for heading, use in COLUMNS.items():
        orders.get_by_label(f"Column {heading}").select_option(label=use)
    orders.get_by_role("button", name="Save").click()
    orders.get_by_label("Rows with Vervallen").select_option("leave_out")
    orders.get_by_role("button", name="Save").click()

    expect(page.locator("#open_units")).to_have_text("4")
    expect(page.locator("#open_lines")).to_have_text("2")
    expect(orders).to_contain_text("Left out by choice (Vervallen): row 4")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("link", name="Español").click()
    expect(orders).to_contain_text("Omitidas por elección (Vervallen): fila 4")
    page.get_by_role("button", name="Planificar con estos archivos").click()
    assert scheduled_lines(page, service) == [3, 1]

    upload(page, service, files)
    assert scheduled_lines(page, service) == [3, 1]
    night = read_when_quiet(files[0].parent, service.settings.remembered_mapping, quiet=0)
    assert night.open_units == 4


def test_a_choice_that_cannot_be_saved_is_refused(api, files):
    address = api.post("/reading", files=[("files", (f.name, f.read_bytes())) for f in files]).headers[
        "location"
    ]
    twice = {"source": "orders.csv", "table": "orders", "column:Bon": "item", "column:Wat": "item"}
    for form, cause in (
        (twice, "only one column can be item"),
        ({"source": "orders.csv", "table": "../x"}, "there is no table"),
        ({"source": "orders.csv", "table": "orders", "dates": "x"}, "not its settings"),
        ({"source": "gone.csv"}, "the files have changed"),
    ):
        answer = api.post(address, data=form)
        assert (answer.status_code, cause in answer.text) == (422, True)
    assert api.get(f"{address}/mapping.toml").status_code == 404
    assert api.get("/reading/" + "0" * 32).status_code == 404


def test_the_services_own_plant_keeps_its_choices_beside_it(tmp_path):
    plant = Folder(tmp_path / "plant").path
    (tmp_path / "site").mkdir()
    with Site(tmp_path / "site", plant=plant) as site:
        site.start("web")
        wait_until(lambda: is_listening(site.given["web_port"]))
        with httpx.Client(
            base_url=site.web_url, timeout=PATIENCE, trust_env=False, follow_redirects=True
        ) as web:
            assert 'id="open_units">6<' in web.get("/reading").text
            web.post(
                "/reading/plant", data={"source": "orders.csv", "table": "orders", "column:customer": ""}
            )
            assert web.get("/reading/plant/mapping.toml").text == (plant / "mapping.toml").read_text()
    assert load_plant(plant).orders[0].customer == ""


def test_every_table_column_and_reason_has_its_phrase():
    fields = [field for table in TABLES for field in KINDS[table].fields.values()]
    wanted = {f"holds.{table}" for table in TABLES} | {f"read_as.{field.name}" for field in fields}
    wanted |= {f"left_out.{reason}" for field in fields for reason in field.statuses.values() if reason}
    assert wanted - words_in("es", "kilnui.web").phrases.keys() == set()
