"""The pages of firings that were planned one by one: each one's own, and the view across them."""

from collections import Counter
from collections.abc import Sequence

from kilnsolver.report.findings.firing import FiringReport
from kilnsolver.report.findings.outlook import Outlook, Status
from kilnsolver.report.pages.cars import sheets_of
from kilnsolver.report.pages.chart import progress_chart
from kilnsolver.report.pages.rendering import rendered
from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording.words import Words


def firing_page(report: FiringReport, stem: str, overview: str, say: Words, stamp: Stamp | None) -> bytes:
    search = report.plan.search
    return rendered(
        "firing.html",
        say,
        stamp,
        report=report,
        stem=stem,
        overview=overview,
        sheets=sheets_of(report, say),
        kinds=Counter(entry.reasons[0].kind for entry in report.waiting).most_common(),
        chart=progress_chart(search.history if search else (), report.plan.bound, say),
    )


def overview_page(
    outlook: Outlook, stems: Sequence[str], stem: str, say: Words, stamp: Stamp | None
) -> bytes:
    counts = Counter(prospect.status for prospect in outlook.prospects)
    statuses = [(status, counts[status]) for status in Status]
    return rendered("overview.html", say, stamp, outlook=outlook, stems=stems, stem=stem, statuses=statuses)
