"""An order ships together if any of its rows says so, even one that is left out as delivered."""

from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.notation.vocabulary import WORDS, key_of
from kilnsolver.files.tables.table import Table


def rows_of_whole_orders(table: Table) -> set[int]:
    """The numbers of the rows of the orders that ship together. Runs before rows are left out."""
    orders, flags = (table.cells.get(name, []) for name in ("order", "together"))
    yes = {cell for cell in set(flags) if key_of(text_of(cell)) in WORDS["yes"]}
    whole = {order for order, flag in zip(orders, flags, strict=False) if flag in yes}
    return {row for row, order in zip(table.rows, orders, strict=False) if order in whole} if whole else set()


def keep_together(table: Table, rows: set[int]) -> None:
    """Runs on values."""
    if rows:
        orders, flags = table.cells["order"], table.cells["together"]
        told = {order for order, flag in zip(orders, flags, strict=True) if flag}
        for index, row in enumerate(table.rows):
            if row in rows and orders[index] not in told:
                flags[index] = True
