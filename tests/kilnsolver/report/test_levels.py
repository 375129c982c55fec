"""Each stocked item against its levels."""

from datetime import timedelta

import pytest

from kilnsolver.plan.model import Delivery
from kilnsolver.plant.model import OrderLine, StockLevel
from kilnsolver.report import render_schedule
from kilnsolver.report.findings.schedule.report import ScheduleReport
from tests.examples import changed
from tests.kilnsolver.report.cases import any_schedule, lacking, schedule_of
from tests.kilnsolver.report.reading import records, sheets
from tests.kilnsolver.report.works import Works
from tests.tiny_plants import DAY, tiny_plant


def shelf_of(levels, orders=(), from_stock=()):
    """Ten of each piece, and one assembled set, which is a toilet and a basin. The end is tomorrow."""
    plant = changed("tiny", {code: {"stock": 10} for code in ("BOWL", "TANK", "LID", "BASIN")})
    assemblies = tuple(row.model_copy(update={"stock": int(row.item == "SET")}) for row in plant.assemblies)
    plant = plant.replace(assemblies=assemblies, stock_levels=tuple(levels), orders=tuple(orders))
    files = render_schedule(plant, schedule_of(plant, from_stock=from_stock))
    return {row["Item"]: row for row in records(sheets(files["schedule.xlsx"])["Stock levels"])}


def test_a_shared_part_counts_once_and_every_minimum_comes_before_a_maximum():
    rows = shelf_of([StockLevel(item="WC", min_stock=2, max_stock=9), StockLevel(item="SET", min_stock=5)])
    assert {item: (row["Free now"], row["Status"]) for item, row in rows.items()} == {
        "WC": (6, "Within its levels"),
        "SET": (5, "Within its levels"),
    }


def test_what_order_lines_take_is_not_free_unless_they_are_due_after_the_end():
    days = {"SHIPPED": 5, "DUE": 1, "LATER": 2}
    orders = [
        OrderLine(order=name, item="WC", quantity=3, due=DAY + timedelta(n)) for name, n in days.items()
    ]
    shipped = Delivery(**orders[0].key._asdict(), quantity=3)
    [row] = shelf_of([StockLevel(item="WC", min_stock=5)], orders, [shipped]).values()
    assert (row["On hand"], row["Free now"], row["Free by the end"]) == (10, 4, 4)
    assert row["Status"] == "Ends below its minimum"


@pytest.mark.parametrize(
    ("sales", "left", "below", "status"),
    [
        (7, 9, "", "Above its maximum"),
        (28, 6, "", "Within its levels"),
        (49, 3, DAY + timedelta(1), "Ends below its minimum"),
        (84, -2, DAY + timedelta(1), "Runs out on Tue\xa02\xa0Mar"),
    ],
)
def test_sales_draw_on_the_shelf_and_may_be_more_than_there_is(sales, left, below, status):
    [row] = shelf_of([StockLevel(item="WC", min_stock=4, max_stock=8, sales_per_week=sales)]).values()
    assert (row["Free by the end"], row["Sales by the end"], row["Left after sales"]) == (10, 10 - left, left)
    assert (row["First below minimum"], row["Status"]) == (below, status)


def test_all_free_units_can_be_sold_together_without_harm_to_a_delivery_and_no_more():
    free = 0
    for seed in range(400):
        plant = tiny_plant(seed, process=True)
        if not plant.stock_levels:
            continue
        schedule = any_schedule(plant, seed)
        works, levels = Works(plant, schedule), ScheduleReport(plant, schedule).levels
        assert {level.shelf.item for level in levels} == {row.item for row in plant.stock_levels}
        for days in zip(*(level.days for level in levels), strict=True):
            units = [
                level.shelf.item for level, one in zip(levels, days, strict=True) for _ in range(one.free)
            ]
            for day in (day for day in {*works.days, days[0].day} if day >= days[0].day):
                cut = sum(ready <= day for ready in works.ready)
                assert not set(lacking(plant, units, works.stock(cut))) - plant.bought
        free += len(units)
        if not plant.bought and not any(works.left(line, len(works.plans)) for line in plant.lines.values()):
            stock = works.stock(len(works.plans))
            assert all(lacking(plant, [*units, level.shelf.item], stock) for level in levels)
    assert free
