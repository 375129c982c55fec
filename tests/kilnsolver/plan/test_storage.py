import os
from datetime import datetime

import pytest

from kilnsolver import InputError
from kilnsolver.disk import write_files
from kilnsolver.plan.checker import broken_rules
from kilnsolver.plan.storage import file_stems, plan_files, read_plan
from tests.examples import DATA, example

RELEASED = DATA / "plan-format-1.json"


def test_a_plan_of_format_1_opens_and_round_trips(tmp_path):
    plan, plant = read_plan(RELEASED), example("tiny")
    assert broken_rules(plant, plant.firings[0], plan) == []
    write_files(tmp_path, plan_files([plan]))
    assert read_plan(tmp_path / "F1.json") == plan


def test_file_names_are_safe_and_distinct():
    names = ["../x", "a/b", "a\\b", "NUL", "-rf", "é" * 200, "Quema 1", "Day", "day"]
    plans = [
        read_plan(RELEASED).model_copy(
            update={"firing": name, "start": datetime(2027, 3, 1 + (name == "day"))}
        )
        for name in names
    ]
    assert file_stems(plans) == [
        "__x",
        "a_b_2027-03-01_0000",
        "a_b_2027-03-01_0000_",
        "_NUL",
        "_rf",
        "é" * 60,
        "Quema 1",
        "Day_2027-03-01_0000",
        "day_2027-03-02_0000",
    ]


def test_a_full_disk_leaves_the_folder_as_it_was(tmp_path, monkeypatch):
    write_files(tmp_path, {"a": b"old"})
    synced = []

    def full_at_the_second_file(descriptor):
        synced.append(descriptor)
        if len(synced) == 2:
            raise OSError("No space left on device")

    monkeypatch.setattr(os, "fsync", full_at_the_second_file)
    with pytest.raises(OSError, match="No space"):
        write_files(tmp_path, {"a": b"new", "b": b"new"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "not a plan in JSON"),
        ("[]", "no placements"),
        ('{"format": 2, "placements": []}', "needs a later release"),
        ('{"placements": [{"car": "x"}]}', "placements.0.car"),
    ],
)
def test_a_bad_plan_file_is_named_with_its_cause(tmp_path, content, message):
    (path := tmp_path / "bad.json").write_text(content)
    with pytest.raises(InputError, match=f"bad.json.*{message}"):
        read_plan(path)
