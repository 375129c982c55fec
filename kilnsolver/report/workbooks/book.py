"""A workbook of tables: real numbers and dates, filters, columns kept apart, and text that stays text."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from io import BytesIO
from itertools import accumulate
from math import ceil
from typing import Any

from xlsxwriter import Workbook

from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording.tables import STYLES, Style, Table, Value
from kilnsolver.report.wording.words import Words
from kilnsolver.report.workbooks.rows import FIRST_EXCEL_YEAR, Rows, with_rows
from kilnsolver.report.workbooks.stamping import header_of, properties_of, stamp_text

# _W leaves a letter's width free, also where a spreadsheet ignores the indent.
_NUMBER_FORMATS: dict[Style, str] = {
    "count": "#,##0_W",
    "amount": "General_W",
    "score": "0.000000",
    "share": "0.0%",
    "fine": "0.0%",
    "gap": "0.000%",
    "date": "yyyy-mm-dd",
    "time": "yyyy-mm-dd hh:mm",
}
# The indents keep a number apart from the text in the next column, and a heading from its filter's button.
_LEFT, _RIGHT = {"align": "left", "indent": 1}, {"align": "right", "indent": 2}
_HEADING = {"bold": True, "bg_color": "#EEEAE3", "bottom": 1}
_WIDEST, _EXCELS_WIDEST = 70, 255
_SUMMARY_WIDTHS = 44, 26, 26
_LINE_POINTS, _HIGHEST = 15, 409
_A4 = 9


class Book:
    def __init__(self, workbook: Workbook, title: str, say: Words, stamp: Stamp | None) -> None:
        self._workbook, self._title, self._say = workbook, title, say
        self._stamp = stamp_text(stamp, say) if stamp else ""
        self.rows: dict[int, Rows] = {}
        """What is still to be written into each sheet."""
        self._cells, self._headings = {}, {}
        for style in sorted(set(STYLES.values())):
            number = _NUMBER_FORMATS.get(style)
            placing = (_RIGHT if number else _LEFT) | {"valign": "top"}
            self._cells[style] = workbook.add_format(
                placing | ({"num_format": number} if number else {"text_wrap": style == "prose"})
            )
            self._headings[style] = workbook.add_format(placing | _HEADING)
        self._cells["blank"] = workbook.add_format({"border": 1, "align": "center"})
        self._figure = workbook.add_format(_RIGHT)
        self._bold = workbook.add_format(_LEFT | {"bold": True})

    def add(self, table: Table, pages: Sequence[int] = ()) -> None:
        """`pages` are the numbers of rows after which, in turn, a new printed page begins."""
        sheet, lines = self._sheet(table.name), Counter[int]()
        for column, name in enumerate(table.columns):
            heading, style = self._say(f"column.{name}"), STYLES[name]
            values = [row[column] for row in table.rows]
            sheet.write_string(0, column, heading, self._headings[style])
            longest = max((_length(value) for value in set(values)), default=0)
            width = max(len(heading) + 6, longest + 4)
            if style == "prose" and width > _WIDEST:
                width = _WIDEST
                lines |= Counter({row: _lines(value, width) for row, value in enumerate(values, 1)})
            sheet.set_column(column, column, min(width, _EXCELS_WIDEST))
            if values:
                sheet.write_blank(1, column, None, self._cells[style])
        if table.rows:
            heights = {row: _height(count) for row, count in lines.items()}
            self.rows[len(self._workbook.worksheets())] = Rows(table, heights)
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_h_pagebreaks(list(accumulate(pages[:-1], initial=1))[1:])

    def add_summary(
        self,
        headings: Sequence[str],
        figures: Mapping[str, Sequence[Value]],
        notes: Iterable[str],
        details: Mapping[str, Sequence[Value]] | None = None,
    ) -> None:
        """The stamp, figures by the names of their columns, notes in words, and the search's figures."""
        sheet, last = self._sheet("summary"), len(_SUMMARY_WIDTHS) - 1
        for column, width in enumerate(_SUMMARY_WIDTHS):
            sheet.set_column(column, column, width)
        row = 0
        if self._stamp:
            self._writer(sheet, self._bold)(0, 0, self._stamp)
            row = 2
        row = self._figures(sheet, row, ["column.figure", *headings], figures)
        for note in filter(None, notes):
            sheet.merge_range(row, 0, row, last, "", self._cells["prose"])
            self._writer(sheet, self._cells["prose"])(row, 0, note)
            sheet.set_row(row, _height(_lines(note, sum(_SUMMARY_WIDTHS))))
            row += 1
        if details:
            self._figures(sheet, row + 1, ["section.search"], details)

    def _figures(
        self, sheet: Any, row: int, headings: Sequence[str], figures: Mapping[str, Sequence[Value]]
    ) -> int:
        """Returns the row after the empty one that follows."""
        for column, key in enumerate(headings):
            sheet.write_string(row, column, self._say(key), self._headings["count" if column else "text"])
        for offset, (name, values) in enumerate(figures.items(), 1):
            sheet.write_string(row + offset, 0, self._say(f"column.{name}"), self._cells["text"])
            style = self._cells[STYLES[name]] if STYLES[name] in _NUMBER_FORMATS else self._figure
            for column, value in enumerate(values, 1):
                self._writer(sheet, style)(row + offset, column, value)
        return row + len(figures) + 2

    def _sheet(self, name: str) -> Any:
        sheet = self._workbook.add_worksheet(self._say(f"section.{name}"))
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_header(header_of(self._stamp))
        sheet.set_footer(f"{header_of(self._title)}&R&A &P / &N")
        return sheet

    @staticmethod
    def _writer(sheet: Any, style: Any) -> Callable[[int, int, Value], None]:
        def write(row: int, column: int, value: Value) -> None:
            """Never `sheet.write`, which would turn a name such as =1+1 into a formula."""
            if isinstance(value, int | float):
                sheet.write_number(row, column, value, style)
            elif isinstance(value, date) and value.year >= FIRST_EXCEL_YEAR:
                sheet.write_datetime(row, column, value, style)
            elif value:
                text = str(value)
                if text.startswith("<r>") and text.endswith("</r>"):
                    # XlsxWriter takes such a string for its own rich-text XML and would not escape it.
                    sheet.write_rich_string(row, column, text[:1], style, text[1:], style)
                else:
                    sheet.write_string(row, column, text, style)

        return write


def _length(value: Value) -> float:
    """In widths of a digit. Capitals are wider."""
    if isinstance(value, str):
        return len(value) + 0.3 * sum(map(str.isupper, value))
    return len(f"{value:,.2f}") if isinstance(value, int | float) else len(str(value or ""))


def _lines(value: Value, width: float) -> int:
    return max(1, ceil(_length(value) / (width - 4)))


def _height(lines: int) -> int:
    """In points. Not every spreadsheet fits a row to its wrapped text, and none does for merged cells."""
    return min(_HIGHEST, _LINE_POINTS * lines)


@contextmanager
def book_in(
    output: BytesIO, title: str, created: datetime, say: Words, stamp: Stamp | None
) -> Iterator[Book]:
    frame = BytesIO()
    with Workbook(frame, {"in_memory": True}) as workbook:
        # A fixed date, so that one plan always gives the same bytes.
        created = max(created, datetime(FIRST_EXCEL_YEAR, 1, 1))
        workbook.set_properties({"created": created, **properties_of(stamp, say)})
        yield (book := Book(workbook, title, say, stamp))
    output.write(with_rows(frame.getvalue(), book.rows))
