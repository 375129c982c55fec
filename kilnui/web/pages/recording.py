"""The forms that write in the books: a firing, casts, a shipment, broken pieces and a stocktake.

Each has one route for showing and sending, since a form with errors is shown again as it was typed.
"""

from collections.abc import Callable, Collection, Iterator
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData, UploadFile

from kilnsolver.errors import InputError
from kilnsolver.plan.booking.results import Result
from kilnsolver.plan.booking.shipping import without_parts
from kilnsolver.plan.model import Delivery, Plan
from kilnsolver.plan.walk import units_per_line
from kilnsolver.plant.model import Plant
from kilnsolver.report.wording.words import Words
from kilnui.web.answers import go_to, page
from kilnui.web.firings import firing_linked
from kilnui.web.forms.counts import Counts
from kilnui.web.forms.posted import Daily, Jobs, Posted, key_of
from kilnui.web.forms.uploads import counts_in
from kilnui.web.visitor import signature, words_for
from tasks.books.approvals import same_load
from tasks.books.entries import Counted, Entry, has_refires
from tasks.client import Client, UnknownJob
from tasks.clock import plant_time
from tasks.daily import Books

router = APIRouter()

BOTH = ["GET", "POST"]


@router.api_route("/jobs/{job_id}/book/{stem:path}", methods=BOTH)
def book(request: Request, job_id: str, stem: str, form: Posted, client: Jobs, books: Daily) -> Response:
    stem, plan = _plan(client, books, job_id, stem)
    load, say = books.counting(plan.firing, plan.start), words_for(request)
    if load and load.booking and request.method == "GET":
        return go_to(request, f"/history/{load.booking.id}")

    def record(counts: Counts, **signed: Any) -> Entry:
        results = list(_results(plan, counts, names, say))
        counts.refuse_faults()
        try:
            return books.book(job_id, stem, results, "ship" in form, **signed)
        except InputError:
            if load and load.booking:
                raise InputError(say("book.already", by=load.booking.by, at=load.booking.at)) from None
            raise

    plant = books.plant()
    names = _names(plant)
    other = load and load.approval and not same_load(load.approval.plan, plan)
    return _form(
        request,
        "booking",
        form,
        record,
        plan=plan,
        pieces=sorted(plan.loaded.items()),
        names=names,
        refires=bool(plant and has_refires(plant)),
        units=sum(
            row.quantity for row in (without_parts(plant, plan.deliveries) if plant else plan.deliveries)
        ),
        instead=load if other else None,
        early=plan.start > plant_time(client.settings),
    )


@router.api_route("/casting", methods=BOTH)
def casting(request: Request, form: Posted, books: Daily) -> Response:
    def record(counts: Counts, **signed: Any) -> Entry:
        pieces = counts.column("cast", names | _names(plant))
        counts.refuse_faults(empty=not +pieces)
        return books.cast(pieces, counts.day(str(form.get("day", today.now.date()))), **signed)

    today, plant = books.today(), _plant(request, books)
    names = {row.piece: row.name for row in plant.pieces if not row.body} | _bodies(plant)
    casts = [cast for cast in today.casts if cast.left]
    return _form(request, "casting", form, record, casts=casts, names=names, day=today.now.date())


@router.api_route("/breakage", methods=BOTH)
def breakage(request: Request, form: Posted, books: Daily) -> Response:
    def record(counts: Counts, **signed: Any) -> Entry:
        pieces, repaired = counts.column("broken", names), counts.column("repaired", names)
        counts.refuse_faults(empty=not pieces + repaired)
        return books.breakage(pieces, repaired, **signed)

    plant = _plant(request, books)
    names = _names(plant) | _bodies(plant)
    return _form(request, "breakage", form, record, names=names, refires=has_refires(plant))


