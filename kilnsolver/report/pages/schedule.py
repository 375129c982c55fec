"""A schedule's pages: its own, and each firing's load sheets."""

from kilnsolver.report.findings.load import LoadReport
from kilnsolver.report.findings.schedule.report import ScheduleReport
from kilnsolver.report.pages.cars import sheets_of
from kilnsolver.report.pages.chart import progress_chart
from kilnsolver.report.pages.rendering import rendered
from kilnsolver.report.pages.timeline import timeline_of
from kilnsolver.report.pages.worklists import casting_sheet
from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording import schedule as wording
from kilnsolver.report.wording.words import Words


def schedule_page(
    report: ScheduleReport, stems: list[str], stem: str, say: Words, stamp: Stamp | None
) -> bytes:
    schedule = report.schedule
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
        casting_sheets=[casting_sheet(report.plant, casting) for casting in report.casting],
        casting_days=list(dict.fromkeys(casting.day for casting in report.casting)),
        chart=progress_chart(history, schedule.bound, say, "cost"),
    )


def load_page(load: LoadReport, stem: str, overview: str, say: Words, stamp: Stamp | None) -> bytes:
    sheets = sheets_of(load, say)
    return rendered("scheduled.html", say, stamp, report=load, stem=stem, overview=overview, sheets=sheets)
