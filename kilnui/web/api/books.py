"""The daily loop: today's work, recording what happened, and the history."""

import datetime as dt
from typing import Annotated

from fastapi import Header, Query, Response
from pydantic import BaseModel, ConfigDict, NaiveDatetime
from starlette.exceptions import HTTPException

from kilnsolver.files.writing.workbook import workbook_of
from kilnsolver.plan.booking.results import Result
from kilnsolver.plan.model import Delivery
from kilnsolver.plant.model import Arrival
from kilnui.web.answers import download
from kilnui.web.api.routing import UNKNOWN, Accepted, Body, Signed, api_router
from kilnui.web.forms.posted import Daily, EntryId
from tasks.books.entries import Counted, Entry

router = api_router("/api")

Key = Annotated[str | None, Header(alias="Idempotency-Key", max_length=100)]


class View(BaseModel):
    """What the books say, with its fields named."""

    model_config = ConfigDict(from_attributes=True, use_attribute_docstrings=True)


class Signature(View):
    by: str
    at: NaiveDatetime


class Load(View):
    firing: str
    kiln: str
    start: NaiveDatetime
    end: NaiveDatetime
    job: str
    """With `stem`, the plan whose load counts."""
    stem: str
    pieces: int
    approval: Signature | None
    booking: Entry | None


class Casting(View):
    piece: str
    planned: int
    recorded: int


class Alarm(View):
    kind: str
    day: dt.date | None
    firing: str | None
    before: int | None
    after: int | None
    errors: tuple[str, ...]
    job: str | None


class Today(View):
    now: NaiveDatetime
    job: str | None
    """The current job: the last that planned the service's own plant."""
    made: NaiveDatetime | None
    firings: list[Load]
    to_book: list[Load]
    casts: list[Casting]
    from_stock: list[Delivery]
    files_behind: bool
    """The plant's files lack something that has been recorded."""
    outdated: bool
    """Something has been recorded that the current job did not expect."""
    alarms: list[Alarm]


class Week(View):
    monday: dt.date
    lines: int
    on_time: int


class Yield(View):
    piece: str
    fired: int
    scrap: int
    refire: int
    measured: float
    stated: float
    used: bool


class Outcome(Body):
    piece: str
    scrap: int = 0
    fired: int | None = None
    """As planned by default."""
    refire: int = 0
    """The rejects that go to be repaired. They are not among the scrap."""


class Booking(Body):
    results: tuple[Outcome, ...] = ()
    """A piece without a row was fired as planned, and all are good."""
    ship: bool = True
    """Whether the plan's deliveries have left."""


class Pieces(Body):
    pieces: dict[str, int]
    """How many of each."""


class Breakage(Pieces):
    repaired: dict[str, int] = {}  # noqa: RUF012
    """Those that broke while they waited for a refire."""


class Casts(Pieces):
    day: dt.date | None = None
    """Today by default."""


class Shipment(Body):
    deliveries: tuple[Delivery, ...]


class Count(Counted, Body):
    """A count that is left out stays as it is."""


class Stocktake(Body):
    counts: tuple[Count, ...]
    arrivals: tuple[Arrival, ...] | None = None
    """If given, they replace all that are on their way."""


@router.get("/today")
def get_today(books: Daily) -> Today:
    """What Home shows: each next firing with the load that counts, what waits, and the alarms."""
    return Today.model_validate(books.today())


@router.post("/plan-now")
def plan_now(books: Daily, by: Signed) -> Accepted:
    """Queue a job that plans the service's own plant from now on. Once done, it is the current one."""
    return Accepted(id=books.plan_now(by))


@router.get("/plant.xlsx", responses=UNKNOWN, response_class=Response)
def get_plant(books: Daily) -> Response:
    """The plant as the books have it: its files, with all that has been recorded since."""
    if (plant := books.plant()) is None:
        raise HTTPException(404, "the service has not read a plant of its own yet")
    return download("plant.xlsx", workbook_of(plant))


@router.post("/jobs/{id}/book", responses=UNKNOWN)
def book_firing(
    id: str, firing: str, books: Daily, by: Signed, booking: Booking | None = None, key: Key = None
) -> Entry:
    """Record what came out of a firing. A second booking of it is refused."""
    booking = booking or Booking()
    results = [Result(**dict(row), place=f"results, row {n}") for n, row in enumerate(booking.results, 1)]
    return books.book(id, firing, results, booking.ship, by=by, key=key)


@router.post("/casts")
def record_casts(casts: Casts, books: Daily, by: Signed, key: Key = None) -> Entry:
    """Record bodies or pieces that were cast. They can be fired once they are dry."""
    return books.cast(casts.pieces, casts.day, by=by, key=key)


@router.post("/shipments")
def record_shipment(shipment: Shipment, books: Daily, by: Signed, key: Key = None) -> Entry:
    """Record what left from stock. A delivery that the stock does not cover is cut."""
    return books.ship(shipment.deliveries, by=by, key=key)


@router.post("/breakages")
def record_breakage(breakage: Breakage, books: Daily, by: Signed, key: Key = None) -> Entry:
    """Record pieces that broke before they were fired."""
    return books.breakage(breakage.pieces, breakage.repaired, by=by, key=key)


@router.post("/stocktakes")
def record_stocktake(stocktake: Stocktake, books: Daily, by: Signed, key: Key = None) -> Entry:
    """Reset the counts that are given. Only where the service keeps the books."""
    return books.stocktake(stocktake.counts, stocktake.arrivals, by=by, key=key)


@router.get("/history")
def list_entries(books: Daily, limit: Annotated[int, Query(ge=1, le=10_000)] = 100) -> list[Entry]:
    """Approvals, bookings and all else that was recorded, the newest first."""
    return books.entries(limit)


@router.post("/history/{entry}/undo")
def undo_entry(entry: EntryId, books: Daily, by: Signed) -> Entry:
    """Take back an entry. It stays in the history, marked as undone."""
    return books.undo(entry, by=by)


@router.get("/history/weeks")
def list_weeks(books: Daily) -> list[Week]:
    """The lines that were completed in each week, and how many of them on time."""
    return [Week.model_validate(week) for week in books.weeks()]


@router.get("/history/yields")
def list_yields(books: Daily) -> list[Yield]:
    """Each piece's measured yield beside the stated one."""
    return [Yield.model_validate(row) for row in books.yields()]
