"""Kilns with decks: the drawings, the positions, the baseline and the reasons."""

import re
from collections import Counter
from random import Random
from xml.etree import ElementTree

import pytest

from kilnsolver import Plant
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.process import Process
from kilnsolver.plan.checker import broken_rules
from kilnsolver.plan.model import Change, Placement, Restrictions
from kilnsolver.report import render
from kilnsolver.report.findings.firing import reports_of
from kilnsolver.report.findings.reasons import Kind
from kilnsolver.report.pages.lettering import LINE_HEIGHT, NARROWEST, lettered, width_of
from tests.examples import example
from tests.kilnsolver.report.cases import any_load, by_due_date, changed, most_more, plan_of
from tests.kilnsolver.report.reading import Page, records, sheets
from tests.tiny_plants import tiny_plant

SIDES = ("width_mm", "depth_mm", "height_mm")


def piece(code, *sides):
    return {"piece": code, **dict(zip(SIDES, sides, strict=True)), "weight_kg": 10, "pending": 20}


SHUTTLE = Plant.model_validate(
    {
        "kilns": [{"kiln": "K", "gap_mm": 30}],
        "cars": [{"kiln": "K", "car_type": "double", "count": 4, "max_weight_kg": 100}],
        "decks": [
            {"car_type": "double", "deck": name, **dict(zip(SIDES, (1000, 800, height), strict=True))}
            for name, height in (("lower", 500), ("upper", 300))
        ],
        "pieces": [piece("BOWL", 400, 700, 400), piece("LID", 420, 220, 40)],
        "orders": [{"order": "SO-1", "item": "BOWL", "quantity": 20, "due": "2027-03-02"}],
        "firings": [{"firing": "F1", "kiln": "K", "start": "2027-03-01T06:00"}],
    }
)


def at(car, deck, code, x, y, turned=False):
    return Placement(car=car, compartment=deck, piece=code, x_mm=x, y_mm=y, turned=turned)


LOAD = [
    *(at(car, "lower", "BOWL", x, 50) for car, x in ((1, 0), (1, 500), (2, 500), (2, 0), (4, 0), (4, 500))),
    at(3, "lower", "BOWL", 100, 0, turned=True),
    at(3, "lower", "LID", 100, 500),
    at(1, "upper", "LID", 10, 20, turned=True),
]


def drawings(page):
    """For each sheet's title, what its drawing shows: code, x, y, width, depth, turned."""
    found = {}
    for title, svg in re.findall(
        r'<article class="deck.*?<h3>(.*?)\n.*?(<svg.*?</svg>)', page.decode(), re.S
    ):
        root, shown = ElementTree.fromstring(svg), []
        depth = int(root.find("rect[@class='floor']").get("height"))
        assert float(root.find("rect[@class='front']").get("y")) > depth
        for group in root.findall("g[@class='piece']"):
            left, top = map(int, re.findall(r"\d+", group.get("transform")))
            box = group.find("rect")
            w, d, turned = int(box.get("width")), int(box.get("height")), box.get("class") == "turned"
            code = "".join(text.text for text in group.findall("g/text") if not text.get("class"))
            shown.append((code, left, depth - top - d, w, d, turned))
        found[title] = sorted(shown)
    return found


def test_like_decks_are_drawn_once_to_scale_with_the_front_at_the_bottom():
    files = render(SHUTTLE, [plan_of(SHUTTLE, LOAD)])
    assert drawings(files["F1.html"]) == {
        "Cars 1-2, 4 · Deck “lower”": [("BOWL", 0, 50, 400, 700, False), ("BOWL", 500, 50, 400, 700, False)],
        "Car 1 · Deck “upper”": [("LID", 10, 20, 220, 420, True)],
        "Car 3 · Deck “lower”": [("BOWL", 100, 0, 700, 400, True), ("LID", 100, 500, 420, 220, False)],
    }
    text = Page(files["F1.html"]).text
    for expected in ("FRONT OF THE CAR", "lower: 1, upper: 2", "lower: 3, upper: empty", "at least 30 mm"):
        assert expected in text


def test_the_workbook_has_the_positions():
    rows = records(sheets(render(SHUTTLE, [plan_of(SHUTTLE, LOAD)])["F1.xlsx"])["Loading"])
    columns = "Car", "Deck", "Piece", "From the left, mm", "From the front, mm", "Turned"
    assert sorted(tuple(row[name] for name in columns) for row in rows) == sorted(
        (x.car, x.compartment, x.piece, x.x_mm, x.y_mm, "yes" if x.turned else "no") for x in LOAD
    )
    assert {(row["Car"], row["Layout"]) for row in rows} == {(1, 1), (1, 2), (2, 1), (3, 3), (4, 1)}


