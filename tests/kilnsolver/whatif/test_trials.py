from datetime import datetime

import pytest

from kilnsolver import InputError
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.whatif.trials import extra_firing, try_firings
from tests.kilnsolver.whatif.basins import basins, march, scheduled
from tests.tiny_plants import tiny_plant


def changes(trial):
    assert broken_schedule(trial.plant, trial.schedule) == []
    assert sum(row.cost for row in trial.effects) == trial.cost_after - trial.cost_before
    return [(row.order, row.after, row.cost) for row in trial.effects]


def test_a_firing_less_names_the_lines_that_lose(booked_out):
    trial = try_firings(*booked_out, drop=[2])
    assert changes(trial) == [("C", march(4), 4 * 11)]
    assert (trial.late_before, trial.late_after) == (0, 1)


def test_a_firing_that_nobody_needs_changes_no_line(booked_out):
    assert changes(try_firings(*booked_out, drop=[3])) == []


def test_a_firing_more_names_the_lines_that_gain():
    plant = basins({"A": (1, 4, 1)})
    trial = try_firings(plant, scheduled(plant), add=[extra_firing("K", datetime(2027, 3, 1, 18))])
    assert changes(trial) == [("A", march(1), -4 * 14)]
    assert trial.schedule.plans[1].firing == "K-2027-03-01-1800"


def test_an_unfinished_line_does_not_gain_from_the_loss_of_the_last_firing():
    plant = basins({"A": (1, 30, 1)})
    assert changes(try_firings(plant, scheduled(plant), drop=[3])) == []


@pytest.mark.parametrize("calendar", [[], [{"kiln": "K", "days": "daily", "time": "06:00"}]])
def test_a_recurring_firing_is_dropped_without_another_taking_its_place(calendar):
    plant = basins({"A": (1, 2, 1)}, firings=[], calendar=calendar)
    trial = try_firings(plant, scheduled(plant, days=3), drop=[0])
    assert changes(trial) == [("A", march(2), 4 * 12)]
    assert [plan.start.date() for plan in trial.schedule.plans] == [march(2), march(3)]


def test_a_firing_before_the_first_leaves_the_last_in_the_schedule():
    plant = basins({"A": (1, 2, 1)})
    plant = plant.replace(firings=plant.firings[1:])
    trial = try_firings(plant, scheduled(plant, days=3), add=[extra_firing("K", datetime(2027, 3, 1, 6))])
    assert (changes(trial), len(trial.schedule.plans)) == ([("A", march(1), -4 * 12)], 4)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"drop": [4]}, "no firing at position 4"),
        ({"drop": [0, 1, 2, 3]}, "not all can be dropped"),
        ({"drop": [0], "now": datetime(2027, 3, 1, 7)}, "F1 is approved or has started"),
        ({"add": [extra_firing("X", datetime(2027, 3, 2))]}, "no kiln X"),
        ({"add": [extra_firing("K", datetime(2027, 3, 2, 6))]}, "already fires at 2027-03-02 06:00"),
        ({"add": [extra_firing("K", datetime(2027, 3, 15))]}, "from 2027-03-01 00:00 to 2027-03-14"),
        ({"add": [extra_firing("K", datetime(2027, 3, 2))], "now": datetime(2027, 3, 3)}, "from 2027-03-03"),
    ],
)
def test_a_trial_that_cannot_be_made_is_refused(booked_out, question, message):
    with pytest.raises(InputError, match=message):
        try_firings(*booked_out, **question)


def test_an_extra_firing_needs_a_real_length():
    with pytest.raises(InputError, match="the extra firing's hours"):
        extra_firing("K", datetime(2027, 3, 2), hours=-1)


@pytest.mark.parametrize("seed", range(20))
def test_on_random_plants_the_effects_add_up_and_the_schedule_is_valid(seed):
    plant = tiny_plant(seed, firings=6, pieces=4, lines=8)
    schedule = scheduled(plant)
    less = try_firings(plant, schedule, drop=[seed % len(schedule.plans)])
    more = try_firings(plant, schedule, add=[extra_firing("K1", datetime(2027, 3, 2, 1))])
    changes(less), changes(more)
    assert (len(less.schedule.plans), len(more.schedule.plans)) == (
        len(schedule.plans) - 1,
        len(schedule.plans) + 1,
    )
