"""A tunnel's like shifts of one day are planned as one, and loaded one by one."""

import pytest

from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.scheduling.problem.scope import Scope
from tests.kilnsolver.scheduling.cases import BOX, DAY, completions, plant_of, scheduled

PIECES = {"A": {"pending": 40, "colour": "white"}, "B": {"pending": 1, "colour": "black"}}


def tunnel(hours=1, shuttle_hours=1, **tables):
    """Three shifts of four cars that take two pieces each, and a refire between the first two."""
    shifts = [{"kiln": "T", "days": "daily", "time": f"{hour:02}:00", "hours": hours} for hour in (6, 14, 22)]
    return plant_of(
        PIECES,
        [("A", 24, 0), ("A", 16, 1)],
        compartments=0,
        kilns=[{"kiln": "T", "fires": "first"}, {"kiln": "S", "fires": "refire"}],
        cars=[{"kiln": kiln, "car_type": "C", "count": 4, "max_weight_kg": 99} for kiln in "TS"],
        decks=[{"car_type": "C", "deck": "D", **BOX, "width_mm": 200}],
        calendar=[*shifts, {"kiln": "S", "days": "daily", "time": "10:00", "hours": shuttle_hours}],
        **tables,
    )


@pytest.mark.parametrize(
    ("plant", "columns"),
    [
        (tunnel(), [[1], [0, 2, 3]]),
        (tunnel(hours=8), [[1], [0, 2], [3]]),
        (tunnel(shuttle_hours=20), [[0], [1], [2, 3]]),
        (tunnel(colour_conflicts=[{"colour_a": "white", "colour_b": "black"}]), [[0], [1], [2], [3]]),
    ],
    ids=["all alike", "the night ends tomorrow", "a slow firing between", "colours conflict"],
)
def test_shifts_are_joined_only_where_it_makes_no_difference_which_takes_a_piece(plant, columns):
    assert Scope(plant, ScheduleOptions(date=DAY, days=1)).columns == [[], *columns]


def test_a_kept_shift_stays_apart():
    kept = scheduled(tunnel(), days=1).plans[:1]
    assert Scope(tunnel(), ScheduleOptions(date=DAY, days=1), kept).columns == [[], [0], [1], [2, 3]]


def test_joined_shifts_are_all_filled_and_the_last_makes_the_deliveries():
    schedule = scheduled(tunnel(), days=2)
    assert broken_schedule(tunnel(), schedule) == []
    first_day = schedule.plans[:4]
    assert [(len(plan.placements), len(plan.deliveries)) for plan in first_day] == [
        (8, 0),
        (0, 0),
        (8, 0),
        (8, 1),
    ]
    assert completions(schedule) == [0, 1]
