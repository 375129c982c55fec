from datetime import datetime
from random import Random

import pytest

from kilnsolver import InputError
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plant.model import OrderLine
from kilnsolver.whatif.promise import promise
from tests.kilnsolver.whatif.basins import basins, march, scheduled
from tests.tiny_plants import tiny_plant


def assert_shown(answer, before):
    """The schedule is valid, has the line on time on that day, and costs no more."""
    line = answer.plant.orders[-1]
    assert (line.item, line.quantity, line.due) == (answer.item, answer.quantity, answer.completes)
    assert broken_schedule(answer.plant, answer.schedule) == []
    assert {row.key: row.completes for row in answer.schedule.lines}[line.key] <= answer.completes
    assert answer.schedule.cost <= before.cost


@pytest.mark.parametrize(("quantity", "day"), [(1, 3), (2, 4), (3, 4)])
def test_the_day_is_the_first_with_room_to_spare(booked_out, quantity, day):
    answer = promise(*booked_out, "BASIN", quantity, seconds=None)
    assert (answer.completes, answer.effects) == (march(day), ())
    assert answer.plant.orders[-1] == OrderLine(
        order="PROMISE", item="BASIN", quantity=quantity, due=march(day)
    )
    assert_shown(answer, booked_out[1])


def test_each_earlier_day_has_its_price_and_names_who_pays(booked_out):
    answer = promise(*booked_out, "BASIN", 1, seconds=None)
    paying = [(offer.completes, [row.customer for row in offer.effects]) for offer in answer.earlier]
    assert paying == [(march(2), ["Customer B"]), (march(1), ["Customer A"])]
    # A day late counts 4, and two days 5. B weighs 10 + 2, and A three times that.
    assert [offer.cost for offer in answer.earlier] == [4 * 12, 5 * 36]


def test_a_line_with_time_to_spare_makes_room():
    plant = basins({"A": (4, 2, 3)})
    schedule = scheduled(plant)
    answer = promise(plant, schedule, "BASIN", 2, seconds=None)
    assert (answer.completes, answer.effects, answer.earlier) == (march(1), (), ())
    assert_shown(answer, schedule)


def test_stock_is_promised_before_any_firing():
    plant = basins({}, stock=3, firings=[{"firing": "F", "kiln": "K", "start": "2027-03-05 06:00"}])
    answer = promise(plant, scheduled(plant), "BASIN", 3, seconds=None)
    assert (answer.completes, answer.schedule.from_stock[0].order) == (march(1), "PROMISE")


def test_without_a_free_day_the_price_is_still_given(booked_out):
    answer = promise(*booked_out, "BASIN", 4, seconds=None)
    assert (answer.completes, answer.schedule, answer.until) == (None, None, march(4))
    assert answer.earlier[0].completes == march(4) and answer.earlier[0].cost > 0


def test_more_than_the_kilns_can_fire_gets_no_day(booked_out):
    answer = promise(*booked_out, "BASIN", 9, seconds=None)
    assert (answer.completes, answer.earlier) == (None, ())


def test_a_firing_that_has_started_is_left_alone():
    plant = basins({"A": (4, 2, 3)}, pieces=[basins({}).pieces[0].model_copy(update={"pending": 8})])
    schedule = scheduled(plant)
    answer = promise(plant, schedule, "BASIN", 3, seconds=None, now=datetime(2027, 3, 3, 12))
    assert answer.completes >= march(3)
    assert [plan.placements for plan in answer.schedule.plans[:3]] == [
        plan.placements for plan in schedule.plans[:3]
    ]
    assert_shown(answer, schedule)


def test_no_promise_counts_on_casting_that_is_over():
    basin = basins({}).pieces[0].model_copy(update={"pending": 0, "cast_days": 2})
    plant = basins({"A": (3, 1, 1)}, days=6, pieces=[basin])
    schedule = scheduled(plant)
    assert promise(plant, schedule, "BASIN", 1, seconds=None).completes == march(3)
    answer = promise(plant, schedule, "BASIN", 1, seconds=None, now=datetime(2027, 3, 2, 12))
    assert (answer.completes, answer.schedule.casts[0]) == (march(5), schedule.casts[0])
    assert_shown(answer, schedule)


def test_a_schedule_that_was_made_at_midday_keeps_its_firings():
    plant = basins({}, firings=[], calendar=[{"kiln": "K", "days": "daily", "time": "06:00"}])
    schedule = scheduled(plant, days=3, since=datetime(2027, 3, 1, 12))
    answer = promise(plant, schedule, "BASIN", 5, seconds=None)
    assert answer.completes == march(4)
    assert_shown(answer, schedule)


def test_with_no_time_left_one_day_is_still_tried(booked_out):
    assert promise(*booked_out, "BASIN", 1, seconds=0).completes in (march(3), march(4))


def test_a_second_promise_is_an_order_of_its_own(booked_out):
    first = promise(*booked_out, "BASIN", 1, seconds=None)
    second = promise(first.plant, first.schedule, "BASIN", 1, seconds=None)
    assert (second.plant.orders[-1].order, second.completes) == ("PROMISE-2", march(4))


@pytest.mark.parametrize(
    ("item", "quantity", "message"),
    [
        ("BASN", 1, 'no item "BASN"; did you mean "BASIN"'),
        ("BASIN", 0, "quantity: must be at least 1"),
        ("BASIN", 10**20, "quantity: "),
    ],
)
def test_a_bad_question_is_refused(booked_out, item, quantity, message):
    with pytest.raises(InputError, match=message):
        promise(*booked_out, item, quantity)


@pytest.mark.parametrize("seed", range(25))
def test_every_promised_day_is_shown_by_a_valid_schedule(seed):
    plant, rng = tiny_plant(seed, firings=6, pieces=4, lines=5), Random(seed)
    schedule = scheduled(plant)
    answer = promise(plant, schedule, rng.choice(list(plant.stock)), rng.randint(1, 2), seconds=None)
    if answer.completes:
        assert_shown(answer, schedule)
    days = [answer.completes or march(31), *(offer.completes for offer in answer.earlier)]
    costs = [0, *(offer.cost for offer in answer.earlier)]
    assert days == sorted(set(days), reverse=True) and costs == sorted(set(costs))
