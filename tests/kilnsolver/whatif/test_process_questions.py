"""Promises and trials on plants with the whole process."""

from datetime import datetime, time, timedelta

import pytest

from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.whatif.promise import promise
from kilnsolver.whatif.trials import extra_firing, try_firings
from tests.kilnsolver.flow.chance import chance_schedule
from tests.kilnsolver.flow.pottery import (
    BODY,
    FRI,
    MON,
    PLANT,
    TABLES,
    THU,
    TUE,
    WED,
    by_hand,
    cast,
    plan_of,
    pottery,
)
from tests.tiny_plants import DAY, tiny_plant

NOON = datetime.combine(MON, time(12))


def daily(**tables):
    """One kiln that fires from Monday to Friday, with nothing ordered, nothing waiting and no rejects."""
    firings = [{"firing": f"F{n}", "kiln": "T", "start": f"2027-03-0{n}T06:00"} for n in range(1, 6)]
    pieces = [row | {"pending": 0, "yield": 1, "refire": 0} for row in TABLES["pieces"]]
    bodies = [BODY | {"pending": 0, "cast_days": 1}]
    usual = {"kilns": [{"kiln": "T"}, {"kiln": "S"}], "orders": [], "bodies": bodies}
    return pottery(firings=firings, pieces=pieces, **usual | tables)


def idle(plant, casts=()):
    return by_hand(plant, [plan_of(n, "", plant=plant) for n in range(5)], casts)


@pytest.mark.parametrize("whose", [{"shop": "hall"}, {"piece": "BOWL"}, {}])
def test_a_promise_waits_for_the_closed_days_of_casting(whose):
    plant = daily(closed=[{"date": MON, "until": WED, **whose}])
    answer = promise(plant, idle(plant), "BONE", 1, seconds=None)
    assert answer.completes == FRI and {row.date for row in answer.schedule.casts} == {THU}


def test_todays_casts_keep_their_shops_room_and_their_green_loss():
    plant = daily()
    schedule = idle(plant, [cast(MON, 4)])
    three, four = (promise(plant, schedule, "BONE", n, seconds=None, now=NOON) for n in (3, 4))
    assert (three.completes, four.completes) == (TUE, WED)
    assert [row for row in four.schedule.casts if row.date == MON] == [cast(MON, 4)]


def test_a_promise_waits_for_a_bought_part():
    plant = daily()
    assert promise(plant, idle(plant), "WC", 1, seconds=None).completes == THU


def test_a_schedule_of_the_first_rules_keeps_its_casts_of_a_closed_day():
    plant = daily(bodies=[BODY | {"shop": None, "cast_days": 1}], closed=[{"date": MON}])
    schedule = idle(plant, [cast(MON, 4)]).model_copy(update={"rules": 1})
    assert promise(plant, schedule, "BONE", 4, seconds=None, now=NOON).completes == TUE


def test_a_trial_keeps_approved_loads_with_their_bodies_and_refires():
    schedule = by_hand().model_copy(update={"kept": (1, 2)})
    trial = try_firings(PLANT, schedule, add=[extra_firing("T", datetime(2027, 3, 5, 6))], now=NOON)
    assert [plan.placements for plan in trial.schedule.plans[:3]] == [
        plan.placements for plan in schedule.plans
    ]
    assert trial.cost_after <= trial.cost_before


@pytest.mark.parametrize("seed", range(25))
def test_any_schedule_can_be_asked_at_any_hour(seed):
    plant = tiny_plant(seed, firings=4, process=True)
    schedule = chance_schedule(plant, DAY, seed)
    now = datetime.combine(DAY, time()) + timedelta(hours=seed % 5 * 13)
    answer = promise(plant, schedule, plant.pieces[0].piece, 1, seconds=0, now=now)
    assert answer.schedule is None or broken_schedule(answer.plant, answer.schedule) == []
    extra = extra_firing(plant.kilns[0].kiln, now + timedelta(days=2, minutes=1))
    trial = try_firings(plant, schedule, add=[extra], now=now)
    assert broken_schedule(trial.plant, trial.schedule) == []


def test_an_approved_load_keeps_the_fraction_of_a_piece_that_todays_casts_leave():
    plant = daily(bodies=[BODY | {"pending": 0, "cast_days": 1, "casts_per_day": 2}])
    plans = [plan_of(n, "BONE BONE BONE" * (n == 2), plant=plant) for n in range(5)]
    schedule = by_hand(plant, plans, [cast(MON, 2), cast(TUE, 2)]).model_copy(update={"kept": (2,)})
    assert promise(plant, schedule, "BONE", 3, seconds=None, now=NOON).completes == WED
