"""`kilnsolver plan`: on threads in this process, or as a job that it waits for."""

import gc
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kilnsolver.errors import KilnError
from kilnui.cli.jobs import OutFolder, collect
from kilnui.cli.request import Flags, Reading, options_of, read_request, takes_flags
from kilnui.cli.settings import load_settings
from kilnui.cli.showing import check_folder, deliver, job_line, search_line
from kilnui.cli.terminal import progress_display, stop_requests, tell

if TYPE_CHECKING:
    from config.settings import Settings
    from kilnsolver.evolution.standing import Progress
    from kilnsolver.plant.model import Firing
    from tasks.client import Client, Status

STOPPING = "Stopping with the best plan so far. Press Ctrl-C again to leave without it."


@takes_flags
def plan(
    flags: Flags,
    out: OutFolder = Path("plans"),
    local: Annotated[bool, typer.Option("--local", help="Use threads in this process, not Celery.")] = False,
) -> None:
    """Plan every firing, and write the plans and reports."""
    settings = load_settings(language=flags.language)
    options = options_of(flags, datetime.now(settings.zone).date())
    check_folder(out)
    request = read_request(flags, options)
    if local:
        _plan_here(request, settings, out)
    else:
        _plan_as_job(request, settings, out, flags.plant.resolve().name)


def _plan_here(request: Reading, settings: "Settings", out: Path) -> None:
    from kilnsolver.course.kinds import is_compiled
    from kilnsolver.report import render
    from kilnsolver.report.findings.firing import walk
    from kilnsolver.solver import solve
    from tasks.store.summary import Summary
    from workers import COMPILING

    plant, options, firings, spent = request
    if not is_compiled(options.algorithm):
        tell(COMPILING)
    # A full collection of all that has been imported would come out of the time limit.
    gc.freeze()
    with stop_requests(STOPPING) as stop, progress_display() as show:

        def on_progress(firing: "Firing", progress: "Progress") -> None:
            position = firings.index(firing)
            share = (position + progress.share_of(options.seconds, options.generations)) / len(firings)
            show(search_line(firing.firing, position, len(firings), progress.best, progress.gap), share)

        plans = solve(plant, options, on_progress=on_progress, stop=stop, spent=spent)
    summaries = [Summary.of(found, plan) for found, plan in walk(plant, plans)]
    deliver(out, render(plant, plans, settings.language), summaries)


def _plan_as_job(request: Reading, settings: "Settings", out: Path, name: str) -> None:
    from workers.temporary import connect

    settings = settings.model_copy(update={"processes": min(settings.processes, request.options.islands)})
    with connect(settings, [request.options.algorithm]) as client:
        job_id = client.submit(request.plant, request.options, name, spent=request.seconds, publish=False)
        try:
            status = _follow(client, job_id)
        except KeyboardInterrupt:
            with suppress(KilnError):
                client.cancel(job_id)
            raise
        collect(client, status, out)


def _follow(client: "Client", job_id: str) -> "Status":
    with stop_requests(STOPPING) as stop, progress_display() as show:

        def on_status(status: "Status") -> None:
            if stop.is_set():
                client.cancel(job_id)
            show(job_line(status), status.progress)

        return client.wait(job_id, on_status)
