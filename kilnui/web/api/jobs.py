"""Jobs: submitting, following, approving, and their plans and files."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel

from kilnsolver.plan.model import Plan
from kilnui.web.answers import Refusal, download
from kilnui.web.forms.posted import Jobs, Posted
from kilnui.web.forms.submission import Submission
from kilnui.web.outputs import position_of
from tasks.client import Status

_UNKNOWN: dict[int | str, Any] = {404: {"model": Refusal, "description": "No such job, plan or file"}}
_TOO_LARGE: dict[int | str, Any] = {413: {"model": Refusal, "description": "The upload is too large"}}
_FORM = {"requestBody": {"content": {"multipart/form-data": {"schema": Submission.model_json_schema()}}}}

router = APIRouter(
    prefix="/api/jobs",
    responses={
        422: {"model": Refusal, "description": "Bad input"},
        503: {"model": Refusal, "description": "The queue's server cannot be reached"},
    },
    generate_unique_id_function=lambda route: route.name,
)


class Accepted(BaseModel):
    id: str


@router.post("", responses=_TOO_LARGE, openapi_extra=_FORM)
def submit_job(form: Posted, client: Jobs) -> Accepted:
    """Check a plant and queue a job for it. Only `files` is required."""
    return Accepted(id=Submission.parse(form).submit(client))


@router.get("")
def list_jobs(client: Jobs, limit: Annotated[int, Query(ge=1, le=1000)] = 50) -> list[Status]:
    """The latest jobs, the newest first."""
    return client.jobs(limit)


@router.get("/{id}", responses=_UNKNOWN)
def get_job(id: str, client: Jobs) -> Status:
    """A job's state and progress, as `kilnsolver status --json` gives them."""
    return client.status(id)


@router.post("/{id}/cancel", responses=_UNKNOWN)
def cancel_job(id: str, client: Jobs) -> Status:
    """Ask a job to stop. It ends soon after, and keeps the best plan so far."""
    return client.cancel(id)


@router.post("/{id}/approve", responses=_UNKNOWN)
def approve_plans(id: str, client: Jobs, firing: str | None = None, undo: bool = False) -> Status:
    """Approve one firing's plan, or all of the job's, so that nightly runs keep it. `undo` withdraws that."""
    if firing is not None:
        position_of(client.status(id), firing)
    client.approve(id, firing, undo=undo)
    return client.status(id)


@router.get("/{id}/plans/{firing:path}", responses=_UNKNOWN)
def get_plan(id: str, firing: str, client: Jobs) -> Plan:
    """One firing's plan, as soon as it is finished. Where a name recurs, give the plan's `stem`."""
    position_of(client.status(id), firing)
    return client.plan(id, firing)


@router.post("/{id}/replan", responses=_UNKNOWN | _TOO_LARGE, openapi_extra=_FORM)
def replan_firing(id: str, firing: str, form: Posted, client: Jobs) -> Accepted:
    """Queue a job that starts from one of this job's plans. Without `files`, it uses this job's plant."""
    return Accepted(id=Submission.parse(form).replan(client, id, position_of(client.status(id), firing)))


@router.get("/{id}/files", responses=_UNKNOWN)
def list_files(id: str, request: Request) -> list[str]:
    """The names of the job's plans and reports."""
    return sorted(request.app.state.outputs.files(id))


@router.get("/{id}/files/{name}", responses=_UNKNOWN, response_class=Response)
def get_file(id: str, name: str, request: Request) -> Response:
    """One of those files."""
    return download(name, request.app.state.outputs.file(id, name))


@router.get("/{id}/files.zip", responses=_UNKNOWN, response_class=Response)
def get_all_files(id: str, request: Request) -> Response:
    """All of those files in one archive."""
    return download(f"{id}.zip", request.app.state.outputs.zipped(id))
