"""Jobs: submitting, following, approving, and their plans and files."""

from typing import Annotated

from fastapi import Query, Request, Response

from kilnsolver.plan.model import Plan
from kilnui.web.answers import download
from kilnui.web.api.routing import TOO_LARGE, UNKNOWN, Accepted, Signed, api_router, multipart
from kilnui.web.firings import firing_in
from kilnui.web.forms.posted import Jobs, Posted
from kilnui.web.forms.submission import PlanSubmission
from tasks.client import Status

router = api_router("/api/jobs")


@router.post("", responses=TOO_LARGE, openapi_extra=multipart(PlanSubmission))
def submit_job(form: Posted, client: Jobs) -> Accepted:
    """Check a plant and queue a job that plans its firings one by one. Only `files` is required."""
    return Accepted(id=PlanSubmission.parse(form).submit(client))


@router.get("")
def list_jobs(client: Jobs, limit: Annotated[int, Query(ge=1, le=1000)] = 50) -> list[Status]:
    """The latest jobs, the newest first."""
    return client.jobs(limit)


@router.get("/{id}", responses=UNKNOWN)
def get_job(id: str, client: Jobs) -> Status:
    """A job's state and progress, as `kilnsolver status --json` gives them."""
    return client.status(id)


@router.post("/{id}/cancel", responses=UNKNOWN)
def cancel_job(id: str, client: Jobs) -> Status:
    """Ask a job to stop. It ends soon after, and keeps the best plan so far."""
    return client.cancel(id)


@router.post("/{id}/approve", responses=UNKNOWN)
def approve_plans(id: str, client: Jobs, by: Signed, firing: str | None = None, undo: bool = False) -> Status:
    """Approve one firing's plan, or all of the job's, so that nightly runs keep it. `undo` withdraws that."""
    if firing is not None:
        firing_in(client.status(id), firing)
    client.approve(id, firing, undo=undo, by=by)
    return client.status(id)


@router.get("/{id}/plans/{firing:path}", responses=UNKNOWN)
def get_plan(id: str, firing: str, client: Jobs) -> Plan:
    """One firing's plan, as soon as it is finished. Where a name recurs, give the plan's `stem`."""
    firing_in(client.status(id), firing)
    return client.plan(id, firing)


@router.post("/{id}/replan", responses=UNKNOWN | TOO_LARGE, openapi_extra=multipart(PlanSubmission))
def replan_firing(id: str, firing: str, form: Posted, client: Jobs) -> Accepted:
    """Queue a job that starts from one of this job's plans. Without `files`, it uses this job's plant."""
    plan = firing_in(client.status(id), firing)
    return Accepted(id=PlanSubmission.parse(form).replan(client, id, plan.stem, f"Replan of {plan.firing}"))


@router.get("/{id}/files", responses=UNKNOWN)
def list_files(id: str, request: Request) -> list[str]:
    """The names of the job's plans and reports."""
    return request.app.state.outputs.names(id)


@router.get("/{id}/files/{name:path}", responses=UNKNOWN, response_class=Response)
def get_file(id: str, name: str, request: Request) -> Response:
    """One of those files."""
    return download(name, request.app.state.outputs.file(id, name))


@router.get("/{id}/files.zip", responses=UNKNOWN, response_class=Response)
def get_all_files(id: str, request: Request) -> Response:
    """All of those files in one archive."""
    return download(f"{id}.zip", request.app.state.outputs.zipped(id))
