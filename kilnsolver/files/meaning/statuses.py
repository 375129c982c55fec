"""Order lines that are not demand, and lines of a bill that do not count: by their status or their type."""

import re
from collections import Counter
from itertools import islice
from typing import Any

from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.mapping import advice
from kilnsolver.files.notation import dates, numbers
from kilnsolver.files.notation.vocabulary import WORDS, Field, key_of, mentions, words_of
from kilnsolver.files.tables.headings import Column
from kilnsolver.files.tables.table import Status, Table
from kilnsolver.plant.spelling import quoted, some

_MOST_STATUSES = 50
_PREFIX = re.compile(r"[A-Za-z]*")


def leave_out_by_status(table: Table) -> None:
    fields = table.kind.fields
    columns = [
        (fields[name], c, table.cells[name])
        for name, c in table.columns.items()
        if fields[name].kind == "status"
    ]
    if table.kind.name == "orders" and table.settings.columns.get("status") != "":
        columns += [(fields["status"], column, table.cells_in(column)) for column in _unnamed_statuses(table)]
    reasons: dict[int, str] = {}
    for field, column, cells in columns:
        verdicts = _verdicts(table, field, column, cells)
        if any(verdicts.values()):
            reasons = {i: verdicts[cell] for i, cell in enumerate(cells) if verdicts[cell]} | reasons
    table.leave_out(reasons)


def leave_out_other_documents(table: Table) -> None:
    """What only another column gives away: a supplier, a day of shipping, a share that was delivered."""
    cells = table.cells
    reasons: dict[int, str] = {}
    if "supplier" in cells and "customer" in cells:
        parties = enumerate(zip(cells["supplier"], cells["customer"], strict=True))
        reasons |= {index: "purchase" for index, (supplier, customer) in parties if supplier and not customer}
    elif any(cells.get("supplier", ())):
        table.warn("supplier", "names suppliers and no customers; these rows were still read as sales")
    if cells.keys().isdisjoint(["delivered", "open_quantity"]):
        shipped = {cell for cell in set(cells.get("shipped_on", ())) if dates.readings(cell).values}
        reasons |= {i: "delivered in full" for i, c in enumerate(cells.get("shipped_on", ())) if c in shipped}
        reasons |= _by_share(table)
    table.leave_out(reasons)
    _check_numbers(table)


def _by_share(table: Table) -> dict[int, str]:
    cells = table.cells.get("delivered_share", [])
    shares = {cell: min(numbers.readings(cell).values.values(), default=0) for cell in set(cells)}
    whole = 1 if all(isinstance(c, float) and c <= 1 for c, share in shares.items() if share) else 100
    if partly := [index for index, cell in enumerate(cells) if 0 < shares[cell] < whole]:
        message = "does not say how many of each line, so these count in full; export the delivered quantity"
        table.warn("delivered_share", f"{message} ({table.numbers(partly)})")
    return {index: "delivered in full" for index, cell in enumerate(cells) if shares[cell] >= whole}


def _check_numbers(table: Table) -> None:
    """Without a status, the number QT-17 among SO-15 and SO-16 is the only sign of a quotation."""
    if table.statuses or table.is_clean:
        return
    orders = [order for order in dict.fromkeys(table.cells.get("order", ())) if isinstance(order, str)]
    odd = [order for order in orders if _PREFIX.findall(order[:8])[0].lower() in WORDS["other_documents"]]
    if 0 < len(odd) < len(orders):
        table.warn("order", f"kept as orders, though numbered like quotations or returns: {some(odd)}")


def _unnamed_statuses(table: Table) -> list[Column]:
    """The columns with an unknown header whose cells are statuses. Where only a few are, it says so."""
    known, found = table.kind.fields["status"].statuses, []
    for column in table.spare():
        values = list(islice(dict.fromkeys(table.body[column.position]), 4 * _MOST_STATUSES))
        keys = {key_of(cell): cell for cell in values if isinstance(cell, str) and cell.strip()}
        keys.pop(key_of(column.heading), None)
        telling = [cell for key, cell in keys.items() if key in WORDS["not_an_order"]]
        words = [key for key in keys if len(key.encode()) > 2 and key in known]
        if mentions(column.heading, "other_statuses") or not (telling or any(map(known.get, words))):
            continue
        has_status = not table.columns.keys().isdisjoint(["status", "line_status", "delivery_status"])
        if len(words) >= 0.75 * len(keys) and not has_status and (telling or not all(map(known.get, words))):
            table.columns.setdefault("status", column)
            found.append(column)
            table.log.warnings.append(
                f"{table.sheet.place}, column {table.label(column)}: taken for the status, by what it holds;"
                f" if it is not, {table.how_to_name('status', '')}"
            )
        elif not has_status:
            word = next(iter(telling), None) or next(keys[key] for key in words if known[key])
            table.log.warnings.append(
                f"{table.sheet.place}, column {table.label(column)}: ignored, but it holds {quoted(word)};"
                f" if such rows are not demand, {table.how_to_name('status', column.heading)}"
            )
    return found


def _verdicts(table: Table, field: Field, column: Column, cells: list[Any]) -> dict[Any, str]:
    """Why each status drops its rows. Empty if it does not."""
    settings = table.settings
    # A word in the mapping file is meant for a status, and "yes" must not turn every flag round.
    chosen = {key_of(word): "" for word in settings.keep}
    chosen |= {key_of(word): f"with status {word}" for word in settings.leave_out}
    known = (
        chosen | field.statuses if field.is_flag and field.name != "cancelled" else field.statuses | chosen
    )
    verdicts, unknown = {}, []
    for status, rows in Counter(cells).most_common():
        text = text_of(status)
        verdict = _verdict(text, field, known)
        verdicts[status] = field.otherwise if verdict is None else verdict
        is_known = verdict is not None or bool(field.otherwise) or field.quiet
        if not is_known:
            unknown.append(quoted(status))
        if key_of(text) and not field.is_flag and len(verdicts) <= _MOST_STATUSES:
            table.statuses.append(Status(column.heading, text, rows, verdicts[status], is_known))
    if unknown := sorted(unknown):
        setting = advice(table.kind.name, f"leave_out = [{unknown[0]}] or keep = [{unknown[0]}]")
        table.log.warnings.append(
            f"{table.sheet.place}, column {table.label(column)}: kept the rows with an unknown status:"
            f" {some(unknown)}; to decide, {setting}"
        )
    return verdicts


def _verdict(text: str, field: Field, known: dict[str, str]) -> str | None:
    """By the whole status, or else by its words, as in "40 - Shipped" and "Cancelled by customer"."""
    key = key_of(text)
    if not key or key in known:
        return known.get(key, "")
    if field.otherwise or field.is_flag or mentions(text, "partly"):
        return None
    words = [word for word in words_of(text[:200]) if not word.isdecimal()]
    if (whole := "".join(words)) in known and len(whole.encode()) > 2:
        return known[whole]
    if field.quiet or field.name == "document_type":
        return None
    # "Glazing complete" is not a complete order, but nothing that is cancelled is still wanted.
    verdicts = [known.get(word) for word in words]
    if "cancelled" in verdicts and not mentions(text, "other_statuses"):
        return "cancelled"
    return verdicts[0] if verdicts and len(words[0]) > 3 and "" not in verdicts[1:] else None
