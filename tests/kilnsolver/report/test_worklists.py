"""The lists of the whole process, each against the schedule's own numbers."""

import json
import re
from collections import Counter
from datetime import timedelta
from statistics import fmean

import pytest

from kilnsolver import Plant
from kilnsolver.plan.schedule import Schedule
from kilnsolver.report import render, render_schedule
from kilnsolver.report.wording.words import LANGUAGES, words_in
from tests.examples import example
from tests.kilnsolver.report.cases import TINY_BEST, any_schedule, changed, plan_of, schedule_of
from tests.kilnsolver.report.reading import Page, records, sheets, tables_in
from tests.kilnsolver.report.works import Works
from tests.tiny_plants import DAY, tiny_plant

NEW_SECTIONS = "glazing", "refire", "tally", "levels", "shop_days"


class Reported(Works):
    def __init__(self, plant, schedule):
        super().__init__(plant, schedule)
        self.files = render_schedule(plant, schedule)
        self.books = {name[:-5]: sheets(data) for name, data in self.files.items() if name.endswith(".xlsx")}

    def rows(self, stem, sheet):
        return records(self.books[stem].get(sheet, []))

    def page(self, stem, section):
        return tables_in(self.files[f"{stem}.html"], section)


@pytest.fixture(scope="module")
def cases():
    plants = {seed: tiny_plant(seed, process=True) for seed in range(120)}
    return [Reported(plant, any_schedule(plant, seed)) for seed, plant in plants.items()]


def test_each_shop_has_a_casting_list_for_each_day_that_it_casts(cases):
    for case in cases:
        rows, lists = case.rows("schedule", "Casting list"), {}
        for row in rows:
            code = row["Body" if case.plant.bodies else "Piece"]
            moulded = case.moulded[code]
            assert row["To cast"] == case.cast(row["Day"], code.__eq__)
            assert (row.get("Shop") or None, row["Really cast"]) == (moulded.shop, "")
            assert row["Dry on"] == row["Day"] + timedelta(moulded.cast_days)
            if moulded.batch > 1:
                assert (row["Batch size"], row["Batches"] * moulded.batch) == (moulded.batch, row["To cast"])
            lists.setdefault((row["Day"], moulded.shop), []).append((code, f"{row['To cast']:.0f}", ""))
        assert sum(row["To cast"] for row in rows) == sum(cast.quantity for cast in case.schedule.casts)
        shown = [[(row[0], *row[-2:]) for row in table] for table in case.page("schedule", "casting")]
        assert shown == list(lists.values())
    assert any(row.get("Batches") for case in cases for row in case.rows("schedule", "Casting list"))


def test_a_glazing_list_has_only_what_comes_from_bodies_by_colour(cases):
    partly = 0
    for case in cases:
        lists = case.glazed(case.loads, lambda code, day, case=case: glazed_by(case, code, day))
        for plan, load, expected in zip(case.plans, case.loads, lists, strict=True):
            rows = case.rows(plan.firing, "Glazing list")
            assert {row["Piece"]: row["To glaze"] for row in rows} == expected
            colours = {}
            for row in rows:
                piece = case.piece[row["Piece"]]
                assert (row["Colour"], row["Body"]) == (piece.colour, piece.body)
                assert row["To glaze"] + (row.get("Glazed already") or 0) == load[piece.piece, False]
                partly += bool(row.get("Glazed already"))
                colours.setdefault(piece.colour, []).append(
                    [piece.body, piece.piece, str(expected[piece.piece])]
                )
            shown = case.page(plan.firing, "glazing")
            assert (shown and [[row[:3] for row in table] for table in shown]) == (
                list(colours.values()) or None
            )
    assert partly


def glazed_by(case, code, day):
    piece = case.piece[code]
    return piece.pending + case.arrived(code, day) if piece.body else 999


def test_repaired_pieces_are_listed_and_marked_wherever_the_crew_meets_them(cases):
    marked = Counter()
    for case, plan, load in each_load(cases):
        repaired = {code: count for (code, refire), count in load.items() if refire}
        assert {row["Piece"]: row["Quantity"] for row in case.rows(plan.firing, "Refire list")} == repaired
        assert {row[0]: int(row[3]) for x in case.page(plan.firing, "refire") or () for row in x} == repaired
        picks, loading = case.rows(plan.firing, "Pick list"), case.rows(plan.firing, "Loading")
        assert {(row["Piece"], row.get("Refire") == "repaired"): row["Quantity"] for row in picks} == load
        assert Counter((row["Piece"], row.get("Refire") == "repaired") for row in loading) == load
        page = case.files[f"{plan.firing}.html"].decode()
        marks = Counter(
            deck=page.count('<path class="repaired"'), compartment=page.count('</strong><em class="repaired"')
        )
        assert marks == Counter(
            "compartment" if x.x_mm is None else "deck" for x in plan.placements if x.refire
        )
        marked += marks
    assert len(marked) == 2


