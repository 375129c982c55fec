"""Writing the clean form: a folder of CSV files, a workbook, or JSON."""

import csv
import io
from pathlib import Path

from kilnsolver.disk import write_files
from kilnsolver.errors import InputError, KilnError
from kilnsolver.files.containers.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, table_named
from kilnsolver.files.mapping import MAPPING_FILE
from kilnsolver.files.notation.vocabulary import PLANT_KINDS
from kilnsolver.files.writing.clean_form import clean_rows, clean_text, used_columns
from kilnsolver.plant.model import FORMAT, Plant
from kilnsolver.plant.spelling import some

_MAPPING = f"""\
# Settings for reading the tables in this folder. Remove the "#" before one to use it.
format = {FORMAT}

# dates = "day-first"    # 03/04/2027 is 3 April; or "month-first"
# decimal = ","          # 1,250 is one and a quarter; or "."

# [orders.columns]       # for a header that is not recognised
# item = "Art."
"""


def write_plant(plant: Plant, path: str | Path, *, overwrite: bool = False) -> None:
    """The suffix decides the form; with none, it is a folder. Other files in that folder stay as they are."""
    # Such a plant holds defaults in place of what was unreadable, and they must not pass for its own values.
    plant.require_schedulable()
    path = Path(path)
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix == ".json":
        folder, files = path.parent, {path.name: _json(plant)}
    elif suffix == ".xlsx":
        from kilnsolver.files.writing.workbook import workbook_of

        folder, files = path.parent, {path.name: workbook_of(plant)}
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
    files = {f"{name}.csv": _csv(plant, name) for name in names}
    return files if MAPPING_FILE in present else files | {MAPPING_FILE: _MAPPING.encode()}


def _csv(plant: Plant, table: str) -> bytes:
    header = used_columns(plant, table)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [header, *(map(clean_text, row) for row in clean_rows(plant, table, header))]
    )
    # Without the mark, Excel takes accented letters for Windows-1252.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
