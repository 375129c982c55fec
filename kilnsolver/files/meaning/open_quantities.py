"""How much of each order line is still to be delivered."""

import re
from collections import Counter, defaultdict
from datetime import date
from typing import Any

from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.mapping import advice
from kilnsolver.files.notation import numbers
from kilnsolver.files.notation.vocabulary import AFFIXES, WORDS, key_of, mentions, words_of
from kilnsolver.files.tables.columns import absence, are_flags
from kilnsolver.files.tables.headers import periods
from kilnsolver.files.tables.headings import MAPPED, Column, meanings
from kilnsolver.files.tables.table import Table
from kilnsolver.plant.spelling import quoted, some

_CENTS = re.compile(r".*\d[.,]\d\d\)?")
_NEXT_SHIPMENT = 3
"""The rank of names such as "Qty. to Ship", which may mean only what goes with the next delivery."""
_CONFIRMED = 1
"""The rank of names such as "Confirmed Quantity", which may be less than what the customer waits for."""


def choose_columns(table: Table) -> None:
    """Decides which columns tell what is open. Runs on the cells as they were written."""
    columns = table.columns
    for name in ("delivered", "open_quantity"):
        if name in columns and are_flags(table.cells[name]):
            _read_flags(table, name)
    _check_named_quantity(table)
    if periods(columns, table.kind, table.header):
        table.forget("balance")  # There a "Backlog" is the first of the periods.
    for name in ("open_quantity", "delivered", "balance", "backordered", "invoiced"):
        if name in columns and columns[name].rank != MAPPED and not _says_quantity(columns[name].heading):
            _check_is_no_money(table, name)
    if (
        "delivered" in columns
        and "open_quantity" in columns
        and columns["open_quantity"].rank >= _NEXT_SHIPMENT
    ):
        table.forget("open_quantity")
    if "balance" in columns and "open_quantity" not in columns:
        table.rename("balance", "open_quantity")
    if columns.keys().isdisjoint(["delivered", "open_quantity"]):
        _fall_back(table)
    table.forget("balance", "backordered", "invoiced")


def _read_flags(table: Table, name: str) -> None:
    answer = WORDS["yes" if name == "delivered" else "no"]
    done = [index for index, cell in enumerate(table.cells[name]) if key_of(text_of(cell)) in answer]
    table.columns["closed" if name == "delivered" else "is_open"] = table.columns[name]
    table.cells["closed" if name == "delivered" else "is_open"] = [""] * len(table.rows)
    table.forget(name)
    table.leave_out(dict.fromkeys(done, "delivered in full"))


def _check_named_quantity(table: Table) -> None:
    """The mapping file may give the open quantity as the quantity. Nothing must be taken off it again."""
    column = table.columns.get("quantity")
    names = meanings("orders", column.heading).keys() if column and column.rank == MAPPED else set[str]()
    if not names.isdisjoint(["open_quantity", "balance", "backordered"]):
        table.forget("open_quantity", "delivered", "invoiced", "cancelled_quantity", "balance", "backordered")
        table.rename("quantity", "open_quantity")


def _says_quantity(heading: str) -> bool:
    key = key_of(heading)
    counted = (affix for affix in AFFIXES["count"] if affix not in ("sofar", "todate", "already"))
    return (
        any(a in words_of(heading) or ((len(a) > 4 or not a.isascii()) and a in key) for a in counted)
        or "qty" in key
    )


