"""What people read: load sheets, workbooks, the view across the firings, and a schedule's page."""

from collections.abc import Sequence

from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.storage import file_stems, plan_files, schedule_files, schedule_stems
from kilnsolver.plant.model import Plant
from kilnsolver.report.findings.firing import reports_of
from kilnsolver.report.findings.later import later_reports
from kilnsolver.report.findings.outlook import Outlook
from kilnsolver.report.findings.schedule.report import ScheduleReport
from kilnsolver.report.pages.plans import firing_page, overview_page
from kilnsolver.report.pages.schedule import load_page, schedule_page
from kilnsolver.report.pages.stamping import restamp_page
from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording.words import Words, words_in
from kilnsolver.report.workbooks.plans import firing_workbook, overview_workbook
from kilnsolver.report.workbooks.schedule import load_workbook, schedule_workbook
from kilnsolver.report.workbooks.stamping import restamp_workbook

__all__ = ["Stamp", "overview_stem", "render", "render_first_firings", "render_schedule", "restamp"]

SCHEDULE_STEM = "schedule"


def render(
    plant: Plant,
    plans: Sequence[Plan],
    language: str = "en",
    stamp: Stamp | None = None,
    *,
    later: Sequence[Plan] | None = None,
) -> dict[str, bytes]:
    """Every output file, by a name that is safe to write. `plant` is as the first plan finds it.

    With `later`, the overview also estimates the firings after these, from those earlier plans of theirs
    that it holds.
    """
    say = words_in(language)
    files = plan_files(plans)
    if not plans:
        return files
    reports = reports_of(plant, plans)
    if later is not None:
        reports += later_reports(plant, reports, later)
    stems, overview = file_stems(plans), overview_stem(plans)
    for report, stem in zip(reports, stems, strict=False):
        files[f"{stem}.html"] = firing_page(report, stem, overview, say, stamp)
        files[f"{stem}.xlsx"] = firing_workbook(report, say, stamp)
    outlook = Outlook(reports, planned=len(plans))
    files[f"{overview}.html"] = overview_page(outlook, stems, overview, say, stamp)
    files[f"{overview}.xlsx"] = overview_workbook(outlook, say, stamp)
    return files


def render_schedule(
    plant: Plant, schedule: Schedule, language: str = "en", stamp: Stamp | None = None
) -> dict[str, bytes]:
    """A schedule's page and workbook, each firing's load sheets, and the JSON files, by their names."""
    say, stems = words_in(language), schedule_stems(schedule.plans)
    reports = _schedule_reports(ScheduleReport(plant, schedule), SCHEDULE_STEM, stems, [], say, stamp)
    return reports | schedule_files(schedule)


def render_first_firings(
    plant: Plant,
    schedule: Schedule,
    count: int,
    language: str = "en",
    stamp: Stamp | None = None,
    folder: str = SCHEDULE_STEM,
) -> dict[str, bytes]:
    """The files of a schedule's first firings, named as `render` names them.

    The overview is the schedule's page. It looks for the other firings in the subfolder `folder`.
    """
    say, plans = words_in(language), schedule.plans[:count]
    others = [f"{folder}/{stem}" for stem in schedule_stems(schedule.plans)[count:]]
    report = ScheduleReport(plant, schedule)
    reports = _schedule_reports(report, overview_stem(plans), file_stems(plans), others, say, stamp)
    return plan_files(plans) | reports


def overview_stem(plans: Sequence[Plan]) -> str:
    """The name, without suffix, of the view across the firings. It gives way to a firing of that name."""
    taken = {stem.casefold() for stem in file_stems(plans)}
    stem = "overview"
    while stem in taken:
        stem += "_"
    return stem


def restamp(content: bytes, stamp: Stamp) -> bytes:
    """A report's page or workbook, with this stamp in place of the one that it was written with."""
    return restamp_workbook(content, stamp) if content.startswith(b"PK") else restamp_page(content, stamp)


def _schedule_reports(
    report: ScheduleReport, name: str, stems: list[str], elsewhere: list[str], say: Words, stamp: Stamp | None
) -> dict[str, bytes]:
    files = {}
    for load, stem in zip(report.loads, stems, strict=False):
        files[f"{stem}.html"] = load_page(load, stem, name, say, stamp)
        files[f"{stem}.xlsx"] = load_workbook(load, say, stamp)
    files[f"{name}.html"] = schedule_page(report, stems + elsewhere, name, say, stamp)
    files[f"{name}.xlsx"] = schedule_workbook(report, say, stamp)
    return files
