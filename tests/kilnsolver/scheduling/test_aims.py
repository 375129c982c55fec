"""What a schedule does where the cost leaves it a choice, what it proves, and what it refuses."""

import pytest

from kilnsolver import InputError
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.scheduling.amend import amend
from kilnsolver.scheduling.problem import build
from tests.examples import example
from tests.kilnsolver.scheduling.cases import completions, day, plant_of, scheduled


def test_the_early_firings_are_filled_in_order_of_due_date():
    plant = plant_of({"A": {"pending": 4}, "B": {"pending": 4}}, [("A", 4, 12), ("B", 4, 9)], compartments=4)
    assert completions(scheduled(plant)) == [1, 0]


def test_pieces_that_nobody_ordered_take_only_room_that_would_stay_empty():
    plant = plant_of({"IDLE": {"pending": 9}, "A": {"pending": 6}}, [("A", 6, 40)], compartments=4)
    loads = [dict(plan.loaded) for plan in scheduled(plant, days=3).plans]
    assert loads == [{"A": 4}, {"A": 2, "IDLE": 2}, {"IDLE": 4}]


def test_what_the_stock_covers_ships_before_any_firing():
    schedule = scheduled(plant_of({"A": {"stock": 3}}, [("A", 3, 0)]))
    assert [(row.order, row.quantity) for row in schedule.from_stock] == [("O0", 3)]


def test_a_plant_without_orders_gets_empty_firings():
    schedule = scheduled(plant_of({"A": {}}, []), days=2)
    assert (schedule.cost, schedule.lines, [plan.placements for plan in schedule.plans]) == (0, (), [(), ()])


def test_a_piece_that_makes_a_firing_end_the_next_day_waits_for_a_later_one():
    pieces = {"QUICK": {"pending": 2, "min_hours": 10}, "SLOW": {"pending": 2, "min_hours": 30}}
    schedule = scheduled(plant_of(pieces, [("QUICK", 2, 0), ("SLOW", 2, 5)]))
    assert (schedule.cost, completions(schedule)) == (0, [0, 2])
    assert schedule.by_due_date.cost == 12 * 4


def test_the_bound_sees_that_two_colours_cannot_both_be_first():
    pieces = {"W": {"pending": 2, "colour": "white"}, "B": {"pending": 5, "colour": "black"}}
    conflicts = [{"colour_a": "white", "colour_b": "black"}]
    schedule = scheduled(plant_of(pieces, [("W", 2, 0), ("B", 5, 0)], colour_conflicts=conflicts))
    assert (completions(schedule), schedule.cost, schedule.bound) == ([1, 0], 12 * 4, 12 * 4)


def test_a_firm_line_pushes_out_the_line_that_loses_least():
    orders = [("A", 2, 0), ("A", 4, 0), ("A", 2, 0)]
    before = scheduled(plant_of({"A": {"pending": 8}}, orders[:2], compartments=6))
    plant = plant_of({"A": {"pending": 8}}, orders, compartments=6)
    assert completions(amend(plant, before)) == [0, 0, 1]
    assert completions(amend(plant, before, firm=list(plant.lines)[2:])) == [1, 0, 0]


def test_amending_an_unchanged_schedule_on_decks_costs_nothing():
    plant = example("shifts")
    schedule = scheduled(plant, generations=1, days=5)
    amended = amend(plant, schedule)
    assert broken_schedule(plant, amended) == []
    assert amended.cost <= schedule.cost <= schedule.by_due_date.cost


def test_a_kept_load_of_pieces_that_are_gone_is_refused_by_name():
    kept = scheduled(plant_of({"A": {"pending": 4}}, [("A", 4, 0)])).plans[:1]
    with pytest.raises(InputError, match="firing K at 2027-03-01 00:00 has 3 more of A than can be there"):
        scheduled(plant_of({"A": {"pending": 1}}, [("A", 4, 0)]), kept)


def test_a_kept_load_gets_the_casts_that_it_counts_on():
    plant = plant_of({"A": {"cast_days": 2}}, [("A", 4, 2)])
    schedule = scheduled(plant_of({"A": {"cast_days": 2}}, []), scheduled(plant).plans[2:3])
    assert [(cast.date, cast.quantity) for cast in schedule.casts] == [(day(0), 4)]


def test_too_many_firings_for_the_plant_are_refused_with_the_most_that_it_can_have(monkeypatch):
    monkeypatch.setattr(build, "MAX_CELLS", 20)
    with pytest.raises(InputError, match=r"days: 14 firings are too many .* 2 order lines\. The most is 10"):
        scheduled(plant_of({"A": {}}, [("A", 1, 0), ("A", 1, 1)]))


def test_a_load_gives_way_to_a_nearer_line_overnight_but_not_on_its_own_day():
    pieces = {"A": {"pending": 4}, "B": {"pending": 4}}
    firings = [{"firing": f"F{n}", "kiln": "K", "start": f"{day(n)}T06:00"} for n in (1, 2)]
    before = scheduled(plant_of(pieces, [("A", 4, 9)], compartments=4, firings=firings))
    plant = plant_of(pieces, [("A", 4, 9), ("B", 4, 2)], compartments=4, firings=firings)
    assert completions(scheduled(plant, previous=before)) == [1, 2]
    assert completions(scheduled(plant, previous=before, date=day(1))) == [2, 1]
