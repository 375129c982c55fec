"""The reports' pages in real Chromium: on a phone, on a desk and on paper."""

from datetime import datetime
from io import BytesIO

import pytest
from pypdf import PdfReader

from kilnsolver.disk import write_files
from kilnsolver.report import Stamp, render, render_schedule
from tests.examples import example
from tests.kilnsolver.report.cases import any_schedule, by_due_date, changed
from tests.tiny_plants import tiny_plant

STAMP = Stamp(datetime(2027, 3, 1, 2), "20270301-020000-abcdef", home="/")
CLIPPED = """() => [...document.querySelectorAll("html, body *:not(svg *, .lanes span)")]
    .filter((e) => e.clientWidth && e.scrollWidth > e.clientWidth + 1)
    .map((e) => e.outerHTML.slice(0, 80))"""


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
        page.goto((tmp_path / f"{name}.html").as_uri())
        page.evaluate("() => document.querySelectorAll('details').forEach((d) => (d.open = true))")
        page.add_style_tag(content="* { content-visibility: visible !important }")
        for width in (390, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate(CLIPPED) == [], (name, width)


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
