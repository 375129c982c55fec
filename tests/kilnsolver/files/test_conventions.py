"""Numbers and dates, and how a doubt about them is settled."""

from datetime import date, datetime

import pytest

from kilnsolver import load_plant
from kilnsolver.files.notation import dates, numbers
from tests.kilnsolver.files.folders import TINY, write_workbook


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("3.0", {3}),
        ("12,5", {12.5}),
        ("0,250", {0.25}),
        ("1.234,5", {1234.5}),
        ("1,234,567", {1234567}),
        ("1'250,000.5", {1250000.5}),
        ("1 250", {1250}),
        ("1.250e+03", {1250}),
        ("5-", {-5}),
        ("\N{FULLWIDTH DIGIT FOUR}", {4}),
        ("1,250", {1.25, 1250}),
        *((text, set()) for text in ("1,2,3", "4-5", "1 2", "nan", "inf", "1e999", "about 4", "1/2", "")),
    ],
)
def test_readings_of_a_number(text, values):
    assert set(numbers.readings(text).values.values()) == values


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-03-24T18:00:00", "2027/3/24 18:00", "24.03.27 18:00", "3/24/2027 6:00 PM", "20270324 18:00"),
        *("24/03/2027 6:00:00 p. m.", "24-Mar-27 6pm", "March 24th, 2027 18:00", "Wed 24/03/2027 18:00"),
        *("miércoles, 24 de marzo de 2027 18:00", "2027-03-24 18:00:00.000-05:00", "46470,75", 46470.75),
    ],
)
def test_readings_of_a_moment(cell):
    assert set(dates.readings(cell).values.values()) == {datetime(2027, 3, 24, 18)}


@pytest.mark.parametrize(
    "cell", ["31/02/2027", "March 2027", "24 March", "week 12", "12", 2027.0, "00.00.0000"]
)
def test_what_is_no_date(cell):
    assert dates.readings(cell).values == {}


def orders(*dues, quantity="1"):
    return "order;item;quantity;due\n" + "".join(f"A;SET;{quantity};{due}\n" for due in dues)


@pytest.mark.parametrize(
    ("other", "day"), [("25/04/2027", date(2027, 4, 3)), ("04/25/2027", date(2027, 3, 4))]
)
def test_the_column_and_then_the_plant_decide_the_order_of_a_date(tiny, other, day):
    assert tiny.write("orders.csv", orders("03/04/2027", other)).plant.orders[0].due == day
    tiny.write("orders.csv", orders("03/04/2027")).edit("firings.csv", "2027-03-02", other)
    assert tiny.plant.orders[0].due == day


def test_an_ambiguous_date_asks_for_the_setting(tiny):
    error = tiny.write("orders.csv", orders("03/04/2027")).error
    assert '3 April 2027 or 4 March 2027; put dates = "day-first" or dates = "month-first"' in error
    assert load_plant(tiny.path, dates="month-first").orders[0].due == date(2027, 3, 4)
    assert tiny.write("mapping.toml", '[orders]\ndates = "day-first"').plant.orders[0].due == date(2027, 4, 3)


def test_a_column_with_both_orders_is_refused(tiny):
    assert len(tiny.write("orders.csv", orders("25/04/2027", "04/25/2027")).errors) == 2


def test_dates_that_excel_may_have_swapped(tiny):
    rows = [["order", "item", "qty", "due"], ["A", "WC", 1, date(2027, 1, 4)], ["B", "WC", 1, "24/03/2027"]]
    write_workbook(tiny.remove("orders.csv").path / "orders.xlsx", {"s": rows})
    assert "Excel may have swapped day and month in 2027-01-04" in tiny.warnings


@pytest.mark.parametrize("heading", ["Hora", "Inicio"])
def test_a_firings_date_and_time_in_two_columns(tiny, heading):
    tiny.write("firings.csv", f"Quema;Horno;Fecha;{heading};Duración\nF1;K1;1 mar 2027;6:00 a. m.;14:30")
    assert tiny.plant.firings[0] == TINY.firings[0].model_copy(update={"hours": 14.5})


@pytest.mark.parametrize(("weight", "volume"), [("40,5", 1.25), ("40.5", 1250)])
def test_files_saved_alike_decide_the_decimal_mark(tiny, weight, volume):
    tiny.write("cars.csv", f"kiln;car_type;count;max_weight_kg\nK1;small;2;{weight}")
    assert tiny.write("kilns.csv", "kiln;max_volume_m3\nK1;1,250").plant.kilns[0].max_volume_m3 == volume


def test_an_ambiguous_number_asks_for_the_setting(tiny):
    error = tiny.write("kilns.csv", "kiln;max_volume_m3\nK1;1,250").error
    assert 'it can be 1.25 or 1250; to name the decimal mark, put decimal = ","' in error
    assert tiny.write("mapping.toml", 'decimal = ","').plant.kilns[0].max_volume_m3 == 1.25


def test_the_clean_form_has_decimal_points(tiny):
    tiny.edit("pieces.csv", "2.5", "2").edit("kilns.csv", "0.4", "4.725")
    assert tiny.plant.kilns[0].max_volume_m3 == 4.725


def test_a_count_cannot_be_one_and_a_quarter(tiny):
    assert tiny.write("orders.csv", orders("2027-03-04", quantity="1,250")).plant.orders[0].quantity == 1250


def test_three_zeros_on_every_quantity_are_not_taken_for_thousands(tiny):
    text = 'order,item,quantity,due\nA,SET,"4,000",2027-03-04\nB,WC,"2,000",2027-03-04'
    assert "is ambiguous" in tiny.write("orders.csv", text).errors[0]
    assert tiny.write("orders.csv", text.replace(",000", ".000")).plant.orders[0].quantity == 4
