"""The HTTP API of a real service."""

import json
from io import BytesIO
from zipfile import ZipFile

import pytest

from kilnsolver import Plan, load_plant
from kilnsolver.files import example_plant
from kilnsolver.plan.chain import after, firing_of
from kilnsolver.plan.checker import broken_rules
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.schedule_checker import broken_schedule
from tests.examples import EXAMPLES
from tests.harness import wait_until

TINY = load_plant(EXAMPLES / "tiny")
QUICK = {"generations": 4, "islands": 2}


def tables(name="tiny"):
    return {path.name: path.read_bytes() for path in sorted((EXAMPLES / name).glob("*.csv"))}


def parts(files):
    return [("files", part) for part in files.items()]


def finished(api, answer):
    assert answer.status_code == 200, answer.text
    url = f"/api/jobs/{answer.json()['id']}"
    wait_until(lambda: api.get(url).json()["ended"], every=0.05)
    return url


def plan_at(api, url):
    return Plan.model_validate_json(api.get(url).content)


def test_a_plant_goes_in_and_checked_plans_and_reports_come_out(api, service):
    url = finished(api, api.post("/api/jobs", files=parts(tables()), data=QUICK))
    status = api.get(url).json()
    assert status["state"] == "done"
    assert status == json.loads(service.run("status", status["id"], "--json").stdout)
    assert status["id"] in [job["id"] for job in api.get("/api/jobs").json()]

    plan = plan_at(api, f"{url}/plans/F1")
    assert broken_rules(TINY, TINY.firings[0], plan) == []
    assert plan.score == status["plans"][0]["score"] > 1

    names = api.get(f"{url}/files").json()
    assert {"F1.html", "F2.xlsx", "overview.html"} < set(names)
    archive = ZipFile(BytesIO(api.get(f"{url}/files.zip").content))
    assert {name: archive.read(name) for name in archive.namelist()} == {
        name: api.get(f"{url}/files/{name}").content for name in names
    }
    for missing in ("plans/F9", "files/F9.html", "files/.job"):
        assert api.get(f"{url}/{missing}").status_code == 404

    for query, expected in (
        ("?firing=F2", [False, True]),
        ("", [True, True]),
        ("?undo=true", [False, False]),
    ):
        assert [plan["approved"] for plan in api.post(f"{url}/approve{query}").json()["plans"]] == expected


def test_a_schedule_is_a_job_like_any_other_and_can_start_from_an_earlier_one(api):
    policy = {"spares": 0, "cast_early": 1, "shelf_priority": 2.5}
    fields = QUICK | {"date": "2027-03-01", "days": 2} | policy
    url = finished(api, api.post("/api/schedules", files=parts(tables()), data=fields))
    status, saved = api.get(url).json(), api.get(f"{url}/schedule").content
    schedule = Schedule.model_validate_json(saved)
    assert (status["state"], status["kind"], status["schedule"]["cost"]) == (
        "done",
        "schedule",
        schedule.cost,
    )
    assert (schedule.days, broken_schedule(TINY, schedule)) == (2, [])
    assert schedule.policy.model_dump() == policy
    assert plan_at(api, f"{url}/plans/F2") == schedule.plans[1]
    assert "Open the schedule" in api.get(url.removeprefix("/api")).text

    published = [
        (name, api.get(f"{url}/files/{name}").content) for name in ("schedule.json", "F1.json", "F2.json")
    ]
    for previous in ([("earlier.json", saved)], published):
        files = parts(tables()) + [("previous", file) for file in previous]
        again = finished(api, api.post("/api/schedules", files=files, data=fields | {"seed": 5}))
        assert plan_at(api, f"{again}/plans/F1").placements == schedule.plans[0].placements

    replan = finished(api, api.post(f"{url}/replan?firing=F1", data=QUICK))
    assert plan_at(api, f"{replan}/plans/F1").changes == ()
    assert "F2" in api.get(f"{replan}/files/overview.html").text
    assert api.get(f"{replan}/schedule").status_code == 404


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"days": "0"}, "days"),
        ({"days": "9999"}, "days"),
        ({"objective": "paper"}, "objective"),
        ({"spares": "-1"}, "spares"),
        ({"cast_early": "1.5"}, "cast_early"),
    ],
)
def test_a_schedules_bad_options_get_422(api, fields, expected):
    answer = api.post("/api/schedules", files=parts(tables()), data=fields)
    assert answer.status_code == 422
    assert expected in " ".join(answer.json()["detail"])


