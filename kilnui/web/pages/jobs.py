"""The list of jobs, and one job: its progress, and each firing's plan."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from markupsafe import Markup

from kilnsolver.report.pages.chart import progress_chart
from kilnsolver.report.wording.words import Words
from kilnui.web.answers import go_to, page
from kilnui.web.firings import firing_linked, firings_of, overview_of
from kilnui.web.forms.posted import Daily, Jobs, Posted
from kilnui.web.visitor import signature, words_for
from tasks.client import Client, Status
from tasks.clock import plant_time

LISTED = 100

router = APIRouter()


@router.get("/jobs")
def job_list(request: Request, client: Jobs) -> Response:
    return page(request, "jobs/list.html", jobs=client.jobs(LISTED))


@router.get("/jobs/{job_id}")
def job(request: Request, job_id: str, client: Jobs, books: Daily) -> Response:
    status = client.status(job_id)
    chart = _chart(client, status, words_for(request))
    now = plant_time(client.settings)
    # Only these can have a name or a booking to show.
    begun = {p.stem: (p.firing, p.start) for p in firings_of(status) if p.approved or p.start <= now}
    loads = dict(zip(begun, books.all_counting(list(begun.values())), strict=True))
    return page(request, "jobs/job.html", job=status, overview=overview_of(status), chart=chart, loads=loads)


@router.post("/jobs/{job_id}/cancel")
def cancel(request: Request, job_id: str, client: Jobs) -> Response:
    return go_to(request, f"/jobs/{client.cancel(job_id).id}")


@router.post("/jobs/{job_id}/approve/{stem:path}")
def approve(
    request: Request,
    job_id: str,
    stem: str,
    form: Posted,
    client: Jobs,
    undo: bool = False,
    home: bool = False,
) -> Response:
    status = client.status(job_id)
    plan = firing_linked(status, stem)
    client.approve(job_id, plan.stem, undo=undo, by=signature(request, form.get("by")))
    return go_to(request, "/" if home else f"/jobs/{job_id}#plan-{firings_of(status).index(plan)}")


def _chart(client: Client, status: Status, say: Words) -> Markup:
    """The search that is running, or else the last one."""
    measure: Literal["cost", "score"] = "cost" if status.kind == "schedule" else "score"
    if not status.ended and (progress := client.progress(status.id)):
        return progress_chart(progress.history, progress.bound, say, measure)
    if status.firing or not firings_of(status):
        return Markup()
    last = client.schedule(status.id) if status.schedule else client.plan(status.id, status.plans[-1].stem)
    return progress_chart(last.search.history, last.bound, say, measure) if last.search else Markup()
