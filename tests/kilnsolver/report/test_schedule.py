"""A schedule's page and workbook, and its firings' load sheets."""

import json
import re
from collections import Counter
from datetime import date, datetime, timedelta

import pytest

from kilnsolver import Plant
from kilnsolver.plan.schedule import Baseline, Schedule
from kilnsolver.plant.model import Assembly, BomLine, Firing
from kilnsolver.report import render_first_firings, render_schedule
from kilnsolver.report.findings.schedule.report import ScheduleReport
from kilnsolver.report.pages.timeline import timeline_of
from kilnsolver.report.wording import schedule as wording
from kilnsolver.report.wording.words import LANGUAGES, words_in
from tests.examples import example
from tests.kilnsolver.report.cases import TINY_BEST, any_schedule, plan_of, schedule_of
from tests.kilnsolver.report.reading import Page, records, sheets
from tests.tiny_plants import DAY, tiny_plant

TINY = example("tiny")
SAY = words_in("en")


def with_delays(days, cost):
    """Tiny's three lines, each late by so many days."""
    lines = zip(schedule_of(TINY).lines, days, strict=True)
    return {
        "cost": cost,
        "lines": [x.model_copy(update={"completes": x.due + timedelta(n)}) for x, n in lines],
    }


def report_of(days, cost, **fields):
    return ScheduleReport(TINY, schedule_of(TINY).model_copy(update=with_delays(days, cost) | fields))


@pytest.mark.parametrize("seed", range(12))
def test_the_pages_and_the_workbooks_agree_with_the_schedule(seed):
    plant = tiny_plant(seed)
    schedule = any_schedule(plant, seed)
    files = render_schedule(plant, schedule)
    book, page = sheets(files["schedule.xlsx"]), files["schedule.html"].decode()
    assert {row["Order"]: row["Ready"] or None for row in records(book["Order lines"])} == {
        line.order: line.completes for line in schedule.lines
    }
    assert Counter({(r["Day"], r["Piece"]): r["To cast"] for r in records(book["Casting list"])}) == Counter(
        {(cast.date, cast.piece): cast.quantity for cast in schedule.casts}
    )
    late = records(book["Late lines"])
    assert all(row["Reason"] and row["Detail"] for row in late)
    assert f'id="late-lines">{len(late)}<' in page
    assert f'id="cost">{schedule.cost:,}<' in page

    left = Counter({line.order: line.quantity for line in plant.orders})
    left.subtract({row.order: row.quantity for row in schedule.from_stock})
    for plan in schedule.plans:
        load = sheets(files[f"{plan.firing}.xlsx"])
        assert {row["Piece"]: row["Quantity"] for row in records(load["Pick list"])} == plan.loaded
        assert {row["Order"]: (row["Open"], row["Ships"]) for row in records(load["Deliveries"])} == {
            row.order: (left[row.order], row.quantity) for row in plan.deliveries
        }
        left.subtract({row.order: row.quantity for row in plan.deliveries})
    for name in (name for name in files if name.endswith(".html")):
        links = [link for link in Page(files[name]).links if not link.startswith("data:")]
        assert all(link[2:] in files or f'id="{link[1:]}"'.encode() in files[name] for link in links)


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (((0, 0, 0), 0), ((0, 0, 0), 0), "Loading by due date would leave no line late either."),
        (((1, 0, 0), 40), ((0, 1, 0), 40), "Loading by due date would cost just the same."),
        (((1, 0, 0), 100), ((2, 2, 0), 300), "costs 66.6% less than loading by due date."),
        (((1, 0, 0), 9_999), ((1, 0, 0), 10_000), "only just ahead of loading by due date."),
        (((1, 1, 0), 50), ((0, 0, 1), 100), "leaves fewer lines late, though: 1."),
        (((9, 0, 0), 50), ((2, 2, 2), 100), "The longest delay is shorter by due date: 2 days."),
        (((1, 0, 0), 90), ((0, 0, 1), 60), "is ahead: its lateness costs 60, against 90 for this schedule."),
    ],
)
def test_the_comparison_is_truthful_whichever_is_ahead(ours, theirs, expected):
    report = report_of(*ours, by_due_date=Baseline(**with_delays(*theirs)))
    assert wording.verdict(report, SAY).endswith(expected)


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ((0, 0, -1), "None of the 3 order lines is late."),
        ((1, 0, 0), "1 of 3 order lines is late, by 1 day."),
        ((1, 4, 0), "2 of 3 order lines are late, by up to 4 days."),
    ],
)
def test_the_headline_counts_the_late_lines(days, expected):
    assert wording.headline(report_of(days, 1), SAY) == expected


