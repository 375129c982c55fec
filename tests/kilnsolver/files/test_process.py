"""The tables and columns of the process: in every container, as people type them, and when they are wrong."""

import json
from datetime import date

import pytest
from pydantic import ValidationError

from kilnsolver import InputError, Plant, load_plant
from kilnsolver.files import read_plant, write_plant
from kilnsolver.files.notation.vocabulary import PLANT_KINDS
from kilnsolver.plant.model import COLUMNS
from tests.kilnsolver.files.folders import TINY, patch_archive, write_workbook
from tests.kilnsolver.files.process import RECORDS, ROWS
from tests.kilnsolver.files.saving import as_html, as_mhtml, as_xml_2003
from tests.tiny_plants.plants import tiny_plant

WORKS = Plant.model_validate(RECORDS)

SPANISH = {
    "bodies": "Cuerpos",
    "shops": "Talleres",
    "stock_levels": "Niveles de existencias",
    "body": "Cuerpo",
    "shop": "Taller",
    "batch": "Lote",
    "days": "Días laborables",
    "cast_days": "Días de colado",
    "casts_per_day": "Coladas por día",
    "green_yield": "Rendimiento en crudo",
    "yield": "Rendimiento",
    "refire": "Requema",
    "refire_yield": "Rendimiento de requema",
    "repaired": "Reparadas",
    "fires": "Tipo de quema",
    "finish_days": "Días de acabado",
    "fuel": "Combustible",
    "lead_days": "Plazo de entrega (días)",
    "together": "Enviar junto",
    "value": "Valor",
    "cars": "Vagonetas",
    "date": "Fecha",
    "until": "Hasta",
    "min_stock": "Stock mínimo",
    "max_stock": "Stock máximo",
    "sales_per_week": "Ventas por semana",
}


def renamed(rename):
    return {rename(name): [list(map(rename, header)), *rows] for name, (header, *rows) in ROWS.items()}


def test_the_clean_form(works):
    reading = read_plant(works.path)
    assert (reading.plant, reading.warnings) == (WORKS, [])


@pytest.mark.parametrize(
    "rename",
    [str, str.upper, lambda name: name.replace("_", " ").title(), lambda name: SPANISH.get(name, name)],
)
def test_a_workbook_under_other_headers(tmp_path, rename):
    reading = read_plant(write_workbook(tmp_path / "plant.xlsx", renamed(rename)))
    assert (reading.plant, reading.warnings) == (WORKS, [])


@pytest.mark.parametrize("save", [as_html, as_mhtml, as_xml_2003])
def test_the_other_kinds_of_file(tmp_path, save):
    for name, rows in ROWS.items():
        (tmp_path / f"{name}.xls").write_bytes(save(rows))
    assert load_plant(tmp_path) == WORKS


def test_another_sheet_with_codes_is_no_second_list_of_bodies(tmp_path):
    sheets = ROWS | {"Warehouse": [["Code", "On hand"], ["LID", 7]], "Notes": [["Name"], ["Ask Ana"]]}
    del sheets["assemblies"], sheets["arrivals"], sheets["bom"], sheets["orders"], sheets["stock_levels"]
    reading = read_plant(write_workbook(tmp_path / "plant.xlsx", sheets))
    assert (reading.plant.stock["LID"], reading.plant.bodies) == (7, WORKS.bodies)
    assert not [warning for warning in reading.warnings if "bodies" in warning or "shops" in warning]


def test_json(tmp_path):
    (tmp_path / "plant.json").write_text(json.dumps(RECORDS))
    assert load_plant(tmp_path / "plant.json") == WORKS


@pytest.mark.parametrize("form", ["folder", "plant.xlsx", "plant.json"])
def test_a_round_trip(tmp_path, form):
    write_plant(WORKS, tmp_path / form)
    reading = read_plant(tmp_path / form)
    assert (reading.plant, reading.warnings) == (WORKS, [])


