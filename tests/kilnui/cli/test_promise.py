"""`kilnsolver promise`."""

import json

import pytest

from kilnsolver.files import write_plant
from tests.examples import EXAMPLES
from tests.kilnsolver.whatif.basins import basins
from tests.kilnui.web import nights

QUICK = ["--date", "2027-03-01", "--generations", 2, "--islands", 1]


@pytest.fixture
def plant(tmp_path):
    write_plant(basins({"A": (1, 2, 3), "B": (2, 2, 1), "C": (3, 1, 1)}), tmp_path / "plant")
    return tmp_path / "plant"


def test_the_answer_gives_the_day_and_who_would_pay_for_an_earlier_one(command, plant):
    status, out, _ = command("promise", plant, "BASIN", 1, "--local", *QUICK)
    assert status == 0
    assert out.splitlines()[:3] == [
        "1 x BASIN can be ready on Wed 2027-03-03, at no cost to the other lines.",
        "Tue 2027-03-02 would delay 1 line, and add 48 to the cost:",
        "  B  BASIN  Customer B  due 2027-03-02  ready 2027-03-03  instead of 2027-03-02",
    ]


def test_the_written_schedule_shows_the_day_and_passes_the_check(command, tmp_path):
    question = [EXAMPLES / "palette", "SET-001-white", 3, "--json", "--out", "shown"]
    status, out, err = command("promise", *question, "--local", *QUICK)
    assert status == 0, err
    day = json.loads(out)["completes"]
    lines = json.loads((tmp_path / "shown" / "schedule.json").read_text())["lines"]
    assert {"order": "PROMISE", "item": "SET-001-white", "due": day, "completes": day} in lines
    assert command("check", "shown/promised-plant", "shown/schedule.json")[0] == 0
    status, _, err = command("promise", "shown/promised-plant", *question[1:], "--local", *QUICK)
    assert status == 2 and "would overwrite" in err


def test_a_current_schedule_needs_no_search_and_no_workers(command, plant, monkeypatch):
    assert command("schedule", plant, "--local", "--no-reports", *QUICK)[0] == 0
    monkeypatch.setattr("kilnui.cli.promising.find_schedule", lambda *_: pytest.fail("it searched"))
    status, out, _ = command("promise", plant, "BASIN", 2, "--from", "schedule", "--json", *QUICK)
    assert (status, json.loads(out)["completes"]) == (0, "2027-03-04")


def test_a_schedule_that_is_out_of_date_is_brought_up_to_date_first(command, plant):
    assert command("schedule", plant, "--local", "--no-reports", *QUICK)[0] == 0
    write_plant(basins({"A": (1, 2, 3)}), plant, overwrite=True)
    status, out, _ = command("promise", plant, "BASIN", 2, "--from", "schedule", "--json", "--local", *QUICK)
    assert (status, json.loads(out)["completes"]) == (0, "2027-03-02")


def test_without_a_day_nothing_is_written(command, plant, tmp_path):
    status, out, err = command("promise", plant, "BASIN", 50, "--json", "--out", "shown", "--local", *QUICK)
    assert (status, json.loads(out)["completes"]) == (0, None)
    assert "Nothing is written" in err and not (tmp_path / "shown").exists()


def test_an_unknown_item_is_refused_before_any_search(command, plant):
    status, _, err = command("promise", plant, "SINK", 1, "--date", "2027-03-01", "--time-limit", 600)
    assert status == 2 and 'the plant has no item "SINK"' in err


def test_workers_give_the_same_answer_as_threads(command, plant, service):
    question = ["promise", plant, "BASIN", 1, "--json", *QUICK]
    assert json.loads(service.run(*question).stdout) == json.loads(command(*question, "--local")[1])


def test_a_service_is_asked_from_its_current_schedule_and_its_present_hour(site):
    night = nights.start(site, "files")
    site.set_clock(nights.march(1, 12))
    done = site.run("promise", "plant.xlsx", "LID", 1, "--json")
    assert done.returncode == 0, done.stderr
    answer = json.loads(done.stdout)
    assert answer["until"] == "2027-03-06" and answer["completes"] >= "2027-03-02"
    assert [job.id for job in site.client.jobs()] == [night]
