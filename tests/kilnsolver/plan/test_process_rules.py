"""The checker on a plant with the whole process, and single firings in it."""

from datetime import timedelta

import pytest

from kilnsolver import InputError, Options, solve
from kilnsolver.plan.checker import broken_rules
from kilnsolver.plan.lateness import Punctuality, ready_days
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plan.walk import steps
from kilnsolver.plant.calendar import horizon
from kilnsolver.plant.warnings import firing_warnings
from tests.kilnsolver.flow.pottery import (
    BODY,
    BONES,
    BOWL,
    F1,
    F2,
    FRI,
    MON,
    PLANT,
    R1,
    TABLES,
    THU,
    TOILET,
    TUE,
    WED,
    WHITES,
    by_hand,
    cast,
    plan_of,
    pottery,
    with_firing,
)

EARLY_TOILET = (F1, plan_of(1, "WHITE* WHITE*", {TOILET: 1}), plan_of(2, "BONE BONE", {BONES: 1}))
QUICK = {"generations": 2, "islands": 1}


def test_the_worked_schedule_holds_and_its_container_completes_as_one():
    schedule = by_hand()
    assert broken_schedule(PLANT, schedule) == []
    assert ready_days(PLANT, schedule) == [TUE, WED, THU]
    assert {line.completes for line in schedule.lines} == {THU}
    assert schedule.cost == (12 + 11) * (3 + 2)


def test_a_container_that_lacks_one_line_does_not_complete():
    schedule = by_hand(plans=(F1, R1, plan_of(2, "", {TOILET: 1})))
    assert [line.completes for line in schedule.lines] == [None, None, THU]
    assert Punctuality.of(PLANT, schedule, schedule).worst == 2 + 7


@pytest.mark.parametrize(
    ("plant", "changes", "fault"),
    [
        (PLANT, {"casts": [cast(MON, 3)]}, "3 of BOWL are cast on 2027-03-01, but a batch is 2"),
        (
            PLANT,
            {"casts": [cast(MON, 4), cast(MON, 2)]},
            "the shop hall casts 6 on 2027-03-01, but it can cast 4",
        ),
        (PLANT, {"casts": [cast(FRI + timedelta(1), 2)]}, "casts 2 on 2027-03-06, but it can cast 0"),
        (PLANT, {"casts": [cast(MON, 2, "BONE")]}, "BONE is not cast itself, but glazed from the body BOWL"),
        (PLANT, {"casts": [cast(MON, 2, "JUG")]}, "the plant has no piece or body JUG"),
        (PLANT, {"casts": [cast(MON, 2)]}, "2 of BONE are loaded, but 1 are pending"),
        (PLANT, {"casts": [cast(TUE, 4)]}, "2 of BONE are loaded, but 0 are pending"),
        (PLANT, {"plans": (F1, R1, plan_of(2, "BONE BONE WHITE WHITE"))}, "2 of WHITE are loaded, but 1"),
        (PLANT, {"plans": (F1, plan_of(1, "WHITE* WHITE* WHITE*"), F2)}, "for a refire, but 2 are repaired"),
        (
            PLANT,
            {"plans": (F1, plan_of(1, "BONE"), F2)},
            "kiln S takes only refires, but BONE is loaded unfired",
        ),
        (PLANT, {"plans": (F1, plan_of(1, ""), plan_of(2, "WHITE*"))}, "kiln T takes only first firings"),
        (PLANT, {"plans": EARLY_TOILET}, "the deliveries need 1 more of SEAT"),
        (pottery(closed=[{"date": MON, "piece": "BOWL"}]), {}, "but its moulds give 0"),
        (pottery(closed=[{"date": "2027-02-27", "until": MON, "shop": "hall"}]), {}, "but it can cast 0"),
        (pottery(kilns=[{"kiln": "T", "finish_days": 2}, {"kiln": "S"}]), {}, "but 0 are repaired"),
        (with_firing("F1", cars=3), {}, "this firing of kiln T has no car 4"),
        (with_firing("R1", cars=0), {}, "the plant has no firing R1"),
    ],
)
def test_each_rule_of_the_process_is_checked(plant, changes, fault):
    assert fault in "\n".join(broken_schedule(plant, by_hand(plant, **changes)))