def _check_is_no_money(table: Table, name: str) -> None:
    """A "Balance" or an "Outstanding" is units in one list, and money in the next."""
    column = table.columns[name]
    amounts, ordered = _amounts(table.cells[name]), _amounts(table.cells.get("quantity", []))
    pairs = [
        (part, whole) for part, whole in zip(amounts, ordered, strict=False) if part and whole and whole > 0
    ]
    prices = [c for c in table.spare() if mentions(c.heading, "money")]
    has_cents, quantity_has_cents = (_has_cents(table.cells.get(each, [])) for each in (name, "quantity"))
    is_money = (
        mentions(column.remark, "money")
        or any(re.search(r"[$€£¥₺₹]", text_of(cell)) for cell in {column.heading, *table.cells[name]})
        or ((bool(prices) or name == "balance") and has_cents and not quantity_has_cents)
        or (bool(prices) and _follows_from(amounts, [_amounts(table.cells_in(c)) for c in prices[:8]]))
    )
    exceeds = sum(part > whole or part % 1 > 0 for part, whole in pairs)
    # More than was ordered is sometimes delivered, but is never open.
    is_unlike = exceeds > 0 if name == "balance" else 2 * exceeds > len(pairs) and bool(prices)
    if is_money or is_unlike:
        table.forget(name)
        table.notes.append(f"{table.label(column)}: passed over, because it holds no quantities")
        if not is_money and not prices:
            remedy = table.how_to_name("open_quantity", column.heading)
            table.log.warnings.append(
                f"{table.sheet.place}, column {table.label(column)}: ignored, since it exceeds the"
                f" quantity; only if it is the units still to deliver, {remedy}"
            )
        if table.columns.keys().isdisjoint(
            ["quantity", "open_quantity", "balance", "backordered", "scheduled"]
        ):
            table.header_error(
                f"the column quantity is missing; {table.label(column)} holds money, not units"
            )
    elif name == "balance" and table.columns.keys().isdisjoint(["open_quantity"]):
        _confirm_balance(table, pairs, has_prices=bool(prices))


def _confirm_balance(table: Table, pairs: list[tuple[float, float]], has_prices: bool) -> None:
    column = table.columns["balance"]
    ignore = advice("orders", f"ignore_columns = [{quoted(column.heading)}]")
    has_untouched_line = any(part == whole for part, whole in pairs)
    if has_untouched_line or ((pairs or "quantity" not in table.columns) and not has_prices):
        table.warn("balance", f"taken for the units still to deliver; if it is money, {ignore}")
    elif "delivered" in table.columns:
        table.forget("balance")
    else:
        units = table.how_to_name("open_quantity", column.heading)
        table.error(
            None,
            "balance",
            f"can be units still to deliver, or money; for units, {units}; for money, {ignore}",
        )


def _amounts(cells: list[Any]) -> list[float | None]:
    """Near enough to compare: where a cell has two readings, 5,000 is taken for 5."""
    values = {cell: min(numbers.readings(cell).values.values(), default=None, key=abs) for cell in set(cells)}
    return list(map(values.__getitem__, cells))


def _is_number(cell: Any) -> bool:
    return bool(numbers.readings(cell).values)


def _has_cents(cells: list[Any]) -> bool:
    return any(isinstance(cell, str) and _CENTS.fullmatch(cell) for cell in set(cells))


def _follows_from(amounts: list[float | None], sums: list[list[float | None]]) -> bool:
    """Whether the column is one column of money, or one less another, as all zeros are where all is paid."""
    rows = [index for index, amount in enumerate(amounts) if amount][:50] or range(min(50, len(amounts)))
    nothing: list[float | None] = [None] * len(amounts)
    return any(
        all(abs((one[i] or 0) - (other[i] or 0) - (amounts[i] or 0)) < 0.01 for i in rows)
        for one in sums
        for other in (nothing, *sums)
        if one is not other and any(one[i] for i in rows)
    )


def _fall_back(table: Table) -> None:
    """With no column that says what was delivered or is open, another may do, or may be meant to."""
    if "invoiced" in table.columns and "quantity" in table.columns:
        table.rename("invoiced", "delivered")
        name, meaning = "delivered", "what has been delivered; if goods are invoiced before they leave"
    elif "backordered" in table.columns:
        table.rename("backordered", "open_quantity")
        name, meaning = (
            "open_quantity",
            "all that is still to deliver; if it is only what stock does not cover",
        )
    else:
        _check_unknown_columns(table)
        return
    ignore = advice("orders", f"ignore_columns = [{quoted(table.columns[name].heading)}]")
    table.warn(name, f"taken for {meaning}, {ignore}")


