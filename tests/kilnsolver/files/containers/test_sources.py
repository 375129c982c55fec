"""Containers, and which file is which table."""

import json
import shutil
from datetime import date

import pytest

from kilnsolver import load_plant
from kilnsolver.files import read_plant, write_plant
from tests.examples import DATA, EXAMPLES
from tests.kilnsolver.files.folders import TINY, errors_of, patch_archive, tiny_rows, write_workbook


@pytest.mark.parametrize("name", ["workshop-odoo", "workshop.xlsx"])
def test_saved_forms_give_the_clean_plant(name):
    assert load_plant(DATA / name) == load_plant(EXAMPLES / "workshop")


def test_the_spanish_form_differs_only_in_its_customers():
    spanish, clean = load_plant(DATA / "workshop-spanish"), load_plant(EXAMPLES / "workshop")
    text = spanish.model_dump_json().replace("Ferretería Núñez", "Customer")
    assert text == clean.model_dump_json()


@pytest.mark.parametrize("name", ["tiny.xls", "tiny.ods"])
def test_older_and_open_workbooks(name):
    assert load_plant(DATA / name) == TINY


def test_a_folder_mixes_text_and_workbooks(tiny):
    rows = tiny_rows()
    tiny.remove("orders.csv", "cars.csv", "kilns.csv", "bom.csv")
    write_workbook(tiny.path / "Pedidos.xlsx", {"Notas": [["semana 9"]], "Hoja1": rows["orders"]})
    write_workbook(tiny.path / "setup.xlsx", {"1 Kilns": rows["kilns"], "Vagonetas": rows["cars"]})
    tiny.write("Lista de Materiales.TSV", "\n".join(map("\t".join, rows["bom"])))
    tiny.write("~$Pedidos.xlsx", "lock").write("notes.txt", "to do").write("photo.xlsx", "damaged")
    assert tiny.plant == TINY
    assert tiny.warnings == ""
    assert {"notes.txt", "Pedidos.xlsx, sheet Notas"} <= set(read_plant(tiny.path).ignored)


@pytest.mark.parametrize("name", ["upload.xlsx", "upload.json"])
def test_a_folder_may_hold_the_plant_in_one_file(tmp_path, name):
    write_plant(TINY, tmp_path / name)
    (tmp_path / "mapping.toml").write_text('dates = "day-first"')
    (tmp_path / "F1.json").write_text('{"placements": []}')
    assert load_plant(tmp_path) == TINY


def test_reports_in_the_folder_are_not_tables(tiny):
    tiny.remove("firings.csv").write("overview.html", "")
    write_workbook(tiny.path / "overview.xlsx", {"Firings": tiny_rows()["firings"]})
    assert tiny.plant.firings == ()


def test_two_files_for_one_table(tiny):
    shutil.copy(tiny.path / "orders.csv", tiny.path / "Pedidos.csv")
    assert "two files for the table orders: Pedidos.csv and orders.csv" in tiny.error
    assert tiny.write("mapping.toml", '[orders]\nfile = "orders.csv"').plant == TINY


@pytest.mark.parametrize("name", ["orders 2027-03-01.csv", "ordres.csv", "EXPORT.XLS"])
def test_a_table_under_another_name_is_taken_with_a_warning(tiny, name):
    assert tiny.rename("orders.csv", name).plant == TINY
    assert f"{name}: taken for the table orders" in tiny.warnings


def test_an_old_copy_is_never_taken(tiny):
    assert tiny.rename("orders.csv", "orders old.csv").plant.orders == ()
    assert "orders old.csv: ignored; if that is the table orders" in tiny.warnings


def test_a_download_beside_the_table_is_pointed_out(tiny):
    shutil.copy(tiny.path / "orders.csv", tiny.path / "orders (1).csv")
    assert "orders (1).csv: ignored, because orders was read from orders.csv" in tiny.warnings


def test_a_bill_is_not_taken_for_the_assemblies(tiny):
    tiny.remove("assemblies.csv").edit("bom.csv", "parent,child", "conjunto,pieza")
    plant = tiny.rename("bom.csv", "piezas por conjunto.csv").plant
    assert (plant.bom, plant.assemblies) == (TINY.bom, ())


