"""Which firings a plant has, from its rows, its calendar and its closed days."""

from datetime import date, datetime

import pytest

from kilnsolver.errors import InputError
from kilnsolver.plant.calendar import horizon, last_listed, next_firings
from tests.examples import changed

MONDAY = date(2027, 3, 1)
TWICE_A_WEEK = [{"kiln": "K1", "days": "Mon, Thu", "time": "06:00", "hours": 14}]


def names(firings):
    return [firing.firing for firing in firings]


def test_the_horizon_counts_its_days_from_the_first_firing():
    plant = changed("tiny", firings=[], calendar=TWICE_A_WEEK)
    firings = horizon(plant, date(2027, 3, 2), 7)
    assert names(firings) == ["K1-2027-03-04-0600", "K1-2027-03-08-0600"]
    assert (firings[0].start, firings[0].hours) == (datetime(2027, 3, 4, 6), 14)
    assert last_listed(plant) is None


def test_a_row_adds_to_the_calendar_or_replaces_its_like_even_on_a_closed_day():
    plant = changed("tiny", calendar=TWICE_A_WEEK, closed=[{"date": "2027-03-02"}, {"date": "2027-03-04"}])
    assert names(horizon(plant, MONDAY, 8)) == ["F1", "F2", "K1-2027-03-08-0600"]


def test_a_plant_without_firings_fires_daily():
    plant = changed("tiny", firings=[], closed=[{"date": "2027-03-02", "kiln": "K1"}])
    assert [firing.start.day for firing in horizon(plant, MONDAY, 3)] == [1, 3]
    assert names(next_firings(plant, MONDAY)) == ["K1"]


def test_booked_and_started_firings_are_left_out():
    plant = changed("tiny", booked=[{"firing": "F1", "start": "2027-03-01T06:00"}])
    assert names(horizon(plant, MONDAY, 14)) == names(next_firings(plant)) == ["F2"]
    assert names(horizon(changed("tiny"), MONDAY, 14, datetime(2027, 3, 1, 7))) == ["F2"]


@pytest.mark.parametrize(
    ("tables", "day", "days", "message"),
    [
        ({}, date(2027, 3, 3), 14, "firings: none is left from 2027-03-03 on: the last starts on 2027-03-02"),
        ({}, MONDAY, 10**9, "days: a schedule covers 1 to 366 days"),
        ({"firings": [], "calendar": TWICE_A_WEEK}, date.max, 14, "calendar: no firing starts"),
        (
            {"calendar": [{"kiln": "K1", "days": "daily", "time": f"{hour:02}:00"} for hour in range(24)]},
            MONDAY,
            60,
            "more than 1,000 firings",
        ),
    ],
)
def test_a_horizon_that_cannot_be_planned_names_the_cause(tables, day, days, message):
    with pytest.raises(InputError, match=message):
        horizon(changed("tiny", **tables), day, days)
