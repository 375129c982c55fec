"""Writing the clean form, and reading back random plants from it and from random dialects."""

import csv
import io
import zipfile
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kilnsolver import InputError, Plant, load_plant
from kilnsolver.files import example_plant, read_plant, write_plant
from kilnsolver.files.containers.text import tidy
from kilnsolver.files.writing.clean_form import used_columns
from kilnsolver.plant.calendar import horizon
from kilnsolver.plant.model import TABLES
from tests.examples import EXAMPLES
from tests.kilnsolver.files.folders import TINY, write_workbook

FORMS = ["folder", "plant.xlsx", "plant.json"]
CODES = [
    "007",
    "7",
    "=1+1",
    "a",
    "A",
    "Ñu 1",
    "x,y;z",
    'a"b',
    "1e3",
    "1,250",
    "TRUE",
    "@b",
    "[a] b",
    "N/A",
    "1-2",
]
SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=60)

SPANISH = {
    "kilns": "Hornos",
    "cars": "VAGONETAS",
    "compartments": "Compartimentos",
    "pieces": "Piezas",
    "assemblies": "Conjuntos",
    "bom": "Lista de materiales",
    "orders": "Pedidos",
    "firings": "Quemas",
    "colour_conflicts": "Conflictos de color",
    "kiln": "Horno",
    "max_volume_m3": "Volumen máximo",
    "car_type": "Tipo de vagoneta",
    "count": "Cantidad",
    "max_weight_kg": "Carga máx.",
    "piece": "Código",
    "compartment": "Compartimento",
    "width_mm": "Ancho",
    "depth_mm": "Fondo",
    "height_mm": "Altura",
    "weight_kg": "Peso",
    "pending": "Por hornear",
    "name": "Descripción",
    "colour": "Color",
    "stock": "Existencias",
    "upright": "Vertical",
    "min_hours": "Horas mín.",
    "max_hours": "Horas máx.",
    "item": "Artículo",
    "parent": "Padre",
    "child": "Componente",
    "quantity": "Cant.",
    "order": "N° Pedido",
    "due": "Fecha de entrega",
    "customer": "Cliente",
    "customer_priority": "Prioridad del cliente",
    "colour_a": "Color 1",
    "colour_b": "Color 2",
    "firing": "Quema",
    "start": "Inicio",
    "hours": "Horas",
}
UNITS = {"mm": {"mm": 0, "cm": -1, "m": -3}, "kg": {"kg": 0, "g": 3, "t": -3}, "m3": {"m³": 0, "l": 3}}
"""Each with the power of ten that turns the clean value into it."""


@st.composite
def plants(draw, texts):
    def rows(keys, **columns):
        return [key | {name: draw(values) for name, values in columns.items()} for key in keys]

    codes = draw(st.lists(st.sampled_from(CODES), min_size=2, max_size=6, unique=True))
    pieces, sets = codes[::2], codes[1::2]
    count, weight = st.integers(0, 3000), st.integers(1, 2_000_000).map(lambda grams: grams / 1000)
    box = dict.fromkeys(("width_mm", "depth_mm", "height_mm"), st.integers(1, 2000))
    hours, days = st.sampled_from([None, 12, 14.5]), st.dates(date(2026, 1, 1), date(2028, 1, 1))
    starts = days.map(lambda day: datetime(day.year, day.month, day.day, 18, 30))
    tables = {
        "kilns": rows([{"kiln": "K 1"}], max_volume_m3=weight),
        "cars": rows(
            [{"kiln": "K 1", "car_type": "01"}] * 2, count=st.integers(1, 2000), max_weight_kg=weight
        ),
        "compartments": rows([{"car_type": "01", "compartment": code} for code in codes], **box),
        "pieces": rows(
            [{"piece": code} for code in pieces],
            **box,
            weight_kg=weight,
            pending=count,
            stock=count,
            name=texts,
            min_hours=hours,
            colour=st.sampled_from(["", "marrón", "white"]),
            upright=st.booleans(),
        ),
        "assemblies": rows([{"item": code} for code in sets], name=texts, stock=count),
        "bom": rows(
            [{"parent": code} for code in sets], child=st.sampled_from(pieces), quantity=st.integers(1, 9)
        ),
        "orders": rows(
            [{"order": code} for code in codes[1:]],
            item=st.sampled_from(codes),
            quantity=count,
            due=days,
            customer=texts,
            customer_priority=st.integers(1, 3),
        ),
        "colour_conflicts": [{"colour_a": "white", "colour_b": "marrón"}] * draw(st.integers(0, 1)),
        "firings": rows([{"firing": code, "kiln": "K 1"} for code in sets[1:]], start=starts, hours=hours),
    }
    return Plant.model_validate(tables)


dialects = st.fixed_dictionaries(
    {
        "workbook": st.booleans(),
        "spanish": st.booleans(),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "separator": st.sampled_from(",;\t"),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "decimal": st.sampled_from(".,"),
        "grouped": st.booleans(),
        "dates": st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y", "%B %d, %Y"]),
        "flags": st.sampled_from([("no", "yes"), ("No", "Sí"), ("", "x"), ("FALSE", "TRUE"), ("0", "1")]),
        "titles": st.sampled_from([[], [["Plant, week 9"], []], [["Exported:", "today"]]]),
        "reversed": st.booleans(),
        **{clean: st.sampled_from(list(units)) for clean, units in UNITS.items()},
    }
)


