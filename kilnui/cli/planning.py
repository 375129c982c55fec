"""`kilnsolver plan`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from kilnui.cli.request import Flags, options_of, read_request, takes_flags
from kilnui.cli.settings import load_settings
from kilnui.cli.terminal import progress_display, say, stop_requests, tell


@takes_flags
def plan(
    flags: Flags,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the plans go.")] = Path("plans"),
    local: Annotated[bool, typer.Option("--local", help="Use threads in this process, not Celery.")] = False,
) -> None:
    """Plan every firing, and write the plans and reports."""
    from kilnsolver.plan.storage import write_files
    from kilnsolver.report import render
    from kilnsolver.solver import solve

    settings = load_settings(language=flags.language)
    plant, options, spent = read_request(flags, options_of(flags, datetime.now(settings.zone).date()))
    with stop_requests() as stop, progress_display() as show:
        plans = solve(
            plant,
            options,
            spent=spent,
            stop=stop,
            on_progress=lambda f, p: show(f"{f.firing} {p.best}", None),
        )
    write_files(out, render(plant, plans, settings.language))
    for made in plans:
        say(f"{made.firing}: score {made.score:.7f}")
    tell(f"Plans are in {out}")
