"""Bills of materials as ERPs keep them: with alternatives, variants, dates of validity and batch sizes."""

from collections import Counter
from datetime import date

from kilnsolver.files.cells.conventions import Conventions
from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.mapping import advice
from kilnsolver.files.meaning.due_dates import days_in
from kilnsolver.files.meaning.levels import parent_rows, read_levels
from kilnsolver.files.notation import dates, numbers
from kilnsolver.files.notation.vocabulary import key_of
from kilnsolver.files.tables.table import Status, Table
from kilnsolver.plant.spelling import quoted, some


def number_bills(table: Table, continues: list[bool]) -> None:
    """Where an export has no column for it, a row that continues none starts a bill."""
    child = table.columns.get("child")
    if child and child.of_line and any(continues) and "bill" not in table.cells:
        starts: list[str] = []
        for row, is_continuation in zip(table.rows, continues, strict=True):
            starts.append(starts[-1] if is_continuation else f"row {row}")
        table.cells["bill"] = starts


def leave_out_invalid(table: Table, conventions: Conventions) -> None:
    """Lines that have expired, or do not hold yet, and all that is exploded below them."""
    today, reasons = table.settings.valid_on or date.today(), {}
    for name, reason in (("valid_from", "not valid yet"), ("valid_to", "expired")):
        if name not in table.cells:
            continue
        for index, (cell, day) in enumerate(
            zip(table.cells[name], days_in(table, name, conventions), strict=True)
        ):
            days = [day] if day else [moment.date() for moment in dates.readings(cell).values.values()]
            # Some ERPs write "no date" as a day long ago.
            verdicts = {d > today if name == "valid_from" else date(1971, 1, 1) < d < today for d in days}
            if len(verdicts) > 1:
                setting = advice("bom", 'dates = "day-first" or dates = "month-first"')
                table.error(index, name, f"{quoted(cell)} is ambiguous; {setting}")
            elif verdicts == {True}:
                reasons[index] = reason
    uses = zip(table.cells.get("alternative_group", []), table.cells.get("usage", []), strict=False)
    for index, (group, usage) in enumerate(uses):
        if group != "" and not any(numbers.readings(usage).values.values()):
            reasons[index] = "substitute"
    for index, parent in enumerate((parent_rows(table) or ()) if reasons else ()):
        if parent in reasons:
            reasons[index] = reasons[parent]
    table.leave_out(reasons)


def check_choices(table: Table) -> None:
    """Lines of which only one goes into each unit must not add up."""
    conditions = [text_of(cell) for cell in table.cells.get("only_for", [])]
    if conditions and table.columns["only_for"].rank > 0:
        # A plain "Variant" may be the part's own. It is a choice only where one parent has several.
        pairs = list(zip(table.cells.get("parent", conditions), conditions, strict=True))
        variants_of = Counter(parent for parent, condition in set(pairs) if condition)
        conditions = [condition if variants_of[parent] > 1 else "" for parent, condition in pairs]
    kept, dropped = (set(map(key_of, words)) for words in (table.settings.keep, table.settings.leave_out))
    undecided, reasons = [], {}
    for index, condition in enumerate(conditions):
        if key_of(condition) in dropped:
            reasons[index] = "another variant"
        elif condition and key_of(condition) not in kept:
            undecided.append(index)
    for condition, rows in Counter(filter(None, conditions)).most_common(50):
        key, heading = key_of(condition), table.columns["only_for"].heading
        table.statuses.append(
            Status(heading, condition, rows, "another variant" * (key in dropped), key in kept | dropped)
        )
    if undecided:
        variants = some(dict.fromkeys(quoted(conditions[index]) for index in undecided))
        remedy = advice("bom", "it under keep = [...] and the others under leave_out = [...]")
        table.error(
            None,
            "only_for",
            f"{table.numbers(undecided)} hold only for {variants}, but all variants share one code;"
            f" give each its own code and bill. If you make only one of them, {remedy}",
        )
    table.leave_out(reasons)
    groups = zip(table.cells.get("parent", []), table.cells.get("alternative_group", []), strict=False)
    first: dict[object, int] = {}
    for index, (parent, group) in enumerate(groups):
        if group != "" and (other := first.setdefault((parent, group), index)) != index:
            table.error(
                index, "alternative_group", f"is an alternative to row {table.rows[other]}; keep only one"
            )


def per_unit(table: Table) -> None:
    """Leaves a parent in each row, and the quantity for one unit of it. Runs on values."""
    _divide_batches(table)
    if {"level", "child", "quantity"} <= table.cells.keys():
        read_levels(table)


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
