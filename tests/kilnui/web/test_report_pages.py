"""The reports' pages in real Chromium: on a phone, on a desk and on paper."""

import re
from datetime import datetime, timedelta
from io import BytesIO

import pytest
from pypdf import PdfReader

from kilnsolver.disk import write_files
from kilnsolver.plan.model import Placement
from kilnsolver.plan.schedule import Cast
from kilnsolver.plan.score import scored_plan
from kilnsolver.plant.model import Body, Shop, StockLevel
from kilnsolver.report import Stamp, render, render_schedule
from kilnsolver.report.wording.words import words_in
from tests.examples import example
from tests.kilnsolver.report.cases import any_schedule, by_due_date, changed, schedule_of
from tests.tiny_plants import DAY, tiny_plant

STAMP = Stamp(datetime(2027, 3, 1, 2), "20270301-020000-abcdef", home="/")
CLIPPED = """() => [...document.querySelectorAll("html, body *:not(svg *, .lanes span)")]
    .filter((e) => e.clientWidth && e.scrollWidth > e.clientWidth + 1)
    .map((e) => e.outerHTML.slice(0, 80))"""


def assert_nothing_clipped(page, path):
    page.goto(path.as_uri())
    page.evaluate("() => document.querySelectorAll('details').forEach((d) => (d.open = true))")
    page.add_style_tag(content="* { content-visibility: visible !important }")
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(CLIPPED) == [], (path, width)


def first_firing(name, cars):
    plant = example(name)
    few = tuple(row.model_copy(update={"count": cars}) for row in plant.cars)
    plant = plant.replace(firings=plant.firings[:1], cars=few, orders=plant.orders[:40])
    return plant, by_due_date(plant)


@pytest.mark.parametrize("language", ["en", "es"])
def test_no_page_is_cut_off_on_a_phone_or_a_desk(page, tmp_path, language):
    plant = changed(tiny_plant(5), "orders", 0, order="O" * 200, customer="C" * 200)
    write_files(tmp_path / "plan", render(*first_firing("tunnel", 1), language, STAMP))
    write_files(tmp_path / "schedule", render_schedule(plant, any_schedule(plant, 5), language, STAMP))
    for name in ("plan/F1", "plan/overview", "schedule/F1", "schedule/schedule"):
        assert_nothing_clipped(page, tmp_path / f"{name}.html")


# Each on the paper that is the shorter for it.
@pytest.mark.parametrize(("plant", "paper"), [("tunnel", "A4"), ("workshop", "Letter")])
def test_each_car_gets_one_printed_page_and_every_page_bears_the_stamp(page, tmp_path, plant, paper):
    write_files(tmp_path, render(*first_firing(plant, 3), "en", STAMP))
    page.goto((tmp_path / "F1.html").as_uri())
    printed = page.pdf(format=paper, landscape=plant == "tunnel")
    texts = [sheet.extract_text() for sheet in PdfReader(BytesIO(printed)).pages]
    assert all(STAMP.job in text and "Not approved" in text and "Firing F1" in text for text in texts)
    for number, text in enumerate(texts[-3:], 1):
        assert f"Car {number}" in text
        assert "Checked by" in text


@pytest.mark.parametrize(("cars", "boxed"), [(6, False), (7, True)])
def test_a_few_cars_are_all_in_sight_and_only_many_scroll_in_a_box(page, tmp_path, cars, boxed):
    write_files(tmp_path, render(*first_firing("workshop", cars), "en", STAMP))
    page.goto((tmp_path / "F1.html").as_uri())
    assert page.locator(".cars > *").count() == cars
    assert page.locator(".cars").evaluate("(box) => box.scrollHeight > box.clientHeight") == boxed


def casting(bodies):
    """Two shops that cast so many bodies each on two days, and one firing that glazes and refires."""
    plant = example("tiny")
    rows = [
        Body(body=f"ONEPIECE-{shop}{n:02}", pending=9, cast_days=4, casts_per_day=144, batch=24, shop=shop)
        for shop in "AB"
        for n in range(bodies)
    ]
    process = {"body": rows[0].body, "pending": 0, "yield_": 0.8, "refire": 0.1, "repaired": 1}
    plant = changed(plant, "pieces", 0, **process).replace(
        bodies=tuple(rows),
        shops=(Shop(shop="A"), Shop(shop="B")),
        stock_levels=(StockLevel(item="WC", min_stock=20, max_stock=40, sales_per_week=15),),
    )
    casts = [Cast(piece=row.body, date=DAY + timedelta(n), quantity=120) for row in rows for n in range(2)]
    load = [Placement(car=car, compartment="A", piece="BOWL", refire=car == 2) for car in (1, 2)]
    return plant, schedule_of(plant, scored_plan(plant, plant.firings[0], load, {}), casts=casts)


@pytest.mark.parametrize(
    ("bodies", "language"), [(1, "en"), (40, "es"), (88, "es"), (150, "en"), (150, "es"), (240, "es")]
)
def test_each_shops_casting_list_for_a_day_fits_one_printed_page(page, tmp_path, bodies, language):
    plant, schedule = casting(bodies)
    write_files(tmp_path, render_schedule(plant, schedule, language, STAMP))
    page.goto((tmp_path / "schedule.html").as_uri())
    page.select_option("#printing", f"day-{DAY + timedelta(1)}")
    texts = [sheet.extract_text() for sheet in PdfReader(BytesIO(page.pdf(format="Letter"))).pages]
    assert [set(re.findall(r"ONEPIECE-[AB]\d+", text)) for text in texts] == [
        {row.body for row in plant.bodies if row.shop == shop} for shop in "AB"
    ]
    assert all(STAMP.job in text and words_in(language)("list.cast_by") in text for text in texts)


def test_the_casting_lists_print_with_the_page_or_alone_or_not_at_all(page, tmp_path):
    write_files(tmp_path, render_schedule(*casting(3)))
    page.goto((tmp_path / "schedule.html").as_uri())
    lists = {}
    for choice in ("all", "office", "casting"):
        page.select_option("#printing", choice)
        lists[choice] = ["Really" in x.extract_text() for x in PdfReader(BytesIO(page.pdf())).pages]
    assert lists["casting"] == [True] * 4
    assert not any(lists["office"])
    assert lists["all"] == lists["office"] + lists["casting"]


@pytest.mark.parametrize("language", ["en", "es"])
def test_no_list_of_the_process_is_cut_off_on_a_phone_or_a_desk(page, tmp_path, language):
    write_files(tmp_path, render_schedule(*casting(45), language, STAMP))
    for name in ("schedule", "F1"):
        assert_nothing_clipped(page, tmp_path / f"{name}.html")
