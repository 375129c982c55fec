"""book, from a plan's or a schedule's files to the next plant."""

import pytest

from kilnsolver import load_plant
from kilnsolver.disk import write_files
from kilnsolver.files import write_plant
from kilnsolver.plan.chain import after
from kilnsolver.plan.storage import schedule_files
from kilnui.cli import main
from tests.kilnsolver.plan.schedules import PLANT, by_hand


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plant(PLANT, "plant")
    write_files(tmp_path / "out", schedule_files(by_hand()))


@pytest.mark.parametrize("new", ["new", "new.xlsx", "new.json"])
def test_a_plan_is_booked_once(new, capsys):
    assert main(["book", "plant", "out/F1.json", "--out", new]) == 0
    booked = load_plant(new)
    assert booked.replace(booked=(), firings=PLANT.firings) == after(PLANT, by_hand().plans[0])
    assert load_plant("plant") == PLANT
    assert main(["book", new, "out/F1.json", "--out", "again"]) == 2
    assert "has been booked already" in capsys.readouterr().err


def test_a_schedule_is_booked_with_its_results(tmp_path, capsys):
    (tmp_path / "results.csv").write_text("firing,piece,scrap\nF2,BASIN-G,2\n")
    command = "book plant out/schedule.json --through 2027-03-02 --results results.csv --out new"
    assert main(command.split()) == 0
    assert (
        "order SO-3, item BASIN-G, due 2027-02-26: the delivery is cut from 2 to 1" in capsys.readouterr().out
    )
    assert [line.quantity for line in load_plant("new").orders] == [1, 1, 1]


def test_more_scrap_than_was_fired_is_refused_by_row(tmp_path, capsys):
    (tmp_path / "results.csv").write_text("piece,fired,scrap\nLID,,1\nBOWL,1,2\n")
    assert main(["book", "plant", "out/F1.json", "--results", "results.csv", "--out", "new"]) == 2
    assert "row 3: the scrap of BOWL is 2, but only 1 were fired" in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


def test_the_plant_itself_is_never_overwritten():
    assert main(["book", "plant", "out/F1.json", "--out", "plant", "--force"]) == 2
    assert load_plant("plant") == PLANT
