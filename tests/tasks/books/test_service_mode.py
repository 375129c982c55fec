"""The service keeps the counts, and the files give the catalogue and the orders."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date

import pytest

from kilnsolver import InputError
from kilnsolver.errors import KilnError
from kilnsolver.flow.counts import with_counts
from kilnsolver.plan.booking.results import Result
from kilnsolver.plan.score import as_deliveries
from kilnsolver.plant.calendar import firings_on
from tasks.books.entries import Counted
from tasks.books.figures import with_yields
from tests.kilnsolver.plan.schedules import plan_of
from tests.tasks.books.office import BOWLS, PLANT, SETS, WCS, office_of, state, with_order


@pytest.fixture
def fired(office):
    """The job and the stem of an approved firing that is over."""
    firing = office.approve()
    office.wait(24)
    return firing


def test_the_files_give_counts_only_for_what_is_new(office):
    seat = PLANT.pieces[0].model_copy(update={"piece": "BIDET", "pending": 4})
    files = with_counts(PLANT, {"BOWL": 1}, {"BOWL": 70}, {WCS: 8})
    plant = office.night(files.replace(pieces=(*files.pieces, seat)))
    assert (state(plant), state(plant, "BIDET")[0]) == ((9, 0, 8), 4)


def test_a_cast_is_pending_once_it_has_dried(office):
    office.books.cast({"BOWL": 3}, by="Luis")
    assert [(row.quantity, row.date.day) for row in office.night().arrivals] == [(3, 3)]
    office.wait(48)
    assert (office.night().arrivals, office.night().piece_by_code["BOWL"].pending) == ((), 12)


def test_a_wrong_booking_is_undone_and_made_again(office, fired):
    wrong = office.books.book(*fired, [Result("BOWL", scrap=2)], by="Luis")
    assert state(office.night()) == (7, 0, 6) and [cut.quantity for cut in wrong.cuts] == [0]
    assert office.books.undo(wrong.id, by="Ana").undone_by == "Ana"
    assert len(office.books.today().to_book) == 1
    office.books.book(*fired, [Result("BOWL", scrap=1)], by="Luis")
    assert state(office.night()) == (7, 0, 5)
    assert [entry.kind for entry in office.books.entries()] == ["booking", "booking", "approval"]


def test_a_stocktake_has_counted_a_firing_that_ended_before_it(office, fired):
    office.books.stocktake([Counted(item="BOWL", pending=6, stock=0)], by="Ana")
    office.books.book(*fired, [Result("BOWL", scrap=1)], by="Luis")
    assert (state(office.night()), state(office.night(), "LID")) == ((6, 0, 5), (8, 0, 5))


@pytest.mark.parametrize(
    ("exports", "still_open"),
    [([6], 5), ([5], 5), ([5, 7], 7), ([8], 7), ([None, 6], 5)],
    ids=["as ordered", "as open", "raised later", "raised", "missing for a night"],
)
def test_a_shipment_counts_once_whether_or_not_the_orders_show_it(office, fired, exports, still_open):
    office.books.book(*fired, by="Luis")
    for quantity in exports:
        files = with_order(PLANT, WCS, quantity=quantity) if quantity else PLANT.replace(orders=())
        plant = office.night(files)
    assert plant.lines[WCS].quantity == still_open


def test_orders_may_show_a_shipment_before_it_is_booked(office, fired):
    office.night(with_order(PLANT, WCS, quantity=5))
    office.books.book(*fired, by="Luis")
    assert state(office.night()) == (7, 1, 5)


def test_a_new_due_date_keeps_what_was_shipped(office, fired):
    office.books.book(*fired, by="Luis")
    later = date(2027, 4, 1)
    for _ in range(2):
        assert office.night(with_order(PLANT, WCS, due=later)).lines[WCS._replace(due=later)].quantity == 5


def test_old_entries_go_into_the_balance(office, fired):
    entry = office.books.book(*fired, by="Luis")
    office.books.cast({"BOWL": 3}, by="Luis")
    office.wait(24 * 70)
    assert state(office.night()) == state(office.night()) == (10, 1, 5)
    with pytest.raises(InputError, match="correct it by a stocktake"):
        office.books.undo(entry.id, by="Ana")


def test_two_people_cannot_both_book_a_firing(office, fired):
    with ThreadPoolExecutor(6) as threads:
        tries = [threads.submit(office.books.book, *fired, by=f"clerk {n}") for n in range(6)]
    assert sorted(type(one.exception()).__name__ for one in tries) == ["InputError"] * 5 + ["NoneType"]


def test_a_booked_firing_keeps_its_load(office, fired):
    office.books.book(*fired, by="Luis")
    with pytest.raises(InputError, match="undo the booking first"):
        office.approve(load=["LID"])


def test_a_form_that_is_sent_again_with_other_figures_is_refused(office):
    office.books.cast({"BOWL": 3}, by="Luis", key="form")
    with pytest.raises(InputError, match="has been sent before"):
        office.books.cast({"BOWL": 4}, by="Luis", key="form")


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("cast", [{"SET": 1}], "no piece SET"),
        ("cast", [{"BOWL": -1}], "must be from 0"),
        ("cast", [{"BOWL": 1}, date(2027, 3, 9)], "not for 2027-03-09"),
        ("breakage", [{"BOWL": 10}], "9 are unfired"),
        ("ship", [as_deliveries({WCS: 1})], "the stock covers no more"),
        ("stocktake", [[Counted(item="SEAT", stock=1)]], "no item SEAT"),
        ("stocktake", [[Counted(item="SET", pending=1)]], "no piece SET"),
        ("undo", [7], "no entry 7"),
    ],
)
def test_what_cannot_have_happened_is_refused(office, method, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(office.books, method)(*arguments, by="Luis")
    assert office.books.entries() == []


def test_lines_on_time_and_yields_are_measured(tmp_path):
    with office_of(tmp_path, "service", measured_yields=True, enough_fired=4) as office:
        first = office.approve(0, delivered={BOWLS: 2})
        second = office.approve(7, load=["BOWL", "BOWL", "LID"], delivered={})
        office.wait(24 * 9)
        # It is booked late, but it was ready on the day.
        office.books.book(*first, by="Luis")
        office.books.book(*second, [Result("BOWL", scrap=1), Result("LID", scrap=1)], by="Luis")
        office.books.stocktake([Counted(item="SET", stock=3)], by="Ana")
        office.books.ship(as_deliveries({SETS: 3}), by="Ana")
        assert office.books.weeks() == [(date(2027, 3, 8), 1, 0), (date(2027, 3, 1), 1, 1)]
        planned = with_yields(PLANT, office.books.yields()).piece_by_code
        assert (planned["BOWL"].yield_, planned["LID"].yield_) == (0.75, 1)


def test_a_firing_without_hours_delivers_on_the_day_of_its_start(office):
    (firing,) = firings_on(PLANT, BOWLS.due)
    plan = plan_of(0, "1 A BOWL, 2 A BOWL", {BOWLS: 2}, PLANT.replace(firings=(firing,)))
    office.client.approvals.change("job", {"F": plan.model_copy(update={"hours": None})}, "Ana", undo=False)
    office.wait(48)
    office.books.book("job", "F", by="Luis")
    assert office.books.weeks() == [(BOWLS.due, 1, 1)]


def test_a_history_of_a_later_release_is_left_alone(office):
    with closing(sqlite3.connect(office.client.approvals.history.path)) as db:
        db.execute("PRAGMA user_version = 2")
    with pytest.raises(KilnError, match="history format 2 needs a later release"):
        office.books.entries()
