"""A schedule worked out by hand, and each way of spoiling it."""

from datetime import date

import pytest

from kilnsolver.plan.schedule import Cast
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plan.score import as_deliveries
from kilnsolver.plan.walk import steps
from kilnsolver.plant.model import Booked
from tests.kilnsolver.plan.schedules import DAY, GREEN, GREEN_LOAD, PLANT, SETS, WHITE_LOAD, by_hand, plan_of

FIRST, SECOND = by_hand().plans


def cast(quantity, day=DAY, piece="BASIN-G"):
    return (Cast(piece=piece, date=day, quantity=quantity),)


def test_the_schedule_passes_at_the_cost_worked_out_by_hand():
    schedule = by_hand()
    assert broken_schedule(PLANT, schedule) == []
    assert [line.completes for line in schedule.lines] == [None, None, date(2027, 3, 2)]
    # Only the two green basins count: the other lines are due after the last ready day.
    assert schedule.cost == 2 * (10 + 2) * (3 + 4)


def test_a_plan_gets_the_score_of_the_worked_example():
    plan = plan_of(0, WHITE_LOAD, {SETS: 2})
    assert (plan.score, plan.hours, plan.bound) == (pytest.approx(1.0438645), 14, None)


def test_each_step_has_the_counts_that_its_firing_finds():
    first, second = steps(PLANT, by_hand())
    assert (first.plant.piece_by_code["BASIN-G"].pending, first.plant.stock["SET"], first.owed[SETS]) == (
        0,
        0,
        2,
    )
    assert (second.plant.piece_by_code["BASIN-G"].pending, second.plant.stock["BOWL"]) == (3, 1)
    assert (first.ready, second.ready) == (DAY, date(2027, 3, 2))


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"cost": 1}, "the cost is 168, but the schedule says 1"),
        ({"bound": 169, "gap": 0}, "is above the cost"),
        ({"bound": 84, "gap": 0.4}, "does not follow"),
        ({"plans": (SECOND, FIRST)}, "not in order of start"),
        ({"plans": (FIRST,)}, "firing F2 at 2027-03-02 06:00 has no plan"),
        ({"plans": (FIRST, FIRST, SECOND)}, "has more than one plan"),
        ({"plans": (FIRST, SECOND.model_copy(update={"firing": "F9"}))}, "the plant has no firing F9"),
        ({"plans": (FIRST, SECOND.model_copy(update={"score": 9}))}, "the score is"),
        ({"plans": (FIRST, plan_of(1, "1 A BASIN-G, 1 B BASIN-G", {GREEN: 2}))}, "need 1 more of BASIN-G"),
        ({"plans": (FIRST, plan_of(1, GREEN_LOAD + ", 2 C LID", {GREEN: 2}))}, "rule 6"),
        ({"plans": (FIRST, plan_of(1, GREEN_LOAD, {GREEN: 3}))}, "3 delivered, but 2 are still open"),
        ({"casts": cast(2, date(2027, 3, 2))}, "3 of BASIN-G are loaded, but 1 are pending"),
        ({"casts": cast(2) + cast(1)}, "its moulds give 2"),
        ({"casts": cast(2, date(2027, 2, 28))}, "before the schedule's date"),
        ({"casts": cast(1, piece="LID")}, "has no cast_days"),
        ({"from_stock": as_deliveries({SETS: 2})}, "from stock: the deliveries need"),
        ({"lines": by_hand().lines[:2]}, "is missing"),
        ({"date": date(2027, 3, 2), "casts": ()}, "starts before the schedule's date"),
    ],
)
def test_each_fault_is_named(changes, fault):
    assert fault in "\n".join(broken_schedule(PLANT, by_hand(**changes)))


def test_a_booked_firing_is_not_scheduled_again():
    plant = PLANT.replace(booked=(Booked(firing="F1", start=FIRST.start),))
    assert broken_schedule(plant, by_hand()) == ["firing F1 at 2027-03-01 06:00 has been booked already"]