def test_the_headline_puts_no_limit_on_the_delay_of_a_line_that_does_not_complete():
    expected = "1 of 3 order lines is late. 1 does not complete within the schedule."
    assert wording.headline(ScheduleReport(TINY, schedule_of(TINY)), SAY) == expected


@pytest.mark.parametrize(
    ("cost", "fields", "expected"),
    [
        (0, {}, "No schedule can do better."),
        (1020, {}, "It is not known how much"),
        (1020, {"bound": 930.5}, "less than 931, so at most 8.8% of this cost"),
        (1020, {"bound": 1019.2}, "proven that no schedule costs less."),
        (1020, {"bound": 1019.000001}, "less than 1,019, so at most 0.1% of this cost"),
        (1020, {"bound": 1020, "kept": (0,)}, "with the approved loads as they are."),
    ],
)
def test_the_gap_in_words_never_claims_more_than_is_proven(cost, fields, expected):
    assert expected in wording.proof(report_of((1, 0, 0), cost, **fields), SAY)


def test_bought_in_parts_are_listed_by_the_day_on_which_they_are_needed():
    plant = TINY.replace(
        assemblies=(*TINY.assemblies, Assembly(item="SEAT", name="seat", stock=1, bought=True)),
        bom=(*TINY.bom, BomLine(parent="SET", child="SEAT", quantity=2)),
    )
    book = sheets(render_schedule(plant, schedule_of(plant, plan_of(plant, TINY_BEST)))["schedule.xlsx"])
    # One set is in stock, one is ready after the first firing, and the third is not made before it is due.
    assert book["What to buy"][1:] == [
        [date(2027, 3, 1), "SEAT", "seat", 1, "SO-1"],
        [date(2027, 3, 4), "SEAT", "seat", 2, "SO-1"],
    ]


def test_a_firing_that_can_be_dropped_is_named():
    files = render_schedule(TINY, schedule_of(TINY, plan_of(TINY, TINY_BEST)))
    [spare] = records(sheets(files["schedule.xlsx"])["Firings to spare"])
    assert (spare["Firing"], spare["Pieces loaded"], spare["Its pieces go to"]) == ("F2", 0, "It has none")
    assert "can all be dropped" in Page(files["schedule.html"]).text


def test_a_tunnels_shifts_overlap_on_the_timeline_in_lanes_of_their_own():
    starts = (datetime(2027, 3, 1, 6) + timedelta(hours=8 * n) for n in range(7))
    firings = (Firing(firing=f"F{n}", kiln="K1", start=start, hours=24) for n, start in enumerate(starts))
    plant = TINY.replace(firings=tuple(firings))
    timeline = timeline_of(ScheduleReport(plant, schedule_of(plant)).loads)
    assert timeline.days == [DAY + timedelta(n) for n in range(4)]
    assert [bar.lane for bar in timeline.kilns["K1"]] == [0, 1, 2, 0, 1, 2, 0]
    assert (timeline.kilns["K1"][3].start, timeline.kilns["K1"][3].length) == (1.25, 1)


def test_the_first_firings_have_the_names_of_plans_and_lead_to_the_rest():
    files = render_first_firings(TINY, schedule_of(TINY), 1)
    assert sorted(files) == ["F1.html", "F1.json", "F1.xlsx", "overview.html", "overview.xlsx"]
    assert {"./F1.html", "./schedule/F2.html", "./overview.xlsx"} <= set(Page(files["overview.html"]).links)
    assert "./overview.html" in Page(files["F1.html"]).links


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_schedule_without_orders_has_its_reports(language):
    plant = TINY.replace(orders=())
    page = Page(render_schedule(plant, schedule_of(plant), language)["schedule.html"])
    assert words_in(language)("empty.outlook") in page.text


@pytest.mark.parametrize(
    "name", ["<script>alert(1)</script>", "=1+1", '"><img src=x>', "{by} &P", "schedule"]
)
def test_names_stay_text(name):
    plain = tiny_plant(next(seed for seed in range(99) if tiny_plant(seed).decks))
    text = re.sub(r'"(P0|O0|F1|K1|D)"', lambda _: json.dumps(name), plain.model_dump_json())
    named = Plant.model_validate_json(text)
    schedule = any_schedule(plain, 1)
    text = re.sub(r'"(P0|O0|F1|K1|D)"', lambda _: json.dumps(name), schedule.model_dump_json())
    files, usual = (
        render_schedule(named, Schedule.model_validate_json(text)),
        render_schedule(plain, schedule),
    )
    assert len(files) == len(usual)
    assert name in Page(files["schedule.html"]).text
    assert any(name in row for row in sheets(files["schedule.xlsx"])["Firings"])
    for (file, content), other in zip(files.items(), usual.values(), strict=True):
        if file.endswith(".html"):
            assert set(Page(content).tags) == set(Page(other).tags)
            assert Page(content).tags["script"] == 1
