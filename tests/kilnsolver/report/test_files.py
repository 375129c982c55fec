"""The files as people get them."""

import json
import re
from collections import Counter
from datetime import date, datetime
from io import BytesIO
from string import Formatter
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from hypothesis import given, settings

from kilnsolver import InputError, Plant
from kilnsolver.disk import write_files
from kilnsolver.plan.model import Change, Restrictions
from kilnsolver.records import Sample, Search
from kilnsolver.report import render
from kilnsolver.report.findings.firing import walk
from kilnsolver.report.pages.chart import line_chart
from kilnsolver.report.wording import sentences
from kilnsolver.report.wording.words import LANGUAGES, ranges, words_in
from tests.examples import example
from tests.kilnsolver.report.cases import TINY_BEST, by_due_date, changed, plan_of, planned_plants
from tests.kilnsolver.report.reading import Page, records, sheets
from tests.strategies import seeded

TINY = example("tiny")


@settings(seeded, max_examples=25)
@given(planned_plants())
def test_the_totals_in_the_workbook_and_on_the_page_equal_the_plans(case):
    files = render(*case)
    for plant, plan in walk(*case):
        book, page = sheets(files[f"{plan.firing}.xlsx"]), files[f"{plan.firing}.html"].decode()
        summary = {row[0]: row[1] for row in book["Summary"]}
        units = sum(row.quantity for row in plan.deliveries)
        whole = sum(row.quantity == plant.lines[row.key].quantity for row in plan.deliveries)
        kg = sum(plant.piece_by_code[row.piece].weight_kg for row in plan.placements)
        limit = sum(row.count * row.max_weight_kg for row in plant.cars)
        assert (summary["Units that ship"], summary["Lines completed"]) == (units, whole)
        assert (summary["Score"], summary["Weight"]) == pytest.approx((plan.score, kg / limit))

        loading = records(book["Loading"])
        assert sorted((row["Car"], row["Compartment"], row["Piece"]) for row in loading) == sorted(
            (row.car, row.compartment, row.piece) for row in plan.placements
        )
        assert sum(row["Weight, kg"] for row in loading) == kg
        assert {row["Piece"]: row["Quantity"] for row in records(book["Pick list"])} == plan.loaded
        assert {
            (r["Order"], r["Item"], r["Due"]): r["Ships"] for r in records(book["Deliveries"])
        } == plan.delivered
        waiting = sum(row["Waiting"] for row in records(book["Waiting orders"]))
        assert waiting == sum(line.quantity for line in plant.orders) - units

        assert f'id="units">{units}<' in page
        assert f'id="whole-lines">{whole}<' in page
        assert Counter(re.findall(r"<strong>(P\d)</strong>", page)) == plan.loaded


def test_the_workbook_has_filters_and_real_dates():
    content = render(TINY, [plan_of(TINY, TINY_BEST)])["F1.xlsx"]
    book = sheets(content)
    assert list(book)[:5] == ["Summary", "Loading", "Pick list", "Deliveries", "Waiting orders"]
    assert book["Deliveries"][1] == ["SO-1", "Customer 1", "SET", date(2027, 3, 4), 12, 3, 2, 1]
    assert ["Start", datetime(2027, 3, 1, 6), ""] in book["Summary"]
    with ZipFile(BytesIO(content)) as archive:
        for number in range(2, len(book) + 1):
            assert b"<autoFilter" in archive.read(f"xl/worksheets/sheet{number}.xml")