def _check_unknown_columns(table: Table) -> None:
    ordered = _amounts(table.cells.get("quantity", []))
    for column in table.spare():
        text = column.heading
        is_likely = mentions(text, "progress")
        is_other = mentions(text, "money") or mentions(text, "measures") or meanings("orders", text)
        if is_other or (
            not is_likely and (mentions(text, "no_progress") or not table.holds(column, _is_number))
        ):
            continue
        amounts = _amounts(table.cells_in(column))
        parts = [(part, whole) for part, whole in zip(amounts, ordered, strict=False) if part]
        # Under an unknown name it takes more: a column of ones, or one that counts the rows, is not it.
        is_telling = is_likely or (len(set(amounts)) > 1 and amounts[:2] != [1, 2] and not table.is_clean)
        if parts and is_telling and all(0 < part <= (whole or 0) and part % 1 == 0 for part, whole in parts):
            lines = f"delivered = {quoted(text)} or open_quantity = {quoted(text)}"
            message = (
                f"{table.sheet.place}, column {table.label(column)}: may be what was delivered, or what is"
                f" open; to say which, {advice('orders.columns', lines)}; if it is neither, put"
                f" ignore_columns = [{quoted(text)}] under [orders]"
            )
            (table.log.error if is_likely and _says_quantity(text) else table.log.warnings.append)(message)


def settle(table: Table) -> None:
    """Leaves what is open in the column quantity. Runs on values."""
    cells = table.cells
    given = [name for name in ("quantity", "scheduled", "open_quantity") if name in cells]
    if not given:
        table.header_error(absence(table, "quantity"))
        return
    _leave_out_returns(table, given[0])
    cells = table.cells
    if cells.keys().isdisjoint(["delivered", "open_quantity", "cancelled_quantity", "scheduled", "line"]):
        return
    left = _open_by_row(table, given[0])
    if "scheduled" in cells:
        _split_by_date(table, left)
    elif {"line", "quantity"} <= cells.keys():
        _check_repeats(table, left)
    if "open_quantity" in cells:
        table.notes.append("quantity: only what is still open")
    elif "delivered" in cells:
        table.notes.append("quantity: less what was delivered")
    table.columns.setdefault("quantity", table.columns[given[0]])
    before = cells.get("scheduled") or cells.get("quantity") or [None] * len(left)
    cells["quantity"] = left
    done = (
        index for index, now in enumerate(left) if now == 0 and (before[index] != 0 or "scheduled" in cells)
    )
    table.leave_out({i: "delivered in full" if before[i] != 0 else "nothing on this date" for i in done})


def _leave_out_returns(table: Table, name: str) -> None:
    amounts, meaning = table.cells[name], table.settings.negatives
    negative = [index for index, amount in enumerate(amounts) if amount and amount < 0]
    if not negative:
        return
    keys = list(zip(*(table.cells.get(each, amounts) for each in ("order", "item")), strict=True))
    sold = {key: index for index, key in enumerate(keys) if amounts[index] and amounts[index] > 0}
    series = {str(order).rstrip("0123456789") for order, _ in sold}
    for index in negative:
        line = sold.get(keys[index])
        if meaning == "corrections" and line is not None:
            amounts[line] = max(0, amounts[line] + amounts[index])
        elif meaning is None and name != "open_quantity":
            is_typed = table.is_clean and str(keys[index][0]).rstrip("0123456789") in series
            if line is not None or is_typed or not sold:
                setting = advice(
                    "orders", 'negatives = "returns" or, if they lower their order, "corrections"'
                )
                table.error(
                    index,
                    name,
                    f"{quoted(amounts[index])} must be at least 0; to leave returns out, {setting}",
                )
                amounts[index] = None
    table.leave_out({index: "negative quantity" for index in negative if amounts[index]}, name=name)


def _open_by_row(table: Table, first: str) -> list[Any]:
    """An open quantity knows best, since part of a line may have been cancelled."""
    cells, nothing = table.cells, [""] * len(table.rows)
    ordered, stated = cells.get("quantity", nothing), cells.get("open_quantity", nothing)
    delivered, cancelled = cells.get("delivered", nothing), cells.get("cancelled_quantity", nothing)
    returned = _amounts(cells.get("returned", nothing))
    left, odd = [], []
    for index, (whole, rest, done, off) in enumerate(zip(ordered, stated, delivered, cancelled, strict=True)):
        by_sum = None if whole in ("", None) else max(0, whole - abs(done or 0) - abs(off or 0))
        if rest == "":
            if first == "open_quantity":
                table.error(index, first, "is empty, but quantity is required")
            left.append(by_sum)
        elif rest and done and by_sum is not None and rest > by_sum + abs(returned[index] or 0):
            left.append(by_sum)
            odd.append(index)
        else:
            left.append(rest and max(0, rest))
    if odd and "scheduled" not in cells:
        table.warn(
            "open_quantity", f"exceeds ordered less delivered, which was taken in {table.numbers(odd)}"
        )
    return left