def test_the_template_workbook_is_a_plant(api, tmp_path):
    (tmp_path / "plant.xlsx").write_bytes(api.get("/example.xlsx").content)
    assert load_plant(tmp_path / "plant.xlsx").pieces == example_plant().pieces


def test_options_are_optional_fields(api):
    fields = {
        "objective": "paper",
        "weights": "2,1,1",
        "firing": "F2",
        "seed": 7,
        "language": "es",
        "gap": "",
    }
    files = parts({"plant.json": TINY.model_dump_json()})
    url = finished(api, api.post("/api/jobs", files=files, data=QUICK | fields))
    plan = plan_at(api, f"{url}/plans/F2")
    assert (plan.objective, plan.weights.demand, plan.search.seed) == ("paper", 0.5, 7)
    assert [plan["firing"] for plan in api.get(url).json()["plans"]] == ["F2"]
    assert "Vagoneta 1" in api.get(f"{url}/files/F2.html").text

    assert '<option value="es" selected>' in api.get(f"{url.removeprefix('/api')}/replan/F2").text
    replan = finished(api, api.post(f"{url}/replan?firing=F2", data=QUICK))
    assert "Vagoneta 1" in api.get(f"{replan}/files/F2.html").text


def test_a_link_made_before_the_firings_name_recurred_still_leads_to_its_plan(api):
    files = parts({"plant.json": TINY.model_dump_json().replace('"F2"', '"F1"')})
    url = finished(api, api.post("/api/jobs", files=files, data=QUICK))
    first = api.get(url).json()["plans"][0]["stem"]
    assert first != "F1"
    assert api.get(f"{url}/files/F1.json").content == api.get(f"{url}/files/{first}.json").content
    assert api.get(f"{url.removeprefix('/api')}/replan/F1").status_code == 200
    assert api.get(f"{url}/plans/F1").status_code == 422

    missing = api.get(f"{url}/files/F9.html", headers={"Accept": "text/html"})
    assert missing.status_code == 404
    assert "Go to the home page" in missing.text


def test_replanning_from_a_file_and_from_a_job(api):
    url = finished(api, api.post("/api/jobs", files=parts(tables()), data=QUICK))
    first, second = plan_at(api, f"{url}/plans/F1"), plan_at(api, f"{url}/plans/F2")
    basin_car = next(row.car for row in first.placements if row.piece == "BASIN")

    files = [*parts(tables()), ("previous", ("F1.json", first.model_dump_json()))]
    fields = {"lock_cars": 3 - basin_car, "exclude": "BASIN"}
    plan = plan_at(api, f"{finished(api, api.post('/api/jobs', files=files, data=QUICK | fields))}/plans/F1")
    assert "BASIN" not in plan.loaded
    assert {change.car for change in plan.changes} == {basin_car}

    left = after(TINY, first)
    lost = second.placements[0].piece
    fields = {"broken": [lost] * left.piece_by_code[lost].pending}
    plan = plan_at(api, f"{finished(api, api.post(f'{url}/replan?firing=F2', data=QUICK | fields))}/plans/F2")
    assert lost not in plan.loaded
    assert broken_rules(left, firing_of(left, plan), plan) == []


def test_a_job_can_be_cancelled(api):
    fields = {"time_limit": 600, "gap": 0, "algorithm": "paper-genetic"}
    answer = api.post("/api/jobs", files=parts(tables("workshop")), data=fields)
    url = f"/api/jobs/{answer.json()['id']}"
    assert api.get(f"{url}/plans/F3").status_code == 404
    assert api.post(f"{url}/cancel").status_code == 200
    assert api.get(finished(api, answer)).json()["state"] == "cancelled"


