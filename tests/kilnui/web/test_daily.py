"""The books, promises and trials of a real service with a plant, by the API and by the pages' forms."""

import re
from datetime import datetime
from io import BytesIO
from zipfile import ZipFile

import httpx
import pytest

from kilnsolver import load_plant
from kilnsolver.files import write_plant
from kilnui.web.forms.counts import box
from tasks.daily import Books
from tests.harness import PATIENCE, Site, free_port, is_listening, wait_until
from tests.kilnui.web.nights import firing, march, small_plant, start

NIGHT = "nightly-2027-03-01"
BOOK = f"/jobs/{NIGHT}/book/{firing(1)}"
SIGNED = {"by": "Ana"}


@pytest.fixture(scope="module")
def plant_site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("daily")) as site:
        start(site, "service")
        site.set_clock(march(1, 21))
        yield site


@pytest.fixture
def web(plant_site):
    """Whatever a test records is taken back after it."""
    with httpx.Client(base_url=plant_site.web_url, timeout=PATIENCE, trust_env=False) as client:
        yield client
    books = Books(plant_site.client)
    for entry in books.entries():
        if entry.can_undo:
            books.undo(entry.id, by="the test")
    plant_site.client.approve(NIGHT, undo=True)


@pytest.fixture
def counts(plant_site):
    def of(code):
        piece = Books(plant_site.client).plant().piece_by_code[code]
        return piece.pending, piece.stock

    return of


def entry_of(web, answer):
    assert answer.status_code == 303, answer.text
    assert web.get(answer.headers["location"]).status_code == 200
    return web.get("/api/history").json()[0]


def test_a_program_approves_books_once_and_undoes(web, counts):
    web.post(f"/api/jobs/{NIGHT}/approve", params={"firing": firing(1), "by": "ERP"})
    today = web.get("/api/today").json()
    [load] = today["to_book"]
    assert (today["job"], load["job"], load["approval"]["by"]) == (NIGHT, NIGHT, "ERP")

    def book(scrap, key):
        body = {"results": [{"piece": "BOWL", "scrap": scrap}]}
        headers = {"Idempotency-Key": key}
        return web.post(f"/api/jobs/{NIGHT}/book", params={"firing": firing(1)}, json=body, headers=headers)

    assert "results, row 1: the scrap of BOWL is 3" in book(3, "a").json()["detail"][0]
    entry = book(1, "b").json()
    assert (entry["by"], book(1, "b").json()) == ("API", entry)
    assert "booked already" in book(1, "c").json()["detail"][0]
    assert counts("BOWL") == (6, 0)
    assert web.get("/api/today").json()["to_book"] == []
    assert {"piece": "BOWL", "measured": 0.5}.items() < web.get("/api/history/yields").json()[0].items()

    assert web.post(f"/api/history/{entry['id']}/undo?by=Ana").json()["undone_by"] == "Ana"
    assert web.get("/api/history/yields").json() == []


def test_a_program_records_casts_breakage_a_shipment_and_a_stocktake(web, counts):
    assert web.post("/api/casts", json={"pieces": {"LID": 3}}).json()["casts"][0]["date"] == "2027-03-02"
    assert web.post("/api/breakages", json={"pieces": {"TANK": 2}}).status_code == 200
    assert web.post("/api/stocktakes", json={"counts": [{"item": "BOWL", "stock": 4}]}).status_code == 200
    assert (counts("TANK"), counts("BOWL")) == ((6, 0), (8, 4))
    line = {"order": "SO-5", "item": "SET", "due": "2027-03-01", "quantity": 1}
    assert web.post("/api/shipments", json={"deliveries": [line]}).json()["shipped"][0]["completes"]
    assert web.get("/api/history/weeks").json() == [{"monday": "2027-03-01", "lines": 1, "on_time": 1}]


@pytest.mark.parametrize(
    ("path", "body", "expected"),
    [
        ("casts", {"pieces": {"VASE": 1}}, "no piece VASE"),
        ("casts", {"peices": {}}, "peices"),
        ("breakages", {"pieces": {"LID": 3}}, "2 are unfired"),
        ("stocktakes", {"counts": [{"item": "LID", "stock": -1}]}, "counts.0.stock"),
        ("stocktakes", {"counts": [{"item": "LID", "stock": 1, "pendng": 1}]}, "pendng"),
        ("history/99999/undo", None, "no entry 99999"),
        (f"history/{10**30}/undo", None, "entry"),
        ("promises", {"item": "WCC", "quantity": 1}, "did you mean"),
        ("promises", {"item": "WC", "quantity": 0}, "at least 1"),
        ("trials", {}, "to add or to drop"),
        ("trials", {"drop": [firing(1)]}, "has started"),
        ("trials", {"add": [{"kiln": "K9", "start": "2027-03-02T21:00"}]}, "no kiln K9"),
    ],
)
def test_a_bad_request_gets_422_and_records_nothing(web, path, body, expected):
    before = web.get("/api/history").json()
    answer = web.post(f"/api/{path}", json=body)
    assert answer.status_code == 422
    assert expected in " ".join(answer.json()["detail"])
    assert web.get("/api/history").json() == before


