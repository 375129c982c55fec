"""Bills of materials, sizes, counts, and the values that only a schedule uses."""

from datetime import date, time

import pytest

from kilnsolver import InputError
from kilnsolver.plant.warnings import firing_warnings
from tests.kilnsolver.files.folders import TINY, write_workbook

BILL = ("WC,BOWL,1", "WC,TANK,1", "WC,LID,1", "SET,WC,1", "SET,BASIN,1")
NO_COUNTS = "piece,width_mm,depth_mm,height_mm,weight_kg\n" + "".join(
    f"{piece.piece},{piece.width_mm},{piece.depth_mm},{piece.height_mm},{piece.weight_kg}\n"
    for piece in TINY.pieces
)


def with_bill(tiny, headings, usual, *rows):
    lines = [f"Parent,Component,Quantity,{headings}", *(f"{row},{usual}" for row in BILL), *rows]
    return tiny.write("bom.csv", "\n".join(lines))


@pytest.mark.parametrize(
    ("headings", "usual", "rows"),
    [
        ("UoM", "pcs", ["BOWL,CLAY,28.5,kg", "BOWL,GLZ,1.2,kg", "GLZ,FRIT,0.3,kg"]),
        ("UoM", "", ["BOWL,RAW-BOWL,1,", "RAW-BOWL,X7,30,"]),
        ("UoM", "", ["WC,X9,0.05,kg", "WC,SCREW-M6,2,", "SET,CARTON,0.5,"]),
        ("Valid From,Valid To", "01.01.2022,31.12.9999", ["SET,BASIN-G,1,01.01.2022,30.06.2025"]),
        ("Starting Date,Ending Date", ",", ["SET,BASIN-G,1,2099-01-01,", "SET,LID,1,,03/04/2021"]),
        ("Alt. Item Group,Usage Probability", ",", ["SET,BASIN-G,1,A1,0"]),
        ("Substitute", "no", ["SET,BASIN-G,1,yes"]),
    ],
)
def test_lines_of_a_bill_that_do_not_count(tiny, headings, usual, rows):
    assert with_bill(tiny, headings, usual, *rows).plant.parts == TINY.parts
    assert "left out" in tiny.warnings


def test_raw_materials_in_an_exploded_bill(tiny):
    rows = ["0,SET,1", "1,WC,1", "2,BOWL,1", "3,BODY,28.5", "4,K1,0.4", "2,TANK,1", "2,LID,1", "1,BASIN,1"]
    assert tiny.write("bom.csv", "\n".join(["Level,Component,Qty", *rows])).plant.parts == TINY.parts


def test_a_piece_still_cannot_hold_another(tiny):
    assert "is a piece, so it cannot have parts" in tiny.append("bom.csv", "BOWL,LID,1\n").error


def test_the_day_on_which_a_bill_holds_can_be_set(tiny):
    with_bill(tiny, "Valid To", "", "SET,LID,1,2025-06-30").mapping("[bom]\nvalid_on = 2025-06-30")
    assert tiny.plant.parts["SET"] == {"WC": 1, "BASIN": 1, "LID": 1}


@pytest.mark.parametrize("heading", ["Apply on Variants", "Auf Varianten anwenden", "Variant"])
def test_parts_of_different_variants_do_not_add_up(tiny, heading):
    with_bill(tiny, heading, "", "SET,LID,1,White", "SET,BASIN-G,1,Green")
    assert f'"{heading}": rows 7, 8 hold only for "White", "Green"' in tiny.error
    tiny.mapping('[bom]\nkeep = ["White"]\nleave_out = ["Green"]')
    assert tiny.plant.parts["SET"] == {"WC": 1, "BASIN": 1, "LID": 1}


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Size W x D x H (mm)", "400x700x450"),
        ("Dimensions (HxWxD) cm", "45 x 40 x 70"),
        ("Abmessungen B x T x H", "40 \N{MULTIPLICATION SIGN} 70 \N{MULTIPLICATION SIGN} 45 cm"),
        ("Medidas (m)", "0,4*0,7*0,45"),
        ("L x W x H (mm)", "700X400X450"),
        ("Dimensões C x L x A (mm)", "700x400x450"),
        ("Size (mm)", "H450 x W400 x D700"),
        ("Length (mm);Width (mm);Depth (mm)", "700;400;450"),
    ],
)
def test_sizes(tiny, headings, cells):
    tiny.write("compartments.csv", f"car type;compartment;{headings}\nsmall;A;{cells}\n")
    assert tiny.plant.compartments == TINY.compartments[:1]


def test_a_cell_with_two_sizes_is_refused(tiny):
    tiny.write("compartments.csv", "car type,compartment,Size (mm)\nsmall,A,400x700x450\nsmall,B,400x700")
    assert 'row 3, column C "Size (mm)": "400x700" is not three sizes' in tiny.error


@pytest.mark.parametrize(
    "files",
    [
        {"stock.csv": "Item Code,On Hand\nTANK,1\nSET,1", "greenware.csv": "Item,Qty\nBOWL,3\nLID,4"},
        {
            "Bestand.csv": "Artikelnummer;Menge\ntank;1\nSET;1\nCLAY;3,5",
            "WIP.csv": "Code,On Hand\nBOWL,3\nLID,4",
        },
        {"export.csv": "Material,Unfired,Finished Goods\nBOWL,3,-2\nTANK,,1\nLID,4,0\nSET,,1"},
        {
            "inventory.csv": "SKU,Location,Quantity\nTANK,A,3\nTANK,B,-2\nTANK,Scrap,9\nSET,A,1\n"
            "BOWL,Greenware,3\nLID,Greenware,4"
        },
    ],
)
def test_counts_in_files_of_their_own(tiny, files):
    tiny.write("pieces.csv", NO_COUNTS).remove("assemblies.csv")
    for name, text in files.items():
        tiny.write(name, text)
    assert tiny.values("pieces", "pending") == [3, 0, 4, 0, 0]
    assert {item: count for item, count in tiny.plant.stock.items() if count} == {"TANK": 1, "SET": 1}