def test_an_ordered_part_can_ship_from_its_day_on():
    for day, faults in ((WED, 0), (THU, 1)):
        plant = pottery(arrivals=[{"piece": "SEAT", "quantity": 1, "date": day}])
        assert len(broken_schedule(plant, by_hand(plant, EARLY_TOILET))) == faults


def test_only_a_schedule_of_the_first_rules_may_cast_while_the_plant_rests():
    plant = pottery(bodies=[BODY | {"shop": None}], closed=[{"date": MON}])
    assert broken_schedule(plant, by_hand(plant, rules=1)) == []
    assert broken_schedule(plant, by_hand(plant)) == [
        "casts: 4 are cast on 2027-03-01, when the whole plant rests"
    ]


def test_the_calendar_rests_only_with_its_kiln_or_the_plant_and_a_row_calls_a_firing_off():
    plant = pottery(
        calendar=[{"kiln": "T", "days": "daily", "time": "06:00"}],
        firings=[{"firing": "off", "kiln": "T", "start": "2027-03-05T06:00", "cars": 0}],
        closed=[
            {"date": MON, "shop": "hall"},
            {"date": TUE, "until": WED, "kiln": "T"},
            {"date": THU, "piece": "BOWL"},
        ],
    )
    assert [firing.start.date() for firing in horizon(plant, MON, 5)] == [MON, THU]


def test_plan_loads_glazed_pieces_on_the_cars_that_go_in_and_leaves_a_refire_kiln_empty():
    pieces = [{"piece": code, "pending": 3, "repaired": 2, **BOWL} for code in ("WHITE", "BONE")]
    plant = with_firing("F1", cars=1).replace(pieces=pottery(pieces=pieces).pieces)
    first, refire, second = solve(plant, Options(**QUICK))
    assert [len(plan.placements) for plan in (first, refire, second)] == [1, 0, 4]
    assert "takes only refires" in refire.warnings[0] and first.gap == pytest.approx(0, abs=1e-6)
    assert [len(plan.placements) for plan in solve(PLANT, Options(**QUICK))] == [1, 0, 0]


def test_a_bought_part_is_never_short_in_a_plan():
    plant = pottery(orders=TABLES["orders"][2:])
    (plan,) = solve(plant, Options(firing="F1", **QUICK))
    assert (plan.delivered, plan.gap) == ({TOILET: 1}, pytest.approx(0, abs=1e-6))


def test_plan_says_once_what_it_leaves_out():
    (warning,) = firing_warnings(PLANT)
    assert warning == (
        "only `schedule` uses finish_days, yield, refire, refire_yield, bodies, shops, lead_days, together, "
        "so a plan loads only pieces that are glazed already"
    )


@pytest.mark.parametrize("position", range(3))
@pytest.mark.parametrize("locked", [(), (2,)])
def test_a_schedules_firing_is_planned_again_with_its_bodies_and_refires(position, locked):
    step = list(steps(PLANT, by_hand()))[position]
    (plan,) = solve(step.plant, Options(previous=step.plan, lock_cars=locked, **QUICK))
    assert plan.placements == step.plan.placements
    assert broken_rules(step.plant, PLANT.firings[position], plan) == []


def test_in_a_mixed_load_a_locked_car_keeps_its_repaired_piece():
    pieces = [{"piece": "WHITE", "pending": 0, "repaired": 1, **BOWL}, TABLES["pieces"][1]]
    plant = pottery(kilns=[{"kiln": "T"}, {"kiln": "S"}], pieces=pieces, bodies=[BODY | {"pending": 1}])
    earlier = plan_of(0, "BONE WHITE* WHITE WHITE*")
    (plan,) = solve(plant, Options(previous=earlier, lock_cars=(3, 4), **QUICK))
    assert plan.placements == earlier.placements[2:]


def test_a_required_order_names_what_must_be_glazed():
    with pytest.raises(InputError, match="1 more of BONE must be glazed first"):
        solve(PLANT, Options(firing="F1", require=(WHITES.order,), **QUICK))
