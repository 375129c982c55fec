"""The books and the approved loads of a plant with the whole process."""

from datetime import datetime, time

import pytest

from kilnsolver import InputError
from kilnsolver.plan.booking.carrying_out import book
from kilnsolver.plan.booking.results import Result
from kilnsolver.plan.score import as_deliveries
from kilnsolver.plant.model import Arrival
from tasks.books.entries import Counted
from tasks.books.figures import with_yields
from tasks.night.approved import standing
from tests.harness import Site
from tests.kilnsolver.flow.pottery import (
    BODY,
    BONES,
    F1,
    F2,
    MON,
    PLANT,
    R1,
    THU,
    TOILET,
    TUE,
    WED,
    WHITES,
    plan_of,
    pottery,
)
from tests.kilnsolver.plan.test_booking_process import counts, open_units
from tests.tasks.books.office import Office

BY = {"by": "Ana"}


@pytest.fixture(params=["service", "files"])
def office(request, tmp_path):
    office = Office(Site(tmp_path, books=request.param, timezone="America/Lima"))
    office.night(PLANT)
    yield office
    office.close()


in_service_mode = pytest.mark.parametrize("office", ["service"], indirect=True)


def fire(office, plan, *results):
    office.client.approvals.change("job", {plan.firing: plan}, "Ana", undo=False)
    office.site.set_clock(datetime.combine(plan.start.date(), time(20)))
    return office.books.book("job", plan.firing, results, **BY)


def test_a_cast_dries_less_its_green_loss_however_it_is_split(office):
    assert [office.books.cast({"BOWL": 2}, **BY).cracked for _ in range(2)] == [{"BOWL": 1}, {}]
    assert [(row.quantity, row.date) for row in office.night().arrivals] == [(1, WED), (2, WED)]
    assert office.books.today().casts[0].recorded == 4
    with pytest.raises(InputError, match="BONE is not cast itself, but glazed from the body BOWL"):
        office.books.cast({"BONE": 2}, **BY)


def test_bookings_glaze_bodies_and_refire_what_was_repaired(office):
    office.books.cast({"BOWL": 4}, **BY)
    entry = fire(office, F1, Result("WHITE", refire=2))
    assert (entry.shipped, [cut.together for cut in entry.cuts]) == ((), [True])
    assert counts(office.night()) == (0, (0, 2, 2), (0, 0, 0))
    fire(office, R1, Result("WHITE", scrap=1))
    fire(office, F2, Result("BONE", refire=1))
    plant = office.night()
    assert counts(plant)[1:] == ((0, 0, 3), (0, 1, 1))
    assert plant.bodies[0].pending + sum(row.quantity for row in plant.arrivals) == 1
    assert open_units(plant) == [2, 1, 1]
    assert [(row.piece, row.measured) for row in office.books.yields()] == [("WHITE", 0.5), ("BONE", 0.5)]


def test_a_firing_that_nobody_booked_has_its_stated_share_repaired(office):
    office.client.approvals.change("job", {"F1": F1}, "Ana", undo=False)
    office.wait(24)
    assert counts(office.night()) == (0, (0, 2, 2), (0, 0, 0))


def test_more_than_the_bodies_cannot_have_been_fired(office):
    with pytest.raises(
        InputError, match="1 of BONE cannot have been fired: 0 were planned, and the books have 0"
    ):
        fire(office, F1, Result("BONE", fired=1))


@pytest.mark.parametrize("office", ["files"], indirect=True)
def test_files_that_have_caught_up_with_a_booking_are_not_counted_twice(office):
    results = [Result("WHITE", refire=2)]
    fire(office, F1, *results)
    caught_up = book(PLANT, [F1], results=results).plant.replace(booked=(), firings=PLANT.firings)
    assert counts(office.night(caught_up)) == (0, (0, 2, 2), (0, 0, 0))
    fire(office, R1)
    assert counts(office.night()) == (0, (0, 0, 4), (0, 0, 0))


