"""Each order line's due date: from the right column, from a week, from columns by date, or a default."""

import re
from calendar import monthrange
from datetime import date, datetime, time, timedelta
from typing import Any

from kilnsolver.files.cells.conventions import Conventions
from kilnsolver.files.containers.sheet import check_size, text_of
from kilnsolver.files.mapping import advice
from kilnsolver.files.notation import dates, numbers
from kilnsolver.files.notation.periods import day_in, end_of
from kilnsolver.files.notation.vocabulary import DOUBTFUL, MONTHS, WORDS, key_of, mentions
from kilnsolver.files.tables.headers import deliveries, periods
from kilnsolver.files.tables.headings import CLEAN, Column, meanings
from kilnsolver.files.tables.table import Table
from kilnsolver.plant.spelling import counted, quoted

LEAD_DAYS = 30


def gather(table: Table, conventions: Conventions) -> None:
    """Leaves a date in every cell of the column due. Runs on the cells as they were written."""
    table.merge("due", "other_due", overrides=False)
    if spread := periods(table.columns, table.kind, table.header):
        _unpivot(table, spread)
    elif pairs := deliveries(table.columns, table.kind, table.header):
        _stack(table, pairs)
    else:
        _choose_column(table, conventions)
    if "due" in table.cells:
        _read_periods(table)
    _fill_gaps(table, conventions)


def add_times(table: Table) -> None:
    """For firings, whose time of day may have a column of its own. Runs on values."""
    starts = table.cells.get("start", [])
    for index, (start, cell) in enumerate(zip(starts, table.cells.get("start_time", []), strict=False)):
        if cell == "" or start is None:
            continue
        if (hour := dates.time_of(cell)) is None:
            table.error(index, "start_time", f"{quoted(cell)} is not a time of day; write it as 06:00")
        elif start.time() in (time(), hour):
            starts[index] = datetime.combine(start, hour)
        else:
            table.error(index, "start_time", f"{quoted(cell)} differs from the time of the start")


def _unpivot(table: Table, spread: list[Column]) -> None:
    """A row with a quantity under each of several dates becomes a row for each."""
    words = WORDS["at_once"] | WORDS["undated"] - {"open"}
    extra = [c for c in table.spare() if key_of(c.heading) in words]
    spread = sorted([*spread, *extra])
    if "due" in table.columns:
        table.forget("order_date")
        table.rename("due", "order_date")
    other = "customer" if "customer" in table.columns else "item"
    if "order" not in table.columns and other in table.columns:
        table.columns["order"], table.cells["order"] = table.columns[other], list(table.cells[other])
        table.warn("order", f"there are no order numbers, so each {other} stands for its order")
    picks = _spread_out(table, spread)
    table.cells["due"] = [spread[n].heading for _, n in picks]
    table.columns["due"], table.origins["due"] = spread[0], table.origins["scheduled"]
    table.spread = spread
    table.notes.append(f"due: from the headings of {counted(len(spread), 'column')}")


def _is_some(cell: Any) -> bool:
    return bool(text_of(cell).strip("0.,-\N{EN DASH}"))


def _stack(table: Table, pairs: list[tuple[Column, Column]]) -> None:
    """A row that goes on with "Qty 2" and "Date 2" becomes a row for each pair."""
    dues = [table.cells_in(due) for _, due in pairs]
    picks = _spread_out(table, [quantity for quantity, _ in pairs])
    table.cells["due"] = [dues[n][row] for row, n in picks]
    table.columns["due"], table.origins["due"] = pairs[0][1], [pairs[n][1] for _, n in picks]
    if table.columns.get("quantity") == pairs[0][0]:
        table.forget("quantity")
    table.spread = [column for pair in pairs for column in pair]


def _spread_out(table: Table, columns: list[Column]) -> list[tuple[int, int]]:
    """A row for each quantity in these columns. Returns the row and the column that each came from."""
    amounts = [table.cells_in(column) for column in columns]
    picks = [
        (row, n) for row in range(len(table.rows)) for n, cells in enumerate(amounts) if _is_some(cells[row])
    ]
    check_size(table.sheet.place, len(picks), 1)
    table.cells["line"] = list(map(str, table.rows))
    table.columns["line"] = table.columns["scheduled"] = columns[0]._replace(rank=CLEAN)
    table.select(lambda cells: (cells[row] for row, _ in picks))
    table.cells["scheduled"] = [amounts[n][row] for row, n in picks]
    table.origins["scheduled"] = [columns[n] for _, n in picks]
    return picks


