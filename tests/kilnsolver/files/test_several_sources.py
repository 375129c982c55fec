"""A table in more than one place, and what is passed over."""

import pytest

from kilnsolver.files import examine_plant, read_plant
from kilnsolver.files.writing.choices import Choices, save_choices
from tests.kilnsolver.files.folders import TINY, write_workbook

HEADER = "Order No,Customer,Item Code,Quantity,Due Date\n"
FIRST, SECOND = HEADER + "A,Ann,WC,1,2027-03-04\n", HEADER + "B,Bo,LID,2,2027-04-06\n"
BOTH = ["A WC 1 03-04", "B LID 2 04-06"]


@pytest.mark.parametrize(
    ("first", "second", "text"),
    [
        ("orders domestic.csv", "orders export.csv", SECOND),
        ("orders.csv", "orders2.csv", SECOND),
        ("orders 2027-03.csv", "orders 2027-04.csv", SECOND),
        ("orders.csv", "webshop.csv", "Kunde;Auftrag;Artikel;Menge;Liefertermin\nBo;B;LID;2;06.04.2027"),
    ],
)
def test_orders_in_two_files(tiny, first, second, text):
    assert tiny.orders(FIRST, first).write(second, text).lines == BOTH
    assert f"read from {first}; {second}, together" in tiny.warnings


@pytest.mark.parametrize("names", [("Orders", "April"), ("Sheet1", "Sheet2"), ("Open", "Orders (2)")])
def test_orders_in_two_sheets(tiny, names):
    sheets = zip((*names, "Shipped"), (FIRST, SECOND, HEADER + "C,Cy,WC,9,2027-01-04"), strict=True)
    rows = {name: [line.split(",") for line in text.splitlines()] for name, text in sheets}
    write_workbook(tiny.remove("orders.csv").path / "orders.xlsx", rows)
    assert tiny.lines == BOTH
    assert "sheet Shipped: ignored" in tiny.warnings


def test_pieces_in_two_files(tiny):
    header, *rows = (tiny.path / "pieces.csv").read_text().splitlines()
    tiny.write("pieces.csv", "\n".join([header, *rows[:3]])).write(
        "pieces basins.csv", "\n".join([header, *rows[3:]])
    )
    assert tiny.plant == TINY


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("orders 2027-02-01.csv", SECOND),
        ("orders 2026.csv", SECOND),
        ("quotes.csv", SECOND),
        ("bought.csv", SECOND.replace("Customer", "Supplier")),
        ("production.csv", "Order,Material,Qty,Due Date\nB,LID,2,2027-04-06"),
        ("Monday.csv", FIRST),
        ("orders.pdf", "%PDF"),
        ("list.csv", "Wat,Hoeveel\nLID,2\nWC,1"),
    ],
)
def test_what_is_not_joined_is_not_passed_over_in_silence(tiny, name, text):
    assert tiny.orders(FIRST).write(name, text).lines == BOTH[:1]
    assert f"{name}: ignored" in tiny.warnings


def test_two_exports_of_different_days_are_not_added_up_unless_the_mapping_file_says_so(tiny):
    tiny.orders(FIRST, "orders 2027-03-01.csv").write("orders 2027-03-02.csv", SECOND)
    assert "two files for the table orders" in tiny.error
    tiny.mapping("".join(f'[[orders]]\nfile = "orders 2027-03-0{day}.csv"\n' for day in (1, 2)))
    assert tiny.lines == BOTH


def test_an_error_names_the_part(tiny):
    tiny.orders(FIRST).write("orders export.csv", SECOND.replace("LID", "LIT"))
    assert tiny.error.startswith('orders export.csv, row 2, column C "Item Code": "LIT" is unknown')


def choose(tiny, mapping, name, *choices, **more):
    sources = examine_plant(tiny.path, mapping).sources
    source = next(source for source in sources if source.file == name)
    save_choices(mapping, source, Choices(*choices, **more), [s for s in sources if s is not source])


@pytest.mark.parametrize(
    "before", ["", '# Mine\n[orders]\nleave_out = ["Weg"]\n', '# Mine\n[orders.columns]\ndue = "Wanneer"\n']
)
def test_saved_choices_serve_the_same_header_under_another_name(tiny, before):
    mapping = tiny.mapping(before).path / "mapping.toml"
    tiny.orders("Bon,Wat,Hoeveel,Wanneer,Fase ; A,WC,1,2027-03-04,Los ; B,WC,1,2027-03-04,Weg", "maandag.csv")
    choose(tiny, mapping, "maandag.csv", "orders")
    columns = {"Bon": "order", "Wat": "item", "Hoeveel": "quantity", "Wanneer": "due", "Fase": "status"}
    choose(tiny, mapping, "maandag.csv", "orders", columns)
    choose(tiny, mapping, "maandag.csv", "orders", statuses={"Weg": False, "Los": True})
    assert tiny.rename("maandag.csv", "dinsdag.csv").lines == ["A WC 1 03-04"]
    assert mapping.read_text().count("header =") == 1
    assert ("# Mine" in mapping.read_text()) == bool(before)


def test_remembered_choices_leave_other_files_alone(tiny, tmp_path):
    remembered = tmp_path / "mapping.toml"
    tiny.orders(FIRST).write("orders export.csv", SECOND)
    choose(tiny, remembered, "orders export.csv", None)
    choose(tiny, remembered, "orders.csv", "orders", {"Customer": ""})
    assert [(row.order, row.customer) for row in read_plant(tiny.path, remembered).plant.orders] == [
        ("A", "")
    ]
    choose(tiny, remembered, "orders export.csv", "orders")
    assert len(read_plant(tiny.path, remembered).plant.orders) == 2
    tiny.remove("orders export.csv").orders("order,item,quantity,due,customer ; C,WC,1,2027-03-04,Cy")
    assert read_plant(tiny.path, remembered).plant.orders[0].customer == "Cy"
