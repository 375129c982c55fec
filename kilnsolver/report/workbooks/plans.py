"""The workbooks of firings that were planned one by one."""

from collections.abc import Sequence
from io import BytesIO

from kilnsolver.report.findings.firing import FiringReport
from kilnsolver.report.findings.load import LoadReport
from kilnsolver.report.findings.outlook import Outlook
from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording import sentences, tables, worklists
from kilnsolver.report.wording.tables import Value
from kilnsolver.report.wording.words import Words
from kilnsolver.report.workbooks.book import Book, book_in


def firing_workbook(report: FiringReport, say: Words, stamp: Stamp | None) -> bytes:
    plan, output = report.plan, BytesIO()
    compared = tables.comparison(report).by_column()
    details: dict[str, Sequence[Value]] = {
        "objective": [plan.objective],
        "score": compared.pop("score"),
        "bound": [plan.bound],
        "gap": [plan.gap],
        "gain": [report.gain],
    }
    notes = [
        sentences.proof(plan, say),
        *(f"{label}: {names}" for label, names in sentences.restrictions(plan, say)),
        sentences.limit(report, say),
        *sentences.extra_cars(report, say),
        *plan.warnings,
    ]
    with book_in(output, sentences.heading(plan, say), plan.start, say, stamp) as book:
        book.add_summary(["column.plan", "column.baseline"], firing_facts(report) | compared, notes, details)
        add_load(book, report, say)
        book.add(tables.waiting(report, say))
        book.add(tables.casting(report, say))
        book.add(tables.limits(report, say))
        if plan.changes is not None:
            book.add(tables.changes(report, say))
        if report.misfits:
            book.add(tables.misfits(report.misfits, say))
    return output.getvalue()


def overview_workbook(outlook: Outlook, say: Words, stamp: Stamp | None) -> bytes:
    output = BytesIO()
    with book_in(output, say("page.overview"), outlook.reports[0].plan.start, say, stamp) as book:
        book.add(tables.outlook(outlook, say))
        book.add(tables.firings(outlook, say))
        book.add(tables.casting(outlook.reports[-1], say))
        if outlook.purchases:
            book.add(tables.purchases(outlook.purchases, say))
    return output.getvalue()


def firing_facts(load: LoadReport) -> dict[str, Sequence[Value]]:
    plan = load.plan
    facts: dict[str, Value] = {"firing": plan.firing, "kiln": plan.kiln, "start": plan.start}
    return {
        name: [value] for name, value in (facts | {"hours": plan.hours, "ready": load.ready.date()}).items()
    }


def add_load(book: Book, load: LoadReport, say: Words) -> None:
    book.add(tables.loading(load, say))
    book.add(tables.pick_list(load, say))
    book.add(tables.deliveries(load))
    if load.to_glaze:
        book.add(worklists.glazing(load))
    if load.refires:
        book.add(worklists.refire(load))
    if load.can_be_rejected:
        book.add(worklists.tally(load, say))