def test_bad_tables_get_422_with_the_readers_messages(api, service, tmp_path):
    files = tables()
    files["pieces.csv"] = files["pieces.csv"].replace(b"380,680", b"wide,680")
    answer = api.post("/api/jobs", files=parts(files))
    assert answer.status_code == 422
    [message] = answer.json()["detail"]
    assert all(word in message for word in ("pieces.csv", "row 2", "wide"))
    assert "kiln-" not in message


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"time_limit": "soon"}, "time_limit"),
        ({"time-limit": "-1"}, "time_limit"),
        ({"weights": "1,2"}, "three numbers"),
        ({"objectve": "paper"}, "objectve"),
        ({"firing": "F9"}, "no firing F9"),
        ({"lock_cars": "one"}, "car numbers"),
        ({"require": "SO-9"}, "no order SO-9"),
        ({"broken": "VASE"}, "no piece VASE"),
        ({"broken": ["TANK"] * 3}, "2 are pending"),
        ({"previous": "text"}, "previous"),
    ],
)
def test_bad_options_get_422(api, fields, expected):
    answer = api.post("/api/jobs", files=parts(tables()), data=fields)
    assert answer.status_code == 422
    assert expected in " ".join(answer.json()["detail"])


@pytest.mark.parametrize(
    "files",
    [
        {},
        {"plant.xlsx": b"no workbook"},
        {"plant.json": b"{"},
        {"notes.pdf": b"%PDF"},
        {"a/x.csv": b"", "b/x.csv": b""},
    ],
)
def test_uploads_that_are_no_plant_get_422(api, files):
    answer = api.post("/api/jobs", files=parts(files))
    assert answer.status_code == 422
    assert answer.json()["detail"]
    assert "kiln-" not in answer.text


@pytest.mark.parametrize(
    "path", ["nothing", "nothing/plans/F1", "nothing/files", "No%20Such%00Id", "nightly-2001-01-01"]
)
def test_an_unknown_job_gets_404(api, path):
    answer = api.get(f"/api/jobs/{path}")
    assert answer.status_code == 404
    assert "there is no job" in answer.json()["detail"][0]


@pytest.mark.parametrize(
    ("name", "shown"), [("../x", "x.json"), ("<script>", "<script>.json"), ("=1+1", "=1+1.json")]
)
def test_odd_names_of_firings_and_uploads_stay_text(api, service, name, shown):
    plant = TINY.model_dump_json().replace('"F1"', json.dumps(name))
    url = finished(api, api.post("/api/jobs", files=parts({f"{name}.json": plant}), data=QUICK))
    status = api.get(url).json()
    assert status["name"] == shown
    assert plan_at(api, f"{url}/plans/{name.replace('/', '%2F')}").firing == name
    stem = status["plans"][0]["stem"]
    assert {path.parent for path in service.folder.rglob(f"{stem}.*")} == {
        service.client.folder(status["id"])
    }
    assert not list(service.folder.rglob("x.*"))
    for path in ("/", f"/jobs/{status['id']}", f"/jobs/{status['id']}/replan/{stem}"):
        answer = api.get(path)
        assert answer.status_code == 200
        assert "<script>" not in answer.text


def test_the_openapi_document_and_its_page_cover_every_route(api):
    spec, page = api.get("/openapi.json").json(), api.get("/docs").text
    form = spec["paths"]["/api/jobs"]["post"]["requestBody"]["content"]["multipart/form-data"]["schema"]
    assert {"files", "objective", "weights", "time_limit"} < set(form["properties"])
    assert {"/api/jobs/{id}", "/api/jobs/{id}/plans/{firing}"} < set(spec["paths"])
    assert all(f"<code>{path}</code>" in page for path in spec["paths"])
