"""Columns that are read last, so that they have no say in which rows count or in how numbers are written.

One that is only reported stops nothing. One with a vague name, such as "Batch" or "Cars", may be an export's
word for something else. It is on trial: it counts only if nothing at all is wrong with it.
"""

from collections.abc import Iterable

from kilnsolver.files.cells.conventions import Conventions
from kilnsolver.files.cells.values import read_values
from kilnsolver.files.tables.table import Table, Tables
from kilnsolver.plant.faults import Fault
from kilnsolver.plant.model import PROCESS_TABLES, only_reported


def read_late_columns(tables: Tables, conventions: Conventions) -> None:
    # A plant that has these tables uses the words as they do.
    has_process = any(table.rows for table in tables if table.kind.name in PROCESS_TABLES)
    for table in tables:
        spare = {column.position for column in table.spare()}
        for name, column in table.late.items():
            if column.position not in spare:
                continue
            if table.spread or (column.is_vague and table.columns.keys() & table.kind.fields[name].unless):
                table.notes.append(f"{table.label(column)}: passed over, as it may not be the open line's")
                continue
            table.adopt(name, column)
            if only_reported(table.kind.name, name) or (column.is_vague and not has_process):
                table.doubts[name] = {}
            read_values(table, conventions, [name])


def settle_late_columns(tables: Tables, faults: Iterable[Fault]) -> None:
    """`faults` are the plant's with these columns in it. They are gone through only if one is on trial."""
    if any(not only_reported(table.kind.name, name) for table in tables for name in table.doubts):
        for fault in faults:
            if fault.row is not None:
                table, index = tables.locate(fault.table, fault.row)
                if fault.column in table.doubts:
                    table.error(index, fault.column, fault.message)
    for table in tables:
        fields = table.kind.fields
        for name in sorted(table.late.keys() & table.columns, key=lambda n: (bool(fields[n].beside), n)):
            _settle(table, name)


def _settle(table: Table, name: str) -> None:
    column, beside = table.columns[name], table.kind.fields[name].beside
    doubts = table.doubts.pop(name, None)
    remedy = f"if it is {name}, {table.how_to_name(name, column.heading)}"
    if not column.is_vague:
        if doubts:
            table.warn(name, f"read as empty in {table.numbers(sorted(doubts))}: {doubts[min(doubts)]}")
    elif doubts:
        # Without one readable cell, as in a "Fuel" that is gas, it plainly is something else.
        if any(cell is not None for cell in table.cells[name]):
            first = min(doubts)
            table.warn(name, f"ignored for {table.numbers([first])} ({doubts[first]}); {remedy}")
        table.forget(name)
    elif not any(cell != "" for cell in table.cells_in(column)):
        table.forget(name)
    elif beside and table.columns.keys().isdisjoint(beside):
        table.warn(name, f"ignored, since there is no {' or '.join(beside)} beside it; {remedy}")
        table.forget(name)
    elif doubts is not None and not only_reported(table.kind.name, name):
        table.warn(name, f"taken for {name}; if it is something else, {table.how_to_name(name, '')}")
