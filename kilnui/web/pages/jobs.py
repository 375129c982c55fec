"""The list of jobs, and one job: its progress, and each firing's plan."""

from fastapi import APIRouter, Request, Response
from markupsafe import Markup

from kilnsolver.report.pages.chart import progress_chart
from kilnsolver.report.wording.words import Words
from kilnui.web.answers import go_to, page
from kilnui.web.forms.posted import Jobs
from kilnui.web.outputs import firing_linked, firings_of, overview_of
from kilnui.web.visitor import words_for
from tasks.client import Client, Status

LISTED = 100

router = APIRouter()


@router.get("/jobs")
def job_list(request: Request, client: Jobs) -> Response:
    return page(request, "jobs/list.html", jobs=client.jobs(LISTED))


@router.get("/jobs/{job_id}")
def job(request: Request, job_id: str, client: Jobs) -> Response:
    status = client.status(job_id)
    chart = _chart(client, status, words_for(request))
    return page(request, "jobs/job.html", job=status, overview=overview_of(status), chart=chart)


@router.post("/jobs/{job_id}/cancel")
def cancel(job_id: str, client: Jobs) -> Response:
    return go_to(f"/jobs/{client.cancel(job_id).id}")


@router.post("/jobs/{job_id}/approve/{stem:path}")
def approve(job_id: str, stem: str, client: Jobs, undo: bool = False) -> Response:
    status = client.status(job_id)
    plan = firing_linked(status, stem)
    client.approve(job_id, plan.stem, undo=undo)
    return go_to(f"/jobs/{job_id}#plan-{firings_of(status).index(plan)}")


def _chart(client: Client, status: Status, say: Words) -> Markup:
    """The search that is running, or else the last one."""
    if not status.ended and (progress := client.progress(status.id)):
        return progress_chart(progress.history, progress.bound, say)
    if status.firing or not firings_of(status):
        return Markup()
    last = client.schedule(status.id) if status.schedule else client.plan(status.id, status.plans[-1].stem)
    return progress_chart(last.search.history, last.bound, say) if last.search else Markup()
