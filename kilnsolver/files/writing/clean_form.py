"""A plant's tables as rows of values, and each value as the clean form writes it."""

from datetime import datetime, time
from operator import attrgetter
from typing import Any

from kilnsolver.files.notation.vocabulary import PLANT_KINDS
from kilnsolver.plant.model import COLUMNS, TABLES, Plant


def used_columns(plant: Plant, table: str) -> list[str]:
    """The columns that every plant has, and the others if some row has a value in them."""
    names = [field.name for field in PLANT_KINDS[table].clean_fields]
    rare = [name for name in names if COLUMNS[table][name].exclude_if]
    unused = {
        name
        for name in rare
        if all(value == COLUMNS[table][name].default for (value,) in clean_rows(plant, table, [name]))
    }
    return [name for name in names if name not in unused]


def clean_rows(plant: Plant, table: str, columns: list[str]) -> list[tuple[Any, ...]]:
    attributes = dict(zip(COLUMNS[table], TABLES[table].model_fields, strict=True))
    rows = getattr(plant, table)
    return list(zip(*(map(attrgetter(attributes[name]), rows) for name in columns), strict=True))


def clean_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")
    if isinstance(value, time):
        return value.isoformat("auto" if value.second or value.microsecond else "minutes")
    return "" if value is None else str(value)
