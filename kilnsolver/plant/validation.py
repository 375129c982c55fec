"""What must hold between rows and between tables."""

from collections import Counter
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from kilnsolver.plant import limits
from kilnsolver.plant.faults import ITEMS, Columns, Fault, known_rows
from kilnsolver.plant.process_faults import process_faults
from kilnsolver.plant.spelling import Speller, quoted
from kilnsolver.plant.weekdays import NAMES, weekdays_of

REFERENCES = {
    ("cars", "kiln"): ("the kilns", [("kilns", "kiln")]),
    ("firings", "kiln"): ("the kilns", [("kilns", "kiln")]),
    ("calendar", "kiln"): ("the kilns", [("kilns", "kiln")]),
    ("closed", "kiln"): ("the kilns", [("kilns", "kiln")]),
    ("cars", "car_type"): (
        "the car types that have compartments or decks",
        [("compartments", "car_type"), ("decks", "car_type")],
    ),
    ("pieces", "body"): ("the bodies", [("bodies", "body")]),
    ("pieces", "shop"): ("the shops", [("shops", "shop")]),
    ("bodies", "shop"): ("the shops", [("shops", "shop")]),
    ("closed", "shop"): ("the shops", [("shops", "shop")]),
    ("closed", "piece"): ("the pieces and bodies", [("bodies", "body"), ("pieces", "piece")]),
    ("arrivals", "piece"): ("the pieces, bodies and bought parts", [("bodies", "body"), *ITEMS]),
    ("stock_levels", "item"): ("the pieces and assemblies", ITEMS),
    ("bom", "child"): ("the pieces and assemblies", ITEMS),
    ("orders", "item"): ("the pieces and assemblies", ITEMS),
}
"""The columns that name something, with the columns that define it."""

_KEYS = {
    "kilns": ("kiln",),
    "compartments": ("car_type", "compartment"),
    "decks": ("car_type", "deck"),
    "pieces": ("piece",),
    "bodies": ("body",),
    "shops": ("shop",),
    "assemblies": ("item",),
    "stock_levels": ("item",),
    "firings": ("start", "firing"),
}
_MOST_ROWS = {"firings": limits.MAX_FIRINGS, "calendar": limits.MAX_SHIFTS}
_HINTS_PER_COLUMN = 50

_Users = dict[str, list[tuple[str, int, int]]]
"""For each assembly that is itself a part: its parents, how many go into each, and the row that says so."""


def faults(columns: Columns) -> Iterator[Fault]:
    names = (_duplicates, _unknown_names, _pieces_with_parts, _bought_with_parts)
    for check in (_sizes, *names, _contradictions, _kilns, _firings, _decks, _calendar, _bom, process_faults):
        yield from check(columns)


def _sizes(columns: Columns) -> Iterator[Fault]:
    for table, rows in {table: len(cells) for (table, _), cells in columns.items()}.items():
        most = _MOST_ROWS.get(table, limits.MAX_ROWS)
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
        for index, row in known_rows(columns, table, *key):
            if first.setdefault(row, index) != index:
                scope = f" with the same {key[0].replace('_', ' ')}" if len(key) > 1 else ""
                yield Fault(table, index, key[-1], f"duplicate {quoted(row[-1])}{scope}", first[row])


def _unknown_names(columns: Columns) -> Iterator[Fault]:
    for (table, column), (what, homes) in REFERENCES.items():
        if any(home not in columns for home in homes):
            continue
        known = set().union(*(columns[home] for home in homes)) - {None}
        if (known | {None}).issuperset(columns.get((table, column), ())):
            continue
        speller = Speller(known)
        unknown = (row for row in known_rows(columns, table, column) if row[1][0] not in known)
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
            for index, (code,) in known_rows(columns, table, column):
                if code in pieces:
                    yield Fault(table, index, column, f"{quoted(code)} is a piece, so it cannot {cause}")


def _bought_with_parts(columns: Columns) -> Iterator[Fault]:
    if any(columns.get(("assemblies", "bought"), ())):
        parents = set(columns.get(("bom", "parent"), ()))
        for index, (item, bought) in known_rows(columns, "assemblies", "item", "bought"):
            if bought and item in parents:
                cause = "has parts in the bill of materials, so it cannot be bought in"
                yield Fault("assemblies", index, "bought", f"{quoted(item)} {cause}")


def _contradictions(columns: Columns) -> Iterator[Fault]:
    windows = (columns.get(("pieces", name), ()) for name in ("min_hours", "max_hours"))
    for index, (least, most) in enumerate(zip(*windows, strict=False)):
        if least and most and least > most:
            yield Fault("pieces", index, "min_hours", f"min_hours {least:g} is above max_hours {most:g}")
    for index, (one, other) in known_rows(columns, "colour_conflicts", "colour_a", "colour_b"):
        if one == other:
            yield Fault("colour_conflicts", index, "colour_b", f"{quoted(one)} cannot conflict with itself")


