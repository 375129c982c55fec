"""The service: `up`, `worker`, `scheduler`, `flower`, `web`, `health`, `backup`, `restore`."""

import os
import socket
import sys
from datetime import datetime
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from kilnsolver.errors import InputError, KilnError
from kilnui.cli.settings import load_settings
from kilnui.cli.terminal import say, stop_requests, tell

if TYPE_CHECKING:
    from config.settings import Settings

WEB_MODULE = "kilnui.web"
TEND_SECONDS = 0.1
START_SECONDS = 15
"""How long `up` holds back its addresses, so that they work when they are shown."""

NightlyPlant = Annotated[Path | None, typer.Argument(metavar="PLANT", help="Plan this plant every night.")]
Processes = Annotated[
    int | None, typer.Option("--processes", "--concurrency", metavar="N", help="Default: one per core.")
]


def up(plant: NightlyPlant = None, processes: Processes = None) -> None:
    """Run the service. With PLANT, plan it every night."""
    from workers.service import answers, service

    settings = _begin("up", plant=plant, processes=processes)
    with stop_requests("Stopping.") as stop, service(settings, WEB_MODULE) as supervisor:
        announced, deadline = False, monotonic() + START_SECONDS
        while not stop.wait(TEND_SECONDS):
            supervisor.tend()
            ports = (settings.web_port, settings.flower_port)
            if not announced and (monotonic() > deadline or all(answers(settings, port) for port in ports)):
                _say_where(settings)
                announced = True


def worker(processes: Processes = None) -> None:
    """Add a worker, on this or another machine."""
    settings = _begin("worker", processes=processes)
    _require_server(settings)
    from workers.worker import run_worker

    raise typer.Exit(run_worker(settings))


def scheduler(plant: NightlyPlant = None) -> None:
    """Run only the scheduler, which publishes jobs and starts nights."""
    from workers.scheduler import run_scheduler
    from workers.service import check_scheduler

    settings = _begin("scheduler", plant=plant)
    check_scheduler(settings)
    _require_server(settings)
    raise typer.Exit(run_scheduler(settings))


def flower() -> None:
    """Run only Flower, the monitor."""
    from workers.monitor import run_flower

    raise typer.Exit(run_flower(_begin_listening("flower")))


def web() -> None:
    """Run only the web page and the HTTP API."""
    _begin_listening("web")
    os.execv(sys.executable, [sys.executable, "-P", "-m", WEB_MODULE])


def health(
    part: Annotated[Literal["worker", "scheduler", "flower", "web"], typer.Argument(metavar="PART")],
) -> None:
    """Exit with 0 if this machine's worker, scheduler, flower or web is alive."""
    from tasks.client import Client
    from workers.service import answers

    settings = load_settings()
    if part in ("flower", "web"):
        alive = answers(settings, getattr(settings, f"{part}_port"))
    else:
        with Client(settings) as client, client.talking():
            members = client.app.roster.members()
        alive = any(one.role == part and one.name.endswith(f"@{socket.gethostname()}") for one in members)
    if not alive:
        raise KilnError(f"no {part} is alive on this machine")
    say(f"The {part} is alive.")


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A zip file, or a folder for a dated one.")],
) -> None:
    """Save the history, the plans, the jobs and the settings. The service may be running."""
    from tasks.backup import back_up
    from workers.service import is_data_folder, maintenance

    settings = load_settings()
    if not is_data_folder(settings.data_dir):
        raise InputError(f"no service has ever run in {settings.data_dir}: set KILN_DATA_DIR to its folder")
    if file.is_dir():
        file /= f"kilnsolver-{datetime.now(settings.zone):%Y%m%d-%H%M%S}.zip"
    with maintenance(settings) as app:
        back_up(settings.data_dir, app.redis, file)
    say(f"Saved {settings.data_dir} in {file} ({file.stat().st_size / 1e6:.1f} MB).")


def restore(file: Annotated[Path, typer.Argument(metavar="FILE", help="A file from `backup`.")]) -> None:
    """Go back to a backup, and keep what it replaces. The service may be running."""
    from tasks import backup as backups
    from workers.service import maintenance

    settings = load_settings()
    with maintenance(settings) as app:
        manifest, replaced = backups.restore(settings.data_dir, app.redis, app.store, file)
    say(f"Restored {settings.data_dir} to {manifest.made.astimezone(settings.zone):%Y-%m-%d %H:%M %Z}.")
    say(f"What it held before is in {replaced}, which can be restored in turn.")
    if (aside := settings.data_dir / backups.SETTINGS_ASIDE).exists():
        tell(f"note: the backup's settings are not in use. To use them, rename {aside} to settings.toml")


def _begin(part: str, **overrides: object) -> "Settings":
    from workers.logs import start_logging

    settings = load_settings(**overrides)
    start_logging(part, settings)
    return settings


def _begin_listening(part: str) -> "Settings":
    from workers.service import check_exposure, check_port

    settings = _begin(part)
    check_exposure(settings)
    check_port(settings, f"{part}_port")
    return settings


def _require_server(settings: "Settings") -> None:
    """A wrong address or password is refused at the start. A later outage is waited out."""
    from tasks.client import Client

    with Client(settings) as client:
        client.ping()


def _say_where(settings: "Settings") -> None:
    from tasks.address import public_address, server_url
    from tasks.store.archive import LATEST, Archive

    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    nightly = f"{settings.plant}, at {settings.nightly_at:%H:%M} {settings.zone}" if settings.plant else "off"
    say(f"Web page   http://{host}:{settings.web_port}")
    say(f"Flower     http://{host}:{settings.flower_port}")
    say(f"Server     {public_address(server_url(settings))}")
    say(f"Workers    {settings.processes}")
    say(f"Nightly    {nightly}")
    say(f"Data       {settings.data_dir}")
    if settings.plant:
        say(f"Plans      {Archive(settings.data_dir).nights / LATEST}")
