"""A schedule's pages: its own, and each firing's load sheets."""

from dataclasses import replace
from itertools import groupby

from kilnsolver.report.findings.load import LoadReport
from kilnsolver.report.findings.schedule.report import ScheduleReport
from kilnsolver.report.pages.cars import sheets_of
from kilnsolver.report.pages.chart import progress_chart
from kilnsolver.report.pages.rendering import rendered
from kilnsolver.report.pages.timeline import timeline_of
from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording import schedule as wording
from kilnsolver.report.wording.words import Words


def schedule_page(
    report: ScheduleReport, stems: list[str], stem: str, say: Words, stamp: Stamp | None
) -> bytes:
    schedule, casting = report.schedule, wording.casting(report)
    days = [replace(casting, rows=list(rows)) for _, rows in groupby(casting.rows, key=lambda row: row[0])]
    history = schedule.search.history if schedule.search else ()
    return rendered(
        "schedule.html",
        say,
        stamp,
        report=report,
        schedule=schedule,
        wording=wording,
        stems=stems,
        stem=stem,
        timeline=timeline_of(report.loads),
        casting_days=days,
        chart=progress_chart(history, schedule.bound, say, "cost"),
    )


def load_page(load: LoadReport, stem: str, overview: str, say: Words, stamp: Stamp | None) -> bytes:
    sheets = sheets_of(load, say)
    return rendered("scheduled.html", say, stamp, report=load, stem=stem, overview=overview, sheets=sheets)
