"""Home: today's work."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData

from kilnsolver.report.findings.schedule.report import Fate, ScheduleReport
from kilnui.web.answers import go_to, page
from kilnui.web.firings import overview_of
from kilnui.web.forms.posted import Daily, Jobs, Posted
from kilnui.web.pages.new import DEFAULTS
from kilnui.web.visitor import name_of, signature, words_for
from tasks.client import Client, ServerError, Status
from tasks.clock import plant_time
from tasks.daily import Books
from tasks.night.today import Load
from tasks.status import NO_WORKER, STILL_COMPILING

LISTED_JOBS, SEARCHED_JOBS = 5, 30
FEWEST_AHEAD = 3
TIME_TO_APPROVE = timedelta(days=1)
"""A load that starts within this time is about to be put on the cars."""

router = APIRouter()


@router.get("/")
def home(request: Request, client: Jobs, books: Daily) -> Response:
    today, service = books.today(), _service(client)
    current = client.status(today.job) if today.job else None
    approve_before = today.now + TIME_TO_APPROVE
    coming = [load for load in today.firings if load not in today.to_book]
    begun, soon = (sum(load.start <= end for load in coming) for end in (today.now, approve_before))
    shown = coming[: max(soon, begun + FEWEST_AHEAD)]
    return page(
        request,
        "home/home.html",
        today=today,
        mode=books.mode,
        current=current,
        overview=overview_of(current) if current else None,
        loads=shown,
        later=len(coming) - len(shown),
        approve_before=approve_before,
        replans=_replans(client, shown, service["jobs"]),
        late=_late_lines(client, current.id) if current and current.schedule else None,
        form=FormData(),
        defaults=DEFAULTS,
        **service | {"jobs": service["jobs"][:LISTED_JOBS]},
    )


@router.post("/plan-now")
def plan_now(request: Request, client: Jobs, books: Daily) -> Response:
    say, by = words_for(request), name_of(request)
    name = say("home.planned_by" if by else "home.planned", by=by, at=plant_time(client.settings))
    # The sheets stay in the crew's language, whoever presses the button.
    return go_to(request, f"/jobs/{books.plan_now(by, name=name)}")


@router.get("/name")
def ask_name(request: Request) -> Response:
    return page(request, "name.html")


@router.post("/name")
def give_name(request: Request, form: Posted) -> Response:
    signature(request, form.get("by"))
    return go_to(request, "/")


def _service(client: Client) -> dict[str, Any]:
    try:
        jobs, next_run = client.jobs(SEARCHED_JOBS), client.next_run()
        idle = None if client.workers() else client.why_no_worker()
    except ServerError as error:
        # The plans and the books are files, so the crew can still have them.
        jobs, next_run, idle = [], None, str(error)
    return {
        "jobs": jobs,
        "next_run": next_run,
        "no_worker": idle == NO_WORKER,
        "compiling": idle == STILL_COMPILING,
        "outage": None if idle in (NO_WORKER, STILL_COMPILING) else idle,
    }


def _replans(
    client: Client, loads: Sequence[Load], jobs: Sequence[Status]
) -> dict[tuple[str, datetime], Status]:
    """Each firing's newest replan, if it came after the load that counts was planned and approved."""
    order = {job.id: age for age, job in enumerate(jobs)}
    waiting = {}
    for load in (load for load in loads if not load.booking):
        for job in jobs[: order.get(load.job)]:
            plan = job.plans[0] if job.state == "done" and job.kind == "plans" and job.plans else None
            if plan and plan.changes is not None and (plan.firing, plan.start) == (load.firing, load.start):
                if not load.approval or load.approval.at < plant_time(client.settings, job.submitted):
                    waiting[load.firing, load.start] = job
                break
    return waiting


@lru_cache(maxsize=1)
def _late_lines(client: Client, job_id: str) -> list[Fate] | None:
    """Those of the current schedule. Finding their reasons takes too long to do it for every visitor."""
    current = Books(client).current()
    return ScheduleReport(*current[1:]).late if current else None
