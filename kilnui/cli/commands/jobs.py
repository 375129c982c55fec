"""Queued jobs: `submit`, `status`, `result`, `cancel` and `approve`."""

import json
from getpass import getuser
from pathlib import Path
from time import monotonic, sleep
from typing import TYPE_CHECKING, Annotated

import typer

from kilnsolver.errors import InputError, KilnError
from kilnsolver.plant.spelling import counted
from kilnui.cli.request import JobFlags, PlanFlags, plan_options, read_request, schedule_options, takes_flags
from kilnui.cli.settings import load_settings
from kilnui.cli.showing import check_folder, deliver_plans, deliver_schedule, job_line, say_plan, say_schedule
from kilnui.cli.terminal import progress_display, say, say_table, tell

if TYPE_CHECKING:
    from tasks.client import Client, Status
    from tasks.status import Planned

CANCEL_SECONDS = 10
"""How long `cancel` waits to be able to say that the job has ended."""

JobId = Annotated[str, typer.Argument(metavar="JOB", help="The id that submit printed.")]
OutFolder = Annotated[Path, typer.Option(metavar="DIR", help="Where the plans and reports go.")]


@takes_flags
def submit(flags: JobFlags) -> None:
    """Queue a job on the plant as it is now, and print its id."""
    from tasks.client import Client
    from tasks.clock import plant_time
    from tasks.daily import Books

    settings = load_settings(language=flags.language)
    with Client(settings) as client:
        if flags.current:
            wishes, alive = flags.wishes(), client.workers()
            say(Books(client).plan_now(_user(), options=wishes))
        else:
            own, today = flags.narrowed(), plant_time(settings).date()
            options = plan_options(own, today) if isinstance(own, PlanFlags) else schedule_options(own, today)
            request = read_request(own, options)
            alive, reports = client.workers(), not flags.no_reports
            say(client.submit(request.plant, options, request.name, spent=request.seconds, reports=reports))
        if not alive:
            tell(f"warning: the job waits, because {client.why_no_worker()}")


def status(
    job: Annotated[str | None, typer.Argument(metavar="JOB", help="Without it, the latest jobs.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show a job's state and progress, or the service's."""
    with _client() as client:
        if job is None:
            _say_service(client, as_json)
        elif as_json:
            print(json.dumps(client.status(job).model_dump(mode="json"), indent=1))
        else:
            _say_job(client.status(job))


def result(
    job: JobId,
    wait: Annotated[bool, typer.Option("--wait", help="Wait for the job to end.")] = False,
    out: OutFolder = Path("plans"),
) -> None:
    """Write a job's schedule or plans, and the reports."""
    check_folder(out)
    with _client() as client:
        if wait:
            with progress_display() as show:
                found = client.wait(job, lambda status: show(job_line(status), status.progress))
        else:
            found = client.status(job)
        if not found.ended:
            raise KilnError(f"job {job} is still {found.state}: add --wait to wait for it")
        collect(client, found, out)


def cancel(job: JobId) -> None:
    """Stop a job. It keeps its best result so far."""
    with _client() as client:
        found, deadline = client.cancel(job), monotonic() + CANCEL_SECONDS
        while not found.ended and found.workers and monotonic() < deadline:
            sleep(0.1)
            found = client.status(job)
    if found.ended:
        kept = "its schedule" if found.schedule else counted(len(found.plans), "plan")
        say(f"Job {job} is {found.state}, with {kept}.")
    else:
        say(f"Job {job} will end with its best result so far ({job_line(found)}).")


def approve(
    job: JobId,
    firing: Annotated[str | None, typer.Argument(metavar="FIRING", help="Without it, all the job's.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Withdraw the approval.")] = False,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="Who approves. Default: your login.")] = None,
) -> None:
    """Mark a plan as being loaded: nightly runs keep it."""
    with _client() as client:
        for plan in client.approve(job, firing, undo=undo, by=by or _user()):
            say(f"{plan.firing} at {plan.start:%Y-%m-%d %H:%M} is {'not ' if undo else ''}approved.")


def collect(client: "Client", status: "Status", out: Path) -> None:
    """Write the result of a job that has ended, also the plans from before a failure, and then raise that."""
    for warning in status.warnings:
        tell(f"warning: {warning}")
    if status.schedule:
        deliver_schedule(out, client.files(status.id), status.schedule)
    elif status.plans:
        deliver_plans(out, client.files(status.id), status.plans)
    raise_failure(status)


def raise_failure(status: "Status") -> None:
    """Raise unless the job has ended with something to show, and no error."""
    if status.bad_input:
        raise InputError(*status.errors)
    if status.errors:
        raise KilnError(f"job {status.id} failed: {'; '.join(status.errors)}")
    if status.state == "cancelled" and not (status.plans or status.schedule):
        raise KilnError(f"job {status.id} was cancelled before it had a plan")


def _user() -> str:
    try:
        return getuser()
    except (KeyError, OSError):
        return ""


def _client() -> "Client":
    from tasks.client import Client

    return Client(load_settings())


def _say_job(job: "Status") -> None:
    say(
        f"Job {job.id} ({job.name}) is {job.state}, submitted {job.submitted.astimezone():%Y-%m-%d %H:%M:%S}."
    )
    if job.schedule:
        say_schedule(job.schedule)
        say_table([["firing", "kiln", "start", "pieces", ""], *map(_firing_row, job.plans + job.later)])
    else:
        for plan in job.plans:
            say_plan(plan, ", approved" if plan.approved else "")
    if job.state == "running":
        say(f"{job.progress:.0%} done. {job_line(job.model_copy(update={'note': None}))}")
    for label, lines in (("note", [job.note]), ("warning", job.warnings), ("error", job.errors)):
        for line in filter(None, lines):
            say(f"{label}: {line}")
    if job.folder:
        say(f"Published in {job.folder}")


def _say_service(client: "Client", as_json: bool) -> None:
    jobs, workers, next_run, server = client.jobs(), client.workers(), client.next_run(), client.server()
    if as_json:
        listed = [job.model_dump(mode="json") for job in jobs]
        service = {"workers": workers, "next_run": next_run and next_run.isoformat()}
        print(json.dumps(service | {"server": server._asdict(), "jobs": listed}, indent=1))
        return
    alive = f"{workers} worker process{'' if workers == 1 else 'es'} alive."
    say(alive if workers else f"note: {client.why_no_worker()}")
    say(f"Server: {server}")
    if next_run:
        say(f"Next nightly run: {next_run:%Y-%m-%d %H:%M %z}")
    rows = [
        [
            job.id,
            job.state,
            f"{job.submitted.astimezone():%Y-%m-%d %H:%M}",
            _outcome(job),
            job.name,
        ]
        for job in jobs
    ]
    say_table([["job", "state", "submitted", "result", "name"], *rows] if rows else [["No jobs."]])


def _firing_row(plan: "Planned") -> list[str]:
    start, state = f"{plan.start:%a %Y-%m-%d %H:%M}", "approved" if plan.approved else ""
    return [plan.firing, plan.kiln, start, f"{plan.pieces:,}", state]


def _outcome(job: "Status") -> str:
    if job.schedule:
        return f"schedule, {job.schedule.lines.late:,} of {counted(job.schedule.lines.lines, 'line')} late"
    return "schedule" if job.kind == "schedule" else f"{len(job.plans)} of {counted(job.firings, 'plan')}"