@pytest.mark.parametrize("seed", range(20))
def test_random_plants_survive_each_clean_form(tmp_path, seed):
    plant = tiny_plant(seed, process=True)
    for form in ("folder", "plant.xlsx", "plant.json"):
        write_plant(plant, tmp_path / form)
        assert load_plant(tmp_path / form) == plant


def test_the_instructions_are_no_table_after_a_program_has_dropped_the_format(tmp_path):
    write_plant(WORKS, tmp_path / "a.xlsx")
    reading = read_plant(patch_archive(tmp_path / "a.xlsx", tmp_path / "b.xlsx", b"kilnsolver format", b"x"))
    assert (reading.plant, reading.warnings) == (WORKS, [])


def test_every_column_is_written_with_its_note():
    written = {table: {field.name for field in kind.clean_fields} for table, kind in PLANT_KINDS.items()}
    assert written == {table: set(columns) for table, columns in COLUMNS.items()}


@pytest.mark.parametrize("form", ["folder", "plant.json"])
def test_a_plant_without_the_process_is_written_without_it(tmp_path, form):
    write_plant(TINY, tmp_path / form)
    text = " ".join(f"{file.name} {file.read_text()}" for file in tmp_path.rglob("*.*"))
    assert not [word for word in SPANISH.keys() - {"cars", "date", "value"} if word in text]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("kilns", "first", "First firing"),
        ("kilns", "first", "PRIMERA"),
        ("kilns", "refire", "Re-fire"),
        ("kilns", "refire", "requema"),
        ("kilns", "K3,", "K3,first & refire"),
        ("kilns", "850.5", "850.5 m³"),
        ("kilns", "first,1", "first,1 day"),
        ("bodies", "0.93", "93%"),
        ("bodies", "0.93", "93"),
        ("bodies", "bowls", " Bowls"),
        ("shops", "Mon-Sat", "lunes a sábado"),
        ("shops", "tanks,,", "tanks,-,-"),
        ("pieces", ",BOWL,", ",bowl,"),
        ("pieces", "0.12", "12 %"),
        ("pieces", "2.5,4,,", "2.5,4,-,"),
        ("assemblies", "14", "2 weeks"),
        ("orders", "yes", "Sí"),
        ("orders", "yes", "X"),
        ("orders", "1250.5", '"$1,250.50"'),
        ("orders", "1250.5", '"1.250,50 €"'),
        ("orders", "1250.5", "USD 1250.5"),
        ("closed", "2027-03-26", "26/03/2027"),
        ("closed", "date,until", "From,To"),
        ("closed", "piece", "Mould"),
        ("closed", "TANK", "tank"),
        ("arrivals", "piece", "Body"),
        ("arrivals", "SEAT", "Seat"),
        ("stock_levels", "item,min_stock,max_stock", "SKU,Min,Max"),
    ],
)
def test_as_people_type(works, name, old, new):
    assert works.edit(f"{name}.csv", old, new).plant == WORKS


def test_refires_as_bare_percentages(works):
    assert works.edit("pieces.csv", "0.12", "12").edit("pieces.csv", "0.07,", "7,").plant == WORKS


def test_sales_by_the_month(works):
    works.edit("stock_levels.csv", "sales_per_week", "Sales per month").edit("stock_levels.csv", "12.5", "52")
    assert works.values("stock_levels", "sales_per_week") == [12, None]


def test_pending_bodies_in_a_file_of_their_own(works):
    works.edit("bodies.csv", "BOWL,92", "BOWL,").write("pending.csv", "item,pending\nBOWL,92")
    assert works.plant == WORKS


def test_a_line_of_several_rows(works):
    line = next(iter(works.append("orders.csv", "SO-1,WC,1,2027-03-15,no,100\n").plant.lines.values()))
    assert (line.quantity, line.together, line.value) == (6, True, 1350.5)


def test_an_order_stays_together_when_the_row_that_says_so_is_delivered(works):
    assert works.add("orders.csv", "delivered", "5").values("orders", "together") == [True, False]


