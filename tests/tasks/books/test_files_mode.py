"""While the plant's files are the truth, the books allow for what the files do not show yet."""

import os

import pytest

from kilnsolver import InputError
from kilnsolver.files import write_plant
from kilnsolver.flow.counts import with_counts
from kilnsolver.plan.booking.results import Result
from tasks.books.entries import Counted
from tests.tasks.books.office import PLANT, WCS, state, with_order

BY_HAND = with_counts(PLANT, {"BOWL": 7, "TANK": 8, "LID": 8}, {"BOWL": 0}, {WCS: 5})
"""The first firing as an ERP books it: one bowl was scrap."""


def test_a_firing_that_is_over_is_allowed_for_while_the_counts_stay(files):
    files.approve()
    assert state(files.night()) == (9, 0, 6)
    for _ in range(2):
        files.wait(24)
        assert state(files.night()) == (7, 1, 5)
    today = files.books.today()
    assert today.files_behind and [alarm.kind for alarm in today.alarms] == ["not_booked"]
    assert [load.approval.by for load in today.to_book] == ["Ana"]


def test_a_change_to_other_pieces_says_nothing_of_the_firing(files):
    files.approve()
    files.wait(24)
    assert state(files.night(with_counts(PLANT, {"BASIN": 50}, {}, {}))) == (7, 1, 5)


def test_changed_counts_end_the_allowance_for_good(files):
    firing = files.approve()
    files.wait(24)
    assert files.night(BY_HAND) == BY_HAND
    assert not files.books.today().to_book
    files.books.book(*firing, [Result("BOWL", scrap=1)], by="Luis")
    assert state(files.night()) == (7, 0, 5)
    assert [(row.fired, row.scrap) for row in files.books.yields()] == [(2, 1), (1, 0), (1, 0)]
    assert state(files.night(PLANT)) == (9, 0, 6)


def test_of_two_firings_the_files_may_show_only_the_first(files):
    files.approve(0), files.approve(1)
    files.wait(48)
    assert state(files.night(BY_HAND)) == (5, 1, 4)
    assert [load.start.day for load in files.books.today().to_book] == [2]


def test_a_load_that_the_files_book_while_it_is_in_the_kiln_counts_once(files):
    files.approve()
    files.wait(6)
    files.night(BY_HAND)
    files.wait(24)
    assert state(files.night()) == (7, 0, 5)


def test_the_updated_workbook_takes_the_place_of_the_entries(files):
    files.books.cast({"BOWL": 2}, by="Luis")
    firing = files.approve()
    files.wait(24)
    files.books.book(*firing, [Result("BOWL", scrap=1)], by="Luis")
    workbook = files.books.plant()
    files.books.breakage({"BOWL": 1}, by="Luis")
    assert state(files.night(workbook)) == (8, 0, 5)
    assert state(files.night(files.books.plant())) == (8, 0, 5)
    assert not files.books.today().files_behind


def test_orders_that_were_updated_before_the_counts_are_not_lowered_again(files):
    files.approve()
    files.wait(24)
    assert state(files.night(with_counts(PLANT, {}, {}, {WCS: 5}))) == (7, 1, 5)


def test_a_firing_that_was_called_off_is_not_allowed_for(files):
    files.approve()
    files.night(PLANT.replace(calendar=(PLANT.calendar[0].model_copy(update={"days": "Tue"}),)))
    files.wait(24)
    assert state(files.night()) == (9, 0, 6)


def test_a_stocktake_belongs_in_the_files(files):
    with pytest.raises(InputError, match="files hold the counts"):
        files.books.stocktake([Counted(item="BOWL", stock=1)], by="Luis")


def test_the_workbook_and_home_follow_files_that_were_saved_since_the_night(files):
    write_plant(with_order(PLANT, WCS, quantity=9), path := files.site.folder / "plant.json")
    os.utime(path, (0, 0))
    files.site.given["plant"] = path
    files.restart()
    files.approve()
    files.wait(24)
    assert state(files.books.plant()) == (7, 1, 8) and files.books.today().to_book
    write_plant(BY_HAND, path, overwrite=True)
    os.utime(path, (1, 1))
    today = files.books.today()
    assert not today.to_book and not today.files_behind
    files.books.breakage({"BOWL": 1}, by="Luis")
    assert state(files.night(BY_HAND)) == (6, 0, 5)
