"""Orders and bills of materials under the column names of Odoo, ERPNext and SAP. The data is tiny's."""
# ruff: noqa: E501

import pytest

from tests.kilnsolver.files.folders import TINY

ORDERS = {
    "odoo": """
        Order Reference,Status,Delivery Date,Expected Date,Order Lines/Product,Order Lines/Quantity,Order Lines/Delivery Quantity
        Sales Order (3),,,,,,
        SO-1,Sales Order,2027-03-04 17:00:00,2027-01-01 00:00:00,,0.0,0.0
        ,,,,[SET] bathroom set,5.0,2.0
        ,,,,[WC] toilet,1.0,2.0
        Q-1,Quotation Sent,,,[NEW] unknown,9.0,0.0
        ,,,,[WC] toilet,9.0,0.0
        SO-2,Locked,,2027-04-15 09:00:00,[WC] toilet,1.0,0.0
        SO-3,Sales Order,2027-02-26 09:00:00,,[BASIN-G] basin (green),2.0,0.0
    """,
    "odoo, import-compatible": """
        id,name,state,commitment_date,order_line/product_id,order_line/product_uom_qty,order_line/qty_delivered
        x.1,SO-1,sale,2027-03-04 17:00:00,[SET] bathroom set,3.0,0.0
        x.2,SO-2,sale,2027-04-15 17:00:00,[WC] toilet,1.0,0.0
        x.9,SO-9,cancel,2027-04-15 17:00:00,[WC] toilet,1.0,0.0
        x.3,SO-3,sale,2027-02-26 17:00:00,[BASIN-G] basin,2.0,0.0
    """,
    "odoo, Spanish": """
        Referencia del pedido;Estado;Fecha de entrega;Líneas del pedido/Producto;Líneas del pedido/Cantidad;Líneas del pedido/Cantidad entregada
        SO-1;Orden de venta;04/03/2027;[SET] juego;4,00;1,00
        SO-8;Cotización;04/03/2027;[SET] juego;4,00;0,00
        SO-2;Pedido de venta;15/04/2027;[WC] inodoro;1,00;0,00
        SO-3;Orden de venta;26/02/2027;[BASIN-G] lavatorio;2,00;0,00
    """,
    "erpnext": """
        ID,Date,Delivery Date,Status,ID (Items),Item Code (Items),Delivery Date (Items),Quantity (Items),Delivered Qty (Items),UOM (Items),Due Date (Payment Schedule)
        SO-1,01-02-2027,30-03-2027,To Deliver and Bill,a1,WC,30-03-2027,1,1,Nos,01-05-2027
        ,,,,a2,SET,04-03-2027,3,0,Nos,01-06-2027
        ,,,,,,,,,,01-07-2027
        SO-2,01-02-2027,15-04-2027,To Deliver,a3,WC,,1,0,Nos,
        SO-7,01-02-2027,15-04-2027,Closed,a4,WC,15-04-2027,5,1,Nos,
        SO-3,01-02-2027,26-02-2027,To Deliver,a5,BASIN-G,26-02-2027,2,0,Nos,
    """,
    "erpnext, template": '''
        "Data Import Template"
        "DocType:","Sales Order","","~","Sales Order Item","items","",""
        "Column Labels:","ID","Status","","ID","Item Code","Quantity","Delivery Date"
        "Column Name:","name","status","~","name","item_code","qty","delivery_date"
        "Mandatory:","Yes","Yes","","Yes","Yes","Yes","No"
        "Start entering data below this line"
        "","""SO-1""","To Deliver","","""a""","SET",3.0,"04-03-2027"
        "","""SO-2""","To Deliver","","""b""","WC",1.0,"15-04-2027"
        "","""SO-3""","To Deliver","","""c""","BASIN-G",2.0,"26-02-2027"
    ''',
    "erpnext, analysis": """
        Date,Sales Order,Status,Item Code,Qty,Delivered Qty,Qty to Deliver,Billed Qty,Delivery Date
        2027-01-05,SO-1,To Deliver,SET,4,1,3,0,2027-03-04
        2027-01-05,SO-2,To Deliver,WC,1,0,1,0,2027-04-15
        2027-01-05,SO-2,To Deliver,SET,1,2,-1,0,2027-04-15
        2027-01-05,SO-3,To Deliver,BASIN-G,2,0,2,0,2027-02-26
        Total,,,,8,3,5,0,
    """,
    "sap": """
        Sales Document;Item;Sales Document Type;Material;Order Quantity (Item);Open Quantity;Sales Unit;Delivery Date;Reason for Rejection;Overall Status;Net Value (Item)
        SO-1;10;OR;SET;5,000;3,000;PC;04.03.2027;;B;1.200,00
        SO-1;20;OR;WC;5,000;5,000;PC;04.03.2027;02;B;80,00
        SO-2;10;OR;WC;1,000;1,000;PC;15.04.2027;;A;80,00
        SO-5;10;QT;WC;1,000;1,000;PC;15.04.2027;;A;80,00
        SO-6;10;OR;WC;1,000;1,000;PC;15.04.2027;;C;80,00
        SO-3;10;OR;BASIN-G;2,000;2,000;PC;26.02.2027;;A;80,00
        *;;;;15,000;13,000;PC;;;;1.600,00
    """,
    "a line number and a description beside the code": """
        Pedido,Item,Producto,Código,Cant.,Entrega,Entregado
        SO-1,1,bathroom set,SET,3,2027-03-04,no
        SO-1,2,toilet,WC,3,2027-03-04,sí
        SO-2,1,toilet,WC,1,2027-04-15,
        SO-3,1,basin,BASIN-G,2,2027-02-26,no
    """,
}