def test_the_pieces_own_counts_stand_and_a_difference_is_pointed_out(tiny):
    assert tiny.write("stock.csv", "Item,On Hand\nTANK,7\nSET,1").plant == TINY
    assert "although stock.csv differs for TANK" in tiny.warnings
    assert tiny.mapping('[pieces.columns]\nstock = ""').plant.stock["TANK"] == 7


def test_without_any_pending_count(tiny):
    assert "the column pending is missing" in tiny.write("pieces.csv", NO_COUNTS).error


def test_a_negative_stock_is_none(tiny):
    assert tiny.edit("pieces.csv", "12,2,1", "12,2,-3").plant.stock["TANK"] == 0
    assert "a negative stock" in tiny.warnings


@pytest.mark.parametrize(
    ("old", "new"), [("height_mm", "Weight (g)"), ("pending", "Qty on order"), ("pending", "Sending")]
)
def test_no_hint_names_a_column_that_means_something_else(tiny, old, new):
    errors = tiny.edit("pieces.csv", old, new).errors
    assert any(f"the column {old} is missing; add it" in error for error in errors)


@pytest.mark.parametrize(
    ("heading", "cell"), [("yield", "0.85"), ("yield", "85%"), ("Yield (%)", "85"), ("Rendimiento", "85")]
)
def test_yields(tiny, heading, cell):
    assert tiny.add("pieces.csv", heading, cell).values("pieces", "yield_") == [0.85, 1, 1, 1, 1]
    assert firing_warnings(tiny.plant) == ["only `schedule` uses yield"]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("yield", "0", 'pieces.csv, row 2, column M "yield": "0" must be between 1% and 100%'),
        ("yield", "120%", '"120%" must be between 1% and 100%'),
        ("yield", "1.2", '"1.2" must be between 1% and 100%'),
        ("cast_days", "-1", '"-1" must be at least 0'),
        (
            "arrivals.csv",
            "piece,quantity,date\nBOWLL,1,2027-03-02",
            'row 2, column A "piece": "BOWLL" is unknown',
        ),
        (
            "arrivals.csv",
            "piece,date\nBOWL,2027-03-02",
            "arrivals.csv, row 1: the column quantity is missing",
        ),
        ("arrivals.csv", "", "arrivals.csv: is empty"),
        ("closed.csv", "date\nsoon", '"soon" is not a date'),
    ],
)
def test_a_bad_value_that_only_a_schedule_uses_stops_only_that(tiny, name, text, cause):
    plant = (tiny.write(name, text) if "." in name else tiny.add("pieces.csv", name, text)).plant
    assert plant.replace(schedule_errors=()) == TINY
    (warning,) = firing_warnings(plant)
    assert cause in warning
    with pytest.raises(InputError) as caught:
        plant.require_schedulable()
    assert cause in str(caught.value)


def test_the_tables_of_a_tunnel_plant(tiny):
    tiny.remove("compartments.csv", "firings.csv").write("kilns.csv", "Horno;Separación (cm)\nK1;2")
    tiny.write(
        "Plataformas.csv", "Tipo de vagoneta;Piso;Ancho (m);Largo (m);Altura libre (mm)\nsmall;1;1,5;2;380"
    )
    tiny.write("Calendario.csv", "Horno;Días;Hora\nK1;lunes a sábado;6:00\nK1;Lun, Jue;2 pm")
    plant = tiny.write("Feriados.csv", "Fecha\n25/12/2027").plant
    assert (plant.kilns[0].gap_mm, plant.kilns[0].max_volume_m3, plant.decks[0].box) == (
        20,
        None,
        (1500, 2000, 380),
    )
    assert [(row.days, row.time) for row in plant.calendar] == [("Mon-Sat", time(6)), ("Mon, Thu", time(14))]
    assert [row.date for row in plant.closed] == [date(2027, 12, 25)]
    assert "fits no deck, being higher than the 380 mm that are clear over a deck: BOWL" in tiny.warnings


def test_arrivals_under_a_row_of_units(tiny):
    assert tiny.write("arrivals.csv", "piece,quantity,date\n,-,\nBOWL,4,2027-03-02").values(
        "arrivals", "quantity"
    ) == [4]


def test_a_decks_car_type_matches_in_any_case(tiny):
    tiny.write(
        "decks.csv", "car_type,deck,width_mm,depth_mm,height_mm\nSmall,1,900,900,500\nSMALL,2,900,900,500"
    )
    assert tiny.values("decks", "car_type") == ["small", "small"]


def test_a_kilns_volume_under_an_unknown_header_is_not_lost_in_silence(tiny):
    assert (
        'has no max_volume_m3, and column B "Room"'
        in tiny.edit("kilns.csv", "max_volume_m3", "Room").warnings
    )


def test_a_sheet_of_closed_orders_closes_no_days(tiny):
    header = ["Order", "Item", "Qty", "Date"]
    sheets = {
        "Orders": [header, ["A", "WC", 1, "2027-03-04"]],
        "Closed": [header, ["B", "WC", 1, "2027-03-01"]],
    }
    write_workbook(tiny.remove("orders.csv").path / "book.xlsx", sheets)
    assert (tiny.lines, tiny.plant.closed) == (["A WC 1 03-04"], ())