def _choose_column(table: Table, conventions: Conventions) -> None:
    columns = table.columns
    is_vague = "due" not in columns or (columns["due"].rank == DOUBTFUL and not columns["due"].remark)
    better = next((name for name in ("ship_date", "week", "month") if name in columns), None)
    is_period = better in ("week", "month") and "due" in columns
    if better and is_period and not (is_vague and (columns[better].rank == 0 or _is_later(table, better))):
        better = None
    if better and is_vague:
        if "due" in columns and "order_date" not in columns:
            table.rename("due", "order_date")
        table.cells[better] = _assembled(table, better)
        table.rename(better, "due")
    elif better and columns["due"].rank > CLEAN:
        _prefer_ship_date(table, conventions)
    elif is_vague and "due" not in table.settings.columns:
        _check_unknown_dates(table)


def _is_later(table: Table, name: str) -> bool:
    """A plain "Week" beside a plain "Date" is often only that date's week."""
    for cell, number in zip(table.cells["due"][:50], table.cells[name], strict=False):
        days = dates.readings(cell).values.values()
        own = {str(day.isocalendar().week if name == "week" else day.month) for day in days}
        written = {*re.findall(r"[1-9]\d*", text_of(number)), str(MONTHS.get(key_of(text_of(number))))}
        if own and number != "" and own.isdisjoint(written):
            return True
    return False


def _assembled(table: Table, name: str) -> list[Any]:
    """The column's cells, with the day and the year where those have columns of their own."""
    if name == "ship_date":
        return table.cells[name]
    days, years = (table.cells.get(part, [""] * len(table.rows)) for part in ("day", "year"))
    cells = []
    for cell, day, year in zip(
        *(map(text_of, part) for part in (table.cells[name], days, years)), strict=True
    ):
        if cell and name == "month" and day.isdecimal() and year.isdecimal():
            cells.append(
                f"{year.zfill(4).replace('00', '20', len(year) < 3)}-{MONTHS.get(key_of(cell), cell)}-{day}"
            )
        else:
            cells.append(f"{cell} {year}" if cell and year and year not in cell else cell)
    return cells


def _prefer_ship_date(table: Table, conventions: Conventions) -> None:
    """Goods must be ready on the day they leave. A later date is their arrival's, or the payment's."""
    ships, dues = (days_in(table, name, conventions) for name in ("ship_date", "due"))
    pairs = list(zip(ships, dues, strict=True))
    due, ship = (table.label(table.columns[name]) for name in ("due", "ship_date"))
    if all(leaves and (not then or leaves <= then) for leaves, then in pairs):
        if any(leaves != then for leaves, then in pairs):
            remedy = table.how_to_name("due", table.columns["due"].heading)
            table.warn("ship_date", f"taken for due, because goods leave before {due}; to use that, {remedy}")
            table.rename("ship_date", "due")
    elif any(ships):
        table.notes.append(f"due: from {due}, since {ship} is empty or later in some rows")


def _check_unknown_dates(table: Table) -> None:
    """Without a column that is plainly the due date, one with an unknown header may be it."""
    spare = [column for column in table.spare() if not mentions(column.heading, "other_dates")]
    dated = [
        c for c in spare if "order_date" not in meanings("orders", c.heading) and table.holds(c, _is_date)
    ]
    if dated:
        names = " or ".join(map(table.label, dated))
        neither = f"due = {quoted(table.columns['due'].heading if 'due' in table.columns else '')}"
        remedy = table.how_to_name("due", "its header")
        table.header_error(
            f"the column due is missing; if {names} holds the days on which the goods are due, {remedy};"
            f" if not, put {neither} there"
        )
    elif "due" in table.columns:
        remedy = table.how_to_name("due", "")
        table.warn("due", f"taken for due; if it is the day on which the order was taken, {remedy}")