FAULTS = [
    ("bodies", "TANK,0", "BOWL,0", 3, "body", 'duplicate "BOWL"'),
    ("bodies", "TANK,0", "LID,0", 3, "body", '"LID" is also the code of a piece'),
    ("bodies", "TANK,0", "WC,0", 3, "body", '"WC" is also the code of an assembly'),
    ("bodies", "bowls", "bowlz", 2, "shop", 'not among the shops; did you mean "bowls"?'),
    ("bodies", "60,20", "60,61", 2, "batch", "a batch of 61 is more than the 60 that its moulds give"),
    ("bodies", "60,20", ",101", 2, "batch", 'more than the 100 that the shop "bowls" casts'),
    ("shops", "tanks,,", "tanks,,\ntanks,,", 4, "shop", 'duplicate "tanks"'),
    ("pieces", ",BOWL,", ",BOWLL,", 2, "body", 'not among the bodies; did you mean "BOWL"?'),
    ("pieces", "tanks", "tanx", 4, "shop", "not among the shops"),
    ("pieces", "48,12", "48,49", 4, "batch", "more than the 48 that its moulds give"),
    ("pieces", "0.75,4,,", "0.75,4,3,", 2, "cast_days", 'glazed from the body "BOWL"'),
    ("pieces", "0.75,4,,,,", "0.75,4,,,,bowls", 2, "shop", "give shop under bodies"),
    ("pieces", "0.93,0.07", "0.93,0.0700001", 3, "refire", "add up to more than 1"),
    ("pieces", "0.93,0.07", ",0.07", 3, "refire", "an empty yield is 1"),
    ("assemblies", "no,", "no,3", 2, "lead_days", '"WC" is not bought in'),
    ("closed", "2027-03-26", "2027-03-24", 2, "until", "is before the date 2027-03-25"),
    ("closed", "2027-03-26", "2199-12-31", 2, "until", "the limit is 3,660"),
    ("closed", "K1,,", "K1,bowls,", 3, "shop", "names a kiln and a shop"),
    ("closed", "bowls,", "bowls,BOWL", 4, "piece", "names a shop and a piece"),
    ("closed", "bowls", "bowlz", 4, "shop", 'did you mean "bowls"?'),
    ("closed", "TANK", "TANK-W", 5, "piece", 'did you mean its body, "TANK"?'),
    ("closed", "TANK", "WC", 5, "piece", "not among the pieces and bodies"),
    ("arrivals", "SEAT", "WC", 4, "piece", "is an assembly that is not bought in"),
    ("arrivals", "SEAT", "SAET", 4, "piece", 'did you mean "SEAT"?'),
    ("stock_levels", "10,40", "10,9", 2, "max_stock", "max_stock 9 is below min_stock 10"),
    ("stock_levels", "LID", "WC", 3, "item", 'duplicate "WC"'),
    ("stock_levels", "LID", "BOWL", 3, "item", "not among the pieces and assemblies"),
]
WRONG_VALUES = [
    ("kilns", "refire", "refier", 3, "fires", 'is none of both, first, refire; did you mean "refire"?'),
    ("kilns", "first,1", "first,-1", 2, "finish_days", "must be at least 0"),
    ("bodies", "60,20", "60,0", 2, "batch", "must be at least 1"),
    ("bodies", "0.93", "1.2", 2, "green_yield", "must be between 1% and 100%"),
    ("shops", "Mon-Sat", "none", 2, "days", "is not days of the week"),
    ("pieces", "0.12", "1.2", 2, "refire", "must be between 0% and 99%"),
    ("pieces", "0.75,4", "0.75,some", 2, "repaired", "is not a number"),
    ("orders", "yes", "maybe", 2, "together", "is neither yes nor no"),
    ("closed", "2027-03-26", "Easter", 2, "until", "is not a date"),
    ("stock_levels", "LID,5", "LID,", 3, "min_stock", "is empty"),
]


