"""The command line. Each command imports what it needs when it runs, so that `--help` is quick."""

import atexit
import gc
import signal
import sys
from typing import Annotated

import typer

from kilnsolver.errors import InputError, KilnError
from kilnui.cli.commands import booking, experiments, jobs, planning, plants, promising, service
from kilnui.cli.terminal import describe, on_ending_signals, tell

INTERRUPTED = 130

app = typer.Typer(
    name="kilnsolver",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _commands in (
    (
        planning.schedule,
        planning.plan,
        promising.promise,
        plants.check,
        plants.convert,
        plants.example,
        booking.book,
    ),
    (service.up, service.worker, jobs.submit, jobs.status, jobs.result, jobs.cancel, jobs.approve),
    (service.backup, service.restore),
    (experiments.compare, experiments.calibrate),
    (service.scheduler, service.flower, service.web, service.health),
):
    for _command in _commands:
        app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"kilnsolver {version('kilnsolver')}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Schedules and loading plans for sanitary-ware kilns.

    To start: kilnsolver example plant, then kilnsolver schedule plant
    """


def main(arguments: list[str] | None = None) -> int:
    """Run a command. The exit status is 0 when done, 2 for bad input or usage, and 1 for anything else."""
    # Collecting garbage while numba is imported, and again at exit, would take a fifth of a short run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        # As an exception, a signal lets every command stop what it has started.
        with on_ending_signals(signal.default_int_handler):
            app(arguments, prog_name="kilnsolver")
    except InputError as error:
        for message in error.messages:
            tell(f"error: {message}")
        return 2
    except (KilnError, OSError) as error:
        tell(f"error: {describe(error)}")
        return 1
    except SystemExit as end:
        if end.code == INTERRUPTED:
            tell("Interrupted.")
            return 1
        return int(end.code or 0)
    return 0
