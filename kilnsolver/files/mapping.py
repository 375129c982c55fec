"""The mapping file beside a plant: the answers to what the files themselves leave open."""

import tomllib
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from kilnsolver.errors import InputError
from kilnsolver.files.containers.text import decode, read_bytes
from kilnsolver.files.notation.vocabulary import KINDS, UNITS, key_of
from kilnsolver.plant.model import FORMAT, format_problem
from kilnsolver.plant.spelling import Speller, quoted

MAPPING_FILE = "mapping.toml"

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal[".", ","]


class Dialect(BaseModel):
    """Settings that may stand at the top of the file, or under one table."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "ascii")
        except (LookupError, ValueError):
            raise ValueError(f'{quoted(name)} is not an encoding; try "utf-8" or "cp1252"') from None
        return name


class TableSettings(Dialect):
    file: str | None = None
    sheet: str | None = None
    columns: dict[str, str] = {}
    """The header of each column. An empty one says that the table has no such column."""
    units: dict[str, str] = {}
    keep: tuple[str, ...] = ()
    leave_out: tuple[str, ...] = ()
    quantities: Literal["per parent", "cumulative"] | None = None


class Settings(Dialect):
    ignore_files: tuple[str, ...] = ()
    ignore_items: tuple[str, ...] = ()
    tables: dict[str, TableSettings] = {}


_Model = TypeVar("_Model", bound=Dialect)


def read_settings(folder: Path, **given: str | None) -> Settings:
    """The folder's mapping file, if it has one. What is `given` overrides the top of that file."""
    entries = _entries(folder / MAPPING_FILE)
    if problem := format_problem(entries.pop("format", FORMAT)):
        raise InputError(f"{MAPPING_FILE}: {problem}")
    problems: list[str] = []
    overrides = {name: value for name, value in given.items() if value is not None}
    _validate(Dialect, overrides, "the setting", problems)
    top = {name: value for name, value in entries.items() if name not in KINDS}
    settings = _validate(Settings, top, f"{MAPPING_FILE}:", problems)
    shared = {name: getattr(settings, name) for name in Dialect.model_fields} | overrides
    tables = {}
    for name in KINDS:
        table = _validate(TableSettings, entries.get(name, {}), f"{MAPPING_FILE}, [{name}]:", problems)
        problems += _unknown_columns(name, table)
        tables[name] = table.model_copy(update={k: v for k, v in shared.items() if not getattr(table, k)})
    if problems:
        raise InputError(*problems)
    return settings.model_copy(update=shared | {"tables": tables})


def advice(section: str, line: str) -> str:
    """How a message tells the user to add a setting."""
    return (
        f"put {line} {f'under [{section}]' if section else 'at the top'} in {MAPPING_FILE} beside the plant"
    )


def _entries(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    try:
        return tomllib.loads(decode(read_bytes(path), None, path.name).text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{MAPPING_FILE}: not valid TOML: {error}") from None


def _validate(model: type[_Model], entries: Any, place: str, problems: list[str]) -> _Model:
    if entries == {}:
        return cast(_Model, model.model_construct())
    known = {*model.model_fields, *(KINDS if model is Settings else ())} - {"tables"}
    for name in entries if isinstance(entries, dict) else ():
        if name not in known:
            problems.append(f"{place} there is no setting {quoted(name)}{Speller(known).hint(name)}")
    try:
        return model.model_validate(entries)
    except ValidationError as error:
        problems += InputError.from_validation(error, place).messages
        return cast(_Model, model.model_construct())


def _unknown_columns(table: str, settings: TableSettings) -> list[str]:
    fields = KINDS[table].fields
    problems = [
        f"{MAPPING_FILE}, [{table}]: there is no column {quoted(name)}{Speller(fields).hint(name)}"
        for name in [*settings.columns, *settings.units]
        if name not in fields
    ]
    for name, unit in settings.units.items():
        if name in fields and key_of(unit) not in UNITS.get(fields[name].kind, {}):
            problems.append(f"{MAPPING_FILE}, [{table}.units]: {quoted(unit)} is not a unit for {name}")
    return problems