def each_load(cases):
    return [(case, *pair) for case in cases for pair in zip(case.plans, case.loads, strict=True)]


def test_the_tally_has_every_piece_that_comes_out_and_empty_boxes(cases):
    for case, plan, load in each_load(cases):
        rows, shown = case.rows(plan.firing, "Tally"), case.page(plan.firing, "tally")
        if not any(refire or case.piece[code].yield_ < 1 for code, refire in load):
            assert (rows, shown) == ([], None)
            continue
        assert {(row["Piece"], bool(row.get("Refire"))): row["Quantity"] for row in rows} == load
        assert [row[0] for row in shown[0]] == [row["Piece"] for row in rows]
        repairable = any(case.piece[code].refire and not refire for code, refire in load)
        for row in rows:
            box = ("\u2013" if row.get("Refire") else "") if repairable else None
            assert (row["Good"], row.get("To refire"), row["Scrap"]) == ("", box, "")


def test_each_shops_load_by_day(cases):
    for case in cases:
        shops, rows = {row.shop: row for row in case.plant.shops}, case.rows("schedule", "Shops by day")
        for row in rows:
            shop, day = shops[row["Shop"]], row["Day"]
            bodies = {code for code, moulded in case.moulded.items() if moulded.shop == shop.shop}
            capacity = 0 if case.shop_rests(shop.shop, day) else shop.casts_per_day
            assert row["Casts"] == case.cast(day, bodies.__contains__)
            assert row["Shop can cast"] == ("" if capacity is None else capacity)
            assert row["Full"] == (pytest.approx(row["Casts"] / capacity) if capacity else "")
        casts = (cast.quantity for cast in case.schedule.casts if case.moulded[cast.piece].shop)
        assert sum(row["Casts"] for row in rows) == sum(casts)


def test_each_kilns_load_by_day_with_the_cars_that_go_in_and_the_days_for_finishing(cases):
    for case in cases:
        firings = case.rows("schedule", "Firings")
        assert [row["Ready"] for row in firings] == case.ready
        days = {}
        for row, plan, firing in zip(firings, case.plans, case.firings, strict=True):
            days.setdefault((plan.kiln, plan.start.date()), []).append((plan, row["Full"]))
            limits = [x.max_weight_kg for x in case.plant.cars if x.kiln == plan.kiln for _ in range(x.count)]
            kg = sum(case.piece[x.piece].weight_kg for x in plan.placements)
            summary = {line[0]: line[1] for line in case.books[plan.firing]["Summary"]}
            assert summary["Weight"] == pytest.approx(kg / sum(limits[: firing.cars]))
            assert summary["Ready"] == row["Ready"]
        rows = {(row["Kiln"], row["Day"]): row for row in case.rows("schedule", "Kilns by day")}
        assert rows.keys() == days.keys()
        for key, row in rows.items():
            plans, fills = zip(*days[key], strict=True)
            placements = [placement for plan in plans for placement in plan.placements]
            assert (row["Firings"], row["Pieces loaded"]) == (len(plans), len(placements))
            assert (row.get("Of them repaired") or 0) == sum(placement.refire for placement in placements)
            assert row["Full"] == pytest.approx(fmean(fills))


def test_no_list_ships_part_of_a_container(cases):
    set_aside = whole = 0
    for case in cases:
        lists = [case.rows("schedule", "Ships from stock")]
        lists += [case.rows(plan.firing, "Deliveries") for plan in case.plans]
        for cut, rows in enumerate(lists):
            ships, aside, completed = {}, {}, 0
            for key, line in case.plant.lines.items():
                group, before = case.ships_with(line), case.left(line, cut - 1) if cut else line.quantity
                units = before - case.left(line, cut)
                done = not any(case.left(other, cut) for other in group)
                now = done and (not cut or any(case.left(other, cut - 1) for other in group))
                completed += now
                if not any(row.together and row.order == line.order for row in case.plant.orders):
                    ships[key] = units
                else:
                    ships[key], aside[key] = line.quantity * now, units * (not done)
                    whole += now and len(group) > 1 and units < line.quantity
            for column, expected in (("Ships", ships), ("Set aside", aside)):
                found = {(x["Order"], x["Item"], x["Due"]): x[column] for x in rows if x.get(column)}
                assert found == +Counter(expected)
            set_aside += any(aside.values())
            if cut:
                summary = {row[0]: row[1] for row in case.books[case.plans[cut - 1].firing]["Summary"]}
                assert (summary["Units that ship"], summary["Lines completed"]) == (
                    sum(ships.values()),
                    completed,
                )
    assert set_aside
    assert whole