def _kilns(columns: Columns) -> Iterator[Fault]:
    groups = list(known_rows(columns, "cars", "kiln", "car_type", "count"))
    for table, most in (("compartments", limits.MAX_COMPARTMENTS), ("decks", limits.MAX_DECKS)):
        per_car = Counter(columns.get((table, "car_type"), ()))
        rooms: Counter[str] = Counter()
        for index, (kiln, car_type, count) in groups:
            before = rooms[kiln]
            rooms[kiln] += count * per_car[car_type]
            if before <= most < rooms[kiln]:
                size = f"{rooms[kiln]:,} {table}; the limit is {most:,}"
                yield Fault("cars", index, "count", f"this brings kiln {quoted(kiln)} to {size}")
    with_cars = {kiln for _, (kiln, _, count) in groups if count}
    if all(None not in columns.get(("cars", name), [None]) for name in ("kiln", "car_type", "count")):
        for index, (kiln,) in known_rows(columns, "kilns", "kiln"):
            if kiln not in with_cars:
                yield Fault("kilns", index, "kiln", f"kiln {quoted(kiln)} has no cars")


def _firings(columns: Columns) -> Iterator[Fault]:
    if None not in columns.get(("cars", "count"), [None]):
        cars: Counter[str] = Counter()
        for _, (kiln, count) in known_rows(columns, "cars", "kiln", "count"):
            cars[kiln] += count
        for index, (kiln, count) in known_rows(columns, "firings", "kiln", "cars"):
            if count > cars[kiln] > 0:
                cause = f"are more than the {cars[kiln]:,} that kiln {quoted(kiln)} has"
                yield Fault("firings", index, "cars", f"{count:,} cars {cause}")


def _decks(columns: Columns) -> Iterator[Fault]:
    """A placement names its deck as it would a compartment, so their names must differ."""
    if columns.get(("decks", "deck")):
        compartments = {row for _, row in known_rows(columns, "compartments", "car_type", "compartment")}
        for index, row in known_rows(columns, "decks", "car_type", "deck"):
            if row in compartments:
                cause = f"is also the name of a compartment of the car type {quoted(row[0])}"
                yield Fault("decks", index, "deck", f"{quoted(row[1])} {cause}")


def _calendar(columns: Columns) -> Iterator[Fault]:
    first: dict[tuple[str, int, str], int] = {}
    for index, (kiln, days, time) in known_rows(columns, "calendar", "kiln", "days", "time"):
        # Firings are named by the minute.
        starts = [(kiln, day, f"{time:%H:%M}") for day in sorted(weekdays_of(days))]
        if twice := [start for start in starts if first.setdefault(start, index) != index]:
            _, day, clock = twice[0]
            message = f"kiln {quoted(kiln)} starts twice on {NAMES[day]} at {clock}"
            yield Fault("calendar", index, "time", message, first[twice[0]])


def _bom(columns: Columns) -> Iterator[Fault]:
    parents, children, quantities = (columns.get(("bom", n), ()) for n in ("parent", "child", "quantity"))
    size = dict.fromkeys(parents, 0)
    users: _Users = {}
    for index, (parent, child, quantity) in enumerate(zip(parents, children, quantities, strict=False)):
        if child not in size or child is None:
            size[parent] += quantity or 0
        else:
            users.setdefault(child, []).append((parent, quantity or 0, index))
    for level, items in enumerate(_bottom_up(size, users), 1):
        largest = max(items, key=size.__getitem__)
        if level > limits.MAX_LEVELS:
            cause = f"is more than {limits.MAX_LEVELS} levels deep, which is the limit"
        elif size[largest] > limits.MAX_PIECES_PER_UNIT:
            cause = f"has {size[largest]:,} pieces in one unit; the limit is {limits.MAX_PIECES_PER_UNIT:,}"
        else:
            continue
        row = parents.index(largest)
        yield Fault("bom", row, "parent", f"the bill of materials of {quoted(largest)} {cause}")
        return
    yield from _cycles(users)
    need = 0
    for index, (item, quantity) in known_rows(columns, "orders", "item", "quantity"):
        need += quantity * size.get(item, 1)
        if need > limits.MAX_NEED:
            pieces = f"{need:,} pieces; the limit is {limits.MAX_NEED:,}"
            yield Fault("orders", index, "quantity", f"the orders down to here need {pieces}")
            return


def _bottom_up(size: dict[str, int], users: _Users) -> Iterator[list[str]]:
    """The assemblies level by level, adding each one's `size` to its users'.

    It takes each out of `users`, so that only those on a cycle, or above one, remain.
    """
    waiting = Counter(user for uses in users.values() for user, _, _ in uses)
    ready = [item for item in size if item not in waiting]
    while ready:
        yield ready
        finished, ready = ready, []
        for item in finished:
            for user, quantity, _ in users.pop(item, ()):
                size[user] += quantity * size[item]
                waiting[user] -= 1
                if not waiting[user]:
                    ready.append(user)


def _cycles(users: _Users) -> Iterator[Fault]:
    graph: dict[str, dict[str, int]] = {}
    for child, uses in users.items():
        for parent, _, row in uses:
            graph.setdefault(parent, {})[child] = row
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