@pytest.mark.parametrize(
    "name",
    ["<script>alert(1)</script>", "=1+1", "../x", '"><img src=x>', "<r><b</r>", "{name} {{7*7}}", "overview"],
)
def test_names_stay_text(name, tmp_path):
    text = TINY.model_dump_json()
    for usual in ("Customer 1", "SO-1", "BOWL", "bowl", "F1", "K1", "small", "A", "white"):
        text = text.replace(json.dumps(usual), json.dumps(name))
    plant = Plant.model_validate_json(text)
    load = [
        (car, name if slot == "A" else slot, name if code == "BOWL" else code)
        for car, slot, code in TINY_BEST
    ]
    files = render(plant, [plan_of(plant, load, warnings=[name])])
    plain = render(TINY, [plan_of(TINY, TINY_BEST, warnings=["A note"])])

    write_files(tmp_path / "out", files)
    assert len(files) == 5
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == {
        tmp_path / "out" / file for file in files
    }
    for (file, content), usual in zip(files.items(), plain.values(), strict=True):
        if file.endswith(".html"):
            assert Page(content).tags == Page(usual).tags
            assert name in Page(content).text
        elif file.endswith(".xlsx"):
            assert any(name in row for rows in sheets(content).values() for row in rows)
            with ZipFile(BytesIO(content)) as archive:
                for part in archive.namelist():
                    assert not ElementTree.fromstring(archive.read(part)).findall(".//{*}f")


def test_pages_need_nothing_but_the_files_beside_them():
    files = render(TINY, by_due_date(TINY))
    assert [name for name in files if name.endswith(".json")] == ["F1.json", "F2.json"]
    for name in ("F1.html", "overview.html"):
        links = [link for link in Page(files[name]).links if not link.startswith(("#", "data:"))]
        assert links
        assert all(link.removeprefix("./") in files for link in links)


def test_one_plan_always_gives_the_same_files():
    plans = by_due_date(TINY)
    assert render(TINY, plans) == render(TINY, plans)


def test_a_replan_shows_its_changes_and_what_was_fixed():
    plan = plan_of(
        TINY,
        TINY_BEST,
        bound=2,
        gap=0.4781,
        restrictions=Restrictions(locked_cars=[1], excluded_pieces=["BASIN-G"]),
        changes=[Change(car=2, compartment="B", before="BASIN-G", after="BASIN")],
    )
    files = render(TINY, [plan])
    assert sheets(files["F1.xlsx"])["Changes"][1] == [2, "B", "BASIN-G", "BASIN"]
    page = Page(files["F1.html"])
    assert page.tags["mark"] == 1
    for expected in (
        "Locked cars: 1",
        "Excluded pieces: BASIN-G",
        "within 47.81% ",
        "keep to what you fixed",
    ):
        assert expected in page.text


def test_the_search_is_drawn_per_island_against_the_bound():
    history = [Sample(seconds=0.1, scores=(0.5, 0.6, 0.7)), Sample(seconds=0.2, scores=(0.9, 0.7, 1.0))]
    figures = {"seed": 1, "islands": 3, "generations": 2, "migrations": 3, "seconds": 0.2}
    search = Search(algorithm="memetic", stopped_by="time", history=history, **figures)
    page = Page(render(TINY, [plan_of(TINY, TINY_BEST, search=search, bound=1.05, gap=0.006)])["F1.html"])
    assert page.tags["polyline"] == 3
    assert "Bound 1.050000" in page.text


@pytest.mark.parametrize(
    "points", [[(0, 0)], [(0.5, 1.04)], [(1, 0.7), (2, 0.7 + 1e-15)], [(0, -3), (1e6, 4e9)]]
)
def test_a_chart_keeps_its_points_inside_its_frame(points):
    drawn = re.search(r'points="([^"]*)"', line_chart({"a": points}, "x", "y", ("bound", points[-1][1])))[
        1
    ].split()
    assert len(drawn) == len(points)
    assert all(0 < x < 760 and 0 < y < 280 for x, y in (map(float, point.split(",")) for point in drawn))


@pytest.mark.parametrize(
    ("gap", "expected"),
    [
        (0, "proven the best"),
        (1e-6, "within 0.01%"),
        (0.0012, "within 0.12%"),
        (0.00121, "0.13%"),
        (None, "No bound"),
    ],
)
def test_the_gap_in_words_never_claims_more_than_is_proven(gap, expected):
    assert expected in sentences.proof(plan_of(TINY, TINY_BEST, gap=gap), words_in("en"))


