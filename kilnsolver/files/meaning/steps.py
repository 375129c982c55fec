"""The order in which a table is interpreted.

Rows are left out while the cells are still as they were written, because a quotation need not have a date,
nor a freight charge a whole quantity.
"""

from collections.abc import Collection

from kilnsolver.files.cells.conventions import Conventions
from kilnsolver.files.cells.values import read_values
from kilnsolver.files.meaning import (
    bills,
    counts,
    due_dates,
    items,
    open_quantities,
    priorities,
    statuses,
    together,
)
from kilnsolver.files.meaning.late_columns import read_late_columns
from kilnsolver.files.meaning.packs import unpack
from kilnsolver.files.tables.rows import drop_lineless, fill_continuations
from kilnsolver.files.tables.table import Table, Tables


def interpret(tables: Tables, ignored_items: Collection[str]) -> None:
    """Afterwards each table has the columns of the clean form, and values in them."""
    conventions = Conventions(tables.parts)
    for table in tables:
        name = table.kind.name
        if name in ("bom", "orders"):
            (_bill if name == "bom" else _orders)(table, tables, conventions, ignored_items)
        elif name in ("stock", "pending"):
            counts.keep_usable(table, counts.counted_codes(tables, name))
            unpack(table)
            read_values(table, conventions)
        else:
            fill_continuations(table)
            read_values(table, conventions)
            if name == "firings":
                due_dates.add_times(table)
    counts.join_counts(tables)
    read_late_columns(tables, conventions)


def _bill(table: Table, tables: Tables, conventions: Conventions, ignored_items: Collection[str]) -> None:
    continues = fill_continuations(table)
    bills.number_bills(table, continues)
    drop_lineless(table, continues)
    statuses.leave_out_by_status(table)
    table.merge("parent", "variant", overrides=True)
    items.leave_out_ignored(table, ignored_items)
    bills.leave_out_invalid(table, conventions)
    items.leave_out_materials(table, tables)
    bills.check_choices(table)
    unpack(table)
    read_values(table, conventions)
    bills.per_unit(table)


def _orders(table: Table, tables: Tables, conventions: Conventions, ignored_items: Collection[str]) -> None:
    continues = fill_continuations(table)
    as_one = together.rows_of_whole_orders(table)
    drop_lineless(table, continues)
    open_quantities.choose_columns(table)
    statuses.leave_out_by_status(table)
    statuses.leave_out_other_documents(table)
    items.leave_out_ignored(table, ignored_items)
    items.leave_out_unfired_goods(table, tables)
    due_dates.gather(table, conventions)
    priorities.rank(table)
    unpack(table)
    read_values(table, conventions)
    open_quantities.settle(table)
    together.keep_together(table, as_one)