@pytest.mark.parametrize(("name", "old", "new", "row", "column", "cause"), FAULTS + WRONG_VALUES)
def test_an_error_has_its_place_and_stops_only_a_schedule(works, name, old, new, row, column, cause):
    plant = works.edit(f"{name}.csv", old, new).plant
    with pytest.raises(InputError) as caught:
        plant.require_schedulable()
    place = f'{name}.csv, row {row}, column {chr(65 + ROWS[name][0].index(column))} "{column}": '
    assert [error for error in caught.value.messages if error.startswith(place) and cause in error]
    assert (plant.firings, plant.bodies, plant.pieces[0].pending) == (WORKS.firings, (), 3)
    assert Plant.model_validate(plant.model_dump()) == plant


@pytest.mark.parametrize(("name", "old", "new", "row", "column", "cause"), FAULTS)
def test_the_model_has_the_same_checks(name, old, new, row, column, cause):
    header, *rows = "\n".join(map(",".join, ROWS[name])).replace(old, new).splitlines()
    pairs = (zip(header.split(","), line.split(","), strict=True) for line in rows)
    with pytest.raises(ValidationError) as caught:
        Plant.model_validate(RECORDS | {name: [{k: v for k, v in pair if v} for pair in pairs]})
    errors = caught.value.errors()[0]["msg"].splitlines()
    assert [error for error in errors if f"{name}, row {row - 1}, {column}: " in error and cause in error]


@pytest.mark.parametrize(("name", "old", "new"), [("bodies", "4,60", "4,0"), ("shops", "100", "0")])
def test_idle_moulds_and_shops_may_have_batches(works, name, old, new):
    assert not works.edit(f"{name}.csv", old, new).plant.schedule_errors


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("bodies.csv", "", "bodies.csv: is empty"),
        ("stock_levels.csv", "", "stock_levels.csv: is empty"),
        ("shops.csv", "days,casts_per_day\nMon-Sat,100", "shops needs the columns shop"),
        ("stock_levels.csv", "item,min_stok\nWC,5", 'min_stock is missing; did you mean B "min_stok"?'),
    ],
)
def test_a_failed_export_is_an_error(works, name, text, cause):
    (error,) = works.write(name, text).plant.schedule_errors
    assert cause in error


def test_unused_stock_levels_are_not_said_to_be_decks(tiny):
    assert "if that is the table stock_levels" in tiny.write("Stock levels.csv", "What,Least\nx,1").warnings


@pytest.mark.parametrize(("cell", "shown"), [('"a\nb"', r'"a\nb"'), ("\x1b[32ma", r'"\u001b[32ma"')])
def test_an_error_shows_control_characters(works, cell, shown):
    (error,) = works.edit("bodies.csv", "bowls", cell).plant.schedule_errors
    assert f"{shown} is unknown" in error


def test_closed_spans_are_limited_together(works):
    (error,) = works.append("closed.csv", "2027-01-01,2036-01-01,,,\n" * 200).plant.schedule_errors
    assert "the limit is 500,000" in error


def test_a_plan_keeps_to_the_closed_days_of_kilns_that_could_be_read(works):
    plant = works.append("closed.csv", "2027-04-01,,#N/A,,\n2027-04-02,,,bowlz,\n").plant
    assert [(row.date, row.until, row.kiln) for row in plant.closed] == [
        (date(2027, 3, 25), date(2027, 3, 26), None),
        (date(2027, 3, 18), None, "K1"),
    ]


def test_more_cars_than_the_kiln_has_stop_a_plan_too(works):
    error = works.edit("firings.csv", "06:00,3", "06:00,5").error
    assert error == 'firings.csv, row 2, column D "cars": 5 cars are more than the 4 that kiln "K1" has'


@pytest.mark.parametrize("cell", ["ask", "-5", "#REF!", "1e99"])
def test_what_is_only_reported_stops_nothing(works, cell):
    plant = works.edit("orders.csv", ",30", f",{cell}").edit("kilns.csv", "120", cell).plant
    assert not plant.schedule_errors
    assert [row.value for row in plant.orders] == [1250.5, None, None]
    assert 'kilns.csv, column D "fuel": read as empty in row 3' in works.warnings


def test_a_total_under_the_values_is_no_order(works):
    assert works.append("orders.csv", ",,,,,1280.5\n").plant == WORKS
