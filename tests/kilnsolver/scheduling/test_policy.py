"""What is made beyond the orders, and how early: spares, even days, and the shelf."""

from collections import Counter

import pytest

from tests.kilnsolver.scheduling.cases import DAY, casts, completions, day, fired, plant_of, scheduled


def with_shelf(piece, orders=(), **levels):
    return plant_of({"BOWL": piece}, orders, stock_levels=[{"item": "BOWL", **levels}])


def shelf_by_day(schedule, stock, sold_per_day=0):
    """Of a plant that fires one piece daily, without rejects or orders."""
    levels = []
    for offset, plan in enumerate(schedule.plans):
        stock += len(plan.placements)
        levels.append(stock - sold_per_day * offset)
    return levels


def test_more_spares_are_cast_the_higher_the_option_and_none_at_0():
    plant = plant_of({"BOWL": {"cast_days": 3, "yield": 0.8}}, [("BOWL", 16, 3)], compartments=40)
    none, some, many = (sum(row.quantity for row in scheduled(plant, spares=z).casts) for z in (0, 2, 4))
    assert 20 == none < some < many


@pytest.mark.parametrize("early", [0, 2, 5])
def test_a_body_is_dry_so_many_days_before_its_firing(early):
    firings = [{"firing": "F", "kiln": "K", "start": f"{day(9)}T06:00"}]
    plant = plant_of({"BOWL": {"cast_days": 2}}, [("BOWL", 6, 9)], firings=firings)
    assert casts(scheduled(plant, cast_early=early)) == [("BOWL", 7 - early, 6)]


@pytest.mark.parametrize("hands", [None, 30])
def test_a_shops_days_are_even_when_it_has_room(hands):
    plant = plant_of(
        {code: {"cast_days": 2, "shop": "bench"} for code in ("BOWL", "TANK")},
        [("BOWL", 24, 9), ("TANK", 12, 9)],
        compartments=40,
        shops=[{"shop": "bench", "days": "Mon-Fri", "casts_per_day": hands}],
        firings=[{"firing": "F", "kiln": "K", "start": f"{day(9)}T06:00"}],
    )
    by_day = Counter()
    for cast in scheduled(plant, cast_early=0).casts:
        by_day[(cast.date - DAY).days] += cast.quantity
    assert by_day == dict.fromkeys([0, 1, 2, 3, 4, 7], 6)


@pytest.mark.parametrize(("stock", "least", "most"), [(0, 20, 32), (5, 9, 11), (3, 7, 7), (12, 4, 12)])
def test_a_shelf_is_filled_to_between_its_levels(stock, least, most):
    piece = {"stock": stock, "cast_days": 2, "casts_per_day": 4}
    schedule = scheduled(with_shelf(piece, min_stock=least, max_stock=most))
    assert least <= stock + fired(schedule)["BOWL"] <= most
    assert sum(row.quantity for row in schedule.casts) == fired(schedule)["BOWL"]


def test_a_shelf_without_a_max_stock_is_filled_to_its_min_stock():
    assert fired(scheduled(with_shelf({"stock": 2, "cast_days": 1}, min_stock=9))) == {"BOWL": 7}


def test_a_shelf_that_is_too_full_gets_nothing():
    schedule = scheduled(with_shelf({"stock": 15, "cast_days": 1}, min_stock=4, max_stock=12))
    assert (fired(schedule), casts(schedule)) == ({}, [])


@pytest.mark.parametrize("supply", [{"cast_days": 1}, {"pending": 99}], ids=["cast", "waiting"])
@pytest.mark.parametrize("sold_per_day", [0, 1, 3])
def test_a_shelf_stays_between_its_levels_as_it_is_sold(sold_per_day, supply):
    plant = with_shelf(
        {"stock": 10} | supply, min_stock=10, max_stock=24, sales_per_week=7 * sold_per_day or None
    )
    levels = shelf_by_day(scheduled(plant), 10, sold_per_day)
    assert min(levels) >= 10 and max(levels) <= 24, levels


def test_the_shelf_is_filled_on_top_of_what_the_orders_take():
    schedule = scheduled(
        with_shelf({"stock": 6, "cast_days": 1}, [("BOWL", 15, 4)], min_stock=6, max_stock=8)
    )
    assert schedule.cost == 0
    assert 15 <= fired(schedule)["BOWL"] <= 17


def test_the_shelf_delays_an_order_only_if_it_has_priority():
    """The kiln takes four a day, which the order needs until it is due. The shelf sells as many."""
    plant = plant_of(
        {"ORDERED": {"pending": 12}, "STOCKED": {"pending": 99}},
        [("ORDERED", 12, 2)],
        compartments=4,
        stock_levels=[{"item": "STOCKED", "min_stock": 8, "max_stock": 16, "sales_per_week": 28}],
    )
    modest, pressing = (scheduled(plant, shelf_priority=priority) for priority in (0, 10))
    assert (completions(modest), modest.cost) == ([2], 0)
    assert pressing.cost > 0 and "STOCKED" in pressing.plans[0].loaded