def test_a_firing_planned_alone_does_not_ship_part_of_a_container_either():
    plant = example("tiny")
    plant = changed(plant, "orders", 0, together=True)
    files = render(plant, [plan_of(plant, TINY_BEST)])
    [row] = records(sheets(files["F1.xlsx"])["Deliveries"])
    assert (row["Order"], row["Ships"], row["Set aside"]) == ("SO-1", "", 2)
    assert b'id="units">0<' in files["F1.html"]
    assert not any(row["Units by firing"] for row in records(sheets(files["overview.xlsx"])["Order lines"]))


def test_what_is_ordered_in_time_covers_every_bought_part_and_no_more(cases):
    ordered = 0
    for case in (case for case in cases if case.plant.bought):
        [seat] = (row for row in case.plant.assemblies if row.bought)
        rows, here = case.rows("schedule", "What to buy"), DAY + timedelta(seat.lead_days)
        needs = Counter()
        for line in (line for line in case.plant.orders if line.item in ("WC", "SEAT")):
            left = [line.quantity, *(case.left(line, cut) for cut in range(len(case.days))), 0]
            for n, day in enumerate([*case.days, max(line.due, case.days[-1])]):
                needs[day] += left[n] - left[n + 1]
        bought, expected = 0, []
        for day in sorted(needs):
            need = sum(count for other, count in needs.items() if other <= day)
            if (short := need - seat.stock - case.arrived("SEAT", max(day, here)) - bought) > 0:
                bought += short
                expected.append((day, day - timedelta(seat.lead_days), short))
        assert [(x["Needed by"], x.get("Order by", x["Needed by"]), x["Quantity"]) for x in rows] == expected
        assert [bool(row.get("Note")) for row in rows] == [day < DAY for _, day, _ in expected]
        ordered += bool(rows and seat.lead_days)
    assert ordered


def test_fuel_and_the_value_of_late_lines_are_reported():
    plant = changed(changed(example("tiny"), "kilns", 0, fuel=120.5), "orders", 2, value=990)
    book = sheets(render_schedule(plant, schedule_of(plant))["schedule.xlsx"])
    assert [row["Fuel"] for row in records(book["Kilns by day"])] == [120.5, 120.5]
    assert [row["Value"] for row in records(book["Late lines"])] == [990]


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_plant_without_the_process_gets_none_of_its_sections(language):
    plant, say = example("tiny"), words_in(language)
    files = render_schedule(plant, schedule_of(plant, plan_of(plant, TINY_BEST)), language)
    for stem in ("schedule", "F1"):
        book, text = sheets(files[f"{stem}.xlsx"]), Page(files[f"{stem}.html"]).text
        assert not any(say(f"section.{name}") in (*book, *text.splitlines()) for name in NEW_SECTIONS)
        assert not any(tables_in(files[f"{stem}.html"], name) is not None for name in NEW_SECTIONS)
        headings = {heading for rows in book.values() for heading in rows[0]}
        assert not headings & {
            say(f"column.{name}") for name in ("ware", "set_aside", "shop", "batches", "fuel")
        }


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", "=1+1", '"><img src=x>', "{by} &P"])
def test_the_names_of_bodies_shops_and_colours_stay_text(cases, name):
    case = next(
        x for x in cases if any(x.rows(plan.firing, "Glazing list") for plan in x.plans) and x.schedule.casts
    )

    def named(record):
        return re.sub(
            r'"(B0|S1|white|green|red)"', lambda x: json.dumps(name + x[1]), record.model_dump_json()
        )

    files = render_schedule(
        Plant.model_validate_json(named(case.plant)), Schedule.model_validate_json(named(case.schedule))
    )
    assert list(files) == list(case.files)
    assert name + "S1" in Page(files["schedule.html"]).text
    assert [name + "S1"] in [row[1:2] for row in sheets(files["schedule.xlsx"])["Shops by day"]]
    for file in (file for file in files if file.endswith(".html")):
        assert Page(files[file]).tags == Page(case.files[file]).tags
