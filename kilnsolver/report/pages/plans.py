"""The pages: one per firing, and the view across the firings. Each is one self-contained file."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from html import escape
from typing import Any

from markupsafe import Markup

from kilnsolver.records import Sample
from kilnsolver.report.findings.firing import FiringReport
from kilnsolver.report.findings.outlook import Prospect, Status
from kilnsolver.report.pages.cars import loaded_cars
from kilnsolver.report.pages.chart import line_chart
from kilnsolver.report.pages.templating import environment
from kilnsolver.report.wording import sentences, tables
from kilnsolver.report.wording.tables import STYLES, Style, Table
from kilnsolver.report.wording.words import Words


def firing_page(report: FiringReport, stem: str, overview: str, say: Words) -> bytes:
    search = report.plan.search
    return _render(
        "firing.html",
        say,
        report=report,
        plan=report.plan,
        totals=report.totals,
        stem=stem,
        overview=overview,
        cars=loaded_cars(report),
        kinds=Counter(entry.reasons[0].kind for entry in report.waiting).most_common(),
        chart=progress_chart(search.history if search else (), report.plan.bound, say),
    )


def overview_page(
    reports: Sequence[FiringReport],
    prospects: Sequence[Prospect],
    stems: Sequence[str],
    stem: str,
    say: Words,
) -> bytes:
    counts = Counter(prospect.status for prospect in prospects)
    statuses = [(status, counts[status]) for status in Status]
    return _render(
        "overview.html", say, reports=reports, prospects=prospects, stems=stems, stem=stem, statuses=statuses
    )


def _render(template: str, say: Words, **context: Any) -> bytes:
    def cells(table: Table) -> list[list[str]]:
        """Escaped `td` elements. In the template, a large plant's 100,000 cells would take seconds."""
        writers = [_writer(STYLES[column], say) for column in table.columns]
        return [[write(value) for write, value in zip(writers, row, strict=True)] for row in table.rows]

    page = environment().get_template(template)
    text = page.render(context, say=say, tables=tables, sentences=sentences, styles=STYLES, cells=cells)
    return text.encode(errors="replace")


def _writer(style: Style, say: Words) -> Callable[[Any], str]:
    formats: dict[Style, Callable[[Any], str]] = {
        "score": lambda value: say.number(value, 6),
        "share": say.percent,
        "fine": lambda value: say.percent(value, 1, sign=True),
        "gap": say.gap,
    }
    show = formats.get(style, say.show)
    return cache(lambda value: f'<td class="{style}">{"" if value is None else escape(show(value))}</td>')


def progress_chart(history: Sequence[Sample], bound: float | None, say: Words) -> Markup:
    """Each island's best score against the bound."""
    series: dict[str, list[tuple[float, float]]] = {}
    for sample in history:
        for island, score in enumerate(sample.scores, 1):
            series.setdefault(say("search.island", number=island), []).append((sample.seconds, score))
    rule = None if bound is None else (f"{say('column.bound')} {say.number(bound, 6)}", bound)
    return line_chart(series, say("search.seconds"), say("column.score"), rule, say)