def test_every_piece_of_a_tunnel_shows_its_code_in_letters_that_can_be_read():
    plant = example("tunnel")
    plant = plant.replace(firings=plant.firings[:1])
    [plan] = by_due_date(plant)
    assert broken_rules(plant, plant.firings[0], plan) == []
    page = render(plant, [plan])["F1.html"]
    assert {row[0] for shown in drawings(page).values() for row in shown} == set(plan.loaded)
    sizes = re.findall(r'class="label" transform="[^"]*" font-size="([\d.]+)"', page.decode())
    assert min(map(float, sizes)) / 2800 * 245 >= 1.9


@pytest.mark.parametrize("code", ["A", "PEDESTAL-001-burgundy", "W" * 200, "a-" * 100, "马桶 7/白", "---"])
def test_lettering_stays_inside_its_box_and_loses_no_letter(code):
    lines, size = lettered("12", code, 180, 120, 40)
    assert "".join(lines) == f"12{code}"
    assert NARROWEST * max(map(width_of, lines)) * size <= 180.001
    assert LINE_HEIGHT * len(lines) * size <= 120.001


def test_a_replan_marks_the_cars_that_change_and_says_where():
    change = Change(car=2, compartment="lower", before=None, after="BOWL", x_mm=500, y_mm=50, turned=False)
    plan = plan_of(SHUTTLE, LOAD, changes=[change], restrictions=Restrictions(locked_cars=[1]))
    files = render(SHUTTLE, [plan])
    assert sheets(files["F1.xlsx"])["Changes"][1] == [2, "lower", "", "BOWL", 500, 50, "no"]
    assert "changed: 2" in Page(files["F1.html"]).text
    assert re.findall(rb'"piece new" transform="(.*?)"', files["F1.html"]) == [b"translate(500 50)"]
    assert "locked: 1" in Page(files["F1.html"]).text


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"width_mm": 801, "depth_mm": 801}, "No compartment or deck of this kiln fits BOWL."),
        ({"height_mm": 501}, "The decks that are large enough for BOWL have too little clear height."),
        ({"weight_kg": 101}, "No car that has a place for BOWL can carry the weight."),
    ],
)
def test_a_piece_that_fits_no_deck_is_named_with_the_reason(values, expected):
    plant = changed(SHUTTLE, "pieces", 0, **values)
    files = render(plant, [plan_of(plant, [])])
    book = sheets(files["F1.xlsx"])
    assert [(row["Piece"], row["Detail"]) for row in records(book["Pieces that do not fit"])] == [
        ("BOWL", expected)
    ]
    assert records(book["Waiting orders"])[0]["Detail"] == expected
    assert expected in Page(files["F1.html"]).text


def test_full_decks_are_named_as_the_reason_and_as_the_limit():
    text = Page(render(SHUTTLE, by_due_date(SHUTTLE))["F1.html"]).text
    assert "BOWL beside the pieces on the decks." in text
    assert "The area of the decks limits this firing most." in text


def test_on_chance_decks_the_baseline_keeps_the_rules_and_each_reason_of_room_is_true():
    kinds = Counter()
    for seed in range(250):
        plant = tiny_plant(seed)
        if not plant.decks:
            continue
        firing, pending = plant.firings[0], Inventory(Process(plant.replace(arrivals=())))
        load = any_load(plant, firing, pending, Random(seed))
        [report] = reports_of(plant, [plan_of(plant, load)])
        assert broken_rules(plant, firing, report.baseline) == []
        strong = plant.replace(
            cars=tuple(row.model_copy(update={"max_weight_kg": 999}) for row in plant.cars),
            kilns=tuple(row.model_copy(update={"max_volume_m3": 9}) for row in plant.kilns),
        )
        untimed = firing.model_copy(update={"hours": None})
        for reason in (reason for entry in report.waiting for reason in entry.reasons):
            kinds[reason.kind] += 1
            for code, count in reason.items.items():
                if reason.kind in (Kind.NO_FIT, Kind.TOO_HIGH):
                    flat = changed(strong, "pieces", list(plant.piece_by_code).index(code), height_mm=1)
                    assert not most_more(strong, untimed, [], code, 1)
                    assert reason.kind is Kind.NO_FIT or most_more(flat, untimed, [], code, 1)
                elif reason.kind in (Kind.DECKS_FULL, Kind.WEIGHT):
                    within = strong if reason.kind is Kind.DECKS_FULL else plant
                    assert most_more(within, firing, load, code, count) < count
                elif reason.kind is Kind.NOT_CHOSEN and count == 1:
                    assert most_more(plant, firing, load, code, 1)
    assert set(kinds) >= {Kind.NO_FIT, Kind.TOO_HIGH, Kind.DECKS_FULL, Kind.WEIGHT, Kind.NOT_CHOSEN}
