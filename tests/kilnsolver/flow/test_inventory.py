"""The process as data, and the inventory that adds it up."""

from datetime import date, timedelta
from fractions import Fraction
from random import Random

import pytest

from kilnsolver.flow import operations
from kilnsolver.flow.inventory import PLANNED, Inventory
from kilnsolver.flow.model import Action, Buffer, Movement, Operation, Output, State
from kilnsolver.flow.process import Process
from kilnsolver.flow.supply import cast_for
from kilnsolver.flow.warnings import order_warnings
from kilnsolver.plan.booking.carrying_out import book
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plan.walk import steps, walked
from kilnsolver.plant.model import Arrival
from tests.kilnsolver.flow.pottery import (
    BODY,
    BONES,
    F1,
    F2,
    FRI,
    MON,
    PLANT,
    R1,
    THU,
    TOILET,
    TUE,
    WED,
    WHITES,
    by_hand,
    cast,
    pottery,
)

DRY = Buffer("BOWL", State.DRY)


def test_the_tables_become_operations():
    process = Process(PLANT)
    casting = process.cast(process.made_from("BONE"))
    assert (casting.days, casting.batch, casting.output) == (2, 2, (DRY, Fraction(3, 4)))
    assert process.cast("BONE") is None
    assert [output.share for output in process.fire("BONE").gives] == [Fraction(1, 2)] * 2
    assert process.fire("BONE", refire=True).takes == Buffer("BONE", State.REPAIRED)
    assert [[line.key for line in one.lines] for one in process.demands] == [[WHITES, BONES], [TOILET]]


def test_a_resource_rests_on_its_own_days_and_on_the_plants():
    closed = [{"date": MON, "piece": "BOWL"}, {"date": TUE, "until": WED, "shop": "hall"}, {"date": THU}]
    moulds, shop = Process(pottery(closed=[*closed, {"date": FRI, "kiln": "T"}])).cast("BOWL").resources
    days = [MON + timedelta(n) for n in range(6)]
    assert list(map(moulds.capacity, days)) == [0, 6, 6, 6, 6, 6]
    assert list(map(shop.capacity, days)) == [4, 0, 0, 0, 4, 0]


def test_each_buffer_has_a_level_on_each_day():
    inventory = walked(PLANT, MON, (F1, R1, F2), (), [cast(MON, 4)]).inventory
    expected = {
        ("BOWL", State.WET): [4, 4, 0, 0],
        ("BOWL", State.DRY): [0, 0, 1, 1],
        ("WHITE", State.GLAZED): [0, 0, 0, 0],
        ("WHITE", State.IN_KILN): [4, 0, 0, 0],
        ("WHITE", State.IN_REPAIR): [0, 2, 0, 0],
        ("WHITE", State.GOOD): [0, 0, 2, 1],
        ("BONE", State.IN_REPAIR): [0, 0, 0, 1],
        ("SEAT", State.ON_ORDER): [1, 1, 1, 0],
    }
    for buffer, levels in expected.items():
        assert [inventory.level(Buffer(*buffer), day) for day in (MON, TUE, WED, THU)] == levels, buffer
    takers = [(one.cause.line, one.quantity) for one in inventory.movements_of(Buffer("WHITE", State.GOOD))]
    assert takers == [(None, 2), (WHITES, -2), (None, 2), (TOILET, -1)]
    assert {(resource.name, day): n for (resource, day), n in inventory.used.items()} == {
        ("BOWL", MON): 4,
        ("hall", MON): 4,
    }


def test_each_firing_finds_what_the_earlier_ones_left():
    _, refire, second = (step.plant for step in steps(PLANT, by_hand()))
    assert [
        (one.bodies[0].pending, one.pieces[0].repaired, one.stock["WHITE"]) for one in (refire, second)
    ] == [(3, 2, 0), (3, 0, 2)]


def test_a_level_is_the_sum_of_the_movements_in_whatever_order_they_come():
    rng, inventory = Random(1), Inventory(Process(PLANT))
    for _ in range(200):
        inventory.add(Movement(MON + timedelta(rng.randrange(20)), DRY, rng.randint(-5, 5), PLANNED))
        day, upto = MON + timedelta(rng.randint(-1, 20)), rng.choice([None, rng.randrange(200)])
        assert inventory.level(DRY, day, upto) == 3 + sum(
            one.quantity for one in inventory.movements[:upto] if one.when <= day
        )


def test_fractions_of_a_piece_add_up_over_the_casts():
    inventory = walked(PLANT, MON, (), (), [cast(TUE, 2), cast(MON, 2)]).inventory
    assert [row.quantity for row in inventory.counts().arrivals] == [1, 2]


@pytest.mark.parametrize(
    ("each", "day", "casts"),
    [(2, FRI, {}), (3, FRI, {WED: 4}), (4, FRI, {WED: 4, TUE: 2}), (9, THU, {TUE: 4, MON: 4}), (3, TUE, {})],
)
def test_what_two_colours_lack_is_cast_late_and_in_batches_within_the_shops_room(each, day, casts):
    inventory = Inventory(process := Process(PLANT))
    cast_for(inventory, {process.fire("WHITE"): each, process.fire("BONE"): each}, MON, day)
    assert {day: n for (resource, day), n in inventory.used.items() if resource.kind == "shop"} == casts


def test_orders_count_on_bodies_and_refires():
    assert order_warnings(pottery(bodies=[{"body": "BOWL", "pending": 2}])) == []
    (warning,) = order_warnings(pottery(bodies=[{"body": "BOWL", "pending": 1}]))
    assert "1 order line cannot be completed" in warning and "lacks 1 of BONE" in warning
    assert order_warnings(pottery(bodies=[BODY | {"pending": 0}])) == []


def test_a_second_drying_is_one_more_operation(monkeypatch):
    usual = operations.operations_of

    def with_second_drying(row, resources):
        yield from usual(row, resources)
        if row == PLANT.bodies[0]:
            chamber, gives = Buffer("BOWL", "in the dryer"), (Output(DRY, Fraction(2, 3)),)
            yield Operation("dry again", "BOWL", gives, holds=chamber, days=1, runs="on the way")

    schedule = by_hand()
    assert broken_schedule(PLANT, schedule) == []
    monkeypatch.setattr(operations, "operations_of", with_second_drying)
    (fault,) = broken_schedule(PLANT, schedule)
    assert "F2" in fault and "2 of BONE are loaded, but 0 are pending" in fault
    assert book(PLANT, schedule=schedule, through=MON).plant.arrivals == (
        Arrival(piece="BOWL", quantity=2, date=THU),
    )
    assert Process(PLANT).dry_on("BOWL", MON) == THU


def test_days_at_the_end_of_the_calendar_do_not_overflow():
    inventory = walked(PLANT, MON, (), (), [cast(date.max, 4)]).inventory
    assert (
        inventory.movements[-1][::2] == (date.max, 3) and inventory.movements[-1].cause.action == Action.CAST
    )
