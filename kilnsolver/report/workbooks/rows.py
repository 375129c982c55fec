"""A table's rows as a worksheet's XML.

XlsxWriter spends most of a large schedule's reports on single cells. So it writes all else, and one empty row
with each column's format. The rows then take that one's place.
"""

import re
from collections.abc import Callable, Mapping
from datetime import date, datetime, time, timedelta
from functools import cache
from io import BytesIO
from typing import NamedTuple
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from kilnsolver.report.wording.tables import Table, Value

FIRST_EXCEL_YEAR = 1900
_LONGEST_TEXT = 32_767
_MOST_ROWS = 1_048_575
_EMPTY_ROW = re.compile(r'<row r="2".*</row>')
_CELL = re.compile(r'<c r="([A-Z]+)2" s="(\d+)"')
_DIMENSION = re.compile(r'(<dimension ref="A1:[A-Z]+)2"')
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
"""These are written as _xHHHH_, and so is the first letter of a text that looks like that."""


class Rows(NamedTuple):
    table: Table
    heights: Mapping[int, int]
    """In points, by the row's number in the table, from 1. Only of those that are higher than usual."""


def with_rows(workbook: bytes, sheets: Mapping[int, Rows]) -> bytes:
    """`sheets` are by their position in the workbook, from 1."""
    parts, output = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in sheets.items()}, BytesIO()
    with ZipFile(BytesIO(workbook)) as source, ZipFile(output, "w") as target:
        for part in source.infolist():
            xml = source.read(part)
            if rows := parts.get(part.filename):
                xml = _filled(xml.decode(), rows).encode()
            target.writestr(part, xml, ZIP_DEFLATED, compresslevel=3)
    return output.getvalue()


def _filled(sheet: str, rows: Rows) -> str:
    empty, values = _EMPTY_ROW.search(sheet), rows.table.rows[:_MOST_ROWS]
    assert empty
    columns = [(f'<c r="{letter}', _cell_writer(style)) for letter, style in _CELL.findall(empty[0])]
    xml = [_DIMENSION.sub(rf'\g<1>{len(values) + 1}"', sheet[: empty.start()])]
    for position, row in enumerate(values, 1):
        number = str(position + 1)
        height = f' ht="{rows.heights[position]}" customHeight="1"' if position in rows.heights else ""
        cells = [start + number + rest(value) for (start, rest), value in zip(columns, row, strict=True)]
        xml.append(f'<row r="{number}"{height}>{"".join(cells)}</row>')
    return "".join([*xml, sheet[empty.end() :]])


def _cell_writer(style: str) -> Callable[[Value], str]:
    @cache
    def rest(value: Value) -> str:
        """What follows a cell's address. Text is always text, so a name such as =1+1 is no formula."""
        if isinstance(value, date) and value.year >= FIRST_EXCEL_YEAR:
            value = _serial(value)
        if isinstance(value, int | float):
            return f'" s="{style}"><v>{value:.16G}</v></c>'
        if not value:
            return f'" s="{style}"/>'
        text = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(str(value)[:_LONGEST_TEXT]))
        return f'" s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'

    return rest


def _serial(day: date) -> float:
    """Excel counts days from the end of 1899, and takes 1900 for a leap year."""
    moment = day if isinstance(day, datetime) else datetime.combine(day, time())
    days = (moment - datetime(1899, 12, 31)) / timedelta(1)
    return days + (days >= 60)
