"""The history: who recorded what, the lines shipped on time, and the measured yields."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from kilnui.web.answers import go_to, page
from kilnui.web.forms.posted import Daily, EntryId, Posted
from kilnui.web.visitor import signature

MOST_LISTED = 10_000

router = APIRouter()


@router.get("/history")
def history(
    request: Request, books: Daily, limit: Annotated[int, Query(ge=1, le=MOST_LISTED)] = 30
) -> Response:
    entries = books.entries(limit + 1)
    return page(
        request,
        "books/history.html",
        entries=entries[:limit],
        more=min(4 * limit, MOST_LISTED) if len(entries) > limit and limit < MOST_LISTED else None,
        mode=books.mode,
        weeks=books.weeks(),
        yields=sorted(books.yields(), key=lambda row: row.measured - row.stated),
    )


@router.get("/history/{entry_id}")
def entry(request: Request, entry_id: EntryId, books: Daily) -> Response:
    return page(request, "books/entry.html", entry=books.entry(entry_id))


@router.post("/history/{entry_id}/undo")
def undo(request: Request, entry_id: EntryId, form: Posted, books: Daily) -> Response:
    books.undo(entry_id, by=signature(request, form.get("by")))
    return go_to(request, f"/history/{entry_id}")
