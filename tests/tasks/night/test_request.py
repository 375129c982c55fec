"""What a night asks the workers for."""

from datetime import date, datetime

import pytest

from config.settings import Settings
from kilnsolver import InputError, Options, ScheduleOptions
from tasks.night.request import Moment, request_for
from tests.examples import changed
from tests.kilnsolver.plan.schedules import DAY, GREEN_LOAD, PLANT, by_hand, plan_of

NIGHT = Moment(datetime(2027, 3, 1, 2), DAY, DAY)
DAILY = changed("tiny", firings=[], calendar=[{"kiln": "K1", "days": "daily", "time": "23:00"}])


def request(plant=DAILY, approved=(), moment=NIGHT, wishes=None, **settings):
    return request_for(plant, approved, by_hand(), moment, Settings.load(**settings), wishes or {})


def test_a_night_schedules_a_fortnight_from_the_last_schedule_in_the_time_of_its_near_firings():
    asked = request(nightly_options={"time_limit": 20})
    assert (len(asked.firings), asked.near_until) == (14, datetime(2027, 3, 4, 2))
    assert (asked.options.time_limit, asked.options.previous) == (60, by_hand())
    assert request(nightly_options={"time_limit": 20}, wishes={"time_limit": 5}).options.time_limit == 5


@pytest.mark.parametrize(
    "settings", [{"nightly_mode": "firings"}, {"nightly_options": {"objective": "paper"}}]
)
def test_a_night_may_plan_firing_by_firing(settings):
    asked = request(**settings)
    assert isinstance(asked.options, Options) and len(asked.firings) == 3


def test_a_schedule_takes_no_option_of_plan():
    with pytest.raises(InputError, match="a schedule has no objective"):
        request(nightly_mode="schedule", nightly_options={"objective": "paper"})


def test_a_night_follows_the_plants_policy_unless_a_wish_stands_over_it():
    policy = {"spares": 1, "cast_early": 0, "shelf_priority": 2}
    asked = request(nightly_options=policy, wishes={"spares": 0})
    assert asked.options.policy.model_dump() == policy | {"spares": 0}
    with pytest.raises(InputError, match="setting nightly_options: option shelf_priority"):
        request(nightly_options={"shelf_priority": -1})


def test_an_evening_run_has_tonights_firing_but_casts_from_tomorrow():
    tomorrow = date(2027, 3, 2)
    asked = request(moment=Moment(datetime(2027, 3, 1, 22), tomorrow, tomorrow))
    assert (asked.firings[0].start, asked.options.cast_from) == (datetime(2027, 3, 1, 23), tomorrow)


def test_a_plant_whose_firings_have_run_out_gets_a_warning():
    asked = request(PLANT, moment=Moment(datetime(2027, 4, 1), date(2027, 4, 1), date(2027, 4, 1)))
    assert (asked.firings, asked.warnings) == ([], ["no firing starts in the next 3 days"])


def test_an_approved_load_gets_from_nowhere_only_what_can_no_longer_be_cast():
    load = [plan_of(1, GREEN_LOAD, {})]
    asked = request(PLANT, load)
    assert isinstance(asked.options, ScheduleOptions) and (asked.plant, asked.kept) == (PLANT, load)
    too_late = request(PLANT, load, NIGHT._replace(cast_from=date(2027, 3, 2)))
    assert too_late.plant.piece_by_code["BASIN-G"].pending == 2 and "2 of BASIN-G" in too_late.warnings[0]
