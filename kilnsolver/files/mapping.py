"""The mapping file beside a plant: the answers to what the files themselves leave open."""

import tomllib
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar, cast

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from kilnsolver.errors import InputError
from kilnsolver.files.containers.encodings import decode
from kilnsolver.files.containers.sources import MAPPING_FILE
from kilnsolver.files.containers.text import read_bytes
from kilnsolver.files.notation.vocabulary import KINDS, UNITS, key_of
from kilnsolver.plant.model import FORMAT, format_problem
from kilnsolver.plant.spelling import Speller, quoted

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


PackSize = Annotated[int, Field(ge=1, le=100_000)]
Direction = Literal["1 is highest", "1 is lowest"]


class TableSettings(Dialect):
    file: str | None = None
    sheet: str | None = None
    header: tuple[str, ...] = ()
    """With it, the section is for any source that has these headings, and may find none."""
    ignore: bool = False
    """With a header and a name: that source is not to be used."""
    columns: dict[str, str] = {}
    """The header of each column. An empty one says that the table has no such column."""
    ignore_columns: tuple[str, ...] = ()
    units: dict[str, str] = {}
    sides: str | None = None
    packs: dict[str, PackSize | dict[str, PackSize]] = {}
    """How many pieces a unit holds: of any item, or by item."""
    keep: tuple[str, ...] = ()
    leave_out: tuple[str, ...] = ()
    priorities: Direction | dict[str, Annotated[int, Field(ge=1, le=3)]] | None = None
    negatives: Literal["returns", "corrections"] | None = None
    repeated_lines: Literal["once", "each"] | None = None
    lead_days: Annotated[int, Field(ge=0, le=3650)] | None = None
    valid_on: date | None = None
    quantities: Literal["per parent", "cumulative"] | None = None
    is_remembered: bool = False

    def names(self, file: str, sheet: str | None) -> bool:
        pairs = ((self.file, file), (self.sheet, sheet or ""))
        return all(not wanted or wanted.casefold() == given.casefold() for wanted, given in pairs)

    def under(self, other: Self) -> Self:
        """These settings, where the other's say nothing."""
        changes = {name: value for name in type(self).model_fields if (value := getattr(other, name))}
        taken = set(map(key_of, [*other.columns.values(), *other.ignore_columns])) - {""}
        decided = set(map(key_of, [*other.keep, *other.leave_out]))
        kept = {name: heading for name, heading in self.columns.items() if key_of(heading) not in taken}
        changes |= {"columns": kept | other.columns, "units": self.units | other.units}
        changes["packs"] = self.packs | other.packs
        for name, overruled in (("ignore_columns", taken), ("keep", decided), ("leave_out", decided)):
            own = (word for word in getattr(self, name) if key_of(word) not in overruled)
            changes[name] = (*own, *getattr(other, name))
        return self.model_copy(update=changes)


class Settings(Dialect):
    ignore_files: tuple[str, ...] = ()
    ignore_items: tuple[str, ...] = ()
    tables: dict[str, TableSettings] = {}
    """For each table, what holds for any of its sources."""
    sections: dict[str, list[TableSettings]] = {}
    """For each table, the sections that name a source or a header."""

    def pins(self, table: str) -> list[TableSettings]:
        """The sections that say which sources are the table."""
        return [section for section in self.sections[table] if not section.header]


_Model = TypeVar("_Model", bound=Dialect)


def read_settings(folder: Path, remembered: Path | None = None, **given: str | None) -> Settings:
    """The folder's mapping file, if it has one. What is `given` overrides the top of that file.

    `remembered` is another mapping file. Of that, only the sections with a header count.
    """
    entries = read_entries(folder / MAPPING_FILE)
    problems: list[str] = []
    overrides = {name: value for name, value in given.items() if value is not None}
    _validate(Dialect, overrides, "the setting", problems)
    top = {name: value for name, value in entries.items() if name not in KINDS}
    settings = _validate(Settings, top, f"{MAPPING_FILE}:", problems)
    shared = {name: getattr(settings, name) for name in Dialect.model_fields} | overrides
    earlier = read_entries(remembered) if remembered else {}
    tables, sections = {}, {}
    for name in KINDS:
        own = _sections(name, entries.get(name, {}), MAPPING_FILE, problems)
        own = [s if s.header else _with_defaults(s, shared) for s in own]
        recalled = _sections(name, earlier.get(name, []), str(remembered), problems)
        plain = [section for section in own if not section.header]
        general = [s for s in plain if not (s.file or s.sheet)] or plain[: len(plain) == 1]
        tables[name] = general[0] if general else _with_defaults(TableSettings.model_construct(), shared)
        sections[name] = [
            *(section for section in own if section.header or section.file or section.sheet),
            *(section.model_copy(update={"is_remembered": True}) for section in recalled if section.header),
        ]
    if problems:
        raise InputError(*problems)
    return settings.model_copy(update=shared | {"tables": tables, "sections": sections})


def _sections(table: str, entries: Any, file: str, problems: list[str]) -> list[TableSettings]:
    """A table has one section, or several in double brackets."""
    entries = entries if isinstance(entries, list) else [entries]
    sections = [_validate(TableSettings, each, f"{file}, [{table}]:", problems) for each in entries]
    for section in sections:
        problems += _unknown_columns(table, section)
    return sections


def _with_defaults(section: TableSettings, shared: dict[str, Any]) -> TableSettings:
    return section.model_copy(update={k: v for k, v in shared.items() if not getattr(section, k)})


def advice(section: str, line: str) -> str:
    """How a message tells the user to add a setting."""
    return (
        f"put {line} {f'under [{section}]' if section else 'at the top'} in {MAPPING_FILE} beside the plant"
    )


def read_entries(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    try:
        entries = tomllib.loads(decode(read_bytes(path), None, path.name).text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{MAPPING_FILE}: not valid TOML: {error}") from None
    if problem := format_problem(entries.pop("format", FORMAT)):
        raise InputError(f"{MAPPING_FILE}: {problem}")
    return entries


def _validate(model: type[_Model], entries: Any, place: str, problems: list[str]) -> _Model:
    if entries == {}:
        return cast(_Model, model.model_construct())
    known = {*model.model_fields, *(KINDS if model is Settings else ())} - {
        "tables",
        "sections",
        "is_remembered",
    }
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
