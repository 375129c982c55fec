"""Schedules. Their jobs are followed like any other."""

from starlette.exceptions import HTTPException

from kilnsolver.plan.schedule import Schedule
from kilnui.web.api.routing import TOO_LARGE, UNKNOWN, Accepted, api_router, multipart
from kilnui.web.forms.posted import Jobs, Posted
from kilnui.web.forms.submission import ScheduleSubmission

router = api_router("/api")


@router.post("/schedules", responses=TOO_LARGE, openapi_extra=multipart(ScheduleSubmission))
def submit_schedule(form: Posted, client: Jobs) -> Accepted:
    """Check a plant and queue a job that schedules its firings and casting. Only `files` is required."""
    return Accepted(id=ScheduleSubmission.parse(form).submit(client))


@router.get("/jobs/{id}/schedule", responses=UNKNOWN)
def get_schedule(id: str, client: Jobs) -> Schedule:
    """The job's schedule. Unlike `schedule.json`, it holds the plans themselves."""
    if (status := client.status(id)).schedule is None:
        cause = f"it is {status.state}" if status.kind == "schedule" else "it plans firing by firing"
        raise HTTPException(404, f"job {id} has no schedule: {cause}")
    return client.schedule(id)