def test_the_booking_form_takes_what_was_left_out_added_and_scrapped_and_takes_it_once(web, counts):
    form = SIGNED | {"key": "once", box("left_out", "BOWL"): "1", box("scrap", "BOWL"): "1"}
    form |= {box("scrap", "LID"): "", "other": ["TANK", ""], "added": ["1", ""], "scrap": ["1", ""]}
    entry = entry_of(web, web.post(BOOK, data=form))
    fired = {row["piece"]: (row["fired"] - row["planned"], row["scrap"]) for row in entry["fired"]}
    assert (fired["BOWL"], fired["TANK"], fired["LID"]) == ((-1, 1), (1, 1), (0, 0))
    assert (entry["shipped"], counts("BOWL")) == ([], (7, 0))
    assert entry_of(web, web.post(BOOK, data=form)) == entry
    assert "Ana booked this firing" in web.post(BOOK, data={"by": "Luis", "key": "another"}).text
    assert web.get(BOOK).headers["location"] == f"/history/{entry['id']}"


def test_a_wrong_form_comes_back_as_typed_with_every_fault_in_the_visitors_language(web):
    form = {box("left_out", "BOWL"): "3", box("scrap", "LID"): "9", box("scrap", "TANK"): "1,5"}
    answer = web.post(f"{BOOK}?language=es", data=SIGNED | form | {"other": "", "added": "2", "key": "k1"})
    assert answer.status_code == 422
    for text in ("BOWL: 3 sin cargar", "LID: 9 de merma", "«1,5» no es", "ninguna pieza", 'value="k1"'):
        assert text in answer.text
    assert 'name="scrap/LID" value="9"' in answer.text
    assert "ninguna pieza «VASE»" in web.post("/casting", data=SIGNED | {"other": "VASE", "cast": "1"}).text
    assert "ningún número" in web.post("/stocktake", data=SIGNED).text


def test_a_shipment_is_filled_in_from_the_plan_and_broken_pieces_are_typed(web, counts):
    name = box("units", "SO-5", "SET", "2027-03-01")
    assert f'name="{name}" value="1"' in web.get("/shipment").text
    assert entry_of(web, web.post("/shipment", data=SIGNED | {name: "1"}))["shipped"][0]["order"] == "SO-5"
    assert "SO-5" not in web.get("/shipment").text
    entry_of(web, web.post("/breakage", data=SIGNED | {"other": ["TANK", "TANK"], "broken": ["1", "2"]}))
    assert counts("TANK") == (5, 0)


def test_a_stocktake_is_typed_or_uploaded_as_a_table_or_as_the_workbook(web, counts, tmp_path):
    # More boxes than the form parser takes by default.
    blank = {box("stock", f"P{n}"): "" for n in range(1500)}
    entry_of(web, web.post("/stocktake", data=SIGNED | blank | {box("pending", "BOWL"): "0"}))
    assert (counts("BOWL"), counts("TANK")) == ((0, 0), (8, 0))

    def upload(name, content):
        return web.post("/stocktake", data=SIGNED, files={"files": (name, content)})

    entry_of(web, upload("count.csv", "item;pending;stock\nTANK;5;2\nLID;;1\n"))
    assert (counts("TANK"), counts("LID")) == ((5, 2), (2, 1))
    assert re.search(r"count\.csv.*row 2.*VASE", upload("count.csv", "item,stock\nVASE,1\n").text)

    (tmp_path / "books.xlsx").write_bytes(web.get("/api/plant.xlsx").content)
    assert load_plant(tmp_path / "books.xlsx").piece_by_code["TANK"].pending == 5
    write_plant(small_plant(), tmp_path / "counted.xlsx")
    entry_of(web, upload("counted.xlsx", (tmp_path / "counted.xlsx").read_bytes()))
    assert (counts("BOWL"), counts("TANK")) == ((8, 0), (8, 0))


def test_a_page_approves_only_with_a_name_and_every_file_then_says_so(web):
    approve, name = f"/jobs/{NIGHT}/approve/{firing(2)}", "<b>=Ana & Co"
    assert "Who are you?" in web.post(approve).text
    assert not any(plan["approved"] for plan in web.get(f"/api/jobs/{NIGHT}").json()["plans"])
    assert web.post(approve, data={"by": name}).status_code == 303

    files = f"/api/jobs/{NIGHT}/files"
    for path in ("/", "/history", f"{files}/{firing(2)}.html", f"{files}/schedule/{firing(2)}.html"):
        assert "&lt;b&gt;=Ana &amp; Co" in (text := web.get(path).text)
        assert name not in text
    workbook = ZipFile(BytesIO(web.get(f"{files}/{firing(2)}.xlsx").content))
    assert b"Approved by" in workbook.read("xl/worksheets/sheet1.xml")
    assert "Not approved" in web.get(f"{files}/{firing(3)}.html").text