def test_missing_and_empty_tables(tiny):
    errors = tiny.remove("cars.csv").write("orders.csv", "").errors
    assert errors == (
        "the table cars is missing; add cars.csv, or a sheet named cars",
        "orders.csv: is empty; orders needs at least its header",
    )


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xlsx", b"PK\x03\x04 cut off", "is damaged"),
        ("a.xlsx", b"", "is damaged"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(600), "is damaged"),
        ("a.json", b'{"kilns": [', "is not valid JSON"),
        ("a.json", b"[" * 100_000, "is not valid JSON"),
        ("a.json", b"[]", "is not a plant"),
        ("a.json", b'{"format": 2}', "needs a later release"),
        ("a.json", b'{"orders": [], "orders": []}', 'the key "orders" twice'),
        ("a.csv", b"kiln", "give its folder"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_files_that_are_no_plant(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    (message,) = errors_of(tmp_path / name)
    assert message.startswith(f"{name}: ")
    assert cause in message


def test_json_errors_name_table_row_and_column(tmp_path):
    tables = json.loads(TINY.model_dump_json())
    tables["pieces"][1]["pending"] = -1
    tables["orders"][2]["item"] = ["SET"]
    (tmp_path / "p.json").write_text(json.dumps(tables))
    first, second = errors_of(tmp_path / "p.json")
    assert first == 'p.json, pieces, row 2, column "pending": "-1" must be at least 0'
    assert second.startswith('p.json, orders, row 3, column "item": ')


def test_newer_folders_and_workbooks_are_refused(tiny, tmp_path):
    assert "needs a later release" in tiny.write("mapping.toml", "format = 2").error
    write_plant(TINY, tmp_path / "a.xlsx")
    newer = patch_archive(tmp_path / "a.xlsx", tmp_path / "b.xlsx", b"<vt:lpwstr>1<", b"<vt:lpwstr>2<")
    assert "needs a later release" in errors_of(newer)[0]


def test_formulas_give_their_saved_values(tmp_path):
    def finish(book):
        book.get_worksheet_by_name("pieces").write_formula("H2", "=1+2", None, 3)

    path = write_workbook(tmp_path / "a.xlsx", tiny_rows(), finish)
    assert load_plant(path) == TINY
    unsaved = patch_archive(path, tmp_path / "b.xlsx", b"</f><v>3</v>", b"</f><v></v>")
    assert 'row 2, column H "pending": a formula with no saved value' in errors_of(unsaved)[0]


def test_an_error_cell_is_not_an_empty_cell(tmp_path):
    def finish(book):
        book.get_worksheet_by_name("assemblies").write_formula("C3", "=NA()", None, "#N/A")

    assert errors_of(write_workbook(tmp_path / "a.xlsx", tiny_rows(), finish)) == (
        'a.xlsx, sheet assemblies, row 3, column C "stock": holds the spreadsheet error #N/A',
    )
    old = b'office:value-type="float" office:value="0"'
    broken = patch_archive(DATA / "tiny.ods", tmp_path / "a.ods", old, b'table:value-type="error"')
    assert 'sheet assemblies, row 2, column C "stock": holds the spreadsheet error' in errors_of(broken)[0]


def test_a_merged_cell_speaks_for_each_row(tmp_path):
    def finish(book):
        book.get_worksheet_by_name("pieces").merge_range("C2:C5", "white")

    assert load_plant(write_workbook(tmp_path / "a.xlsx", tiny_rows(), finish)) == TINY


def test_a_code_stored_as_a_number_or_a_date(tiny):
    tiny.edit("pieces.csv", "BASIN-G", "007").remove("orders.csv")
    header = ["order", "item", "quantity", "due"]
    write_workbook(tiny.path / "orders.xlsx", {"s": [header, [1001, 7, 2, date(2027, 3, 4)]]})
    assert tiny.plant.orders[0].key == ("1001", "007", date(2027, 3, 4))
    write_workbook(tiny.path / "orders.xlsx", {"s": [header, [date(2027, 1, 2), 7, 2, date(2027, 3, 4)]]})
    assert "is a date or a time, not a code" in tiny.error


def test_the_format_of_the_papers_authors(tmp_path):
    for name, new in (("horno", "c.txt"), ("pedidos", "a.csv"), ("sets_piezas", "b.csv")):
        shutil.copy(DATA / "study-legacy" / f"{name}.csv", tmp_path / new)
    plant = load_plant(tmp_path)
    assert (plant.kilns[0].max_volume_m3, plant.cars[0].count, plant.cars[0].max_weight_kg) == (23.3, 12, 520)
    assert (len(plant.compartments), plant.compartments[0].box) == (24, (450, 780, 800))
    bowl = plant.piece_by_code["PIECE-1"]
    assert (bowl.box, bowl.grams, bowl.stock, bowl.pending) == ((387, 650, 385), 27130, 0, 125)
    assert plant.parts["SET-2"] == {"PRODUCT-4": 1, "PRODUCT-5": 1, "PRODUCT-6": 1}
    assert (plant.stock["SET-2"], plant.stock["PRODUCT-1224"]) == (1, 2)
    assert plant.orders[0].key == ("1", "SET-180", date(2027, 4, 1))


def test_errors_in_the_format_of_the_papers_authors(tmp_path):
    (tmp_path / "k.csv").write_text("1.0,100,2,2\n1,0.5,0.5,0.5\n")
    (tmp_path / "i.csv").write_text(
        "1\n1,m,white,2,1/1,0\n1\n1,WC/m/white,1,9,0\n1\n1,B,m,white,.4,.4,.4,x,0,5\n"
    )
    (tmp_path / "o.csv").write_text("1,1,3,01/04/2027,3\n2,1,3\n")
    assert errors_of(tmp_path) == (
        'k.csv, row 1: says "2" compartments, but 1 follow',
        "o.csv, row 2: has 3 cells instead of 5",
        'i.csv, row 6, column H "weight_kg": "x" is not a number',
        'i.csv, row 4, column D "child": "PIECE-9" is unknown: it is not among the pieces and assemblies;'
        ' did you mean "PIECE-1"?',
    )
