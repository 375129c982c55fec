"""Plant files in, plant files out."""

import csv
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from kilnsolver.errors import InputError
from kilnsolver.plant.model import Plant

MAX_FILE_BYTES = 100 * 2**20


@dataclass(frozen=True)
class Reading:
    plant: Plant
    warnings: list[str]


def read_plant(path: str | Path) -> Reading:
    return Reading(load_plant(path), [])


def load_plant(path: str | Path) -> Plant:
    path = Path(path)
    try:
        if path.is_file():
            return Plant.model_validate_json(path.read_bytes())
        tables = {}
        for file in path.glob("*.csv"):
            with file.open(newline="", encoding="utf-8-sig") as lines:
                tables[file.stem] = [{k: v for k, v in row.items() if v} for row in csv.DictReader(lines)]
        return Plant.model_validate(tables)
    except ValidationError as error:
        raise InputError.from_validation(error, path.name) from None
