"""Matching a code to the one that it means, whatever its case, spacing or storage."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import Any

from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.notation.vocabulary import key_of, words_of
from kilnsolver.files.tables.table import Table, Tables
from kilnsolver.plant.faults import ITEMS
from kilnsolver.plant.spelling import some
from kilnsolver.plant.validation import REFERENCES

_BRACKETED = re.compile(r"\[([^\]]+)\](?:\s+(.*))?", re.DOTALL)
_DESCRIBED = re.compile(r"(.+?)(?: \((.*)\)| - (.* .*|[^\d]{4,}))", re.DOTALL)
_NUMERAL = re.compile(r"0*(\d+?)(?:[.,]0+)?")


def _folded(code: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", code).casefold().split()).rstrip(".") or code


def _as_number(code: str) -> str:
    """What is left of 007 once Excel has taken it for a number."""
    numeral = _NUMERAL.fullmatch(code)
    return numeral[1] if numeral else code


_LOOSENINGS: tuple[Callable[[str], str], ...] = (
    _folded,
    lambda code: _as_number(_folded(code).replace(" ", "")),
)


class Codes:
    """The codes of one kind. A spelling that could be two of them is neither."""

    def __init__(self, codes: Iterable[Any], colours: Iterable[tuple[Any, Any]] = ()) -> None:
        """`colours` pairs pieces with their colours. Neither is gone through before it is needed."""
        self._cells, self._colours = codes, colours

    def find(self, code: str) -> str | None:
        for spelling in _spellings(code):
            if spelling in self.exact:
                return spelling
            for loosen, index in zip(_LOOSENINGS, self._loose, strict=True):
                if loosen(spelling) in index:
                    return index[loosen(spelling)]
        described = _DESCRIBED.fullmatch(code[:500])
        found = self.find(described[1]) if described and not _DESCRIBED.fullmatch(described[1]) else None
        return (
            None
            if found and described and self._is_other_colour(found, described[2] or described[3])
            else found
        )

    def __contains__(self, cell: Any) -> bool:
        return self.find(text_of(cell)) is not None

    def respell(self, table: Table, name: str) -> None:
        """Rewrites a column in the spellings of these codes. What matches none is left for validation."""
        cells = table.cells.get(name, [])
        strangers = set(cells) - self.exact - {None, ""}
        _rewrite(table, name, {code: found for code in strangers if (found := self.find(code))})

    def _is_other_colour(self, code: str, description: str) -> bool:
        """ "BASIN (green)" is not the white BASIN."""
        named = self._all_colours.intersection(words_of(description))
        return bool(named) and self._colour_of.get(code, "") not in named and not named & set(words_of(code))

    @cached_property
    def _colour_of(self) -> dict[str, str]:
        return {text_of(code): key_of(text_of(colour)) for code, colour in self._colours}

    @cached_property
    def _all_colours(self) -> set[str]:
        return set(self._colour_of.values())

    @cached_property
    def exact(self) -> set[str]:
        cells = set(self._cells)
        cells -= {None, ""}
        return cells if set(map(type, cells)) <= {str} else set(map(text_of, cells))

    @cached_property
    def _loose(self) -> list[dict[str, str | None]]:
        indices: list[dict[str, str | None]] = [{} for _ in _LOOSENINGS]
        for code in self.exact:
            for loosen, index in zip(_LOOSENINGS, indices, strict=True):
                key = loosen(code)
                index[key] = None if key in index else code
        return indices


def item_codes(tables: Tables, also: Iterable[Any] = ()) -> Codes:
    """The items that these tables define, also before their cells have become values."""
    return Codes(chain(_defined(tables), also), _painted(tables))


def _defined(tables: Tables) -> Iterator[Any]:
    def codes(home: tuple[str, str]) -> Iterable[Any]:
        cells = tables.column(*home)
        with suppress(TypeError):
            if "[" not in "".join(cells):
                return cells
        return (_code_in(cell) if isinstance(cell, str) else cell for cell in set(cells))

    return chain.from_iterable(map(codes, ITEMS))


def _painted(tables: Tables) -> Iterator[tuple[Any, Any]]:
    return zip(tables.column("pieces", "piece"), tables.column("pieces", "colour"), strict=True)


def match_codes(tables: Tables) -> None:
    column = tables.column
    for table, name in ITEMS[:2]:
        for part in tables.of(table):
            _split_names(part, name)
    for part in tables.of("bom"):
        _define_parents(part, Codes(column("assemblies", "item")), Codes(column("pieces", "piece")))
    for part in (*tables.of("compartments"), *tables.of("decks")):
        _unify_car_types(part)
    codes: dict[str, Codes] = {}
    for (table, name), (what, homes) in REFERENCES.items():
        for part in tables.of(table):
            if what not in codes:
                codes[what] = Codes(chain(*(column(*home) for home in homes)), _painted(tables))
            codes[what].respell(part, name)
    for part in tables.of("decks"):
        # A car with compartments and decks has its type spelt in both tables.
        Codes(column("cars", "car_type")).respell(part, "car_type")
    colours = [("pieces", "colour"), ("colour_conflicts", "colour_a"), ("colour_conflicts", "colour_b")]
    usual = _usual_spellings(
        [*column(*colours[0]), *(cell for home in colours[1:] for cell in dict.fromkeys(column(*home)))],
        key=lambda colour: _without_accents(_as_number(_folded(colour))),
    )
    for table, name in colours:
        for part in tables.of(table):
            _rewrite(part, name, usual)


def _spellings(code: str) -> list[str]:
    """The cell, Odoo's "[CODE] Name", ERPNext's "CODE: Name", and QuickBooks' or NetSuite's "Parent:CODE"."""
    named = code if " : " in code else code.partition(": ")[0]
    return list(dict.fromkeys([code, _code_in(code), named, code.rpartition(":")[2].strip() or code]))


def _code_in(text: str) -> str:
    bracketed = _BRACKETED.fullmatch(text) if text[:1] == "[" else None
    return bracketed[1].strip() or text if bracketed else text


def _without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def _split_names(table: Table, name: str) -> None:
    """Where a table has no names, and every code is written "[CODE] Name"."""
    cells = table.cells.get(name, []) if "name" not in table.cells else []
    if cells and all(cell and (parts := _BRACKETED.fullmatch(cell)) and parts[2] for cell in cells):
        table.cells["name"] = [cell.partition("]")[2].strip() for cell in cells]
        _rewrite(table, name, {cell: _code_in(cell) for cell in cells})


def _define_parents(bom: Table, assemblies: Codes, pieces: Codes) -> None:
    """A parent that is not among the assemblies defines an item, in its most usual spelling."""
    assemblies.respell(bom, "parent")
    new = [cell for cell in bom.cells.get("parent", []) if cell and cell not in assemblies.exact]
    codes = {cell: _code_in(cell) if " " in cell else cell for cell in new}
    usual = _usual_spellings(map(codes.get, new), _folded)
    spellings = {cell: usual.get(code, code) for cell, code in codes.items()}
    _rewrite(bom, "parent", {cell: code for cell, code in spellings.items() if code != cell})
    if twins := [code for code in spellings.values() if code not in pieces.exact and code in pieces]:
        bom.warn("parent", f"read as assemblies, although pieces have nearly the same codes: {some(twins)}")


def _unify_car_types(table: Table) -> None:
    types, names = (
        table.cells.get("car_type", []),
        table.cells.get("compartment") or table.cells.get("deck", []),
    )
    usual = _usual_spellings(types, _folded)
    rows = set(zip(types, names, strict=False))
    # Spellings that share a compartment's name are types in their own right.
    merged = Counter((usual.get(car_type, car_type), name) for car_type, name in rows)
    distinct = {car_type for (car_type, _), count in merged.items() if count > 1}
    _rewrite(table, "car_type", {odd: code for odd, code in usual.items() if code not in distinct})


def _usual_spellings(cells: Iterable[Any], key: Callable[[str], str]) -> dict[str, str]:
    """For each rarer spelling, the most frequent one."""
    usual: dict[str, str] = {}
    spellings = (cell for cell, _ in Counter(cells).most_common() if cell)
    return {cell: first for cell in spellings if (first := usual.setdefault(key(cell), cell)) != cell}


def _rewrite(table: Table, name: str, spellings: Mapping[str, str]) -> None:
    cells = table.cells.get(name, [])
    if used := [cell for cell in dict.fromkeys(cells) if cell in spellings] if spellings else []:
        table.cells[name] = [spellings.get(cell, cell) for cell in cells]
        more = f", and {len(used) - 1:,} more likewise" if len(used) > 1 else ""
        table.notes.append(f'{name}: read "{used[0]}" as "{spellings[used[0]]}"{more}')
