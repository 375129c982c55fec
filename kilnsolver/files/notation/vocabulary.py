"""The words in the folder `words`, ready for look-up."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from kilnsolver.plant.model import COLUMNS, Plant

DOUBTFUL = 100
"""The rank of a name that is only taken with a warning."""
VAGUE = 200
"""The first rank of the names that exports also use for something else."""

_FILLERS = frozenset({"of", "the", "de", "del", "la", "el", "los", "las"})
_INNER_FILLERS = frozenset({"do", "da", "dos", "das", "di", "dell", "della", "der", "des"})
"""On their own, some of these are days of the week."""
_SIGNS = str.maketrans(
    {"%": " percent ", "#": " no ", '"': " in ", "″": " in ", "\N{LATIN SMALL LETTER DOTLESS I}": "i"}
)
_WORD = re.compile(r"[^\W_]+|[✓✔]")


def words_of(text: str) -> list[str]:
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    words = [word for word in _WORD.findall(text.casefold().translate(_SIGNS)) if word not in _FILLERS]
    if len(words) > 2 and not _INNER_FILLERS.isdisjoint(words):
        words[1:-1] = [word for word in words[1:-1] if word not in _INNER_FILLERS]
    return words


def mentions(text: str, subject: str) -> bool:
    """Whether a text has one of these `WORDS`. Chinese has no spaces, so its words count anywhere."""
    words = WORDS[subject]
    if not words.isdisjoint(words_of(text)):
        return True
    return not text.isascii() and any(word in text for word in words if not word.isascii())


def key_of(text: str) -> str:
    """What is left of a name without its case, accents, spacing and punctuation."""
    if text.isalpha() and text.isascii() and text.islower() and text not in _FILLERS:
        return text
    return "".join(words_of(text))


class Unit(NamedTuple):
    name: str
    size: float
    """In the unit of the clean form."""


@dataclass(frozen=True)
class Field:
    """A column that a table may have. words/README.md explains the attributes."""

    name: str
    kind: str
    ranks: dict[str, int]
    beside: tuple[str, ...]
    unless: tuple[str, ...]
    choices: dict[str, str]
    never: frozenset[str]
    required: bool
    telling: bool
    head: bool
    carried: bool
    signed: bool
    unit: str
    note: str
    statuses: dict[str, str]
    """Why each value drops its row; empty for a value that keeps it."""
    is_flag: bool
    otherwise: str
    quiet: bool

    @property
    def stays_as_written(self) -> bool:
        return self.kind in ("status", "unit", "size", "amount", "clue")


@dataclass(frozen=True)
class TableKind:
    name: str
    names: frozenset[str]
    loose_names: frozenset[str]
    required: bool
    recognised_by_columns: bool
    continued: bool
    identity: tuple[str, ...]
    fields: dict[str, Field]
    note: str

    @property
    def columns_needed(self) -> int:
        return sum(field.telling for field in self.fields.values())

    @property
    def clean_fields(self) -> list[Field]:
        return [field for field in self.fields.values() if field.note]


@cache
def _keys(names: str) -> tuple[str, ...]:
    return tuple(key for name in names.split(",") if (key := key_of(name.strip())))


def _meanings(entries: Iterable[tuple[Any, str]]) -> dict[str, Any]:
    """What each word stands for. Its first entry counts."""
    return {key: meaning for meaning, names in reversed(list(entries)) for key in _keys(names)}


def _entry(table: str, name: str) -> dict[str, Any]:
    entry: dict[str, Any] = _DATA["tables"][table]["columns"][name]
    return _entry(*entry["like"].split(".")) | entry if "like" in entry else entry


def _field(table: str, name: str) -> Field:
    entry, model = _entry(table, name), COLUMNS.get(table, {}).get(name)
    required = model.is_required() if model else entry.get("required", False)
    # Another column's codes, such as SAP's "IN" for an inquiry, could mean anything in this one.
    others = (_field(table, other).statuses for other in entry.get("also", []))
    statuses = {key: why for known in others for key, why in known.items() if len(key.encode()) > 2}
    statuses |= _meanings([("", entry.get("open", "")), *entry.get("left_out", {}).items()])
    if flagged := entry.get("flagged"):
        statuses |= {word: flagged.get(answer, "") for answer in ("yes", "no") for word in WORDS[answer]}
    ranks = [*enumerate(entry.get("names", [])), (DOUBTFUL, entry.get("doubtful", ""))]
    return Field(
        name=name,
        kind=entry["kind"],
        ranks=_meanings([*ranks, *enumerate(entry.get("vague", "").split(","), VAGUE)]),
        beside=tuple(entry.get("beside", ())),
        unless=tuple(entry.get("unless", ())),
        choices=_meanings(entry.get("choices", {}).items()),
        never=frozenset(_keys(entry.get("never", ""))),
        required=required,
        telling=entry.get("telling", required),
        head=entry.get("head", False),
        carried=entry.get("carried", False),
        signed=entry.get("signed", False),
        unit=entry.get("unit", ""),
        note=entry.get("note", ""),
        statuses=statuses,
        is_flag=bool(flagged),
        otherwise=entry.get("otherwise", ""),
        quiet=entry.get("quiet", False),
    )


def _table(name: str, entry: Mapping[str, Any]) -> TableKind:
    required = entry.get("required", name in COLUMNS and Plant.model_fields[name].is_required())
    return TableKind(
        name=name,
        names=frozenset(_keys(entry["names"])),
        loose_names=frozenset(_keys(entry.get("loose_names", ""))),
        required=required,
        recognised_by_columns=entry.get("recognised_by_columns", required),
        continued=entry.get("continued", False),
        identity=tuple(entry.get("identity", ())),
        fields={column: _field(name, column) for column in entry["columns"]},
        note=entry.get("note", ""),
    )


def _joined(one: Any, other: Any) -> Any:
    """The entries of two files as one: words add to words, rank by rank."""
    if isinstance(one, dict):
        return one | {key: _joined(one[key], more) if key in one else more for key, more in other.items()}
    if isinstance(one, list):
        return [_joined(*ranks) for ranks in zip_longest(one, other, fillvalue="")]
    return f"{one},{other}"


_FOLDER = Path(__file__).with_name("words")
_FILES = [*sorted(_FOLDER.glob("*.toml")), *sorted(_FOLDER.glob("languages/*.toml"))]
_DATA = reduce(_joined, (tomllib.loads(file.read_text(encoding="utf-8")) for file in _FILES))

WORDS = {name: frozenset(_keys(names)) for name, names in _DATA["words"].items()}
AFFIXES = {kind: _keys(words) for kind, words in _DATA["affixes"].items()}
MONTHS: dict[str, int] = _meanings((int(n), names) for n, names in _DATA["months"].items())
PRIORITIES: dict[str, int] = _meanings((int(n), names) for n, names in _DATA["priorities"].items())
SIDES: dict[str, str] = _meanings(_DATA["sides"].items())
WEEKDAYS: dict[str, str] = _meanings(_DATA["weekdays"].items())
UNITS: dict[str, dict[str, Unit]] = {
    dimension: _meanings((Unit(names.split(",")[0], float(size)), names) for size, names in sizes.items())
    for dimension, sizes in _DATA["units"].items()
}
CLEAN_UNITS = {name: next(u for u in units.values() if u.size == 1) for name, units in UNITS.items()}
KINDS = {name: _table(name, _DATA["tables"][name]) for name in COLUMNS | _DATA["tables"]}
HEADINGS = frozenset(key for kind in KINDS.values() for field in kind.fields.values() for key in field.ranks)
PLANT_KINDS = {name: kind for name, kind in KINDS.items() if name in COLUMNS}
"""The tables of the clean form. The others add to those, or record what happened."""
