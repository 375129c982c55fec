"""What people read: load sheets, workbooks and the view across the firings."""

from collections.abc import Sequence

from kilnsolver.plan.model import Plan
from kilnsolver.plan.storage import file_stems, plan_files
from kilnsolver.plant.model import Plant
from kilnsolver.report.findings.firing import reports_of
from kilnsolver.report.findings.outlook import outlook
from kilnsolver.report.pages.plans import firing_page, overview_page
from kilnsolver.report.pages.stamping import restamp
from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording.words import words_in
from kilnsolver.report.workbooks.plans import firing_workbook, overview_workbook

__all__ = ["Stamp", "overview_stem", "render", "restamp"]


def render(
    plant: Plant, plans: Sequence[Plan], language: str = "en", stamp: Stamp | None = None
) -> dict[str, bytes]:
    """Every output file, by a name that is safe to write. `plant` is as the first plan finds it."""
    say = words_in(language)
    files = plan_files(plans)
    if not plans:
        return files
    reports, stems, overview = reports_of(plant, plans), file_stems(plans), overview_stem(plans)
    for report, stem in zip(reports, stems, strict=True):
        files[f"{stem}.html"] = firing_page(report, stem, overview, say)
        files[f"{stem}.xlsx"] = firing_workbook(report, say)
    prospects = outlook(reports)
    files[f"{overview}.html"] = overview_page(reports, prospects, stems, overview, say)
    files[f"{overview}.xlsx"] = overview_workbook(reports, prospects, say)
    return files


def overview_stem(plans: Sequence[Plan]) -> str:
    """The name, without suffix, of the view across the firings. It gives way to a firing of that name."""
    taken = {stem.casefold() for stem in file_stems(plans)}
    stem = "overview"
    while stem in taken:
        stem += "_"
    return stem