def _lines(table: Table) -> list[list[int]]:
    """The rows of each order line, by date."""
    names = ("order", "item", "line" if "line" in table.cells else "quantity")
    rows = defaultdict(list)
    for index, key in enumerate(
        zip(*(table.cells[name] for name in names if name in table.cells), strict=True)
    ):
        rows[key].append(index)
    dues = table.cells.get("due")
    return [
        sorted(line, key=lambda i: dues[i] or date.max) if dues and line[1:] else line
        for line in rows.values()
    ]


def _split_by_date(table: Table, left: list[Any]) -> None:
    """A line has a row for each date, with that date's part. Its other figures may be the whole line's."""
    cells, nothing = table.cells, [""] * len(table.rows)
    parts = [part or 0 for part in cells["scheduled"]]
    ordered, delivered, stated = (cells.get(n, nothing) for n in ("quantity", "delivered", "open_quantity"))
    is_confirmed = table.columns["scheduled"].rank >= _CONFIRMED and "quantity" in cells
    listed = _times_listed(table) if is_confirmed else []
    for line in _lines(table):
        first, total = line[0], sum(parts[index] for index in line)
        is_repeated = len({ordered[index] for index in line}) == 1 and total <= (ordered[first] or 0)
        if is_confirmed and (listed[first] == 1 or not is_repeated):
            for index in line:
                cells["scheduled"][index] = ordered[index]
            continue
        if len({(delivered[index], stated[index]) for index in line}) > 1:
            for index in line:
                own = max(0, parts[index] - (delivered[index] or 0))
                left[index] = own if stated[index] in ("", None) else max(0, stated[index])
            continue
        is_open = max(0, total - (delivered[first] or 0)) if left[first] is None else left[first]
        done = total - is_open
        for index in line:
            left[index] = max(0, parts[index] - max(0, done))
            done -= min(parts[index], max(0, done))
        # What is not confirmed yet is still wanted.
        if is_confirmed and done < 0 and listed[first] == len(line):
            left[line[-1]] -= done


def _times_listed(table: Table) -> list[int]:
    """For each row, how many rows its line has in the sheet, with those that were left out."""
    names = ("order", "item", "line" if "line" in table.columns else "quantity")
    columns = [table.body[table.columns[name].position] for name in names if name in table.columns]
    keys = list(zip(*columns, strict=True))
    counts, first = Counter(keys), table.header.body + (not table.sheet.is_json)
    return [counts[keys[row - first]] for row in table.rows]


def _check_repeats(table: Table, left: list[Any]) -> None:
    """SAP lists a line once for each delivery date, and may repeat the whole quantity each time."""
    cells, meaning = table.cells, table.settings.repeated_lines
    lines = [line for line in _lines(table) if line[1:] and cells["line"][line[0]]]
    repeats = [line for line in lines if len({cells["quantity"][index] for index in line}) == 1]
    if meaning == "once":
        for line in repeats:
            for index in line[1:]:
                left[index] = cells["quantity"][index] = 0
    elif repeats and len(repeats) == len(lines) and meaning is None and "order" in cells:
        named = some([f"{cells['order'][line[0]]} line {cells['line'][line[0]]}" for line in repeats])
        setting = advice("orders", 'repeated_lines = "once" or "each"')
        if _is_whole_line(table.columns["quantity"]):
            remedy = f"export each date's quantity too, or {setting}"
            table.error(None, "quantity", f"may be repeated in full for each date of {named}; {remedy}")
        else:
            message = f"listed more than once with one quantity, and counted each time: {named}"
            table.warn("line", f"{message}; to decide, {setting}")


def _is_whole_line(column: Column) -> bool:
    return bool(re.search("order|kwmeng|pedid|auftrag|ordin|siparis|订单", key_of(column.heading)))