def test_dates_that_excel_cannot_hold_are_written_as_text():
    plant = changed(TINY, "orders", 0, due=date(1850, 1, 1))
    assert sheets(render(plant, [plan_of(plant, TINY_BEST)])["F1.xlsx"])["Deliveries"][1][3] == "1850-01-01"


@pytest.mark.parametrize("name", [" a & b <c> ", "bell\x07", "line\nbreak", "_x0041_", "0012", "\U0001f6bd"])
def test_a_cell_holds_its_text_exactly(name):
    plant = changed(TINY, "orders", 0, customer=name)
    content = render(plant, [plan_of(plant, TINY_BEST)])["F1.xlsx"]
    assert sheets(content)["Deliveries"][1][1] == name
    with ZipFile(BytesIO(content)) as archive:
        sheet = ElementTree.fromstring(archive.read("xl/worksheets/sheet2.xml"))
    assert sheet.find("{*}dimension").get("ref") == "A1:" + sheet.findall(".//{*}c")[-1].get("r")


def test_spanish_sheets():
    files = render(TINY, [plan_of(TINY, TINY_BEST)], "es")
    text = Page(files["F1.html"]).text
    assert "Vagoneta 1" in text
    assert "39,5 de 40 kg" in text
    assert "Lista de recogida" in sheets(files["F1.xlsx"])
    with pytest.raises(InputError, match="en or es"):
        render(TINY, [], "fr")


def test_every_language_has_the_same_phrases_and_placeholders():
    def shape(language):
        return {
            key: {field for _, field, _, _ in Formatter().parse("".join(phrase)) if field}
            for key, phrase in words_in(language).phrases.items()
        }

    assert all(shape(language) == shape("en") for language in LANGUAGES)


def test_car_numbers_are_written_as_ranges():
    assert ranges([12, 2, 1, 3, 3, 7]) == "1-3, 7, 12"


def test_a_replans_overview_estimates_the_later_firings():
    plant = changed(TINY, "pieces", 4, max_hours=None)
    first = plan_of(plant, TINY_BEST)
    earlier = plan_of(plant, [(1, "B", "BASIN-G"), (1, "A", "BOWL")], plant.firings[1])
    kept = plan_of(plant, [(1, "B", "BASIN-G")], plant.firings[1])

    def overview(later):
        files = render(plant, [first], later=later)
        assert sorted(files) == ["F1.html", "F1.json", "F1.xlsx", "overview.html", "overview.xlsx"]
        assert "./F2.html" not in Page(files["overview.html"]).links
        book = sheets(files["overview.xlsx"])
        [green] = (row for row in records(book["Order lines"]) if row["Order"] == "SO-3")
        return [(row["Firing"], row.get("Note")) for row in records(book["Firings"])], green[
            "Units by firing"
        ]

    assert overview(None) == ([("F1", None)], "")
    assert overview([kept]) == ([("F1", ""), ("F2", "Estimate")], "F2:\xa01")
    # Without an earlier load, or with one whose colours now conflict, the firing is loaded by due date.
    assert overview([]) == overview([earlier]) == ([("F1", ""), ("F2", "Estimate")], "F2:\xa02")


def test_a_workbooks_columns_are_wider_than_what_they_hold():
    plant = changed(TINY, "orders", 0, customer="Sanitarios del Norte y del Levante")
    content = render(plant, [plan_of(plant, TINY_BEST)], "es")["F1.xlsx"]
    with ZipFile(BytesIO(content)) as archive:
        for number, rows in list(enumerate(sheets(content).values(), 1))[1:]:
            spans = ElementTree.fromstring(archive.read(f"xl/worksheets/sheet{number}.xml")).findall(
                ".//{*}col"
            )
            widths = [
                float(x.get("width")) for x in spans for _ in range(int(x.get("min")), int(x.get("max")) + 1)
            ]
            for width, cells in zip(widths, zip(*rows, strict=True), strict=True):
                assert width >= min(70, 2 + max(len(cell) for cell in cells if isinstance(cell, str)))
