"""Booking on a plant with the whole process."""

from collections import Counter
from datetime import datetime, timedelta
from functools import partial
from random import Random

import pytest

from kilnsolver import InputError, Plant, ScheduleOptions
from kilnsolver import schedule as search
from kilnsolver.plan.booking.carrying_out import book
from kilnsolver.plan.booking.results import Result
from kilnsolver.plan.booking.shipping import without_parts
from kilnsolver.plan.score import as_deliveries
from kilnsolver.plant.calendar import firings_from
from kilnsolver.plant.model import Arrival
from tests.kilnsolver.flow.chance import chance_schedule
from tests.kilnsolver.flow.pottery import (
    BONES,
    F1,
    MON,
    PLANT,
    R1,
    THU,
    TOILET,
    WED,
    WHITES,
    by_hand,
    pottery,
)
from tests.tiny_plants import DAY, tiny_plant


def counts(plant):
    """The dry bodies, and for each colour the glazed, the repaired and the good."""
    return plant.bodies[0].pending, *((row.pending, row.repaired, row.stock) for row in plant.pieces)


def open_units(plant):
    return [plant.lines[key].quantity for key in (WHITES, BONES, TOILET)]


def test_a_day_leaves_its_rejects_repaired_and_its_casts_drying_and_ships_no_part_of_a_container():
    booking = book(PLANT, schedule=by_hand(), through=MON)
    assert counts(booking.plant) == (0, (0, 2, 2), (0, 0, 0))
    assert booking.plant.arrivals == (Arrival(piece="BOWL", quantity=3, date=WED),)
    assert (booking.cast, booking.cracked, open_units(booking.plant)) == (4, 1, [2, 1, 1])
    assert "cut from 2 to 0, since the order ships as one" in str(*booking.cuts)


def test_a_container_leaves_with_its_last_line():
    booking = book(PLANT, schedule=by_hand(), through=WED)
    assert counts(booking.plant) == (1, (0, 0, 1), (0, 1, 0))
    assert (open_units(booking.plant), booking.cuts) == ([0, 0, 0], [])


def test_scrap_in_one_line_holds_the_whole_container():
    booking = book(PLANT, schedule=by_hand(), through=WED, results=[Result("BONE", scrap=1, refire=1)])
    assert counts(booking.plant) == (1, (0, 0, 3), (0, 1, 0))
    assert open_units(booking.plant) == [2, 1, 0]


def test_a_refire_takes_only_the_repaired_pieces_that_the_results_leave():
    results = [Result("WHITE", scrap=1, refire=1, firing="F1")]
    booking = book(PLANT, [F1, R1], results=results, ship=False)
    assert counts(booking.plant) == (0, (0, 0, 3), (0, 0, 0))
    with pytest.raises(InputError, match="R1: 2 of WHITE were refired, but the plant has 1 repaired"):
        book(PLANT, [F1, R1], results=[*results, Result("WHITE", firing="R1")])
    with pytest.raises(InputError, match="4 of WHITE go to refire, but of 4 fired, 1 are scrap"):
        book(PLANT, [F1], results=[Result("WHITE", scrap=1, refire=4)])


def test_an_ordered_part_comes_into_stock_or_leaves_with_its_unit():
    plant = pottery(arrivals=[{"piece": "SEAT", "quantity": 5, "date": THU}])
    wednesday, thursday = (book(plant, schedule=by_hand(plant), through=day).plant for day in (WED, THU))
    assert (wednesday.stock["SEAT"], wednesday.arrivals) == (
        0,
        (Arrival(piece="SEAT", quantity=4, date=THU),),
    )
    assert (thursday.stock["SEAT"], thursday.arrivals) == (4, ())


def ware(plant):
    """The pieces in the plant by their shape, in whatever state or assembly, less those that are ordered."""
    shape = {row.piece: row.body or row.piece for row in plant.pieces} | {
        row.body: row.body for row in plant.bodies
    }
    total = Counter()

    def add(item, count):
        if item in shape:
            total[shape[item]] += count
        for part, each in plant.parts.get(item, {}).items():
            add(part, count * each)

    for item, count in (
        *plant.stock.items(),
        *((row.piece, row.pending + row.repaired) for row in plant.pieces),
        *((row.body, row.pending) for row in plant.bodies),
        *((row.piece, row.quantity) for row in plant.arrivals),
        *((row.item, -row.quantity) for row in plant.orders),
    ):
        add(item, count)
    return total, shape


def chance_results(plans, rng):
    """Of the day's last firing, since rejects in an earlier one could leave a later refire without pieces."""
    for plan in plans[-1:]:
        for piece, count in plan.loaded.items():
            if rng.random() < 0.5 and not any(row.refire for row in plan.placements):
                fired = rng.choice([count, count, count - 1])
                scrap = rng.randint(0, fired)
                yield Result(piece, scrap, fired, plan.firing, refire=rng.randint(0, fired - scrap))


def live(plant, make_schedule, rng):
    """Schedule, book a day and schedule again, until the firings run out. No piece may appear or vanish."""
    day = DAY
    while any(firing.start.date() >= day for firing in firings_from(plant, datetime.min)):
        schedule = make_schedule(plant, day)
        plans = [plan for plan in schedule.plans if plan.start.date() == day]
        casts = [row for row in schedule.casts if row.date == day]
        if plans or casts or schedule.from_stock:
            results = list(chance_results(plans, rng))
            after = book(plant, schedule=schedule, through=day, results=results).plant
            expected, shape = ware(plant)
            green = {row.piece: row.green_yield for row in plant.pieces} | {
                row.body: row.green_yield for row in plant.bodies
            }
            for code in {row.piece for row in casts}:
                expected[code] += int(
                    1e-9 + green[code] * sum(row.quantity for row in casts if row.piece == code)
                )
            for row in results:
                expected[shape[row.piece]] -= row.scrap
            assert ware(after)[0] == expected
            for order in {row.order for row in plant.orders if row.together}:
                for due in {row.due for row in plant.orders}:
                    before, now = (
                        [row.quantity for row in one.lines.values() if (row.order, row.due) == (order, due)]
                        for one in (plant, after)
                    )
                    assert now == before or not any(now)
            plant = Plant.model_validate_json(after.model_dump_json())
        day += timedelta(1)


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_no_piece_appears_or_vanishes_under_any_schedule(first):
    for seed in range(first, first + 100):
        live(tiny_plant(seed, firings=5, process=True), partial(chance_schedule, seed=seed), Random(seed))


def test_a_list_of_deliveries_leaves_out_what_is_only_set_aside():
    part, whole = as_deliveries({WHITES: 2, TOILET: 1}), as_deliveries({WHITES: 2, BONES: 1})
    assert (without_parts(PLANT, part), without_parts(PLANT, whole)) == (part[1:], whole)


@pytest.mark.parametrize("seed", range(30))
def test_no_piece_appears_or_vanishes_when_each_day_is_scheduled_from_the_last(seed):
    made = [None]

    def searched(plant, day):
        made.append(search(plant, ScheduleOptions(date=day, previous=made[-1], generations=1, islands=1)))
        return made[-1]

    live(tiny_plant(seed, firings=5, process=True), searched, Random(seed))
