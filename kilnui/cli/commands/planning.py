"""`kilnsolver schedule` and `kilnsolver plan`: on threads in this process, or as a job that they wait for."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kilnsolver.errors import KilnError
from kilnui.cli.commands.jobs import OutFolder, collect, raise_failure
from kilnui.cli.request import (
    PlanFlags,
    Request,
    ScheduleFlags,
    plan_options,
    read_request,
    schedule_options,
    takes_flags,
)
from kilnui.cli.settings import load_settings
from kilnui.cli.showing import check_folder, deliver_plans, deliver_schedule, job_line, search_line
from kilnui.cli.terminal import progress_display, stop_requests, tell

if TYPE_CHECKING:
    from config.settings import Settings
    from kilnsolver.course.state import Course
    from kilnsolver.options import Kernels, ScheduleOptions
    from kilnsolver.plan.model import Plan
    from kilnsolver.plan.schedule import Schedule
    from kilnsolver.plant.model import Plant
    from tasks.client import Client, Status

STOPPING = "Stopping with the best result so far. Press Ctrl-C again to leave without it."

Local = Annotated[bool, typer.Option("--local", help="Use threads in this process, not Celery.")]


@takes_flags
def schedule(flags: ScheduleFlags, out: OutFolder = Path("schedule"), local: Local = False) -> None:
    """Schedule two weeks of firings and casting. It keeps order lines on time."""
    from kilnsolver.plan.storage import schedule_files
    from tasks.store.summary import ScheduleSummary

    settings = load_settings(language=flags.language)
    options = schedule_options(flags, local_time(settings).date())
    check_folder(out)
    request = read_request(flags, options)
    made, job_id = find_schedule(request, settings, local)
    if flags.no_reports:
        files = schedule_files(made)
    else:
        from kilnsolver.report import Stamp, render_schedule

        files = render_schedule(request.plant, made, settings.language, Stamp(local_time(settings), job_id))
    deliver_schedule(out, files, ScheduleSummary.of(request.plant, made))


@takes_flags
def plan(flags: PlanFlags, out: OutFolder = Path("plans"), local: Local = False) -> None:
    """Plan the firings one by one, each as well as it can be alone."""
    settings = load_settings(language=flags.language)
    options = plan_options(flags, local_time(settings).date())
    check_folder(out)
    request = read_request(flags, options)
    if local:
        from kilnsolver.report import Stamp, render
        from kilnsolver.report.findings.firing import walk
        from tasks.store.summary import Summary

        plans = _run_here(request)
        summaries = [Summary.of(found, plan) for found, plan in walk(request.plant, plans)]
        stamp, later = Stamp(local_time(settings)), () if options.previous else None
        deliver_plans(out, render(request.plant, plans, settings.language, stamp, later=later), summaries)
    else:
        with _run_as_job(request, settings) as (client, status):
            collect(client, status, out)
            plans = client.plans(status.id)
    _point_to_schedule(request.plant, plans)


def find_schedule(
    request: "Request[ScheduleOptions]", settings: "Settings", local: bool
) -> "tuple[Schedule, str | None]":
    """The schedule, and the job that made it unless that ran on threads. Nothing is written."""
    if local:
        return _run_here(request)[0], None
    with _run_as_job(request, settings) as (client, status):
        raise_failure(status)
        return client.schedule(status.id), status.id


def load_kernels(*kernels: "Kernels") -> None:
    """Start up in this process, before any time limit runs."""
    from kilnsolver.course.kinds import is_compiled, warm_up
    from workers import COMPILING

    if not all(map(is_compiled, kernels)):
        tell(COMPILING)
    for name in kernels:
        warm_up(name)
    # A full collection of all that has been imported would come out of the time limit.
    gc.freeze()


def _run_here(request: Request[Any]) -> list[Any]:
    from kilnsolver.solver import run_here

    load_kernels(*request.options.kernels_for(request.plant))
    with stop_requests(STOPPING) as stop, progress_display() as show:

        def on_epoch(course: "Course") -> None:
            assert course.progress
            firing, progress = course.firing.firing if course.firing else None, course.progress
            line = search_line(firing, course.position, course.searches, progress.best, progress.gap)
            show(line, course.share_done)

        return run_here(request.plant, request.options, on_epoch, stop, request.seconds)


@contextmanager
def _run_as_job(request: Request[Any], settings: "Settings") -> "Iterator[tuple[Client, Status]]":
    """The job once it has ended. A server that was started for it lasts as long as the context."""
    from workers.temporary import connect

    settings = settings.model_copy(update={"processes": min(settings.processes, request.options.islands)})
    with connect(settings, request.options.kernels_for(request.plant)) as client:
        job_id = client.submit(
            request.plant, request.options, request.name, spent=request.seconds, publish=False
        )
        try:
            status = _follow(client, job_id)
        except KeyboardInterrupt:
            with suppress(KilnError):
                client.cancel(job_id)
            raise
        yield client, status


def _follow(client: "Client", job_id: str) -> "Status":
    with stop_requests(STOPPING) as stop, progress_display() as show:

        def on_status(status: "Status") -> None:
            if stop.is_set():
                client.cancel(job_id)
            show(job_line(status), status.progress)

        return client.wait(job_id, on_status)


def _point_to_schedule(plant: "Plant", plans: "Sequence[Plan]") -> None:
    from kilnsolver.plan.lateness import days_late
    from kilnsolver.plan.walk import walked
    from kilnsolver.plant.spelling import counted

    walk = walked(plant, plans[0].start.date(), plans, from_stock=())
    if late := sum(days_late(key.due, day, walk.ready) > 0 for key, day in walk.completes.items()):
        tell(
            f"note: these plans leave {counted(late, 'order line')} late. `plan` takes one firing at a time; "
            "`kilnsolver schedule` looks ahead over all of them."
        )


def local_time(settings: "Settings") -> datetime:
    from tasks.clock import plant_time

    return plant_time(settings)
