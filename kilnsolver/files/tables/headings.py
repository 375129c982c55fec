"""What one heading may mean: the columns that it can name, with its unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from kilnsolver.files.containers.sheet import column_letter
from kilnsolver.files.notation.vocabulary import (
    AFFIXES,
    CLEAN_UNITS,
    DOUBTFUL,
    KINDS,
    SIDES,
    UNITS,
    VAGUE,
    WORDS,
    Field,
    Unit,
    key_of,
    mentions,
    words_of,
)
from kilnsolver.plant.spelling import quoted

MAPPED, CLEAN = -2, -1
"""Ranks above all of the vocabulary's."""

_REMARK = re.compile(r"(.+?)[(\[\uff08]([^()\[\]]*)[)\]\uff09][\s*:]*", re.DOTALL)
_HARMLESS_REMARK = re.compile(r"\d|\w/\w|optional|required|opcional|obligatorio|code|c[oó]digo", re.I)
_TIMES = r"\s*[xX*\N{MULTIPLICATION SIGN}/]\s*"
_THREE_SIDES = re.compile(rf"([^\W\d_xX]+){_TIMES}([^\W\d_xX]+){_TIMES}([^\W\d_xX]+)")
_LONGEST = 200


class Column(NamedTuple):
    position: int
    heading: str
    rank: float = CLEAN
    of_line: bool = False
    """Marked by an ERP as belonging to the lines of an order or a bill."""
    unit: Unit | None = None
    remark: str = ""
    """What stood in brackets and was not understood."""

    @property
    def is_vague(self) -> bool:
        return self.rank >= VAGUE

    def label(self, is_lettered: bool = True) -> str:
        return (
            f"{column_letter(self.position)} {quoted(self.heading)}" if is_lettered else quoted(self.heading)
        )


class _Heading(NamedTuple):
    text: str
    whole: str
    name: str
    """Without the ERP's mark."""
    bare: str
    """Without the remark too."""
    remark: str
    of_line: bool


@lru_cache(maxsize=4096)
def meanings(table: str, text: str) -> dict[str, Column]:
    """The fields that a heading can stand for in this table. The columns have no position yet."""
    if not 0 < len(text) <= _LONGEST or not (text == "#" or any(map(str.isalpha, text))):
        return {}
    heading = _parse(text)
    return {name: column for name, field in KINDS[table].fields.items() if (column := _match(field, heading))}


def as_mapped(field: Field, text: str, wanted: str) -> Column | None:
    """The column, if this is the heading that the mapping file gives for the field."""
    heading = _parse(text[:_LONGEST])
    if not key_of(wanted) or key_of(wanted) not in (heading.whole, heading.bare):
        return None
    column = Column(0, text, MAPPED, heading.of_line)
    if heading.remark:
        return _with_remark(field, column, heading)
    words = words_of(text)
    return column._replace(unit=_unit(field, words[-1])) if len(words) > 1 else column


def sides_named(text: str) -> list[str]:
    """The order of the sizes under a heading such as "W x D x H", "LxWxH" or "Ancho x Fondo x Alto"."""
    run = _THREE_SIDES.search(text)
    short = (word for word in words_of(text) if len(word) == 3)
    for names in [*([run.groups()] if run else []), *short]:
        sides = [SIDES.get(key_of(name), "") for name in names]
        # In Portuguese and Italian, L is the width: largura, larghezza.
        if sides.count("length") == 2:
            sides[[key_of(name) for name in names].index("l") if "l" in map(key_of, names) else 1] = (
                "width_mm"
            )
        if all(sides) and len(set(sides)) == 3:
            return sides
    return []


def _parse(text: str) -> _Heading:
    name, of_line = text, False
    prefix, *rest = re.split(r"[/.:]", text, maxsplit=1)
    if rest and rest[0] and key_of(prefix) in WORDS["line_prefixes"]:
        name, of_line = rest[0], True
    parts = _REMARK.fullmatch(name)
    if parts and key_of(parts[2]) in WORDS["line_suffixes"]:
        name, of_line = parts[1], True
        parts = _REMARK.fullmatch(name)
    bare, remark = parts.groups() if parts else (name, "")
    return _Heading(text, key_of(text), key_of(name), key_of(bare), remark.strip(), of_line)


def _match(field: Field, heading: _Heading) -> Column | None:
    text = heading.text
    if field.kind == "size":
        return _three_sizes(heading)
    if heading.whole in field.ranks:
        return Column(0, text, field.ranks[heading.whole], heading.of_line and not field.head)
    if field.head and heading.of_line:
        return None
    if (rank := _rank(field, heading.name)) is not None:
        return Column(0, text, rank, heading.of_line)
    if heading.bare != heading.name and (rank := _rank(field, heading.bare)) is not None:
        column = _with_remark(field, Column(0, text, rank, heading.of_line), heading)
        return column._replace(rank=max(rank, DOUBTFUL)) if column.remark else column
    # Not for counts: "Quantity unit" is no quantity.
    if field.kind in UNITS and field.kind != "count" and heading.name.startswith(tuple(field.ranks)):
        for name, rank in field.ranks.items():
            if heading.name.startswith(name) and (unit := _unit(field, heading.name[len(name) :])):
                return Column(0, text, rank, heading.of_line, unit)
    if field.kind == "priority" and re.search(r"\d", text):  # "Priority 1-10", "Prio: 1 = high"
        rank = _rank(field, key_of(re.split(r"\d", text)[0]))
        return None if rank is None else Column(0, text, rank, heading.of_line)
    return None


def _three_sizes(heading: _Heading) -> Column | None:
    words = words_of(heading.text)
    named = bool(sides_named(heading.text))
    if not (named or mentions(heading.text, "size")) or mentions(heading.text, "packs"):
        return None
    unit = next((UNITS["length"][word] for word in reversed(words) if word in UNITS["length"]), None)
    is_plain = named or not WORDS["size"].isdisjoint(words[:1])
    return Column(0, heading.text, 0 if is_plain else 1, unit=unit)


def _rank(field: Field, key: str) -> float | None:
    """A name with an affix, such as "Parent ID", ranks just below the name itself."""
    if key in field.ranks:
        return field.ranks[key]
    for name in _without_affix(key, "count" if field.kind == "amount" else field.kind):
        if name in field.ranks:
            return field.ranks[name] + 0.5 * (field.ranks[name] != DOUBTFUL)
    return None


@lru_cache(maxsize=64)
def _without_affix(key: str, kind: str) -> list[str]:
    def once(key: str) -> list[str]:
        names = (
            n for affix in AFFIXES.get(kind, ()) for n in (key.removeprefix(affix), key.removesuffix(affix))
        )
        # "Item No." is more often a line's number than an item's.
        return [name for name in names if name not in (key, "item") and len(name.encode()) > 2]

    names = once(key)
    return names + [shorter for name in names for shorter in once(name)] if kind == "count" else names


def _with_remark(field: Field, column: Column, heading: _Heading) -> Column:
    # "kg/pc" and "kg per piece" are kilograms.
    if unit := _unit(field, key_of(re.split(r"/| per | por ", heading.remark)[0])):
        return column._replace(unit=unit)
    measured = field.kind in CLEAN_UNITS
    harmless = not heading.remark or (not measured and _HARMLESS_REMARK.search(heading.remark))
    return column if harmless else column._replace(remark=heading.remark)


def _unit(field: Field, key: str) -> Unit | None:
    units = UNITS.get({"size": "length", "amount": "count"}.get(field.kind, field.kind), {})
    return units.get(key) or (units.get(key[2:]) if key.startswith(("in", "en")) else None)
