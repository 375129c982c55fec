"""What is still open, and in which unit."""

import pytest


def one_line(tiny, headings, cells):
    return tiny.orders(f"Order,Item,Due Date,{headings} ; A,WC,2027-03-04,{cells}")


@pytest.mark.parametrize(
    ("headings", "cells", "units"),
    [
        ("Qty,Shipped Qty", "10,4", 6),
        ("Quantity,Quantity Fulfilled/Received", "10,4", 6),
        ("Ordered,Despatched to date", "10,4", 6),
        ("Ordered,Total Qty Shipped", "10,12", 0),
        ("Qty,Invoiced", "10,4", 6),
        ("Qty,Delivered,Qty Invoiced", "10,4,10", 6),
        ("Qty,Delivered,Cancelled", "10,4,3", 3),
        ("Qty,Delivered Qty,Cancelled Qty,Open Qty", "10,4,1,3", 3),
        ("Qty,Delivered Qty,Open Qty", "10,4,", 6),
        ("Qty,Delivered Qty,Open Qty", "10,4,10", 6),
        ("Qty,Delivered Qty,Returned Qty,Open Qty", "10,10,2,2", 2),
        ("Qty,Quantity Shipped,Qty. to Ship", "10,4,0", 6),
        ("Qty,Left to Ship", "10,3", 3),
        ("Qty,Qty Not Yet Delivered", "10,3", 3),
        ("Qty,Open", "10,3", 3),
        ("Qty,Open", "10,no", 0),
        ("Qty,Backordered", "10,3", 3),
        ("Qty,Invoiced,Backordered", "10,0,0", 10),
        ("Outstanding Quantity", "3", 3),
        ("Ordered Quantity,Balance Quantity,Value", "24 Nos,10 Nos,42.00", 10),
        ("Qty,Balance", "10,3", 3),
        ("Menge,Gelieferte Menge", "10,4", 6),
        ("Quantidade,Saldo a Entregar", "10,3", 3),
        ("Quantità,Qtà residua", "10,3", 3),
        ("Miktar,Sevk Edilen Miktar", "10,4", 6),
        ("数量,未交数量", "10,3", 3),
        ("Qty,Shipped", "10,2027-02-01", 0),
        ("Qty,% Delivered", "10,100", 0),
        ("Ordered,Sent", "10,4", 6),
        # Money
        ("Qty,Total,Paid,Outstanding", "10,100,100,0", 10),
        ("Qty,Amount,Paid,Balance", "10,1200,1194,6", 10),
        ("Qty,Price,Balance", "10,1.50,6.00", 10),
        ("Qty,Balance", "10,$6", 10),
        ("Qty,Balance (EUR)", "10,6", 10),
        ("Qty,Amount,Outstanding", "10,1200,900", 10),
        ("Qty,Amount,Invoiced", "10,1200,600", 10),
    ],
)
def test_any_mix_of_columns(tiny, headings, cells, units):
    assert sum(one_line(tiny, headings, cells).values("orders", "quantity")) == units


@pytest.mark.parametrize(
    ("headings", "cells", "cause", "mapping", "units"),
    [
        (
            "Qty,Price,Balance",
            "10,2,6",
            "units still to deliver, or money",
            'columns.open_quantity = "Balance"',
            6,
        ),
        ("Qty,Price,Balance", "10,2,6", "or money", 'ignore_columns = ["Balance"]', 10),
        (
            "Qty,Qty issued ex works",
            "10,4",
            "may be what was delivered",
            'columns.delivered = "Qty issued ex works"',
            6,
        ),
        ("Qty,UoM", "2,PAL", 'how many pieces "PAL" holds', "packs.PAL = 24", 48),
        ("Qty,Shipped,UoM", "3,2,Carton", '"Carton" holds', "packs.carton = { wc = 4 }", 4),
        ("Qty,Selling Unit", "2,PLT", '"PLT" holds', "packs.PLT = 3", 6),
        ("Qty (pallets)", "2", '"pallets" holds', "packs.pallets = 24", 48),
        ("Qty", "2 CTN", '"CTN" holds', "packs.CTN = 3", 6),
        ("Qty,UoM", "2,PC ; B,WC,2027-03-04,1,ZZ", '"ZZ" holds', "packs.ZZ = 5", 7),
        ("Qty", "9 ; A,WC,2027-03-05,-2", "must be at least 0", 'negatives = "returns"', 9),
        ("Qty", "9 ; A,WC,2027-03-05,-2", "must be at least 0", 'negatives = "corrections"', 7),
    ],
)
def test_what_is_ambiguous_is_asked_and_the_answer_settles_it(tiny, headings, cells, cause, mapping, units):
    assert cause in one_line(tiny, headings, cells).error
    assert sum(tiny.mapping(f"[orders]\n{mapping}").values("orders", "quantity")) == units