def cell_in(dialect, value, power):
    if isinstance(value, bool):
        return dialect["flags"][value]
    if isinstance(value, date) and not dialect["workbook"]:
        return value.strftime(dialect["dates"] + " %H:%M" * isinstance(value, datetime))
    if isinstance(value, int | float):
        number = Decimal(str(value)).scaleb(power)
        text = format(number, ",f" if dialect["grouped"] else "f")
        swapped = text.translate(str.maketrans(".,", ",.")) if dialect["decimal"] == "," else text
        return float(number) if dialect["workbook"] else swapped
    return "" if value is None else value


def write_in(dialect, plant, folder):
    sheets = {}
    for table in filter(SPANISH.__contains__, TABLES):
        columns = []
        for name in used_columns(plant, table)[:: -1 if dialect["reversed"] else 1]:
            base, _, clean = name.rpartition("_")
            unit, power = (dialect[clean], UNITS[clean][dialect[clean]]) if clean in UNITS else ("", 0)
            heading = (
                SPANISH[name] if dialect["spanish"] else (base if unit else name).replace("_", " ").title()
            )
            cells = [cell_in(dialect, getattr(row, name), power) for row in getattr(plant, table)]
            columns.append([f"{heading} ({unit})" if unit else heading, *cells])
        sheets[SPANISH[table] if dialect["spanish"] else table] = [
            *dialect["titles"],
            *zip(*columns, strict=True),
        ]
    if dialect["workbook"]:
        write_workbook(folder / "plant.xlsx", sheets, options={"strings_to_formulas": False})
        return
    for name, rows in sheets.items():
        text = io.StringIO()
        csv.writer(text, delimiter=dialect["separator"], lineterminator=dialect["line_end"]).writerows(rows)
        (folder / f"{name}.csv").write_bytes(text.getvalue().encode(dialect["encoding"]))


@SEEDED
@given(plants(st.sampled_from(["", "Núñez; S.A.", "=1+1", '5" lid, "large"', "Total"])), dialects)
def test_any_dialect_gives_the_same_plant_or_asks_for_a_setting(plant, dialect):
    with TemporaryDirectory() as folder:
        write_in(dialect, plant, Path(folder))
        try:
            read = load_plant(folder)
        except InputError as error:
            assert all("is ambiguous" in message for message in error.messages)
            order = "month-first" if dialect["dates"].startswith("%m") else "day-first"
            read = load_plant(folder, dates=order, decimal=dialect["decimal"])
    assert read == plant


@settings(SEEDED, max_examples=25)
@given(
    plants(st.text(max_size=8).map(tidy) | st.sampled_from([*CODES, "a\nb", "_x000D_", "<r>x</r>", "{=A1}"]))
)
def test_any_plant_survives_each_clean_form(plant):
    with TemporaryDirectory() as folder:
        for form in FORMS:
            write_plant(plant, Path(folder, form))
            assert load_plant(Path(folder, form)) == plant


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["factory", "shifts"])
def test_the_examples_survive_each_clean_form(tmp_path, name, form):
    plant = load_plant(EXAMPLES / name)
    write_plant(plant, tmp_path / form)
    assert load_plant(tmp_path / form) == plant


def test_the_template_has_a_note_on_each_column_dropdowns_and_no_warnings(tmp_path):
    write_plant(example_plant(), tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as book:
        notes = sum(book.read(name).count(b"<comment ") for name in book.namelist() if "comments" in name)
        instructions, *sheets = (book.read(f"xl/worksheets/sheet{n}.xml") for n in range(1, len(TABLES) + 1))
    assert notes == sum(len(model.model_fields) for name, model in TABLES.items() if name != "booked")
    assert instructions.count(b"<hyperlink ") == len(sheets)
    assert all(b'customWidth="1"' in sheet for sheet in sheets)
    named = dict(zip(TABLES, sheets, strict=False))
    assert b"OFFSET(assemblies!$A$2" in named["orders"]
    assert b'"yes,no"' in named["pieces"]
    assert b"OFFSET(bodies!$A$2" in named["pieces"]
    assert b'"both,first,refire"' in named["kilns"]
    reading = read_plant(tmp_path / "a.xlsx")
    assert (reading.plant, reading.warnings, reading.ignored) == (example_plant(), [], [])
    assert len(horizon(reading.plant, date.today(), 14)) >= 11


@pytest.mark.parametrize("form", FORMS)
def test_nothing_is_overwritten_unasked(tmp_path, form):
    write_plant(TINY, tmp_path / form)
    write_plant(TINY, tmp_path / form)
    other = TINY.replace(orders=())
    with pytest.raises(InputError, match="would overwrite"):
        write_plant(other, tmp_path / form)
    assert load_plant(tmp_path / form) == TINY
    write_plant(other, tmp_path / form, overwrite=True)
    assert load_plant(tmp_path / form) == other


def test_a_folders_other_files_stay(tiny):
    tiny.write("notes.txt", "mine").write("mapping.toml", "# mine")
    write_plant(example_plant(), tiny.path, overwrite=True)
    assert [(tiny.path / name).read_text() for name in ("notes.txt", "mapping.toml")] == ["mine", "# mine"]
    with pytest.raises(InputError, match=r"under other names \(Pedidos.csv\)"):
        write_plant(TINY, tiny.rename("orders.csv", "Pedidos.csv").path, overwrite=True)
