"""Text, headers, rows, codes and the mapping file."""

import pytest

from kilnsolver.files import examine_plant
from tests.kilnsolver.files.folders import TINY

PIECES = "piece,name,colour,width_mm,depth_mm,height_mm,weight_kg,pending,stock,upright,min_hours,max_hours"


def test_every_problem_comes_at_once_with_its_place(tiny):
    tiny.edit("pieces.csv", "25,3,0", "-25,3,0").append("pieces.csv", "LID,,,1,1,1,1,1,0,no,9,8\n")
    tiny.append("bom.csv", "WC,SET,1\n").edit("orders.csv", "SO-2,WC,1", "SO-2,BOWLL,1.5")
    tiny.edit("cars.csv", "count", "cuont")
    assert tiny.errors == (
        'cars.csv, row 1: the column count is missing; did you mean C "cuont"? Rename it, or put'
        ' count = "cuont" under [cars.columns] in mapping.toml beside the plant',
        'pieces.csv, row 2, column G "weight_kg": "-25" must be at least 0.001',
        'orders.csv, row 3, column C "quantity": "1.5" is not a whole number',
        'pieces.csv, row 7, column A "piece": duplicate "LID"; the first is in row 4',
        'orders.csv, row 3, column B "item": "BOWLL" is unknown: it is not among the pieces and assemblies;'
        ' did you mean "BOWL"?',
        'pieces.csv, row 7, column K "min_hours": min_hours 9 is above max_hours 8',
        'bom.csv, row 7, column B "child": a cycle makes an item part of itself: SET > WC > SET',
    )


def test_a_spoilt_column_does_not_flood_the_screen(tiny):
    errors = tiny.append("orders.csv", "SO-4,SET,many,2027-03-04,,\n" * 500).errors
    assert len(errors) == 51
    assert errors[-1] == 'orders.csv, column C "quantity": 450 more problems in this column'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(tiny, encoding):
    name = "O\N{RIGHT SINGLE QUOTATION MARK}Núñez \N{EN DASH} Nº 1"
    tiny.write("assemblies.csv", f"Artículo;Descripción\nWC;{name}\n", encoding)
    assert tiny.plant.assemblies[0].name == name


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Унитаз", "cp1251"),
        ("白", "gbk"),
        ("表ズェ", "cp932"),
        ("Lavabo cerámico", "mac_roman"),
    ],
)
def test_too_little_text_in_another_code_page_needs_its_setting(tiny, name, encoding):
    tiny.write("assemblies.csv", f"item,name\nWC,{name}\n", encoding)
    assert "assemblies.csv, line 2: the encoding is neither" in tiny.error
    assert tiny.write("mapping.toml", f'encoding = "{encoding}"').plant.assemblies[0].name == name


def test_a_stray_byte_in_utf8(tiny):
    (tiny.path / "assemblies.csv").write_bytes(b"item,name\nWC,ba\xc3\xb1o\nSET,ba\xf1o\n")
    assert [row.name for row in tiny.plant.assemblies] == ["baño", "baño"]
    assert "line 3: read a stray byte" in tiny.warnings


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\r\nitem;name;stock\r\nWC;toilet;0\r\nSET;bathroom set;1\r\n;;\r\n",
        "Stock, week 9\r\r\tSKU\tDescription\tOn Hand\r\tWC\ttoilet\t-\r\r\tSET\tbathroom\xa0set \t1.0",
        "item,name,stock\nWC,toilet,0\nSubtotal,,0\nitem,name,stock\nSET,bathroom set,1\nTOTAL,,1\n",
        "item,name,stock\nWC,toilet,\nSET,bathroom set,1\n,,1\n",
        "item,name,stock\nWC,toilet,0\nSET,bathroom set,1\n\nPrinted by Ana on Monday\n",
        "-----\n|Material|Description |Unrestricted|\n|-----|\n|WC|toilet|0|\n|SET|bathroom set|1|\n-----",
        "material,item,name,stock\nchina,WC,toilet,0\nchina,SET,bathroom set,1\n",
        "item,stock\n[WC] toilet,0\n[SET] bathroom set,1\n",
    ],
)
def test_layouts_of_one_table(tiny, text):
    tiny.write("assemblies.csv", text)
    assert tiny.plant.assemblies == TINY.assemblies


@pytest.mark.parametrize(
    "header",
    [
        "Parent ID,Child No.,Qty per",
        "Código del conjunto,Cód. pieza,Cantidad",
        "PRODUCT,Material,QTY (pcs)",
        "Assembly,Item,Units",
    ],
)
def test_names_of_columns(tiny, header):
    assert tiny.edit("bom.csv", "parent,child,quantity", header).plant == TINY
    assert tiny.warnings == ""


