"""Deciding what 1,250 and 03/04/2027 mean: from the column, a setting, the file, then the plant."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from typing import Any

from kilnsolver.files.notation import dates, numbers
from kilnsolver.files.notation.vocabulary import UNITS
from kilnsolver.files.tables.headings import Column
from kilnsolver.files.tables.table import Table

_PRICE = re.compile(r"-?[\d.,]*\d[.,]\d\d")
_SHORT_DATE = re.compile(r"\d{1,2}[-/.]\d{1,2}[-/.]\d{4}\b")
_THREE_ZEROS = re.compile(r".*[.,]000")


def proven(cells: Iterable[numbers.Number | dates.Moment]) -> set[str]:
    """The conventions that are the only one possible for some cell."""
    return {next(iter(cell.values)) for cell in cells if len(cell.values) == 1}


class Conventions:
    """Looks beyond a column only when that column leaves a doubt, which few do."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self._tables = tables

    def decimal_mark(self, table: Table, name: str, possible: Callable[[str], bool]) -> str | None:
        """`possible` says whether a mark gives values that the column may hold."""
        column = set(table.body[table.columns[name].position]) if table.body else set()
        if name in table.origins or ("size" in table.kind.fields and table.body):
            column |= set(table.cells[name])
        texts = [cell.strip() for cell in column if isinstance(cell, str) and cell.strip()]

        def evidence() -> Iterator[set[str]]:
            yield proven(map(numbers.readings, texts))
            yield {table.settings.decimal} if table.settings.decimal else set()
            yield _marks(table)
            if len(texts) > 1 and all(map(_THREE_ZEROS.fullmatch, texts)):
                # SAP writes 4 as 4,000 or 4.000, so other files cannot make thousands of a whole column.
                marks = set().union(*map(_marks, self._tables))
                yield marks if marks == {text[-4] for text in texts} else set()
            else:
                yield set().union(*(_marks(other) for other in self._tables if _are_kin(table, other)))
            if (table.sheet.separator == "," or table.sheet.is_json) and not any("," in t for t in texts):
                yield {"."}
            yield set(filter(possible, numbers.MARKS))

        return _first_verdict(evidence())

    def date_order(self, table: Table, name: str) -> str | None:
        column = table.columns.get(name) or Column(0, "")
        cells = {
            *table.cells[name],
            *(table.body[column.position] if table.body and name in table.columns else ()),
        }
        texts = [cell.strip() for cell in cells if isinstance(cell, str)]

        def evidence() -> Iterator[set[str]]:
            yield proven(map(dates.readings, texts))
            yield {table.settings.dates} if table.settings.dates else set()
            hints = {dates.DAY_FIRST: r"\bdd?\W?mm?\W?[ya]", dates.MONTH_FIRST: r"\bmm?\W?dd?\W?[ya]"}
            yield {order for order, hint in hints.items() if re.search(hint, column.heading, re.IGNORECASE)}
            yield _orders(table)
            # No country writes the month first with points.
            if all(text.count(".") >= 2 for text in texts if dates.readings(text).is_ambiguous):
                yield {dates.DAY_FIRST}
            yield set().union(*map(_orders, self._tables))

        return _first_verdict(evidence())


def _marks(table: Table) -> set[str]:
    return proven(map(numbers.readings, _witnesses(table, UNITS, _PRICE.fullmatch)))


def _orders(table: Table) -> set[str]:
    return proven(map(dates.readings, _witnesses(table, ("date", "start"), _SHORT_DATE.match)))


def _witnesses(table: Table, kinds: Container[str], is_plain: Callable[[str], object]) -> Iterator[str]:
    """The texts in the columns of these kinds, and those in ignored columns that plainly are of one."""
    used = {column.position: table.kind.fields[name].kind for name, column in table.columns.items()}
    for position, column in enumerate(table.body):
        if used.get(position, "clue") in ("clue", "amount"):
            yield from filter(is_plain, _texts(column))
        elif used[position] in kinds:
            yield from _texts(column)


def _are_kin(table: Table, other: Table) -> bool:
    """Commas in one file and semicolons in another show that they were saved under different settings."""
    return {table.sheet.separator, other.sheet.separator} != {",", ";"}


def _texts(column: Iterable[Any]) -> Iterator[str]:
    return (cell.strip() for cell in set(column) if isinstance(cell, str))


def _first_verdict(evidence: Iterable[set[str]]) -> str | None:
    return next((found.pop() for found in evidence if len(found) == 1), None)
