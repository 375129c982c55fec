"""All that the first release stored opens whole."""

import json

from kilnsolver import load_plant
from kilnsolver.plan.storage import read_plan
from tests.examples import first_release
from tests.harness import faults_of, redis_server_program


def test_its_plants_its_mapping_and_its_plans_are_read_as_they_were(tmp_path):
    first_release(tmp_path)
    stored = json.loads((tmp_path / "plant.json").read_text())
    for name in ("plant", "plant.json", "plant.xlsx"):
        assert load_plant(tmp_path / name).model_dump(mode="json") == stored, name

    paths = sorted((tmp_path / "data/plans/latest").glob("*.json"))
    plans = [read_plan(path) for path in paths]
    assert [plan.model_dump(mode="json") for plan in plans] == [
        json.loads(path.read_text()) for path in paths
    ]
    assert len(plans) == 2 and not faults_of(load_plant(tmp_path / "plant"), plans)


def test_its_data_folder_opens_and_its_jobs_finish_beside_a_redis_that_cannot_read_it(site):
    assert redis_server_program()
    jobs, plant = first_release(site.folder), load_plant(site.folder / "plant")
    site.up()
    client = site.client

    night = client.latest_nightly()
    assert (night.id, night.language, site.settings.language) == (jobs["night"], "es", "es")
    assert [plan.approved for plan in night.plans] == [True, False]
    assert set(client.files(night.id)) >= {"F1.json", "F2.html", "overview.xlsx"}

    scores = [plan.score for plan in client.plans(jobs["done"])]
    for job in (jobs["searching"], jobs["queued"]):
        status, plans = site.wait(job), client.plans(job)
        assert (status.state, status.kind) == ("done", "plans") and (status.folder / "overview.html").exists()
        assert [plan.score for plan in plans] == scores and not faults_of(plant, plans)
    assert {status.id for status in client.jobs()} == set(jobs.values())