def test_a_piece_may_be_called_total(tiny):
    assert "Total" in tiny.append("pieces.csv", "Total,,,300,300,300,5,1,0,no,,\n").plant.piece_by_code


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2.5", "2,5", "pieces.csv, row 4: has 13 cells, but the header ends at column L"),
        ("tank lid", '"tank lid', "pieces.csv, row 4: a quotation mark is not closed"),
        ("width_mm", "width (hands)", '"hands" is none of the units mm, cm, m, in, ft'),
        ("stock", "pending", 'both this and column I "pending" could be pending'),
        (PIECES, "", "pieces.csv: no header in the first 100 rows"),
        ("25,3,0,yes", "25,3,0,maybe", '"maybe" is neither yes nor no'),
        ("25,3,0", "25,3,n/a", '"n/a" is not a number'),
        ("25,3,0", "25,,0", "is empty, but pending is required"),
        ("bowl,white", "bowl,#REF!", "holds the spreadsheet error #REF!"),
    ],
)
def test_what_would_be_misread_is_refused(tiny, old, new, cause):
    assert cause in tiny.edit("pieces.csv", old, new).errors[0]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Tipo;Compartimento;Ancho (cm);Largo [m];Alto en mm", "40;0,7;450"),
        ("CarType;Slot;WIDTH_IN;Length (in);Height, inches", "15.748;27.56;17.72"),
        ("car type;compartment;W;D;H\n;;cm;(cm);[cm]", "40;70;45"),
        (";;Size (cm);;\ncar type;compartment;width;depth;height", "40;70;45"),
        ("car type;compartment;Medidas en cm;;\n;;ancho;fondo;alto", "40;70;45"),
        ("car type;compartment;width;depth;height", "40 cm;0.7m;450 mm"),
        ("car type;compartment;length;depth;height;unit of dimension", "40;70;45;CM"),
    ],
)
def test_units(tiny, header, row):
    tiny.write("compartments.csv", f"{header}\nsmall;A;{row}\n")
    assert tiny.plant.compartments == TINY.compartments[:1]
    assert "unit" not in tiny.warnings


@pytest.mark.parametrize(("unit", "value"), [("g", 40000), ("t", 0.04), ("lb", 88.185), ("kg/car", 40)])
def test_weights_and_volumes(tiny, unit, value):
    tiny.write("cars.csv", f"kiln,car_type,count,Max. load ({unit})\nK1,small,2,{value}")
    assert tiny.write("kilns.csv", "Horno;Volumen (l)\nK1;400").plant == TINY


def test_a_missing_unit_and_a_near_miss_are_pointed_out(tiny):
    warnings = tiny.edit("pieces.csv", "width_mm", "Width").edit("pieces.csv", "stock", "stcok").warnings
    assert 'no unit is given, so read D "Width" as mm' in warnings
    assert 'column I "stcok": ignored; did you mean stock?' in warnings


def test_codes_match_whatever_their_case_and_spaces(tiny):
    tiny.edit("bom.csv", "WC,TANK", "wc , tank").edit("orders.csv", "BASIN-G", "basin - g")
    tiny.edit("compartments.csv", "small,B", "Small.,B").edit("firings.csv", "F2,K1", "F2,k1")
    tiny.edit("pieces.csv", "tank,white", "tank,WHITE").edit("colour_conflicts.csv", "green", "Green")
    assert tiny.plant == TINY


def test_codes_that_differ_are_not_merged(tiny):
    rows = "".join(f"{code},,,300,300,300,5,1,0,no,,\n" for code in ("lid", "007", "7"))
    tiny.append("pieces.csv", rows)
    tiny.append("orders.csv", "".join(f"X,{code},1,2027-03-04,,\n" for code in ("lid", "LID", "007", "7")))
    assert [line.item for line in tiny.plant.orders[3:]] == ["lid", "LID", "007", "7"]
    assert '"Lid" is unknown' in tiny.append("orders.csv", "X,Lid,1,2027-03-04,,\n").error


def test_the_mapping_file_names_files_columns_and_units(tiny):
    tiny.remove("kilns.csv").write("x.csv", "Ofen,Raum,volume\nK1,400,9")
    mapping = """
        [kilns]
        file = "x.csv"
        columns = { kiln = "ofen", max_volume_m3 = "Raum" }
        units.max_volume_m3 = "l"
    """
    assert tiny.write("mapping.toml", mapping).plant == TINY


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ('date = "day-first"', 'no setting "date"; did you mean "dates"?'),
        ('dates = "dmy"', "'day-first' or 'month-first'"),
        ('encoding = "rot13"', "is not an encoding"),
        ('[orders.columns]\nitme = "x"', 'did you mean "item"?'),
        ('[orders.columns]\ndue = "dues"', 'no column "dues", which the mapping file gives for due'),
        ('[orders]\nfile = "ordrs.csv"', 'no file "ordrs.csv"; did you mean "orders.csv"?'),
        ('[pieces.units]\nwidth_mm = "kg"', '"kg" is not a unit for width_mm'),
        ("orders = 3", "mapping.toml, [orders]"),
        ("dates = day-first", "not valid TOML"),
    ],
)
def test_mistakes_in_the_mapping_file(tiny, mapping, cause):
    assert cause in tiny.write("mapping.toml", mapping).error


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("bom.csv", "parent,quantity\nBOWL,1", "the column child is missing"),
        ("closed.csv", "date,kiln\n2027-03-04,K1\nTotal,", '"Total" is not a date'),
        ("orders.csv", "order,item,due,shipped,backorder", "the column quantity is missing"),
    ],
)
def test_tables_that_lack_what_the_other_checks_lean_on(tiny, name, text, cause):
    assert cause in examine_plant(tiny.write(name, text).path).errors[0]
