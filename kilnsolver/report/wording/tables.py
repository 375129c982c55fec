"""The reports' tables as typed values. The page and the workbook both show these."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from kilnsolver.plant.model import OrderLine
from kilnsolver.report.findings.firing import FiringReport
from kilnsolver.report.findings.load import LoadReport
from kilnsolver.report.findings.outlook import Outlook
from kilnsolver.report.findings.purchases import Purchase
from kilnsolver.report.findings.space.misfits import Misfit
from kilnsolver.report.findings.totals import SHARES
from kilnsolver.report.wording import sentences
from kilnsolver.report.wording.words import Words, ranges

Value = str | int | float | date | None
Style = Literal[
    "code", "text", "prose", "count", "amount", "score", "share", "fine", "gap", "date", "time", "blank"
]

_COLUMNS: dict[Style, str] = {
    "code": "firing kiln objective car_type compartment deck place piece order item before after size "
    "body shop",
    "text": "name colour customer reason status resource turned note ware",
    "prose": "cars detail orders schedule layouts lacking remedy moved",
    "count": "car count priority open ships left to_cast units priority_units whole_lines pieces days_late "
    "layout mark x_mm y_mm moulds late_lines unfinished all_days_late most_days_late cost "
    "batch batches to_glaze glazed set_aside refires casts shop_capacity firings min_stock max_stock "
    "on_hand free_now free_at_end sold at_end lead_days",
    "amount": "kg max_kg hours used capacity fuel value sales_per_week",
    "score": "score bound",
    "share": "share compartment_share deck_share volume_share weight_share fill cost_share",
    "fine": "gain worth",
    "gap": "gap",
    "date": "due first_due ready day dry buy_by order_by below_from",
    "time": "start end",
    "blank": "really_cast good to_refire scrap",
}
STYLES = {column: style for style, columns in _COLUMNS.items() for column in columns.split()}
"""How each column is shown: a blank one is filled in by hand. Its heading is the phrase `column.<name>`."""

LINE = "order customer item due"


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    rows: list[tuple[Value, ...]]

    def by_column(self) -> dict[str, Sequence[Value]]:
        return dict(zip(self.columns, zip(*self.rows, strict=True), strict=True))

    def without(self, *columns: str) -> "Table":
        kept = [n for n, name in enumerate(self.columns) if name not in columns]
        rows = [tuple([row[n] for n in kept]) for row in self.rows]
        return Table(self.name, tuple(self.columns[n] for n in kept), rows)

    def without_empty(self, *columns: str) -> "Table":
        """Less those of these columns in which no row says anything."""
        empty = [name for name in columns if not self._says(self.columns.index(name))]
        return self.without(*empty) if empty else self

    def _says(self, column: int) -> bool:
        return any(row[column] not in (None, "") for row in self.rows)


def table(name: str, columns: str, rows: Iterable[tuple[Value, ...]]) -> Table:
    return Table(name, tuple(columns.split()), list(rows))


def line_cells(line: OrderLine) -> tuple[Value, ...]:
    return line.order, line.customer, line.item, line.due


def _place(load: LoadReport) -> str:
    """The column that says where on its car a piece goes."""
    if not load.layout.deck_count:
        return "compartment"
    return "place" if load.layout.compartment_count else "deck"


def ware(repaired: bool, say: Words) -> str | None:
    """The mark of a repaired piece, for the column `ware`."""
    return say("car.repaired") if repaired else None


def _turns(say: Words) -> dict[bool | None, str | None]:
    return {True: say("deck.yes"), False: say("deck.no"), None: None}


def loading(load: LoadReport, say: Words) -> Table:
    """A kiln with decks gets the positions too."""
    columns, turns = f"car car_type {_place(load)} piece name colour kg order", _turns(say)
    on_decks = " x_mm y_mm turned layout mark" if load.layout.deck_count else ""
    marks = {again: [ware(again, say)] if load.refires else [] for again in (False, True)}
    rows: list[tuple[Value, ...]] = []
    for (car, name), seats in load.seats.items():
        where, layout = (car, load.layout.cars[car - 1].car_type, name), load.deck_layouts.get((car, name))
        for piece, line, spot, repaired in seats:
            position: tuple[Value, ...] = (None,) * 5 if on_decks else ()
            if spot and layout:
                mark = layout.marks[piece.piece, repaired]
                position = spot.x_mm, spot.y_mm, turns[spot.turned], layout.number, mark
            what = piece.piece, piece.name, piece.colour, piece.weight_kg
            rows.append((*where, *what, line.order if line else None, *position, *marks[repaired]))
    return table("loading", columns + on_decks + " ware" * bool(load.refires), rows)


def cars(load: LoadReport, say: Words) -> Table:
    """Which drawing each deck of each car is loaded from."""
    rows = []
    for car in load.layout.cars:
        layouts = ((name, load.deck_layouts.get((car.number, name))) for name in car.decks)
        drawings = ", ".join(f"{name}: {x.number if x else say('deck.empty')}" for name, x in layouts)
        pieces = sum(len(load.seats.get((car.number, name), ())) for name in (*car.compartments, *car.decks))
        rows.append(
            (car.number, car.car_type, drawings, pieces, load.grams[car.number] / 1000, car.max_grams / 1000)
        )
    return table("index", "car car_type layouts pieces kg max_kg", rows)


def pick_list(load: LoadReport, say: Words) -> Table:
    rows = (
        (piece.piece, ware(repaired, say), piece.name, piece.colour, len(cars), ranges(cars))
        for piece, repaired, cars in load.picks
    )
    return table("pick", "piece ware name colour count cars", rows).without_empty("ware")


def deliveries(load: LoadReport) -> Table:
    """Units that were set aside earlier are open until they ship."""
    day, (ships, set_aside, _), delivered = load.plan.start.date(), load.dispatch, load.plan.delivered
    served = (load.plant.lines[key] for key in ships | set_aside)
    rows = []
    for line in sorted(served, key=lambda line: (-line.priority(day), line.due, line.order)):
        key, left = line.key, load.left.get(line.key, 0)
        whole = load.process.plant.lines[key].quantity if load.process.demand_of[key].together else left
        counts = whole, ships.get(key), set_aside.get(key), left - delivered[key]
        rows.append((*line_cells(line), line.priority(day), *counts))
    return table("deliveries", f"{LINE} priority open ships set_aside left", rows).without_empty("set_aside")


def misfits(found: Iterable[Misfit], say: Words) -> Table:
    rows = (
        (
            *(x.piece.piece, sentences.size(x.piece.box), x.piece.weight_kg, x.kiln),
            *(say(f"kind.{x.obstacle}"), say(f"reason.{x.obstacle}", names=x.piece.piece)),
        )
        for x in found
    )
    return table("misfits", "piece size kg kiln reason detail", rows)


def purchases(needed: Sequence[Purchase], say: Words) -> Table:
    rows = (
        (
            *(x.order_by, x.needed, x.item, x.name, x.quantity, x.lead_days, say.some(x.orders)),
            say("list.order_today") if x.overdue else None,
        )
        for x in needed
    )
    whole = table("purchases", "order_by buy_by item name count lead_days orders note", rows)
    if any(x.lead_days for x in needed):
        return whole.without_empty("note")
    return whole.without("order_by", "lead_days", "note")


def waiting(report: FiringReport, say: Words) -> Table:
    rows = ((*line_cells(w.line), w.priority, w.units, *sentences.why(w, say)) for w in report.waiting)
    return table("waiting", f"{LINE} priority left reason detail", rows)


def casting(report: FiringReport, say: Words) -> Table:
    rows = []
    for entry in report.casting:
        piece, orders = entry.piece, list(dict.fromkeys(line.order for line in entry.lines))
        rows.append(
            (piece.piece, piece.name, piece.colour, entry.count, entry.lines[0].due, say.some(orders))
        )
    return table("casting", "piece name colour to_cast first_due orders", rows)


def changes(load: LoadReport, say: Words) -> Table:
    columns, turns = f"car {_place(load)} before after", _turns(say)
    rows = [
        (row.car, row.compartment, row.before, row.after, row.x_mm, row.y_mm, turns[row.turned])
        for row in load.plan.changes or ()
    ]
    if load.layout.deck_count:
        return table("changes", f"{columns} x_mm y_mm turned", rows)
    return table("changes", columns, (row[:4] for row in rows))


def limits(report: FiringReport, say: Words) -> Table:
    rows = (
        (sentences.resource(r, say), r.used, r.capacity, r.share, None if r.worth is None else r.worth / 10)
        for r in report.resources
    )
    return table("limits", "resource used capacity share worth", rows)


def comparison(report: FiringReport) -> Table:
    """The plan's figures, then those of loading by earliest due date."""
    figures = "units", "whole_lines", "priority_units", "pieces"
    figures_and_shares = (*figures, *report.totals.shares)
    rows: list[tuple[Value, ...]] = [
        (*(getattr(totals, name) for name in figures_and_shares), plan.score)
        for plan, totals in ((report.plan, report.totals), (report.baseline, report.baseline_totals))
    ]
    return Table("summary", (*figures_and_shares, "score"), rows)


