"""The list of jobs, and one job: its progress, and each firing's plan."""

from collections.abc import Sequence
from typing import cast

from fastapi import APIRouter, Request, Response
from markupsafe import Markup

from kilnsolver.plan.model import Plan
from kilnsolver.report import overview_stem
from kilnsolver.report.pages.plans import progress_chart
from kilnsolver.report.wording.words import Words
from kilnui.web.answers import go_to, page
from kilnui.web.forms.posted import Jobs
from kilnui.web.outputs import position_of_link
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
    # The name depends on nothing but each firing's name and start.
    overview = overview_stem(cast(Sequence[Plan], status.plans))
    chart = _chart(client, status, words_for(request))
    return page(request, "jobs/job.html", job=status, overview=overview, chart=chart)


@router.post("/jobs/{job_id}/cancel")
def cancel(job_id: str, client: Jobs) -> Response:
    return go_to(f"/jobs/{client.cancel(job_id).id}")


@router.post("/jobs/{job_id}/approve/{stem}")
def approve(job_id: str, stem: str, client: Jobs, undo: bool = False) -> Response:
    status = client.status(job_id)
    position = position_of_link(status, stem)
    client.approve(job_id, status.plans[position].stem, undo=undo)
    return go_to(f"/jobs/{job_id}#plan-{position}")


def _chart(client: Client, status: Status, say: Words) -> Markup:
    """The search that is running, or else the last one."""
    if status.firing:
        progress = client.progress(status.id)
        return progress_chart(progress.history, progress.bound, say) if progress else Markup()
    plan = client.plan(status.id, status.plans[-1].stem) if status.plans else None
    return progress_chart(plan.search.history, plan.bound, say) if plan and plan.search else Markup()