BILLS = {
    "odoo": """
        Product,Product Variant,Reference,Quantity,BoM Type,BoM Lines/Component,BoM Lines/Quantity
        toilet,[WC] toilet (white),,10.0,Manufacture this product,[BOWL] bowl,10.0
        ,,,,,[TANK] tank,10.0
        ,,,,,[LID] lid,10.0
        [SET] bathroom set,,,1.0,Kit,[WC] toilet,1.0
        ,,,,,[BASIN] basin,1.0
    """,
    "erpnext": """
        ID,Item,Quantity,Is Active,Is Default,Item Code (Items),Qty (Items),BOM No (Items)
        BOM-WC-001,WC,1,1,0,BOWL,2,
        ,,,,,TANK,2,
        BOM-WC-002,WC,1,1,1,BOWL,1,
        ,,,,,TANK,1,
        ,,,,,LID,1,
        BOM-SET-001,SET,1,1,1,WC,1,BOM-WC-002
        ,,,,,BASIN,1,
    """,
    "sap": """
        Material,Plant,Alternative BOM,Base quantity,Item,Component,Quantity,Component unit
        WC,1000,1,100,0010,BOWL,100,PC
        WC,1000,1,100,0020,TANK,100,PC
        WC,1000,1,100,0030,LID,100,PC
        SET,1000,1,1,0010,WC,1,PC
        SET,1000,1,1,0020,BASIN,1,PC
    """,
    "sap, exploded": """
        Explosion level,Item,Component number,Comp. Qty (CUn)
        0,,SET,1
        .1,0010,WC,1
        ..2,0010,BOWL,1
        ..2,0020,TANK,1
        ..2,0030,LID,1
        .1,0020,BASIN,1
    """,
    "sap, exploded under each product": """
        Material,Level,Component,Quantity
        SET,1,WC,1
        SET,2,BOWL,1
        SET,2,TANK,1
        SET,2,LID,1
        SET,1,BASIN,1
        WC,1,BOWL,1
        WC,1,TANK,1
        WC,1,LID,1
    """,
}


@pytest.mark.parametrize("form", ORDERS)
def test_orders(tiny, form):
    lines = tiny.write("orders.csv", ORDERS[form]).plant.orders
    assert [(line.key, line.quantity) for line in lines] == [
        (line.key, line.quantity) for line in TINY.orders
    ]
    assert all("left out" in warning for warning in tiny.warnings.splitlines())


