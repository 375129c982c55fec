"""Stock and pending pieces: from files of their own, and below zero."""

from collections import Counter
from typing import Any

from kilnsolver.files.cells.codes import Codes, item_codes
from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.mapping import advice
from kilnsolver.files.notation import numbers
from kilnsolver.files.notation.vocabulary import KINDS, key_of, mentions
from kilnsolver.files.tables.columns import absence
from kilnsolver.files.tables.table import Table, Tables
from kilnsolver.plant.spelling import Speller, quoted, some

_MOST_LOOKED_AT = 200


def counted_codes(tables: Tables, name: str) -> Codes:
    """What a list of stock or of pending pieces may name."""
    return item_codes(tables, also=tables.column("bodies", "body") if name == "pending" else ())


def keep_usable(table: Table, codes: Codes) -> None:
    """A stock list has everything in the warehouse, and in every corner of it."""
    name, items = table.kind.name, table.cells.get("item", [])
    unknown = {cell for cell in set(items) if cell not in codes}
    speller = Speller(codes.exact)
    looked_at = sorted(map(text_of, unknown - {""}))[:_MOST_LOOKED_AT]
    if near := [f"{quoted(code)}{hint}" for code in looked_at if (hint := speller.hint(code))]:
        table.warn("item", f"left out, as no item of the plant has this code: {some(near)}")
    reasons = {index: "not fired here" for index, cell in enumerate(items) if cell in unknown}
    table.leave_out(reasons, warn=len(reasons) == len(items))
    places = table.cells.get("location", [])
    verdicts = {place: _why_not(table, text_of(place)) for place in set(places)}
    if name == "pending" and "unfired" in verdicts.values():
        verdicts = {place: "" if why == "unfired" else why or "fired" for place, why in verdicts.items()}
    table.leave_out({index: verdicts[place] for index, place in enumerate(places) if verdicts[place]})
    if len(counted := [place for place in dict.fromkeys(places) if not verdicts[place]]) > 1:
        remedy = advice(name, 'leave_out = ["its name"]')
        table.warn("location", f"added up over {some(counted)}; to leave a place out, {remedy}")
    if name in table.cells:
        table.cells[name] = [0 if cell == "" else cell for cell in table.cells[name]]


def _why_not(table: Table, place: str) -> str:
    key = key_of(place)
    if key in map(key_of, table.settings.keep):
        return ""
    if key in map(key_of, table.settings.leave_out):
        return f"with status {place}"
    return "not usable" if mentions(place, "spoilt_places") else "unfired" * mentions(place, "unfired_places")


def join_counts(tables: Tables) -> None:
    """Runs on values."""
    for name in ("stock", "pending"):
        totals = _totals(tables, name)
        for table in (*tables.of("pieces"), *tables.of("assemblies" if name == "stock" else "bodies")):
            _join(table, name, totals, tables.of(name))
        if name == "stock" and totals:
            _add_assemblies(tables, totals)
    for table in (*tables.of("pieces"), *tables.of("assemblies")):
        _raise_to_zero(table)


def _totals(tables: Tables, name: str) -> dict[str, int]:
    totals: dict[str, int] = {}
    if not tables.of(name):
        return totals
    codes = counted_codes(tables, name)
    for table in tables.of(name):
        codes.respell(table, "item")
        own: Counter[str] = Counter()
        for item, count in zip(table.cells.get("item", []), table.cells.get(name, []), strict=False):
            own[item] += count or 0
        if twice := [item for item, count in own.items() if totals.get(item, count) != count]:
            remedy = advice("", 'the other under ignore_files = ["its name"]')
            table.error(
                None, name, f"another file gives another {name} for {some(twice)}; keep one, or {remedy}"
            )
        totals |= own
    return totals


def _join(table: Table, name: str, totals: dict[str, int], sources: list[Table]) -> None:
    items = table.cells.get(next(iter(table.kind.fields)), [])
    places = some([source.sheet.place for source in sources])
    own = table.cells.get(name)
    if own is not None and not totals:
        return
    if own is not None and any(own):
        if differing := [
            item for item, count in zip(items, own, strict=False) if totals.get(item, count) != count
        ]:
            remedy = table.how_to_name(name, "")
            table.warn(
                name, f"counts, although {places} differs for {some(differing)}; to use that, {remedy}"
            )
    elif not totals.keys().isdisjoint(items):
        table.forget(name)
        table.cells[name] = [
            max(0, totals.get(item, 0)) if name == "pending" else totals.get(item, 0) for item in items
        ]
        table.warn("", f"{name} was read from {places}; what is not listed there has none")
    elif own is None and name == "pending" and table.kind.name == "pieces":
        table.header_error(f"{absence(table, name)}; or add pending.csv with the columns item and pending")
    elif own is None and name == "stock" and name not in table.settings.columns:
        for column in table.spare():
            if mentions(column.heading, "stock_words") and table.holds(
                column, lambda c: numbers.readings(c).values
            ):
                remedy = table.how_to_name(name, column.heading)
                table.log.warnings.append(
                    f"{table.sheet.place}, column {table.label(column)}: ignored, so there is no stock;"
                    f" only if it is the fired units on hand today, {remedy}"
                )


def _add_assemblies(tables: Tables, totals: dict[str, int]) -> None:
    """A product that only the bill of materials names needs a row to hold its stock."""
    listed = {*tables.column("pieces", "piece"), *tables.column("assemblies", "item"), None}
    if new := {item: count for item, count in totals.items() if item not in listed and count}:
        source = tables.of("stock")[0]
        cells: dict[str, list[Any]] = {"item": list(new), "stock": list(new.values())}
        rows = [source.header.body] * len(new)
        tables.parts.append(
            Table(KINDS["assemblies"], source.sheet, source.settings, source.log, {}, rows, cells)
        )


def _raise_to_zero(table: Table) -> None:
    stock = table.cells.get("stock", [])
    if min(filter(None, stock), default=0) < 0:
        below = [index for index, count in enumerate(stock) if count and count < 0]
        cause = "as when goods leave before their firing is booked"
        table.warn("stock", f"a negative stock, {cause}, was taken as 0 in {table.numbers(below)}")
        for index in below:
            stock[index] = 0
