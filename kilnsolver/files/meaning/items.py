"""Lines for what the plant does not fire: freight, services, fittings and raw materials.

A code that is merely unknown stays an error, for it may be a slip, or a product that the catalogue lacks.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import Any

from kilnsolver.files.cells.codes import Codes, item_codes
from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.meaning.levels import parent_rows
from kilnsolver.files.meaning.packs import is_measure
from kilnsolver.files.notation.vocabulary import WORDS, key_of, mentions, words_of
from kilnsolver.files.tables.rows import says_total
from kilnsolver.files.tables.table import Table, Tables
from kilnsolver.plant.faults import ITEMS
from kilnsolver.plant.spelling import Speller, some

_NAMED = 20
_MOST_LOOKED_AT = 2_000
"""Unknown codes in a table. With more, the catalogue is what is wrong."""


def leave_out_ignored(table: Table, ignored_items: Collection[str]) -> None:
    if ignored_items:
        ignored, rows = Codes(ignored_items), set()
        for name in table.cells.keys() & {"item", "child", "parent"}:
            cells = {cell for cell in set(table.cells[name]) if cell in ignored}
            rows |= {index for index, cell in enumerate(table.cells[name]) if cell in cells}
        table.leave_out(dict.fromkeys(rows, "under ignore_items"))


def leave_out_unfired_goods(table: Table, tables: Tables) -> None:
    amounts = table.cells.get("quantity") or table.cells.get("open_quantity")
    if "description" in table.cells and amounts and "" in table.cells.get("item", ()):
        lines = enumerate(
            zip(table.cells["item"], map(text_of, table.cells["description"]), amounts, strict=True)
        )
        texts = {index: (text, amount) for index, (item, text, amount) in lines if item == "" != text}
        reasons = {index: "no item" for index, (_, amount) in texts.items() if amount == ""}
        charges = (
            i for i, (text, _) in texts.items() if mentions(text, "not_fired") and not mentions(text, "fired")
        )
        table.leave_out(dict.fromkeys(charges, "not fired here") | reasons)
    _leave_out_unknown(table, "item", tables)


def leave_out_materials(table: Table, tables: Tables) -> None:
    """An ERP's bill goes on below the pieces, down to clay and glaze."""
    children = table.cells.get("child")
    if not children:
        return
    pieces = Codes(tables.column("pieces", "piece"))
    parents = table.cells.get("parent") or [""] * len(children)
    if (above := parent_rows(table)) is not None:
        parents = [parents[i] if row is None else children[row] for i, row in enumerate(above)]
    if any(parent in pieces for parent in set(parents).difference(tables.column("assemblies", "item"))):
        materials = _below_pieces(parents, children, pieces)
        _leave_out(table, "child", materials, "raw material", "they go into pieces")
    _leave_out_unknown(table, "child", tables)


def _below_pieces(parents: list[Any], children: list[Any], pieces: Codes) -> list[int]:
    """The rows of the pieces' own bills, and of the bills of what is in those, unless they hold a piece."""
    rows, users = defaultdict(list), defaultdict(list)
    for index, (parent, child) in enumerate(zip(parents, children, strict=True)):
        rows[parent].append(index)
        users[child].append(parent)
    fired = _reach([child for child in users if child in pieces], users)
    parts = {parent: [children[i] for i in own if children[i] not in fired] for parent, own in rows.items()}
    below = _reach([parent for parent in rows if parent in pieces], parts)
    return [index for parent in below for index in rows.get(parent, ()) if children[index] not in fired]


def _reach(start: Iterable[Any], links: Mapping[Any, list[Any]]) -> set[Any]:
    found = set(waiting := list(start))
    while waiting:
        new = set(links.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found


def _leave_out_unknown(table: Table, name: str, tables: Tables) -> None:
    cells, strangers = table.cells.get(name, []), set(table.cells.get(name, [])) - {""}
    for home in ITEMS:
        strangers.difference_update(tables.column(*home) if strangers else ())
    codes = item_codes(tables)
    if table.kind.name == "bom" and "level" in table.cells:
        strangers -= {cells[row] for row in parent_rows(table) or () if row is not None}
    unknown = {cell for cell in strangers if cell not in codes}
    if not unknown or len(unknown) > _MOST_LOOKED_AT or not tables.of("pieces"):
        return
    catalogue = _Catalogue(tables, codes, is_small_part=2 * len(unknown) <= len(set(cells)))
    names, units = (table.cells.get(each) or [""] * len(cells) for each in ("description", "unit"))
    lines = {i: (cell, names[i], units[i]) for i, cell in enumerate(cells) if cell in unknown}
    foreign = {line for line in set(lines.values()) if catalogue.is_foreign(*map(text_of, line))}
    totals = [i for i, (cell, *_) in lines.items() if says_total(text_of(cell)) and name == "item"]
    advice = "if one is a part that is bought in, list it under assemblies with bought = yes"
    rows = [index for index, line in lines.items() if line in foreign and index not in set(totals)]
    _leave_out(table, name, rows, "not fired here", f"they are not in the plant's lists; {advice}", totals)


def _leave_out(
    table: Table, name: str, rows: list[int], reason: str, why: str, totals: Iterable[int] = ()
) -> None:
    if codes := dict.fromkeys(text_of(table.cells[name][index]) for index in sorted(rows)):
        table.warn(
            name, f"left out as {reason}: {some(codes, _NAMED)} ({table.numbers(sorted(rows))}); {why}"
        )
    table.leave_out(dict.fromkeys(rows, reason) | dict.fromkeys(totals, "total"), warn=False)


class _Catalogue:
    def __init__(self, tables: Tables, codes: Codes, is_small_part: bool) -> None:
        self._tables, self._speller, self._is_small_part = tables, Speller(codes.exact), is_small_part

    def is_foreign(self, code: str, description: str, unit: str) -> bool:
        # A "basin with tap hole" is no tap.
        words = words_of(re.sub(r"(?<=\D)(?=\d)", " ", f"{code} {description}"[:300]))
        text = " ".join(words[: next((i for i, w in enumerate(words) if i and w in WORDS["with"]), None)])
        is_fired, is_near = mentions(text, "fired"), bool(self._speller.hint(code))
        if is_measure(unit) or mentions(text, "not_fired"):
            return not (is_fired and is_near)
        described = set(words_of(description)) - set(words_of(code))
        is_unlike = not is_fired and not is_near and self._words.isdisjoint(words)
        return (
            is_unlike and self._is_small_part and bool(described) and bool(self._words) and key_of(code) != ""
        )

    @cached_property
    def _words(self) -> set[str]:
        """Those in the names of the plant's own items."""
        names = {*self._tables.column("pieces", "name"), *self._tables.column("assemblies", "name")}
        return {word for name in names if name for word in words_of(name) if len(word) > 2}