def test_a_piece_breaks_as_glazed_then_as_a_body_or_as_repaired(office):
    office.books.breakage({"WHITE": 2, "BOWL": 1}, **BY)
    assert counts(office.night()) == (1, (0, 0, 0), (0, 0, 0))
    with pytest.raises(InputError, match="1 of BONE cannot break: 0 are unfired"):
        office.books.breakage({"WHITE": 1, "BONE": 1}, **BY)
    fire(office, plan_of(0, "BONE"), Result("BONE", refire=1))
    office.books.breakage({}, {"BONE": 1}, **BY)
    assert counts(office.night()) == (0, (0, 0, 0), (0, 0, 0))
    with pytest.raises(InputError, match="1 of BONE cannot break: 0 are repaired"):
        office.books.breakage({}, {"BONE": 1}, **BY)


@in_service_mode
def test_a_stocktake_counts_bodies_repaired_pieces_and_ordered_parts(office):
    seats = Arrival(piece="SEAT", quantity=2, date=TUE)
    office.books.stocktake([Counted(item="BOWL", pending=7), Counted(item="BONE", repaired=2)], [seats], **BY)
    assert counts(office.night()) == (7, (1, 0, 0), (0, 2, 0))
    office.wait(24 * 70)
    plant = office.night()
    assert (counts(office.night()), plant.stock["SEAT"]) == ((7, (1, 0, 0), (0, 2, 0)), 2)
    office.books.stocktake(Counted.all_of(PLANT), (), **BY)
    assert counts(office.night()) == counts(PLANT)
    with pytest.raises(InputError, match="BOWL is not a piece, so it is never fired"):
        office.books.stocktake([Counted(item="BOWL", stock=1)], **BY)


@in_service_mode
def test_a_container_ships_whole_unless_a_part_is_asked_for(office):
    office.books.stocktake([Counted(item="WHITE", stock=3)], **BY)
    with pytest.raises(InputError, match="the order ships as one"):
        office.books.ship(as_deliveries({WHITES: 2, BONES: 1}), **BY)
    with pytest.raises(InputError, match="the stock covers no more"):
        office.books.ship(as_deliveries({TOILET: 1}), **BY)
    office.books.ship(as_deliveries({WHITES: 1}), **BY)
    office.books.stocktake([Counted(item="BONE", stock=1)], **BY)
    office.books.ship(as_deliveries({WHITES: 1, BONES: 1}), **BY)
    assert open_units(office.night()) == [0, 0, 1]


def test_a_measured_yield_leaves_no_more_to_repair_than_is_rejected(office):
    fire(office, F1, Result("WHITE", refire=1))
    white, _ = with_yields(PLANT, [row._replace(used=True) for row in office.books.yields()]).pieces
    assert (white.yield_, white.refire) == (0.75, 0.25)


def test_approved_loads_count_on_casts_and_on_each_others_rejects():
    night = datetime.combine(MON, time())
    plant, plans, warnings = standing(PLANT, [F1, R1, F2], night, MON)
    assert (plant, len(plans), warnings) == (PLANT, 3, [])
    rested = pottery(bodies=[BODY], closed=[{"date": MON, "until": THU, "shop": "hall"}])
    plant, _, warnings = standing(rested, [R1, F2], night, MON)
    assert counts(plant) == (3, (1, 2, 0), (0, 0, 0)) and len(warnings) == 1
    plant, _, (warning,) = standing(rested, [F1, F2], night, MON)
    assert counts(plant) == (3, (1, 0, 0), (2, 0, 0)) and "no longer pending: 2 of BONE" in warning


def test_an_approved_refire_keeps_its_pieces_when_the_schedule_starts_after_their_firing():
    plant = pottery(kilns=[{"kiln": "T"}, {"kiln": "S"}])
    kept, _, (warning,) = standing(plant, [F1, R1], datetime.combine(MON, time(12)), WED, first_day=WED)
    assert kept.pieces[0].repaired == 2 and "R1" in warning