def firings(view: Outlook, say: Words) -> Table:
    shares = [name for name in SHARES if any(name in report.totals.shares for report in view.reports)]
    rows = []
    for position, report in enumerate(view.reports):
        plan, totals = report.plan, report.totals
        when = plan.firing, plan.kiln, plan.start, report.ready.date()
        worth = (plan.gap, report.gain) if position < view.planned else (None, None)
        note = [None if position < view.planned else say("page.estimate")] * view.estimates
        rows.append((*when, totals.units, totals.whole_lines, *map(totals.shares.get, shares), *worth, *note))
    columns = f"firing kiln start ready units whole_lines {' '.join(shares)} gap gain"
    return table("firings", columns + " note" * view.estimates, rows)


def outlook(view: Outlook, say: Words) -> Table:
    rows = []
    for prospect in view.prospects:
        last, line = prospect.completed_by, prospect.line
        parts = zip(view.reports, prospect.units, strict=True)
        reason = f"kind.{prospect.waiting.reasons[0].kind}" if prospect.waiting else "cause.together"
        rows.append(
            (
                *line_cells(line),
                line.quantity,
                say(f"status.{prospect.status}"),
                last.ready.date() if last else None,
                prospect.days_late or None,
                ", ".join(f"{report.plan.firing}:\u00a0{units}" for report, units in parts if units),
                None if last else say(reason),
            )
        )
    return table("outlook", f"{LINE} open status ready days_late schedule reason", rows)
