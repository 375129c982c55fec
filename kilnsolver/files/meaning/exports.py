"""What an ERP's export holds beyond the clean form: statuses, deliveries, batch sizes and levels."""

from collections import Counter
from collections.abc import Collection
from datetime import datetime, time
from typing import Any

from kilnsolver.files.cells.codes import Codes
from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.mapping import advice
from kilnsolver.files.meaning.levels import read_levels
from kilnsolver.files.notation.dates import time_of
from kilnsolver.files.notation.vocabulary import UNITS, WORDS, Field, key_of
from kilnsolver.files.tables.table import Table
from kilnsolver.plant.spelling import counted, quoted, some


def number_bills(table: Table, continues: list[bool]) -> None:
    """Where an export has no column for it, a row that continues none starts a bill."""
    child = table.columns.get("child")
    if child and child.of_line and any(continues) and "bill" not in table.cells:
        starts: list[str] = []
        for row, is_continuation in zip(table.rows, continues, strict=True):
            starts.append(starts[-1] if is_continuation else f"row {row}")
        table.cells["bill"] = starts


def leave_out(table: Table, ignored_items: Collection[str]) -> None:
    """Runs on the cells as they were written, because a quotation need not have a date."""
    reasons: dict[int, str] = {}
    for name, cells in table.cells.items():
        field = table.kind.fields[name]
        if field.kind == "status":
            verdicts = _verdicts(table, field, set(cells))
            reasons = {i: verdicts[cell] for i, cell in enumerate(cells) if verdicts[cell]} | reasons
        elif ignored_items and (table.kind.name, name) in (
            ("orders", "item"),
            ("bom", "child"),
            ("bom", "parent"),
        ):
            ignored = Codes(ignored_items)
            reasons = {i: "under ignore_items" for i, cell in enumerate(cells) if cell in ignored} | reasons
        elif name == "delivered" and _is_flag(cells):
            done = (i for i, cell in enumerate(cells) if key_of(text_of(cell)) in WORDS["yes"])
            reasons = dict.fromkeys(done, "delivered in full") | reasons
            table.cells[name] = [""] * len(cells)
    _drop(table, reasons)
    if {"quantity", "delivered", "open_quantity"} <= table.cells.keys():
        del table.cells["open_quantity"], table.columns["open_quantity"]
    _merge(table, "due", "other_due", overrides=False)
    _merge(table, "parent", "variant", overrides=True)
    if odd := [
        u for u in dict.fromkeys(table.cells.get("unit", ())) if u and key_of(str(u)) not in UNITS["count"]
    ]:
        table.warn("unit", f"counted as single units, which may be wrong: {some(odd)}")


def adjust(table: Table) -> None:
    """Folds the columns that are not in the clean form into those that are. Runs on values."""
    if table.kind.name == "orders":
        _check_schedule_lines(table)
        _subtract_deliveries(table)
    elif table.kind.name == "bom":
        _divide_batches(table)
        if {"level", "child", "quantity"} <= table.cells.keys():
            read_levels(table)
    elif {"start", "start_time"} <= table.cells.keys():
        _add_times(table)


def check_bills(table: Table) -> None:
    """Two bills for one parent are alternatives, and must not add up."""
    parents, children = table.cells.get("parent", []), table.cells.get("child", [])
    first: dict[str, int] = {}
    for index, (parent, bill) in enumerate(zip(parents, bills := table.cells.get("bill", []), strict=False)):
        if parent and bill != bills[first.setdefault(parent, index)]:
            other = f"a second bill of materials, beside the one in row {table.rows[first[parent]]}"
            table.error(index, "parent", f"{quoted(parent)} has {other}; keep only the one in use")
            first[parent] = index
    pairs = list(zip(parents, children, strict=False))
    if len(set(pairs)) < len(pairs):
        twice = [f"{child} in {parent}" for (parent, child), count in Counter(pairs).items() if count > 1]
        table.warn("", f"listed more than once, and added up: {some(twice)}")