def _is_date(cell: Any) -> bool:
    """A number is not, although it could be one of Excel's."""
    is_number = numbers.readings(cell).values and not numbers.readings(cell).unit
    return not is_number and bool(dates.readings(cell).values or end_of(text_of(cell), date.today()))


def _read_periods(table: Table) -> None:
    cells, today = table.cells["due"], date.today()
    heading = table.columns["due"].heading
    named = meanings("orders", heading).keys() & {"week", "month"}
    unit = next(iter(named), "week" if mentions(heading, "week") and len(heading) > 3 else "")
    texts = {cell: text_of(cell) for cell in set(cells) - {""} if not dates.readings(cell).values}
    # "12/2027" is a week if another cell is plainly one.
    if any(end_of(text, today) and not re.search(r"[^\W\d]{3}", text) for text in texts.values()):
        unit = unit or "week"
    found = {}
    for cell, text in texts.items():
        if (day := day_in(text)) != text:
            found[cell] = day
        elif end := end_of(text, today, unit):
            found[cell] = end.isoformat()
    if found:
        table.cells["due"] = [found.get(cell, cell) for cell in cells]
        cell = next(cell for cell in cells if cell in found)
        rule = "a week counts as its Friday and a month as its last day"
        table.warn("due", f"read {quoted(cell)} as {found[cell]}, and the others likewise; {rule}")


def _fill_gaps(table: Table, conventions: Conventions) -> None:
    """A line without a date is still demand. It gets one that does not push the dated lines aside."""
    cells = table.cells.get("due") or [""] * len(table.rows)
    keys = {cell: key_of(cell) for cell in set(cells) if isinstance(cell, str)}
    urgent = {cell for cell, key in keys.items() if key in WORDS["at_once"]}
    blank = {
        cell for cell, key in keys.items() if not key.strip("0") or key in WORDS["undated"] | WORDS["nothing"]
    }
    blank = {cell for cell in blank if not cell.startswith("#")}
    if not urgent and not blank:
        table.cells["due"] = cells
        return
    known = [day for day in days_in(table, "due", conventions) if day]
    taken = days_in(table, "order_date", conventions)
    lead = LEAD_DAYS if table.settings.lead_days is None else table.settings.lead_days
    # The same files must give the same lines tomorrow, so today is the last resort, and then by the month.
    later = date.today() + timedelta(lead)
    last = max(known, default=later.replace(day=monthrange(later.year, later.month)[1]))
    first = min(known, default=date.today().replace(day=1))
    gaps = [index for index, cell in enumerate(cells) if cell in blank]
    asap = [index for index, cell in enumerate(cells) if cell in urgent]
    cells = list(cells)
    for index in gaps:
        day = taken[index]
        cells[index] = (day + timedelta(lead) if day and day.year < 9000 else last).isoformat()
    for index in asap:
        cells[index] = (taken[index] or first).isoformat()
    if gaps:
        setting = advice("orders", "another number of days, as in lead_days = 14,")
        rule = f"as {last}" + (", the latest in the file" if known else "")
        if any(taken[index] for index in gaps):
            rule = f"{lead} days after the order's date; to change that, {setting}"
        table.warn("due", f"no due date in {table.numbers(gaps)}, so it was taken {rule}")
    if asap:
        table.warn(
            "due",
            f"due at once in {table.numbers(asap)}, so it counts from the order's date, or else as {first}",
        )
    table.cells["due"] = cells


def days_in(table: Table, name: str, conventions: Conventions) -> list[date | None]:
    """A column's dates, with None for whatever is not certainly one."""
    cells = table.cells.get(name) or [""] * len(table.rows)
    moments = {cell: dates.readings(cell) for cell in set(cells)}
    is_doubtful = any(moment.is_ambiguous for moment in moments.values())
    order = conventions.date_order(table, name) if is_doubtful else None
    days = {}
    for cell, moment in moments.items():
        found = (
            moment.values.get(order or "")
            if moment.is_ambiguous
            else next(iter(moment.values.values()), None)
        )
        days[cell] = found.date() if found else None
    return list(map(days.__getitem__, cells))
