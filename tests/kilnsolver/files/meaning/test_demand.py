"""Rows that are not demand, items that are not fired, due dates and priorities."""
# ruff: noqa: E501, RUF001

from datetime import date

import pytest

from kilnsolver.files.notation.periods import end_of
from tests.kilnsolver.files.folders import write_workbook


@pytest.mark.parametrize(
    ("heading", "kept", "dropped"),
    [
        ("Document Type", "Order", ["Quote", "Credit Memo", "Blanket Order", "Return Order", "Invoice"]),
        ("Type", "Sales Order", ["Estimate", "Purchase Order", "Sales Receipt"]),
        ("Type", "Item", ["G/L Account", "Resource", "Charge (Item)"]),
        ("Belegart", "Auftrag", ["Angebot", "Gutschrift"]),
        ("Status", "Pending Billing/Partially Fulfilled", ["Billed", "Pending Billing", "40 - Shipped"]),
        ("Status", "Glazing complete", ["Cancelled by customer", "Order cancelled"]),
        ("Status", "Partially cancelled", ["Closed short"]),
        ("Overall Status Description", "Open", ["Completed"]),
        ("Rejection Reason Description", "", ["Too expensive"]),
        ("Situação", "Atendido parcialmente", ["Faturado", "Orçamento"]),
        ("Stato", "Da evadere", ["Evaso", "Annullato"]),
        ("Durum", "Açık", ["İptal", "Kapalı"]),
        ("状态", "部分发货", ["已关闭", "已取消"]),
        ("OpenLine", "True", ["False"]),
        ("VoidLine", "0", ["1"]),
        ("Closed", "N", ["Y"]),
        ("Progress", "Open", ["Shipped", "Cancelled"]),
        ("Actual Ship Date", "", ["2027-02-01"]),
    ],
)
def test_rows_that_are_not_demand(tiny, heading, kept, dropped):
    rows = "".join(f" ; X,NEW,1,,{value}" for value in dropped)
    assert tiny.orders(f"Order,Item,Qty,Due Date,{heading} ; A,WC,2,2027-03-04,{kept}{rows}").lines == [
        "A WC 2 03-04"
    ]
    assert f"left out {len(dropped)} line" in tiny.warnings


@pytest.mark.parametrize(("heading", "value"), [("Payment Status", "Completed"), ("Source", "Quotation")])
def test_the_status_of_something_else_drops_nothing(tiny, heading, value):
    assert tiny.orders(f"Order,Item,Qty,Due Date,{heading} ; A,WC,2,2027-03-04,{value}").lines == [
        "A WC 2 03-04"
    ]


@pytest.mark.parametrize(
    "report",
    [
        # By item, with no column for it
        ",Num,Name,Qty,Due Date ; Inventory ; WC (toilet) ; ,1,Ann,2,2027-03-04 ; ,2,Bo,3,2027-03-05 ;"
        " Total WC (toilet),,,5, ; LID (tank lid) ; ,2,Bo,1,2027-03-05 ; Total LID,,,1, ; TOTAL,,,6,",
        # By item, in its own column
        "Item,Order,Qty,Due Date ; WC,,, ; ,1,2,2027-03-04 ; ,2,3,2027-03-05 ; LID,,, ; ,2,1,2027-03-05",
        # By order, with no column for it
        "Item,Qty,Due Date ; Order No: 1,, ; WC,2,2027-03-04 ; Order No: 2,, ; WC,3,2027-03-05 ; LID,1,2027-03-05",
        # By customer, with sums that have no label
        "Order,Item,Qty,Due Date ; Ann Ltd,,, ; 1,WC,2,2027-03-04 ; ,,2, ; Bo Ltd,,, ; 2,WC,3,2027-03-05 ;"
        " 2,LID,1,2027-03-05 ; ,,4, ; ,,6,",
        # By status
        "Order,Item,Qty,Due Date ; Quotations,,, ; 9,WC,9,2027-03-04 ; Open,,, ; 1,WC,2,2027-03-04 ;"
        " 2,WC,3,2027-03-05 ; 2,LID,1,2027-03-05 ; 2,Subtotal,4,",
        # With purchases among the sales
        "Order,Customer,Supplier,Item,Qty,Due Date ; 1,Ann,,WC,2,2027-03-04 ; 7,,Clay Co,LID,9,2027-03-04 ;"
        " 2,Bo,,WC,3,2027-03-05 ; 2,Bo,,LID,1,2027-03-05",
    ],
)
def test_grouped_reports(tiny, report):
    assert tiny.orders(report).lines == ["1 WC 2 03-04", "2 WC 3 03-05", "2 LID 1 03-05"]


