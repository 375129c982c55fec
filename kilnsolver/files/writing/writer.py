"""Writing the clean form: a folder of CSV files, a workbook, or JSON."""

import csv
import io
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from kilnsolver.errors import InputError, KilnError
from kilnsolver.files.containers.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, table_named
from kilnsolver.files.mapping import MAPPING_FILE
from kilnsolver.files.notation.vocabulary import PLANT_KINDS
from kilnsolver.plan.storage import write_files
from kilnsolver.plant.model import COLUMNS, FORMAT, Plant
from kilnsolver.plant.spelling import some

_MAPPING = f"""\
# Settings for reading the tables in this folder. Remove the "#" before one to use it.
format = {FORMAT}

# dates = "day-first"    # 03/04/2027 is 3 April; or "month-first"
# decimal = ","          # 1,250 is one and a quarter; or "."

# [orders.columns]       # for a header that is not recognised
# item = "Art."
"""
_LONGEST_CELL = 32_767


def write_plant(plant: Plant, path: str | Path, *, overwrite: bool = False) -> None:
    """The suffix decides the form; with none, it is a folder. Other files in that folder stay as they are."""
    # Such a plant holds defaults in place of what was unreadable, and they must not pass for its own values.
    plant.require_schedulable()
    path = Path(path)
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix == ".json":
        folder, files = path.parent, {path.name: _json(plant)}
    elif suffix == ".xlsx":
        folder, files = path.parent, {path.name: _workbook(plant)}
    elif path.exists() and not path.is_dir():
        raise InputError(f"{path}: is a file; name a folder, a .xlsx file or a .json file")
    elif suffix and suffix in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES):
        raise InputError(f"{path}: cannot write {suffix}; name a folder, a .xlsx file or a .json file")
    else:
        folder, files = path, _folder(plant, path)
    try:
        at_risk = [
            n
            for n, content in files.items()
            if (folder / n).exists() and (folder / n).read_bytes() != content
        ]
        if at_risk and not overwrite:
            raise InputError(f"{path}: would overwrite {some(at_risk)}; choose another name, or pass --force")
        write_files(folder, files)
    except (NotADirectoryError, FileExistsError):
        raise InputError(f"{path}: a part of this path is a file, not a folder") from None
    except OSError as error:
        raise KilnError(f"{path}: cannot be written: {error.strerror}") from None


def _table(plant: Plant, name: str) -> tuple[list[str], list[list[Any]]]:
    rows = [row.model_dump() for row in getattr(plant, name)]
    columns = COLUMNS[name]
    header = [
        field.name
        for field in PLANT_KINDS[name].clean_fields
        if not columns[field.name].exclude_if or any(field.name in row for row in rows)
    ]
    return header, [[row.get(column, columns[column].default) for column in header] for row in rows]


def _names(plant: Plant) -> list[str]:
    """The tables to write: those that every plant file has, and the others if they have rows."""
    return [name for name in PLANT_KINDS if getattr(plant, name) or not Plant.model_fields[name].exclude_if]


def _json(plant: Plant) -> bytes:
    """A row on each line, so that the file can be read and compared."""
    tables = (
        f' "{name}": [' + ",".join(f"\n  {row.model_dump_json()}" for row in getattr(plant, name)) + "\n ]"
        for name in _names(plant)
    )
    return (f'{{\n "format": {FORMAT},\n' + ",\n".join(tables) + "\n}\n").encode()


def _folder(plant: Plant, folder: Path) -> dict[str, bytes]:
    present = {file.name for file in folder.iterdir()} if folder.is_dir() else set()
    ours = {f"{name}.csv" for name in PLANT_KINDS}
    readable = (
        name
        for name in sorted(present - ours)
        if Path(name).suffix.lower() in (".csv", ".tsv", *WORKBOOK_SUFFIXES)
    )
    if rivals := [name for name in readable if table_named(Path(name).stem)]:
        raise InputError(
            f"{folder}: already holds tables under other names ({some(rivals)}); choose another folder"
        )
    # An empty table is written only over an older one, which would otherwise become part of this plant.
    names = [
        name
        for name, kind in PLANT_KINDS.items()
        if (kind.required and name != "compartments") or getattr(plant, name) or f"{name}.csv" in present
    ]
    files = {f"{name}.csv": _csv(*_table(plant, name)) for name in names}
    return files if MAPPING_FILE in present else files | {MAPPING_FILE: _MAPPING.encode()}


def _csv(header: list[str], rows: list[list[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [header, *([_text(value) for value in row] for row in rows)]
    )
    # Without the mark, Excel takes accented letters for Windows-1252.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")
    if isinstance(value, time):
        return value.isoformat("auto" if value.second or value.microsecond else "minutes")
    return "" if value is None else str(value)


def _workbook(plant: Plant) -> bytes:
    import xlsxwriter

    from kilnsolver.files.containers.workbook import FORMAT_PROPERTY

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # A fixed date makes equal plants equal files.
        book.set_properties({"created": datetime(2000, 1, 1)})
        book.set_custom_property(FORMAT_PROPERTY, str(FORMAT))
        for name in _names(plant):
            _sheet(book, name, *_table(plant, name))
    return content.getvalue()


def _sheet(book: Any, name: str, header: list[str], rows: list[list[Any]]) -> None:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    # Codes are formatted as text, so that Excel leaves a 007 that is typed later alone.
    patterns = {"code": "@", "text": "@", "date": "yyyy-mm-dd", "start": "yyyy-mm-dd hh:mm"}
    for column, field in enumerate(map(PLANT_KINDS[name].fields.__getitem__, header)):
        style = book.add_format({"num_format": patterns.get(field.kind, "General")})
        longest = max((len(_text(row[column])) for row in rows[:200]), default=0)
        sheet.set_column(column, column, min(40, max(len(field.name), longest) + 3), style)
        colour = "#D9E2EC" if field.required else "#F0F4F8"
        sheet.write_string(
            0, column, field.name, book.add_format({"bold": field.required, "bg_color": colour})
        )
        sheet.write_comment(0, column, field.note, {"x_scale": 2, "y_scale": 1.2})
        for number, row in enumerate(rows, 1):
            _write_cell(sheet, number, column, row[column], style)


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if value is None or value == "":
        return
    if isinstance(value, date) and value.year > 1900 and not getattr(value, "microsecond", 0):
        sheet.write_datetime(row, column, value, style)
    elif isinstance(value, int | float) and not isinstance(value, bool) and float(f"{value:.16g}") == value:
        sheet.write_number(row, column, value, style)
    elif len(text := _text(value)) <= _LONGEST_CELL:
        sheet.write_string(row, column, text, style)
    else:
        raise InputError(
            f"{sheet.name}, row {row + 1}: a text is longer than Excel's {_LONGEST_CELL:,} characters"
        )
