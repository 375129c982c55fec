"""A schedule's workbooks: its own, and one for each firing's load."""

from datetime import datetime, time
from io import BytesIO

from kilnsolver.report.findings.load import LoadReport
from kilnsolver.report.findings.schedule.report import ScheduleReport
from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording import schedule as wording
from kilnsolver.report.wording import sentences, tables, worklists
from kilnsolver.report.wording.words import Words
from kilnsolver.report.workbooks.book import book_in
from kilnsolver.report.workbooks.plans import add_load, firing_facts


def schedule_workbook(report: ScheduleReport, say: Words, stamp: Stamp | None) -> bytes:
    schedule, output = report.schedule, BytesIO()
    title = say("punctual.title", date=schedule.date)
    headings = ["column.this_schedule", *(["column.baseline"] if report.by_due_date else [])]
    notes = [
        wording.headline(report, say),
        wording.verdict(report, say),
        wording.proof(report, say),
        f"{say('punctual.cost_is')} {say('punctual.unfinished')}",
        *wording.kilns(report, say),
        *schedule.warnings,
    ]
    only_with_rows = (
        wording.shop_days(report),
        wording.kiln_days(report),
        wording.levels(report, say),
        wording.from_stock(report),
        tables.purchases(report.purchases, say),
        wording.droppable(report, say),
        tables.misfits(report.misfits, say),
    )
    with book_in(output, title, datetime.combine(schedule.date, time()), say, stamp) as book:
        book.add_summary(headings, wording.comparison(report).by_column(), notes)
        book.add(wording.late(report, say))
        book.add(wording.lines(report, say))
        book.add(wording.firings(report, say))
        book.add(worklists.casting(report.plant, report.casting), [len(x.rows) for x in report.casting])
        book.add(wording.holds(report, say))
        for table in only_with_rows:
            if table.rows:
                book.add(table)
    return output.getvalue()


def load_workbook(load: LoadReport, say: Words, stamp: Stamp | None) -> bytes:
    output, totals = BytesIO(), load.totals
    figures = {"units": totals.units, "whole_lines": totals.whole_lines, "pieces": totals.pieces}
    summary = firing_facts(load) | {name: [value] for name, value in (figures | totals.shares).items()}
    with book_in(output, sentences.heading(load.plan, say), load.plan.start, say, stamp) as book:
        book.add_summary(["column.plan"], summary, load.plan.warnings)
        add_load(book, load, say)
    return output.getvalue()