@pytest.mark.parametrize(
    ("code", "description"),
    [
        ("FREIGHT", ""),
        ("9000", "Frachtkosten"),
        ("SEAT-01", "toilet seat"),
        ("Z100", "运费"),
        ("MIRROR-60", "mirror with light"),
    ],
)
def test_what_the_plant_does_not_fire_is_left_out_and_named(tiny, code, description):
    tiny.orders(f"Order,Item,Description,Qty,Due Date ; A,WC,,2,2027-03-04 ; A,{code},{description},0.5,")
    assert tiny.lines == ["A WC 2 03-04"]
    assert f"left out as not fired here: {code} (row 3)" in tiny.warnings


@pytest.mark.parametrize(
    ("code", "description"),
    [("BASN", "basin"), ("URI-1", "urinal with fixing kit"), ("NEW-7", ""), ("BASIN (green)", "")],
)
def test_an_unknown_item_that_may_be_fired_is_an_error(tiny, code, description):
    tiny.orders(
        f"Order,Item,Description,Qty,Due Date ; A,WC,,2,2027-03-04 ; A,{code},{description},1,2027-03-04"
    )
    assert f'"{code}" is unknown' in tiny.error


@pytest.mark.parametrize(
    "cell", ["Basins:Green:BASIN-G", "BASIN : BASIN-G", "BASIN-G (basin)", "BASIN-G - green basin"]
)
def test_a_code_with_its_parents_or_its_name(tiny, cell):
    assert tiny.orders(f"Order,Item,Qty,Due Date ; A,{cell},2,2027-03-04").lines == ["A BASIN-G 2 03-04"]


@pytest.mark.parametrize(
    ("headings", "cells", "due"),
    [
        ("Date,Ship By", "2027-02-03,2027-03-04", "03-04"),
        ("Datum,Versandtermin", "03.02.2027,04.03.2027", "03-04"),
        ("Order Date,Due Date,Ship Date", "2027-02-03,2027-04-03,2027-03-04", "03-04"),
        ("Delivery Date,Ship Date", "2027-03-04,", "03-04"),
        ("Need By,Ship Date", "2027-03-04,2027-03-20", "03-04"),
        ("交期", "2027年3月4日", "03-04"),
        ("Data consegna", "4 marzo 2027", "03-04"),
        ("Delivery Date", "KW 10/2027", "03-12"),
        ("Delivery Date", "2027-W10", "03-12"),
        ("Delivery Date", "w/c 2027-03-08", "03-08"),
        ("Delivery Date", "March 2027", "03-31"),
        ("Delivery Week", "202710", "03-12"),
        ("Date,Lieferwoche", "2027-02-03,10/2027", "03-12"),
        ("Delivery Date", "27W10", "03-12"),
        ("预计交期", "2027/3/4", "03-04"),
        ("Year,Week", "2027,10", "03-12"),
        ("Day,Month,Year", "4,3,2027", "03-04"),
        ("Order Date", "2027-02-03", "03-05"),
        ("Order Date,Due Date", "2027-02-03,TBD", "03-05"),
        ("Order Date,Due Date", "2027-02-03,ASAP", "02-03"),
    ],
)
def test_due_dates(tiny, headings, cells, due):
    assert tiny.orders(f"Order,Item,Qty,{headings} ; A,WC,2,{cells}").lines == [f"A WC 2 {due}"]


@pytest.mark.parametrize("gap", ["", "00.00.0000", "n/a"])
def test_a_line_without_a_date_comes_after_the_others(tiny, gap):
    tiny.orders(f"Order,Item,Qty,Due Date ; A,WC,1,2027-03-04 ; B,WC,1,{gap} ; C,WC,1,2027-03-20")
    assert tiny.lines[1] == "B WC 1 03-20"
    assert "no due date in row 3, so it was taken as 2027-03-20" in tiny.warnings


@pytest.mark.parametrize(("headings", "cells"), [("Dock", ""), ("Date,Dock", "2027-02-03,")])
def test_dates_under_an_unknown_header_are_not_passed_over(tiny, headings, cells):
    assert (
        '"Dock" holds the days' in tiny.orders(f"Order,Item,Qty,{headings} ; A,WC,2,{cells}2027-03-04").error
    )
    assert tiny.mapping('[orders.columns]\ndue = "Dock"').lines == ["A WC 2 03-04"]