def _verdicts(table: Table, field: Field, statuses: set[Any]) -> dict[Any, str]:
    """Why each status drops its rows. Empty if it does not."""
    settings = table.settings
    known = field.statuses | {key_of(word): "" for word in settings.keep}
    known |= {key_of(word): f"with status {word}" for word in settings.leave_out}
    verdicts, unknown = {}, []
    for status in statuses:
        key = key_of(text_of(status))
        verdicts[status] = known.get(key, field.otherwise) if key else ""
        if key and key not in known and not field.otherwise:
            unknown.append(quoted(status))
    if unknown := sorted(unknown):
        setting = advice(table.kind.name, f"leave_out = [{unknown[0]}] or keep = [{unknown[0]}]")
        table.warn(field.name, f"kept the rows with an unknown status: {some(unknown)}; to decide, {setting}")
    return verdicts


def _is_flag(cells: list[Any]) -> bool:
    keys = {key_of(text_of(cell)) for cell in set(cells)} - {""}
    return bool(keys) and keys <= (WORDS["yes"] | WORDS["no"]) - {"0", "1"}


def _drop(table: Table, reasons: dict[int, str]) -> None:
    if reasons:
        counts = ", ".join(f"{count:,} {reason}" for reason, count in Counter(reasons.values()).most_common())
        rows = table.numbers(sorted(reasons))
        table.warn("", f"left out {counted(len(reasons), 'line')}: {counts} ({rows})")
        table.drop(reasons)


def _merge(table: Table, name: str, extra: str, overrides: bool) -> None:
    """Makes one column of two, each filling the other's gaps."""
    if extra in table.cells:
        table.columns.setdefault(name, table.columns[extra])
        others = table.cells.pop(extra)
        own = table.cells.get(name, others)
        pairs = zip(others, own, strict=True) if overrides else zip(own, others, strict=True)
        table.cells[name] = [best if best != "" else second for best, second in pairs]


def _check_schedule_lines(table: Table) -> None:
    """SAP lists a line once for each delivery date, and may repeat the whole quantity each time."""
    columns = (table.cells.get(name, []) for name in ("order", "line", "item", "quantity"))
    lines = Counter(zip(*columns, strict=False))
    if repeated := [f"{order} line {line}" for (order, line, *_), n in lines.items() if n > 1 and line]:
        table.warn(
            "line", f"listed more than once with one quantity, and counted each time: {some(repeated)}"
        )


def _subtract_deliveries(table: Table) -> None:
    cells = table.cells
    if "quantity" in cells and "delivered" in cells:
        pairs = zip(cells["quantity"], cells["delivered"], strict=True)
        left = [None if ordered is None else max(0, ordered - (done or 0)) for ordered, done in pairs]
        table.notes.append("quantity: less what was delivered")
    elif "open_quantity" in cells:
        table.columns.setdefault("quantity", table.columns["open_quantity"])
        ordered = cells.setdefault("quantity", [None] * len(table.rows))
        left = [
            whole if rest == "" else rest for whole, rest in zip(ordered, cells["open_quantity"], strict=True)
        ]
        for index, rest in enumerate(cells["open_quantity"]):
            if rest == "" and table.columns["quantity"] == table.columns["open_quantity"]:
                table.error(index, "quantity", "is empty, but quantity is required")
        table.notes.append("quantity: only what is still open")
    else:
        return
    done = [
        i for i, (before, now) in enumerate(zip(cells["quantity"], left, strict=True)) if now == 0 != before
    ]
    cells["quantity"] = left
    _drop(table, dict.fromkeys(done, "delivered in full"))


def _divide_batches(table: Table) -> None:
    """A bill may give the parts for several units of its parent."""
    quantities = table.cells.get("quantity", [])
    for index, (quantity, base) in enumerate(
        zip(quantities, table.cells.get("base_quantity", []), strict=False)
    ):
        if quantity and base not in (None, "", 1):
            if not base or quantity % base:
                table.error(
                    index, "quantity", f"{quantity} for {base} of the parent is not a whole number each"
                )
            quantities[index] = quantity // base if base and not quantity % base else None


def _add_times(table: Table) -> None:
    starts = table.cells["start"]
    for index, cell in enumerate(table.cells["start_time"]):
        if cell == "" or starts[index] is None:
            continue
        if (hour := time_of(cell)) is None:
            table.error(index, "start_time", f"{quoted(cell)} is not a time of day; write it as 06:00")
        elif starts[index].time() in (time(), hour):
            starts[index] = datetime.combine(starts[index], hour)
        else:
            table.error(index, "start_time", f"{quoted(cell)} differs from the time of the start")
