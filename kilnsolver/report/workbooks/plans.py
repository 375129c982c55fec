"""The workbooks: real numbers and dates, filters on every table, and text that stays text."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook

from kilnsolver.report.findings.firing import FiringReport
from kilnsolver.report.findings.outlook import Prospect
from kilnsolver.report.wording import sentences, tables
from kilnsolver.report.wording.tables import STYLES, Style, Table, Value
from kilnsolver.report.wording.words import Words

_FORMATS: dict[Style, dict[str, Any]] = {
    "code": {},
    "text": {},
    "prose": {},
    "count": {"num_format": "#,##0"},
    "amount": {},
    "score": {"num_format": "0.000000"},
    "share": {"num_format": "0.0%"},
    "fine": {"num_format": "0.0%"},
    "gap": {"num_format": "0.000%"},
    "date": {"num_format": "yyyy-mm-dd"},
    "time": {"num_format": "yyyy-mm-dd hh:mm"},
}
_FIRST_EXCEL_YEAR = 1900
_WIDEST = 90
_A4 = 9


def firing_workbook(report: FiringReport, say: Words) -> bytes:
    output = BytesIO()
    with _book(output, report.plan.start, say) as book:
        _summary(book, report, say)
        book.add(tables.loading(report))
        book.add(tables.pick_list(report))
        book.add(tables.deliveries(report))
        book.add(tables.waiting(report, say))
        book.add(tables.casting(report, say))
        book.add(tables.limits(report, say))
        if report.plan.changes is not None:
            book.add(tables.changes(report))
    return output.getvalue()


def overview_workbook(reports: Sequence[FiringReport], prospects: Sequence[Prospect], say: Words) -> bytes:
    output = BytesIO()
    with _book(output, reports[0].plan.start, say) as book:
        book.add(tables.outlook(reports, prospects, say))
        book.add(tables.firings(reports))
        book.add(tables.casting(reports[-1], say))
    return output.getvalue()


class _Book:
    def __init__(self, workbook: Workbook, say: Words) -> None:
        self._workbook, self._say = workbook, say
        self._formats = {style: workbook.add_format(options) for style, options in _FORMATS.items()}
        self.heading = workbook.add_format({"bold": True, "bg_color": "#EEEAE3", "bottom": 1})

    def sheet(self, name: str) -> Any:
        sheet = self._workbook.add_worksheet(self._say(f"section.{name}"))
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def add(self, table: Table) -> None:
        sheet = self.sheet(table.name)
        for column, name in enumerate(table.columns):
            heading, values = self._say(f"column.{name}"), [row[column] for row in table.rows]
            sheet.write_string(0, column, heading, self.heading)
            longest = max((len(str(v)) for v in set(values) if isinstance(v, str | date)), default=0)
            # The filter's button takes the room of three letters.
            sheet.set_column(column, column, min(_WIDEST, max(len(heading) + 4, longest + 2)))
            for row, value in enumerate(values, 1):
                self.write(sheet, row, column, value, STYLES[name])
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)

    def write(self, sheet: Any, row: int, column: int, value: Value, style: Style = "text") -> None:
        """Never `sheet.write`, which would turn a name such as =1+1 into a formula."""
        if isinstance(value, int | float):
            sheet.write_number(row, column, value, self._formats[style])
        elif isinstance(value, date) and value.year >= _FIRST_EXCEL_YEAR:
            sheet.write_datetime(row, column, value, self._formats[style])
        elif value:
            text = str(value)
            if text.startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter takes such a string for its own rich-text XML and would not escape it.
                sheet.write_rich_string(row, column, text[:1], self._formats["text"], text[1:])
            else:
                sheet.write_string(row, column, text)


@contextmanager
def _book(output: BytesIO, created: datetime, say: Words) -> Iterator[_Book]:
    with Workbook(output, {"in_memory": True}) as workbook:
        # A fixed date, so that one plan always gives the same bytes.
        workbook.set_properties({"created": max(created, datetime(_FIRST_EXCEL_YEAR, 1, 1))})
        yield _Book(workbook, say)


def _summary(book: _Book, report: FiringReport, say: Words) -> None:
    plan, sheet = report.plan, book.sheet("summary")
    sheet.set_column(0, 0, 36)
    sheet.set_column(1, 2, 22)
    for column, name in enumerate(("figure", "plan", "baseline")):
        sheet.write_string(0, column, say(f"column.{name}"), book.heading)

    compared = tables.comparison(report)
    figures: dict[str, Sequence[Value]] = {
        "firing": [plan.firing],
        "kiln": [plan.kiln],
        "start": [plan.start],
        "hours": [plan.hours],
        "ready": [report.ready.date()],
        "objective": [plan.objective],
        **dict(zip(compared.columns, zip(*compared.rows, strict=True), strict=True)),
        "bound": [plan.bound],
        "gap": [plan.gap],
        "gain": [report.gain],
    }
    for row, (name, values) in enumerate(figures.items(), 1):
        book.write(sheet, row, 0, say(f"column.{name}"))
        for column, value in enumerate(values, 1):
            book.write(sheet, row, column, value, STYLES[name])

    notes = [
        sentences.proof(plan, say),
        *(f"{label}: {names}" for label, names in sentences.restrictions(plan, say)),
        sentences.limit(report, say),
        *sentences.extra_cars(report, say),
        *plan.warnings,
    ]
    for row, note in enumerate(notes, len(figures) + 2):
        book.write(sheet, row, 0, note)
