"""A plant as a workbook that people fill in: instructions, a note on each column, and dropdowns."""

import io
from datetime import date, datetime, time
from typing import Any

import xlsxwriter

from kilnsolver.errors import InputError
from kilnsolver.files.containers.sheet import FORMAT_PROPERTY, INSTRUCTIONS, column_letter
from kilnsolver.files.notation.vocabulary import PLANT_KINDS, Field
from kilnsolver.files.writing.clean_form import clean_rows, clean_text, used_columns
from kilnsolver.plant.limits import MAX_ROWS
from kilnsolver.plant.model import FORMAT, Plant
from kilnsolver.plant.validation import REFERENCES

_STEPS = (
    "Put your own data on each sheet, under its first row. Bold columns must be filled in.",
    "Start with kilns, cars, compartments or decks, pieces and orders. The other sheets may stay empty.",
    "Save the workbook, and upload it on kilnsolver's web page. Or run: kilnsolver check plant.xlsx",
    "When nothing looks wrong, run: kilnsolver schedule plant.xlsx",
)
# Codes are formatted as text, so that Excel leaves a 007 that is typed later alone.
_PATTERNS = {
    "code": "@",
    "text": "@",
    "weekdays": "@",
    "date": "yyyy-mm-dd",
    "start": "yyyy-mm-dd hh:mm",
    "time": "hh:mm",
    "share": "0.0%",
}
_CHOICES = {
    "flag": ["yes", "no"],
    "priority": ["1", "2", "3"],
    "weekdays": ["daily", "Mon-Fri", "Mon-Sat", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"],
}
_HEADER, _LIGHT = "#D9E2EC", "#F0F4F8"
_LONGEST_CELL = 32_767


def workbook_of(plant: Plant) -> bytes:
    names = [name for name in PLANT_KINDS if name != "booked" or plant.booked]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # A fixed date makes equal plants equal files.
        book.set_properties({"created": datetime(2000, 1, 1)})
        book.set_custom_property(FORMAT_PROPERTY, str(FORMAT))
        _instructions(book, names)
        for name in names:
            _sheet(book, plant, name)
    return content.getvalue()


def _instructions(book: Any, names: list[str]) -> None:
    sheet = book.add_worksheet(INSTRUCTIONS)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, 20, book.add_format({"valign": "top"}))
    sheet.set_column(1, 1, 120, book.add_format({"valign": "top", "text_wrap": True}))
    sheet.write_string(0, 0, "How to fill in this workbook", book.add_format({"bold": True, "font_size": 14}))
    for number, step in enumerate(_STEPS, 1):
        sheet.write_row(number + 1, 0, [f"Step {number}", step])
    heading = book.add_format({"bold": True, "bg_color": _HEADER, "valign": "top", "text_wrap": True})
    row = len(_STEPS) + 3
    for name in names:
        sheet.write_url(row, 0, f"internal:{name}!A1", heading, f"Sheet {name}")
        sheet.write_string(row, 1, PLANT_KINDS[name].note, heading)
        for field in PLANT_KINDS[name].clean_fields:
            sheet.write_row(row := row + 1, 0, [field.name, field.note])
        row += 2


def _sheet(book: Any, plant: Plant, name: str) -> None:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    fields, used = PLANT_KINDS[name].clean_fields, used_columns(plant, name)
    rows = clean_rows(plant, name, [field.name for field in fields])
    for column, field in enumerate(fields):
        style = book.add_format({"num_format": _PATTERNS.get(field.kind, "General"), "align": "center"})
        if field.kind in ("code", "text"):
            style.set_align("left")
        longest = max((len(clean_text(row[column])) for row in rows[:200]), default=0)
        width = max(len(field.name), longest, len(_PATTERNS.get(field.kind, "")))
        sheet.set_column(column, column, min(40, width) + 4, style)
        look = {"bold": field.required, "bg_color": _HEADER if field.required else _LIGHT}
        align = {"align": "left" if field.kind in ("code", "text") else "center"}
        sheet.write_string(0, column, field.name, book.add_format(look | align))
        sheet.write_comment(0, column, field.note, {"x_scale": 2, "y_scale": 1.2})
        if source := _choices(plant, name, field):
            # A list cannot span two sheets or hold every set of days, so other entries are let through.
            is_strict = field.kind in ("flag", "choice", "priority")
            rule = {"validate": "list", "source": source, "show_error": is_strict}
            sheet.data_validation(1, column, MAX_ROWS, column, rule)
        for number, row in enumerate(rows if field.name in used else (), 1):
            _write_cell(sheet, number, column, row[column], style)


def _choices(plant: Plant, table: str, field: Field) -> list[str] | str | None:
    """A dropdown's entries, or a formula for the filled part of the column that defines them."""
    if (table, field.name) not in REFERENCES:
        return sorted(set(field.choices.values())) or _CHOICES.get(field.kind)
    homes = [home for home in REFERENCES[table, field.name][1] if home[0] != "bom"]
    is_sold = table in ("orders", "stock_levels")
    home, name = next((h for h in homes[:: -1 if is_sold else 1] if getattr(plant, h[0])), homes[0])
    letter = column_letter([each.name for each in PLANT_KINDS[home].clean_fields].index(name))
    return f"=OFFSET({home}!${letter}$2,0,0,MAX(1,COUNTA({home}!${letter}:${letter})-1),1)"


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if value is None or value == "":
        return
    is_moment = isinstance(value, date | time) and getattr(value, "year", 2000) > 1900
    if is_moment and not getattr(value, "microsecond", 0):
        sheet.write_datetime(row, column, value, style)
    elif isinstance(value, int | float) and not isinstance(value, bool) and float(f"{value:.16g}") == value:
        sheet.write_number(row, column, value, style)
    elif len(text := clean_text(value)) <= _LONGEST_CELL:
        sheet.write_string(row, column, text, style)
    else:
        raise InputError(
            f"{sheet.name}, row {row + 1}: a text is longer than Excel's {_LONGEST_CELL:,} characters"
        )