def test_behind_a_proxy_the_name_is_its_headers_and_cannot_be_typed(web, plant_site):
    port = free_port()
    plant_site.start("web", env={"KILN_WEB_PORT": str(port), "KILN_USER_HEADER": "X-User"})
    wait_until(lambda: is_listening(port))
    proxied, form = f"http://127.0.0.1:{port}", {"by": "Somebody else", "other": "TANK", "broken": "1"}
    assert web.post(f"{proxied}/breakage", data=form).status_code == 403
    assert web.post(f"{proxied}/api/jobs/{NIGHT}/approve?by=Ana").status_code == 403

    vouched = {"X-User": "José".encode()}
    assert "Your name" not in web.get(f"{proxied}/breakage", headers=vouched).text
    assert entry_of(web, web.post(f"{proxied}/breakage", data=form, headers=vouched))["by"] == "José"
    assert entry_of(web, web.post("/breakage", data=form, headers=vouched))["by"] == "Somebody else"


def test_a_promise_is_the_same_on_the_page_and_in_the_api(web):
    answer = web.post("/api/promises", json={"item": "WC", "quantity": 3}).json()
    # Ten toilets in all, at two a day.
    assert answer["completes"] == "2027-03-05"
    assert all(offer["cost"] > 0 and offer["effects"] for offer in answer["earlier"])
    assert '<time datetime="2027-03-05">' in web.get("/promise?item=WC&quantity=3").text
    assert web.post("/api/promises", json={"item": "WC", "quantity": 500}).json()["completes"] is None
    assert "No free day found" in web.get(f"/promise?job={NIGHT}&item=WC&quantity=500").text
    assert "did you mean" in web.get("/promise?item=WCC&quantity=3").text


def test_a_trial_shows_who_loses_by_a_firing_less_and_that_one_more_makes_up_for_it(web):
    less = web.post("/api/trials", json={"drop": [firing(3)]}).json()
    assert (less["late_before"], less["late_after"]) == (0, 1)
    assert [effect["order"] for effect in less["effects"]] == ["SO-3"]
    extra = {"kiln": "K1", "start": "2027-03-03T08:00", "hours": 14}
    assert web.post("/api/trials", json={"drop": [firing(3)], "add": [extra]}).json()["effects"] == []

    assert re.search("Worse for.*1 line loses", web.get(f"/trial?drop=2&seen={NIGHT}").text, re.DOTALL)
    assert "No line gains or loses" in web.get("/trial", params={"drop": 2} | extra).text
    assert "A newer schedule" in web.get("/trial", params={"drop": 2, "seen": "nightly-2027-02-28"}).text
    web.post(f"/api/jobs/{NIGHT}/approve", params={"firing": firing(3)})
    assert "is approved" in web.post("/api/trials", json={"drop": [firing(3)]}).json()["detail"][0]


def test_a_nights_later_firings_can_be_opened_and_approved(web):
    later = web.get(f"/api/jobs/{NIGHT}").json()["later"][0]
    assert web.get(f"/api/jobs/{NIGHT}/files/{later['stem']}.html").status_code == 200
    assert web.get(f"/jobs/{NIGHT}/replan/{later['stem']}").status_code == 200
    approve = f"/jobs/{NIGHT}/approve/{later['stem']}"
    web.post(approve, data=SIGNED)
    approved = [load for load in web.get("/api/today").json()["firings"] if load["approval"]]
    assert [datetime.fromisoformat(load["start"]) for load in approved] == [march(4, 6)]
    web.post(f"{approve}?undo=true")


@pytest.mark.parametrize("language", ["en", "es"])
def test_every_page_fits_a_phone_and_speaks_to_planners(page, web, plant_site, language):
    entry = web.post("/api/stocktakes", json={"counts": [{"item": "BOWL", "stock": 4}]}).json()
    job = f"/jobs/{NIGHT}"
    paths = ["/", "/new", "/jobs", job, BOOK, f"{job}/replan/{firing(2)}", "/name", "/nowhere", "/casting"]
    paths += ["/shipment", "/breakage", "/stocktake", "/history", f"/history/{entry['id']}", "/trial?drop=2"]
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{plant_site.web_url}/docs?language={language}")
    for path in [*paths, "/promise?item=WC&quantity=3"]:
        assert page.goto(plant_site.web_url + path).status == (404 if path == "/nowhere" else 200)
        assert page.locator("html").get_attribute("lang") == language
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, path
        text = page.locator("main").inner_text()
        assert not re.search(r"\b(islands?|islas?|score|puntuación|HiGHS)\b", text, re.IGNORECASE), path
