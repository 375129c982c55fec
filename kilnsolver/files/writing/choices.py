"""Saving a planner's corrections in a mapping file, whose other settings and comments stay as they are."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT, Table

from kilnsolver.disk import write_files
from kilnsolver.errors import InputError
from kilnsolver.files.account import SourceAccount
from kilnsolver.files.containers.encodings import decode
from kilnsolver.files.containers.sources import table_named
from kilnsolver.files.containers.text import read_bytes
from kilnsolver.files.mapping import TableSettings, read_entries
from kilnsolver.files.notation.vocabulary import KINDS, key_of
from kilnsolver.files.tables.recognition import lasting
from kilnsolver.plant.model import FORMAT
from kilnsolver.plant.spelling import quoted


@dataclass(frozen=True)
class Choices:
    """What was changed for one source."""

    table: str | None
    """None if the source is not to be used."""
    columns: dict[str, str] = field(default_factory=dict)
    """By heading, the column's name. An empty one leaves it unused."""
    statuses: dict[str, bool] = field(default_factory=dict)
    """Whether the rows with this value are kept."""
    settings: dict[str, str] = field(default_factory=dict)
    """Such as `dates`. An empty value takes the setting away."""


def save_choices(mapping: Path, source: SourceAccount, choices: Choices, others: list[SourceAccount]) -> None:
    """The section knows its source by the header, so it also serves tomorrow's file under another name."""
    header = lasting(source.headings)
    if not header:
        raise InputError(f"{source.place}: has no header, so its columns cannot be named")
    _check(source, choices)
    read_entries(mapping)
    text = (
        decode(read_bytes(mapping), None, mapping.name).text if mapping.is_file() else f"format = {FORMAT}\n"
    )
    document = tomlkit.parse(text)
    # A section that sets a source aside may stand under any table.
    table = choices.table or source.table or "orders"
    earlier = _take_sections(document, source, header)
    section = earlier.get(table, {}) | {"header": header}
    section.pop("ignore", None)
    if choices.table is None:
        section["ignore"] = True
    if choices.table is None or _needs_its_name(source, table, others):
        section |= {"file": source.file} | ({"sheet": source.sheet} if source.sheet else {})
    if choices.table == source.table:
        _apply(section, choices)
    _add_section(document, table, section)
    write_files(mapping.parent, {mapping.name: tomlkit.dumps(document).encode(errors="replace")})


def _check(source: SourceAccount, choices: Choices) -> None:
    if choices.table is not None and choices.table not in KINDS:
        raise InputError(f"there is no table {quoted(choices.table)}")
    fields = KINDS[source.table].fields if source.table else {}
    for name, times in Counter(filter(None, choices.columns.values())).items():
        if name not in fields or times > 1:
            cause = f"only one column can be {name}" if times > 1 else f"there is no column {quoted(name)}"
            raise InputError(f"{source.place}: {cause}")
    try:
        TableSettings.model_validate({name: value for name, value in choices.settings.items() if value})
    except ValueError:
        raise InputError(f"{source.place}: these are not its settings: {choices.settings}") from None


def _needs_its_name(source: SourceAccount, table: str, others: list[SourceAccount]) -> bool:
    """If the header alone would not lead to this source, or would lead to another too."""
    if table == source.table:
        return False
    title = source.sheet or Path(source.file).stem
    return (
        source.table is not None
        or table_named(title, KINDS) is not None
        or any(
            other.table == table or lasting(other.headings) == lasting(source.headings) for other in others
        )
    )


def _take_sections(document: Any, source: SourceAccount, header: list[str]) -> dict[str, dict[str, Any]]:
    """Removes the sections that were saved for this source, and returns them by table."""
    taken = {}
    for table in [name for name in document if isinstance(document[name], AoT)]:
        for index, entry in reversed(list(enumerate(document[table].unwrap()))):
            names = (entry.get("file", source.file), entry.get("sheet", source.sheet))
            if set(entry.get("header", ())) == set(header) and names == (source.file, source.sheet):
                taken[table] = entry
                del document[table][index]
        if not document[table]:
            del document[table]
    return taken


def _apply(section: dict[str, Any], choices: Choices) -> None:
    def without(words: list[str], changed: dict[str, Any]) -> list[str]:
        return [word for word in words if key_of(word) not in map(key_of, changed)]

    columns, statuses = choices.columns, choices.statuses
    named = {
        name: heading for name, heading in section.get("columns", {}).items() if without([heading], columns)
    }
    section["columns"] = named | {name: heading for heading, name in columns.items() if name}
    for name, changed, wanted in (
        ("ignore_columns", columns, [heading for heading, use in columns.items() if not use]),
        ("keep", statuses, [value for value, is_kept in statuses.items() if is_kept]),
        ("leave_out", statuses, [value for value, is_kept in statuses.items() if not is_kept]),
    ):
        section[name] = [*without(section.get(name, []), changed), *wanted]
    section |= choices.settings


def _add_section(document: Any, table: str, section: dict[str, Any]) -> None:
    if not isinstance(sections := document.get(table), AoT):
        first, sections = document.pop(table, None), tomlkit.aot()
        if first is not None:
            sections.append(
                first if isinstance(first, Table) and not first.is_super_table() else first.unwrap()
            )
        document[table] = sections
    sections.append({name: value for name, value in section.items() if value not in ("", [], {})})
