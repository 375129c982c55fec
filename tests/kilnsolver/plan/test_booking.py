"""Booking plans and schedules into a new plant."""

from datetime import date

import pytest
from hypothesis import given

from kilnsolver import InputError, Options, solve
from kilnsolver.plan.booking.carrying_out import book
from kilnsolver.plan.booking.results import Result, what_was_fired
from kilnsolver.plan.chain import after
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.model import Arrival
from tests.examples import changed
from tests.kilnsolver.plan.schedules import DAY, GREEN, PLANT, SETS, WHITE_LOAD, by_hand, plan_of
from tests.strategies import seeded, small_plants

WHITE = plan_of(0, WHITE_LOAD, {SETS: 2})
TUESDAY = date(2027, 3, 2)


def counts(plant, code):
    return plant.piece_by_code[code].pending, plant.stock[code]


@seeded
@given(small_plants())
def test_a_plan_without_results_leaves_the_plant_that_the_next_firing_assumes(plant):
    (plan,) = solve(plant, Options(firing="F1", generations=2, islands=1))
    booked = book(plant, [plan]).plant
    assert booked.replace(booked=(), firings=plant.firings) == after(plant, plan)
    assert next_firings(booked) == [plant.firings[1]]
    with pytest.raises(InputError, match="F1 at 2027-03-01 06:00 has been booked already"):
        book(booked, [plan])


def test_scrap_cuts_the_delivery_to_what_the_stock_covers():
    booking = book(PLANT, [WHITE], results=[Result("LID", scrap=1), Result("BOWL", fired=1)])
    assert [counts(booking.plant, code) for code in ("LID", "BOWL", "TANK")] == [(3, 0), (2, 1), (1, 2)]
    assert booking.plant.lines[SETS].quantity == 2
    assert booking.plant.arrivals == PLANT.arrivals
    assert "SO-1, item SET, due 2027-03-04: the delivery is cut from 2 to 1" in str(*booking.cuts)


def test_without_shipping_the_orders_and_the_stock_stay():
    plant = book(PLANT, [WHITE], ship=False).plant
    assert (plant.orders, plant.stock["SET"], counts(plant, "BOWL")) == (PLANT.orders, 1, (1, 2))


def test_a_schedule_is_booked_up_to_a_day():
    monday = book(PLANT, schedule=by_hand(), through=DAY).plant
    assert (monday.lines[SETS].quantity, counts(monday, "BASIN-G")) == (1, (0, 0))
    assert monday.arrivals == (*PLANT.arrivals, Arrival(piece="BASIN-G", quantity=2, date=TUESDAY))
    tuesday = book(PLANT, schedule=by_hand(), through=TUESDAY).plant
    assert (tuesday.lines[GREEN].quantity, counts(tuesday, "BASIN-G"), tuesday.arrivals) == (0, (0, 1), ())
    assert book(monday, by_hand().plans[1:]).plant.pieces == tuesday.pieces
    with pytest.raises(InputError, match="every firing has been booked"):
        next_firings(tuesday)


def test_a_day_of_casting_alone_is_booked_once():
    sunday = date(2027, 2, 28)
    schedule = by_hand(date=sunday)
    plant = book(PLANT, schedule=schedule, through=sunday).plant
    assert plant.stock["SET"] == 0
    for day in (sunday, DAY):
        with pytest.raises(InputError, match="booked already"):
            book(plant, schedule=schedule, through=day)


def test_a_row_without_a_firing_is_the_total_of_the_firings():
    plans = [plan_of(0, "1 C LID, 2 C LID", {}), plan_of(1, "1 C LID, 2 C LID", {})]
    first, second = what_was_fired(PLANT, plans, [Result("LID", scrap=2, fired=3)])
    assert [(row.fired, row.scrap) for row in first + second] == [(2, 1), (1, 1)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"results": [Result("BOWL", 3, place="row 2")]}, "row 2: the scrap of BOWL is 3, but only 2 were"),
        ({"results": [Result("BASIN-G", 1)]}, "but only 0 were fired"),
        ({"results": [Result("BOWL", -1)]}, "must be from 0"),
        ({"results": [Result("BOWL", firing="F2")]}, "firing F2 is not among those being booked"),
        ({"results": [Result("BOWL", 1), Result("BOWL", 1, firing="F1")]}, "has a row already"),
        ({"results": [Result("BOWL", fired=4)]}, "4 of BOWL were fired, but the plant has 3 pending"),
        ({"plans": [WHITE, WHITE]}, "given more than once"),
        ({"plant": changed("tiny", firings=PLANT.firings[1:])}, "the plant has no firing F1"),
        ({"schedule": by_hand()}, "--through 2027-03-01"),
        ({"through": date(2027, 2, 1)}, "nothing to book"),
    ],
)
def test_what_cannot_be_booked_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        book(**{"plant": PLANT, "plans": [WHITE]} | arguments)
