"""Exports use the words of the process for other things, and must keep their meaning."""

import pytest

from tests.kilnsolver.files.folders import TINY


@pytest.mark.parametrize(
    ("name", "heading", "cells"),
    [
        ("pieces", "Batch", ["L-2291", "L-2292"]),
        ("pieces", "Batch", ["2291", "2292"]),
        ("pieces", "Batch", ["20270301"]),
        ("pieces", "Shop", ["North", "South"]),
        ("pieces", "Body", ["Vitreous china", "Fireclay"]),
        ("pieces", "Refire", ["yes", "no"]),
        ("pieces", "Refire", ["1", "0"]),
        ("pieces", "Repaired", ["17", "4"]),
        ("pieces", "Min stock", ["17", "4"]),
        ("kilns", "Fuel", ["natural gas"]),
        ("kilns", "Fires", ["6"]),
        ("firings", "Cars", ["1-2", "2"]),
        ("firings", "Cars", ["14", "2"]),
        ("assemblies", "Lead time", ["5", "3"]),
        ("assemblies", "Lead Days", ["5", "3"]),
        ("assemblies", "Min stock", ["5", "3"]),
        ("orders", "Value", ["high", "low"]),
        ("orders", "Value", ["120", "-40"]),
        ("orders", "Shop", ["Web"]),
        ("orders", "Batch", ["2291"]),
    ],
)
def test_a_column_that_is_something_else(tiny, name, heading, cells):
    assert tiny.add(f"{name}.csv", heading, *cells).plant == TINY


def test_a_column_that_nearly_fits_is_pointed_out(tiny):
    warnings = tiny.add("firings.csv", "Cars", "14").warnings
    assert '"Cars": ignored for row 2 (14 cars are more than' in warnings
    assert 'put cars = "Cars" under [firings.columns]' in warnings
    assert "14 cars are more than" in tiny.mapping('[firings.columns]\ncars = "Cars"').error


def test_a_column_that_plainly_does_not_fit_needs_no_warning(tiny):
    assert not tiny.add("kilns.csv", "Fuel", "gas").warnings


@pytest.mark.parametrize(
    ("name", "heading", "cells", "column", "value"),
    [
        ("firings", "Cars", "1", "cars", 1),
        ("kilns", "Fires", "Refire", "fires", "refire"),
        ("pieces", "Yield,Refire %", "85%,1", "refire", 0.01),
        ("pieces", "Casts per day,Batch", "60,20", "batch", 20),
    ],
)
def test_a_column_that_fits_is_taken_with_a_warning(tiny, name, heading, cells, column, value):
    assert tiny.add(f"{name}.csv", heading, cells).values(name, column)[0] == value
    assert f"taken for {column}; if it is something else" in tiny.warnings
    assert tiny.mapping(f'[{name}.columns]\n{column} = ""').values(name, column)[0] != value


def test_what_is_only_reported_is_taken_without_one(tiny):
    tiny.add("kilns.csv", "Fuel (m3)", "850").add("orders.csv", "Value (EUR)", "99.5")
    assert (tiny.plant.kilns[0].fuel, tiny.plant.orders[0].value, tiny.warnings) == (850, 99.5, "")


def test_in_a_plant_with_the_process_a_wrong_cell_is_an_error(works):
    (error,) = (
        works.edit("pieces.csv", "body", "Body").edit("pieces.csv", ",BOWL,", ",BOWLL,").plant.schedule_errors
    )
    assert 'row 2, column G "Body": "BOWLL" is unknown' in error
    assert 'if this column is not body, put body = ""' in error


@pytest.mark.parametrize(("heading", "cell"), [("Until", "14:00"), ("Shop", "North"), ("Body", "Dear all")])
def test_closed_days_with_other_columns(tiny, heading, cell):
    plant = tiny.write("Holidays.csv", f"Date,{heading}\n2027-03-25,{cell}").plant
    assert [row.model_dump(exclude_none=True, mode="json") for row in plant.closed] == [
        {"date": "2027-03-25"}
    ]


def test_the_value_of_a_line_that_is_partly_delivered(tiny):
    tiny.orders("Order,Item,Qty,Shipped,Due,Value ; A,WC,5,2,2027-03-04,500")
    assert tiny.values("orders", "value") == [None]
    assert tiny.edit("orders.csv", "Value", "Open Value").values("orders", "value") == [500]


def test_one_value_for_several_dates_is_not_repeated(tiny):
    tiny.orders("Order,Item,Open Value,2027-03-04,2027-03-11 ; A,WC,500,2,3")
    assert tiny.values("orders", "value") == [None, None]


def test_a_value_still_shows_that_a_balance_is_money(tiny):
    tiny.orders("Order,Item,Qty,Due,Value,Outstanding ; A,WC,5,2027-03-04,4,4 ; B,WC,9,2027-03-04,3,3")
    assert tiny.lines == ["A WC 5 03-04", "B WC 9 03-04"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Shops.csv", "Shop,City\nBaths & Co,Leeds\nBaths & Co,York"),
        ("shops.csv", "Name,City\nBaths & Co,Leeds"),
        ("Bodies.csv", "Body,Kaolin %,Qty\nVC,28,1\nVC,30,2"),
        ("Bodies.csv", "Code,Casts per day\nBOWL,60\nTANK,90"),
        ("Moulds.csv", "Mould,Casts per day\nBOWL,60\nM-2,90"),
        ("Stock levels 2027-03-01.csv", "Item,Min stock\nLID,4\nCLAY,500"),
        ("Holidays.csv", "Employee,From,To\nAna,2027-03-01,2027-03-12"),
    ],
)
def test_a_table_that_is_something_else(tiny, name, text):
    assert tiny.write(name, text).plant == TINY


def test_stock_levels_that_are_the_stock_on_hand(tiny):
    tiny.remove("assemblies.csv").write("Stock Levels.csv", "SKU,On hand,Min stock\nSET,7,20\nCLAY,900,500")
    assert (tiny.plant.stock["SET"], tiny.plant.stock_levels) == (7, ())
    assert 'column C "Min stock": ignored; to keep these levels, put file =' in tiny.warnings
    tiny.edit("Stock Levels.csv", "\nCLAY,900,500", "").mapping('[stock_levels]\nfile = "Stock Levels.csv"')
    assert (tiny.plant.stock["SET"], tiny.values("stock_levels", "min_stock")) == (7, [20])


def test_pieces_that_are_called_bodies(tiny):
    assert tiny.edit("pieces.csv", "piece,", "Code,").rename("pieces.csv", "Bodies.csv").plant == TINY


def test_products_with_a_least_stock_are_still_the_assemblies(tiny):
    tiny.add("assemblies.csv", "Min stock", "5").rename("assemblies.csv", "products.csv")
    assert tiny.plant == TINY