@pytest.mark.parametrize("form", BILLS)
def test_bills(tiny, form):
    assert tiny.write("bom.csv", BILLS[form]).plant.parts == TINY.parts


def test_what_was_left_out_is_counted(tiny):
    tiny.remove("orders.csv").write("Sales Order (sale.order).csv", ORDERS["odoo"])
    assert "left out 2 lines: 2 quotation or draft (rows 6, 7)" in tiny.warnings
    assert "left out 1 line: 1 delivered in full (row 5)" in tiny.warnings


def test_an_unknown_status_is_kept_until_the_mapping_file_decides(tiny):
    tiny.write("orders.csv", "order,item,qty,due,status\nA,WC,1,2027-03-04,Parked\nA,SET,1,2027-03-04,")
    assert len(tiny.plant.orders) == 2
    assert 'kept the rows with an unknown status: "Parked"' in tiny.warnings
    assert tiny.write("mapping.toml", '[orders]\nleave_out = ["parked"]').plant.orders == ()


def test_items_that_are_not_fired_can_be_ignored(tiny):
    tiny.append("bom.csv", "WC,[SCREW] screw,0.5\n").append("orders.csv", "SO-1,freight,1,,,\n")
    assert tiny.write("mapping.toml", 'ignore_items = ["SCREW", "FREIGHT"]').plant == TINY


def test_a_status_under_another_name(tiny):
    tiny.write("orders.csv", "order,item,qty,due,Stage,Canceled\nA,WC,1,2027-03-04,Quotation,N\nB,WC,1,,,Y")
    assert tiny.plant.orders == ()
    assert 'column E "Stage": taken for the status' in tiny.warnings
    tiny.write("mapping.toml", '[orders.columns]\nstatus = ""')
    assert [line.order for line in tiny.plant.orders] == ["A"]


def test_the_date_of_ordering_is_not_taken_as_due(tiny):
    assert str(tiny.edit("orders.csv", "due", "Order Date").plant.orders[0].due) == "2027-04-03"
    assert "no due date in rows 2, 3, 4, so it was taken 30 days after the order's date" in tiny.warnings


def test_dozens(tiny):
    assert (
        tiny.write("orders.csv", "order,item,qty,uom,due\nA,WC,1.5,Dozens,2027-03-04")
        .plant.orders[0]
        .quantity
        == 18
    )


def test_another_customers_line_is_no_continuation(tiny):
    assert 'row 3, column A "order": is empty' in tiny.edit("orders.csv", "SO-2", "").error


def test_two_bills_for_one_parent_do_not_add_up(tiny):
    tiny.write("bom.csv", BILLS["erpnext"].replace("1,1,0,BOWL", "1,1,1,BOWL"))
    assert (
        'row 4, column B "Item": "WC" has a second bill of materials, beside the one in row 2' in tiny.error
    )


@pytest.mark.parametrize(("meaning", "units"), [("once", 5), ("each", 10)])
def test_a_line_repeated_for_each_schedule_line_can_mean_two_things(tiny, meaning, units):
    tiny.write("orders.csv", "VBELN,POSNR,MATNR,KWMENG,EDATU\n1,10,WC,5,20270304\n1,10,WC,5,20270311")
    assert "may be repeated in full for each date of 1 line 10" in tiny.error
    tiny.write("mapping.toml", f'[orders]\nrepeated_lines = "{meaning}"')
    assert sum(line.quantity for line in tiny.plant.orders) == units


@pytest.mark.parametrize(("meaning", "bowls"), [("per parent", 2), ("cumulative", 1)])
def test_exploded_quantities_can_mean_two_things(tiny, meaning, bowls):
    tiny.write("bom.csv", "level,item,qty\n0,SET,1\n1,WC,2\n2,BOWL,2")
    assert 'quantities = "per parent" or quantities = "cumulative"' in tiny.error
    parts = tiny.write("mapping.toml", f'[bom]\nquantities = "{meaning}"').plant.parts
    assert parts == {"SET": {"WC": 2}, "WC": {"BOWL": bowls}}