@router.api_route("/shipment", methods=BOTH)
def shipment(request: Request, form: Posted, books: Daily) -> Response:
    def record(counts: Counts, **signed: Any) -> Entry:
        deliveries = [
            Delivery(order=order, item=item, due=counts.day(due), quantity=units)
            for (order, item, due), units in counts.rows("units", 3)
            if units
        ]
        counts.refuse_faults(empty=not deliveries)
        return books.ship(deliveries, **signed)

    plant, planned = _plant(request, books), units_per_line(books.today().from_stock)
    lines = [line for line in plant.lines.values() if line.quantity]
    lines.sort(key=lambda line: (line.key not in planned, line.due, line.order))
    ready = {line.key: min(planned[line.key], line.quantity) for line in lines if line.key in planned}
    return _form(request, "shipment", form, record, lines=lines, ready=ready)


@router.api_route("/stocktake", methods=BOTH)
def stocktake(request: Request, form: Posted, books: Daily) -> Response:
    def record(counts: Counts, **signed: Any) -> Entry:
        if isinstance(upload := form.get("files"), UploadFile):
            return books.stocktake(*counts_in(upload, plant), **signed)
        columns = {name: counts.column(name) for name in ("pending", "repaired", "stock")}
        items = dict.fromkeys(item for column in columns.values() for item in column)
        counts.refuse_faults(empty=not items)
        rows = [
            Counted(item=item, **{name: column.get(item) for name, column in columns.items()})
            for item in items
        ]
        return books.stocktake(rows, **signed)

    plant = _plant(request, books)
    return _form(request, "stocktake", form, record, plant=plant, mode=books.mode, refires=has_refires(plant))


def _form(
    request: Request, name: str, form: FormData, record: Callable[..., Entry], **shown: Any
) -> Response:
    """The form, or once it has been sent and taken, the way to its entry."""
    errors: tuple[str, ...] = ()
    if request.method == "POST":
        try:
            by = signature(request, form.get("by"))
            entry = record(Counts(form, words_for(request)), by=by, key=key_of(form))
            return go_to(request, f"/history/{entry.id}")
        except InputError as error:
            errors = error.messages
    return page(request, f"books/{name}.html", errors, form=form, **shown)


def _results(plan: Plan, counts: Counts, pieces: Collection[str], say: Words) -> Iterator[Result]:
    left_out, added, scrap, refire = (
        counts.column(name, pieces) for name in ("left_out", "added", "scrap", "refire")
    )
    planned = plan.loaded
    for piece in left_out + added + scrap + refire:
        fired = planned[piece] + added[piece] - left_out[piece]
        if left_out[piece] > planned[piece]:
            counts.faults.append(say("book.too_many_out", piece=piece, n=left_out[piece], of=planned[piece]))
        elif scrap[piece] > fired:
            counts.faults.append(say("book.too_much_scrap", piece=piece, n=scrap[piece], of=fired))
        elif (rejects := scrap[piece] + refire[piece]) > fired:
            counts.faults.append(say("book.too_many_rejects", piece=piece, n=rejects, of=fired))
        yield Result(piece, scrap[piece], fired, refire=refire[piece])


def _plan(client: Client, books: Books, job_id: str, stem: str) -> tuple[str, Plan]:
    try:
        stem = firing_linked(client.status(job_id), stem).stem
        return stem, client.plan(job_id, stem)
    except UnknownJob:
        # An approved load outlives its job.
        today = books.today()
        for load in today.to_book + today.firings:
            if (load.job, load.stem) == (job_id, stem):
                return stem, books.plan_of(load)
        raise


def _plant(request: Request, books: Books) -> Plant:
    if (plant := books.plant()) is None:
        raise InputError(words_for(request)("counts.no_plant"))
    return plant


def _names(plant: Plant | None) -> dict[str, str]:
    return {row.piece: row.name for row in plant.pieces} if plant else {}


def _bodies(plant: Plant) -> dict[str, str]:
    """As names go by code. A body has none."""
    return {row.body: "" for row in plant.bodies}