@pytest.mark.parametrize(
    ("headings", "cells", "units"),
    [
        ("Qty,UoM,Qty. per Unit of Measure", "2,PALLET,24", 48),
        ("Qty,UoM", "2,Box of 6", 12),
        ("Qty,UoM", "2,pair", 4),
    ],
)
def test_packs_whose_size_the_file_gives(tiny, headings, cells, units):
    assert one_line(tiny, headings, cells).values("orders", "quantity") == [units]


@pytest.mark.parametrize("negative", ["-2", "2-", "(2)"])
def test_a_return_under_its_own_number_is_left_out(tiny, negative):
    assert one_line(tiny, "Qty", f"9 ; RMA-1,WC,2027-03-05,{negative}").lines == ["A WC 9 03-04"]
    assert 'column D "Qty": left out 1 line: 1 negative quantity (row 3)' in tiny.warnings


def test_an_unknown_column_that_could_be_a_delivery_is_pointed_out(tiny):
    assert (
        'column E "Weg": may be what was delivered'
        in one_line(tiny, "Qty,Weg", "9,4 ; B,WC,2027-03-04,5,0").warnings
    )


def test_a_negative_quantity_typed_into_the_clean_form_is_a_mistake(tiny):
    assert '"-1" must be at least 0' in tiny.edit("orders.csv", "WC,1", "WC,-1").error


def test_an_open_quantity_that_is_mapped_as_the_quantity_is_not_reduced_again(tiny):
    one_line(tiny, "Ordered,Delivered,Saldo", "10,4,6").mapping('[orders.columns]\nquantity = "Saldo"')
    assert tiny.values("orders", "quantity") == [6]


@pytest.mark.parametrize(
    ("more", "first", "second", "lines"),
    [
        ("Confirmed Qty", "6", "4", ["1 WC 6 03-04", "1 WC 4 03-11"]),
        ("Confirmed Qty", "0", "10", ["1 WC 10 03-11"]),
        ("Confirmed Qty", "6", "1", ["1 WC 6 03-04", "1 WC 4 03-11"]),
        ("Confirmed Qty,Delivered Qty", "6,7", "4,7", ["1 WC 3 03-11"]),
        ("Confirmed Qty,Delivered Qty", "6,5", "4,0", ["1 WC 1 03-04", "1 WC 4 03-11"]),
        ("Confirmed Qty,Status", "6,Completed", "4,Open", ["1 WC 4 03-11"]),
        ("Release Qty,Open Qty", "6,8", "4,8", ["1 WC 4 03-04", "1 WC 4 03-11"]),
    ],
)
def test_a_line_with_a_row_for_each_date(tiny, more, first, second, lines):
    header = f"Sales Document,Item,Material,Order Quantity,Delivery Date,{more}"
    assert (
        tiny.orders(f"{header} ; 1,10,WC,10,2027-03-04,{first} ; 1,10,WC,10,2027-03-11,{second}").lines
        == lines
    )


def test_what_is_not_confirmed_is_still_ordered(tiny):
    assert one_line(tiny, "Order Qty,Confirmed Qty", "10,0").values("orders", "quantity") == [10]
