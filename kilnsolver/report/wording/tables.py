"""The reports' tables as typed values. The page and the workbook both show these."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from kilnsolver.plant.model import OrderLine
from kilnsolver.report.findings.firing import FiringReport
from kilnsolver.report.findings.outlook import Prospect
from kilnsolver.report.wording import sentences
from kilnsolver.report.wording.words import Words, ranges

Value = str | int | float | date | None
Style = Literal["code", "text", "prose", "count", "amount", "score", "share", "fine", "gap", "date", "time"]

_COLUMNS: dict[Style, str] = {
    "code": "firing kiln objective car_type compartment piece order item before after",
    "text": "name colour customer reason status resource",
    "prose": "cars detail orders schedule",
    "count": "car count priority open ships left to_cast units priority_units whole_lines pieces days_late",
    "amount": "kg hours used capacity",
    "score": "score bound",
    "share": "share compartment_share volume_share weight_share",
    "fine": "gain worth",
    "gap": "gap",
    "date": "due first_due ready",
    "time": "start",
}
STYLES = {column: style for style, columns in _COLUMNS.items() for column in columns.split()}
"""How each column is shown. Its heading is `column.<name>` in the locales."""

_LINE = "order customer item due"


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    rows: list[tuple[Value, ...]]


def _table(name: str, columns: str, rows: Iterable[tuple[Value, ...]]) -> Table:
    return Table(name, tuple(columns.split()), list(rows))


def _line(line: OrderLine) -> tuple[Value, ...]:
    return line.order, line.customer, line.item, line.due


def loading(report: FiringReport) -> Table:
    held = {(row.car, row.compartment): n for n, row in enumerate(report.plan.placements)}
    rows = []
    for car in report.layout.cars:
        for name in car.compartments:
            if (index := held.get((car.number, name))) is not None:
                piece = report.plant.piece_by_code[report.plan.placements[index].piece]
                line = report.destinations[index]
                where = car.number, car.car_type, name
                rows.append(
                    (
                        *where,
                        piece.piece,
                        piece.name,
                        piece.colour,
                        piece.weight_kg,
                        line.order if line else None,
                    )
                )
    return _table("loading", "car car_type compartment piece name colour kg order", rows)


def pick_list(report: FiringReport) -> Table:
    cars: defaultdict[str, list[int]] = defaultdict(list)
    for row in report.plan.placements:
        cars[row.piece].append(row.car)
    pieces = (report.plant.piece_by_code[code] for code in sorted(cars))
    rows = ((p.piece, p.name, p.colour, len(cars[p.piece]), ranges(cars[p.piece])) for p in pieces)
    return _table("pick", "piece name colour count cars", rows)


def deliveries(report: FiringReport) -> Table:
    day, lines = report.plan.start.date(), report.plant.lines
    served = sorted(
        ((lines[key], units) for key, units in report.plan.delivered.items() if units),
        key=lambda entry: (-entry[0].priority(day), entry[0].due, entry[0].order),
    )
    rows = ((*_line(line), line.priority(day), line.quantity, n, line.quantity - n) for line, n in served)
    return _table("deliveries", f"{_LINE} priority open ships left", rows)


def waiting(report: FiringReport, say: Words) -> Table:
    rows = ((*_line(w.line), w.priority, w.units, *sentences.why(w, say)) for w in report.waiting)
    return _table("waiting", f"{_LINE} priority left reason detail", rows)


def casting(report: FiringReport, say: Words) -> Table:
    rows = []
    for entry in report.casting:
        piece, orders = entry.piece, list(dict.fromkeys(line.order for line in entry.lines))
        rows.append(
            (piece.piece, piece.name, piece.colour, entry.count, entry.lines[0].due, say.some(orders))
        )
    return _table("casting", "piece name colour to_cast first_due orders", rows)


def changes(report: FiringReport) -> Table:
    rows = ((row.car, row.compartment, row.before, row.after) for row in report.plan.changes or ())
    return _table("changes", "car compartment before after", rows)


def limits(report: FiringReport, say: Words) -> Table:
    rows = (
        (sentences.resource(r, say), r.used, r.capacity, r.share, None if r.worth is None else r.worth / 10)
        for r in report.resources
    )
    return _table("limits", "resource used capacity share worth", rows)


def comparison(report: FiringReport) -> Table:
    """The plan's figures, then those of loading by earliest due date."""
    figures = "units", "whole_lines", "priority_units", "pieces"
    figures_and_shares = (*figures, "compartment_share", "volume_share", "weight_share")
    rows: list[tuple[Value, ...]] = [
        (*(getattr(totals, name) for name in figures_and_shares), plan.score)
        for plan, totals in ((report.plan, report.totals), (report.baseline, report.baseline_totals))
    ]
    return Table("summary", (*figures_and_shares, "score"), rows)


def firings(reports: Sequence[FiringReport]) -> Table:
    rows = []
    for report in reports:
        plan, totals = report.plan, report.totals
        shares = totals.compartment_share, totals.volume_share, totals.weight_share
        when = plan.firing, plan.kiln, plan.start, report.ready.date()
        rows.append((*when, totals.units, totals.whole_lines, *shares, plan.gap, report.gain))
    columns = "firing kiln start ready units whole_lines compartment_share volume_share weight_share gap gain"
    return _table("firings", columns, rows)


def outlook(reports: Sequence[FiringReport], prospects: Sequence[Prospect], say: Words) -> Table:
    rows = []
    for prospect in prospects:
        last, line = prospect.completed_by, prospect.line
        parts = zip(reports, prospect.units, strict=True)
        rows.append(
            (
                *_line(line),
                line.quantity,
                say(f"status.{prospect.status}"),
                last.ready.date() if last else None,
                prospect.days_late or None,
                ", ".join(f"{report.plan.firing}:\u00a0{units}" for report, units in parts if units),
                say(f"kind.{prospect.waiting.reasons[0].kind}") if prospect.waiting else None,
            )
        )
    return _table("outlook", f"{_LINE} open status ready days_late schedule reason", rows)
