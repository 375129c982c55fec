"""Queued jobs: `submit`, `status`, `result`, `cancel` and `approve`."""

import json
from datetime import datetime
from pathlib import Path
from time import monotonic, sleep
from typing import TYPE_CHECKING, Annotated

import typer

from kilnsolver.errors import InputError, KilnError
from kilnui.cli.request import Flags, options_of, read_request, takes_flags
from kilnui.cli.settings import load_settings
from kilnui.cli.showing import check_folder, counted, deliver, job_line, say_plan
from kilnui.cli.terminal import progress_display, say, say_table, tell

if TYPE_CHECKING:
    from tasks.client import Client, Status

CANCEL_SECONDS = 10
"""How long `cancel` waits to be able to say that the job has ended."""

JobId = Annotated[str, typer.Argument(metavar="JOB", help="The id that submit printed.")]
OutFolder = Annotated[Path, typer.Option(metavar="DIR", help="Where the plans and reports go.")]


@takes_flags
def submit(flags: Flags) -> None:
    """Queue a job on the plant as it is now, and print its id."""
    from tasks.client import Client
    from tasks.status import NO_WORKER

    settings = load_settings(language=flags.language)
    request = read_request(flags, options_of(flags, datetime.now(settings.zone).date()))
    with Client(settings) as client:
        alive = client.workers()
        say(client.submit(request.plant, request.options, flags.plant.resolve().name, spent=request.seconds))
    if not alive:
        tell(f"warning: the job waits, because {NO_WORKER}")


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
    """Write a job's plans and reports."""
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
    """Stop a job. It keeps its best plan so far."""
    with _client() as client:
        found, deadline = client.cancel(job), monotonic() + CANCEL_SECONDS
        while not found.ended and found.workers and monotonic() < deadline:
            sleep(0.1)
            found = client.status(job)
    if found.ended:
        say(f"Job {job} is {found.state}, with {counted(len(found.plans), 'plan')}.")
    else:
        say(f"Job {job} will end with its best plan so far ({job_line(found)}).")


def approve(
    job: JobId,
    firing: Annotated[str | None, typer.Argument(metavar="FIRING", help="Without it, all the job's.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Withdraw the approval.")] = False,
) -> None:
    """Mark a plan as being loaded: nightly runs keep it."""
    with _client() as client:
        for plan in client.approve(job, firing, undo=undo):
            say(f"{plan.firing} at {plan.start:%Y-%m-%d %H:%M} is {'not ' if undo else ''}approved.")


def collect(client: "Client", status: "Status", out: Path) -> None:
    """Write the plans of a job that has ended, also those from before a failure, and then raise that."""
    for warning in status.warnings:
        tell(f"warning: {warning}")
    if status.plans:
        deliver(out, client.files(status.id), status.plans)
    if status.bad_input:
        raise InputError(*status.errors)
    if status.errors:
        raise KilnError(f"job {status.id} failed: {'; '.join(status.errors)}")
    if status.state == "cancelled" and not status.plans:
        raise KilnError(f"job {status.id} was cancelled before it had a plan")


def _client() -> "Client":
    from tasks.client import Client

    return Client(load_settings())


def _say_job(job: "Status") -> None:
    say(
        f"Job {job.id} ({job.name}) is {job.state}, submitted {job.submitted.astimezone():%Y-%m-%d %H:%M:%S}."
    )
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
    say(f"{counted(workers, 'worker process')} alive." if workers else f"note: {client.why_no_worker()}")
    say(f"Server: {server}")
    if next_run:
        say(f"Next nightly run: {next_run:%Y-%m-%d %H:%M %z}")
    rows = [
        [
            job.id,
            job.state,
            f"{job.submitted.astimezone():%Y-%m-%d %H:%M}",
            f"{len(job.plans)} of {job.firings}",
            "" if job.score is None else f"{job.score:.7f}",
            "" if job.gap is None else f"{max(0.0, job.gap):.3%}",
            job.name,
        ]
        for job in jobs
    ]
    say_table(
        [["job", "state", "submitted", "plans", "score", "gap", "name"], *rows] if rows else [["No jobs."]]
    )