@pytest.mark.parametrize(
    ("text", "end"),
    [("W02", "2028-01-14"), ("CW 44", "2027-11-05"), ("5 Jan", "2028-01-05"), ("Mar-28", "2028-03-31")],
)
def test_without_a_year_it_is_the_one_about_now(text, end):
    assert str(end_of(text, date(2027, 12, 1))) == end


@pytest.mark.parametrize(
    "days", [[date(2027, 3, 5), date(2027, 3, 19)], ["05/03/2027", "19/03/2027"], ["KW 9/2027", "KW 11/2027"]]
)
def test_quantities_under_their_dates(tiny, days):
    rows = [
        ["Order", "Item", *days, "Total"],
        ["A", "WC", 4, 6, 10],
        ["", "LID", "", 5, 5],
        ["Total", "", 4, 11, 15],
    ]
    write_workbook(tiny.remove("orders.csv").path / "orders.xlsx", {"Plan": rows})
    assert tiny.lines == ["A WC 4 03-05", "A WC 6 03-19", "A LID 5 03-19"]


def test_under_dates_a_delivery_comes_off_the_earliest_and_an_error_names_its_column(tiny):
    tiny.orders("Customer,Item,Shipped,2027-03-05,2027-03-19 ; Ann,WC,5,4,6")
    assert tiny.lines == ["Ann WC 5 03-19"]
    assert (
        'row 2, column E "2027-03-19": "six" is not a number' in tiny.edit("orders.csv", ",6", ",six").error
    )


def test_a_charge_or_a_note_without_a_code(tiny):
    tiny.orders(
        "Order,Item,Description,Qty,Due Date ; A,WC,,2,2027-03-04 ; A,,Delivery charge,1, ; A,,Call first,,"
    )
    assert tiny.lines == ["A WC 2 03-04"]


def test_deliveries_side_by_side(tiny):
    tiny.orders(
        "Order,Item,Qty 1,Date 1,Qty 2,Date 2 ; A,WC,4,2027-03-05,6,2027-03-19 ; B,LID,1,2027-03-06,,"
    )
    assert tiny.lines == ["A WC 4 03-05", "A WC 6 03-19", "B LID 1 03-06"]


def with_priorities(tiny, heading, cells):
    rows = "".join(f" ; A{n},WC,1,2027-03-04,{cell}" for n, cell in enumerate(cells.split(",")))
    return tiny.orders(f'Order,Item,Qty,Due Date,"{heading}"{rows}')


@pytest.mark.parametrize(
    ("heading", "cells", "levels"),
    [
        ("Priority", "1,2,3,", [3, 2, 1, 1]),
        ("Prio", "1,3,5", [3, 2, 1]),
        ("Priority", "P1,P2,P3", [3, 2, 1]),
        ("Priority", "0,1", [1, 3]),
        ("Priority (1 = highest, 10 = lowest)", "10,1,5", [1, 3, 2]),
        ("Priority (10 = most urgent)", "2,9,5", [1, 3, 2]),
        ("Priorität (1=niedrig)", "1,2,3", [1, 2, 3]),
        ("Priority 1-10", "1,2,3", [3, 3, 3]),
        ("Customer Priority", "1,2,3", [1, 2, 3]),
        ("Customer Priority (1 = high)", "1,2,3", [3, 2, 1]),
        ("Customer Priority", "B,A,C", [2, 3, 1]),
        ("ABC Class", "B,A,C", [2, 3, 1]),
        ("Priority", "1 - Low,2 - Normal,3 - Urgent", [1, 2, 3]),
    ],
)
def test_priorities(tiny, heading, cells, levels):
    assert with_priorities(tiny, heading, cells).values("orders", "customer_priority") == levels


def test_a_direction_that_cannot_be_known_is_said_and_can_be_changed(tiny):
    assert "1 is the highest priority" in with_priorities(tiny, "Priority", "1,2,3").warnings
    assert 'priorities = "1 is lowest"' in tiny.warnings
    assert tiny.mapping('[orders]\npriorities = "1 is lowest"').values("orders", "customer_priority") == [
        1,
        2,
        3,
    ]
    assert tiny.warnings == ""
    assert (
        tiny.mapping('[orders.columns]\ncustomer_priority = "Priority"').plant.orders[2].customer_priority
        == 3
    )


def test_priorities_by_name(tiny):
    assert '"Rojo" is not a priority' in with_priorities(tiny, "Priority", "Rojo").error
    assert tiny.mapping("[orders.priorities]\nrojo = 3").values("orders", "customer_priority") == [3]
