"""What must hold between rows and between tables.

The checks take columns rather than rows, so that they also run on files in which some cells were
unreadable, and the user hears of every problem at once. Such a cell is None; such a column is absent.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

from kilnsolver.plant import limits
from kilnsolver.plant.spelling import Speller, quoted

Columns = Mapping[tuple[str, str], Sequence[Any]]
"""The cells of each (table, column)."""

ITEMS = (("pieces", "piece"), ("assemblies", "item"), ("bom", "parent"))
REFERENCES = {
    ("cars", "kiln"): ("the kilns", [("kilns", "kiln")]),
    ("firings", "kiln"): ("the kilns", [("kilns", "kiln")]),
    ("cars", "car_type"): ("the car types that have compartments", [("compartments", "car_type")]),
    ("bom", "child"): ("the pieces and assemblies", ITEMS),
    ("orders", "item"): ("the pieces and assemblies", ITEMS),
}
"""The columns that name something, with the columns that define it."""

_KEYS = {
    "kilns": ("kiln",),
    "compartments": ("car_type", "compartment"),
    "pieces": ("piece",),
    "assemblies": ("item",),
    "firings": ("start", "firing"),
}
_HINTS_PER_COLUMN = 50


class Fault(NamedTuple):
    table: str
    row: int | None
    """Counted from 0. None for the table as a whole."""
    column: str
    message: str
    other_row: int | None = None
    """The earlier row that this one repeats."""


def faults(columns: Columns) -> Iterator[Fault]:
    for check in (_sizes, _duplicates, _unknown_names, _pieces_with_parts, _contradictions, _kilns, _bom):
        yield from check(columns)


def _rows(columns: Columns, table: str, *names: str) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """The rows in which all these cells are known."""
    rows = zip(*(columns.get((table, name), ()) for name in names), strict=False)
    return ((index, row) for index, row in enumerate(rows) if None not in row)


def _sizes(columns: Columns) -> Iterator[Fault]:
    for table, rows in {table: len(cells) for (table, _), cells in columns.items()}.items():
        most = limits.MAX_FIRINGS if table == "firings" else limits.MAX_ROWS
        if rows > most:
            yield Fault(table, None, "", f"has {rows:,} rows; the limit is {most:,}")
        if table == "kilns" and not rows:
            yield Fault(table, None, "", "has no rows; a plant needs a kiln")


def _duplicates(columns: Columns) -> Iterator[Fault]:
    for table, key in _KEYS.items():
        codes = columns.get((table, key[-1]), ())
        if len(set(codes)) == len(codes):
            continue
        first: dict[tuple[Any, ...], int] = {}
        for index, row in _rows(columns, table, *key):
            if first.setdefault(row, index) != index:
                scope = f" with the same {key[0].replace('_', ' ')}" if len(key) > 1 else ""
                yield Fault(table, index, key[-1], f"duplicate {quoted(row[-1])}{scope}", first[row])


def _unknown_names(columns: Columns) -> Iterator[Fault]:
    for (table, column), (what, homes) in REFERENCES.items():
        if any(home not in columns for home in homes):
            continue
        known = set().union(*(columns[home] for home in homes)) - {None}
        if known.issuperset(columns.get((table, column), ())):
            continue
        speller = Speller(known)
        unknown = (row for row in _rows(columns, table, column) if row[1][0] not in known)
        for count, (index, (code,)) in enumerate(unknown):
            hint = speller.hint(code) if count < _HINTS_PER_COLUMN else ""
            yield Fault(table, index, column, f"{quoted(code)} is unknown: it is not among {what}{hint}")


def _pieces_with_parts(columns: Columns) -> Iterator[Fault]:
    pieces = set(columns.get(("pieces", "piece"), ()))
    for table, column, cause in (
        ("assemblies", "item", "be an assembly too"),
        ("bom", "parent", "have parts"),
    ):
        if not pieces.isdisjoint(columns.get((table, column), ())):
            for index, (code,) in _rows(columns, table, column):
                if code in pieces:
                    yield Fault(table, index, column, f"{quoted(code)} is a piece, so it cannot {cause}")


def _contradictions(columns: Columns) -> Iterator[Fault]:
    for index, (least, most) in _rows(columns, "pieces", "min_hours", "max_hours"):
        if least > most:
            yield Fault("pieces", index, "min_hours", f"min_hours {least:g} is above max_hours {most:g}")
    for index, (one, other) in _rows(columns, "colour_conflicts", "colour_a", "colour_b"):
        if one == other:
            yield Fault("colour_conflicts", index, "colour_b", f"{quoted(one)} cannot conflict with itself")


def _kilns(columns: Columns) -> Iterator[Fault]:
    per_car = Counter(columns.get(("compartments", "car_type"), ()))
    cars: Counter[str] = Counter()
    compartments: Counter[str] = Counter()
    for index, (kiln, car_type, count) in _rows(columns, "cars", "kiln", "car_type", "count"):
        cars[kiln] += count
        before = compartments[kiln]
        compartments[kiln] += count * per_car[car_type]
        if before <= limits.MAX_COMPARTMENTS < compartments[kiln]:
            size = f"{compartments[kiln]:,} compartments; the limit is {limits.MAX_COMPARTMENTS:,}"
            yield Fault("cars", index, "count", f"this brings kiln {quoted(kiln)} to {size}")
    if all(None not in columns.get(("cars", name), [None]) for name in ("kiln", "car_type", "count")):
        for index, (kiln,) in _rows(columns, "kilns", "kiln"):
            if not cars[kiln]:
                yield Fault("kilns", index, "kiln", f"kiln {quoted(kiln)} has no cars")


def _bom(columns: Columns) -> Iterator[Fault]:
    parts: dict[str, list[tuple[str, int, int]]] = {}
    for index, (parent, child, quantity) in _rows(columns, "bom", "parent", "child", "quantity"):
        parts.setdefault(parent, []).append((child, quantity, index))
    level, size = _measure(parts)
    for item in level:
        row = parts[item][0][2]
        if level[item] > limits.MAX_LEVELS:
            depth = f"more than {limits.MAX_LEVELS} levels deep, which is the limit"
            yield Fault("bom", row, "parent", f"the bill of materials of {quoted(item)} is {depth}")
            return
        if size[item] > limits.MAX_PIECES_PER_UNIT:
            pieces = f"{size[item]:,} pieces; the limit is {limits.MAX_PIECES_PER_UNIT:,}"
            yield Fault("bom", row, "parent", f"one unit of {quoted(item)} has {pieces}")
            return
    yield from _cycles({item: lines for item, lines in parts.items() if item not in level})
    need = 0
    for index, (item, quantity) in _rows(columns, "orders", "item", "quantity"):
        need += quantity * size.get(item, 1)
        if need > limits.MAX_NEED:
            pieces = f"{need:,} pieces; the limit is {limits.MAX_NEED:,}"
            yield Fault("orders", index, "quantity", f"the orders down to here need {pieces}")
            return


def _measure(parts: Mapping[str, list[tuple[str, int, int]]]) -> tuple[dict[str, int], dict[str, int]]:
    """Levels and pieces per unit, parts first. Stops at a limit, and never reaches an item on a cycle."""
    users: dict[str, list[str]] = {}
    waiting = dict.fromkeys(parts, 0)
    for item, lines in parts.items():
        for child, _, _ in lines:
            if child in parts:
                users.setdefault(child, []).append(item)
                waiting[item] += 1
    level = {item: 1 for item, count in waiting.items() if not count}
    size: dict[str, int] = {}
    ready = list(level)
    for item in ready:
        size[item] = sum([quantity * size.get(child, 1) for child, quantity, _ in parts[item]])
        if level[item] > limits.MAX_LEVELS or size[item] > limits.MAX_PIECES_PER_UNIT:
            return {item: level[item]}, size
        for user in users.get(item, ()):
            waiting[user] -= 1
            if not waiting[user]:
                # The queue runs level by level, so the part that finishes last is the highest.
                level[user] = level[item] + 1
                ready.append(user)
    return level, size


def _cycles(parts: Mapping[str, list[tuple[str, int, int]]]) -> Iterator[Fault]:
    graph = {item: {child: row for child, _, row in lines if child in parts} for item, lines in parts.items()}
    # Each search walks the whole graph, so a huge one reports fewer cycles.
    for _ in range(min(_HINTS_PER_COLUMN, 1 + 50_000 // (1 + len(graph)))):
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            cycle = error.args[1][::-1]
            row, parent, child = max((graph[a][b], a, b) for a, b in pairwise(cycle))
            path = " > ".join(cycle if len(cycle) <= 12 else [*cycle[:6], "...", *cycle[-2:]])
            yield Fault("bom", row, "child", f"a cycle makes an item part of itself: {path}")
            del graph[parent][child]
        else:
            return
