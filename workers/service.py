"""The whole service, and what is checked before any of it starts."""

import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from time import monotonic, sleep

from filelock import FileLock, Timeout

from config.settings import Settings
from kilnsolver.disk import write_files
from kilnsolver.errors import InputError, KilnError
from tasks.address import socket_path
from tasks.client import Client
from tasks.engine.app import App
from tasks.night.request import nightly_options
from tasks.night.steps import duties_of
from workers.server.embedded import embedded_server, is_listening
from workers.supervisor import Part, Supervisor

DATA_FORMAT = b"1\n"
_MARKER = "format"
HANDOVER_SECONDS = 1.0
"""How long the parts of a service that was killed may take to follow it."""


@contextmanager
def service(settings: Settings, web_module: str) -> Iterator[Supervisor]:
    """Start the server, a worker, the scheduler, Flower and the web page. The caller tends them."""
    check_exposure(settings)
    check_scheduler(settings)
    if settings.web_port == settings.flower_port:
        raise InputError(f"settings web_port and flower_port are both {settings.web_port}")
    with ExitStack() as stack:
        stack.enter_context(_only_service(settings.data_dir))
        check_port(settings, "web_port")
        check_port(settings, "flower_port")
        server = None if settings.redis_url else stack.enter_context(embedded_server(settings))
        _report_for_duty(settings)
        supervisor = stack.enter_context(Supervisor())
        supervisor.server = server
        supervisor.parts = [
            Part.python("the worker", settings, "workers", "worker"),
            Part.python("the scheduler", settings, "workers", "scheduler"),
            Part.python("Flower", settings, "workers", "flower"),
            Part.python("the web page", settings, web_module),
        ]
        supervisor.tend()
        yield supervisor


@contextmanager
def maintenance(settings: Settings) -> Iterator[App]:
    """The service's server and data folder. If the service is stopped, its embedded server runs meanwhile."""
    folder = settings.data_dir
    if is_data_folder(folder) and (folder / _MARKER).stat().st_uid != os.getuid():
        raise KilnError(f"{folder} is another user's: run this as the service's user, who must own new files")
    _prepare_folder(folder)
    with ExitStack() as stack:
        if not settings.redis_url and not is_listening(socket_path(folder)):
            stack.enter_context(_only_service(folder))
            server = stack.enter_context(embedded_server(settings))
            # A server that is asked to stop flushes what it was given.
            stack.enter_context(Supervisor()).server = server
        client = stack.enter_context(Client(settings))
        with client.talking():
            yield client.app


def is_data_folder(folder: Path) -> bool:
    return (folder / _MARKER).exists()


def check_exposure(settings: Settings) -> None:
    if not settings.on_loopback and not settings.password:
        raise InputError(f"setting host: other machines can reach {settings.host}, so set KILN_PASSWORD too")


def check_port(settings: Settings, setting: str) -> None:
    port, deadline = getattr(settings, setting), monotonic() + HANDOVER_SECONDS
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    while True:
        try:
            return socket.create_server((settings.host, port), family=family).close()
        except OSError as error:
            if monotonic() > deadline:
                cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
                advice = f"free the port, or choose another with KILN_{setting.upper()}"
                raise KilnError(f"cannot listen on {settings.host} port {port} ({cause}): {advice}") from None
        sleep(0.1)


def answers(settings: Settings, port: int) -> bool:
    """Whether the part on this port accepts a connection from this machine."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
    try:
        socket.create_connection((host, port), timeout=3).close()
    except OSError:
        return False
    return True


def check_scheduler(settings: Settings) -> None:
    """Refuse now what would otherwise fail in the night. A broken plant is not refused: it may be mended."""
    nightly_options(settings, {})
    if settings.plant and not settings.plant.exists():
        raise InputError(f"{settings.plant}: there is no such plant")
    _prepare_folder(settings.data_dir)


def _prepare_folder(folder: Path) -> None:
    try:
        marker = folder / _MARKER
        if not marker.exists():
            write_files(folder, {marker.name: DATA_FORMAT})
        elif marker.read_bytes() != DATA_FORMAT:
            raise KilnError(f"the data folder {folder} needs a later release of kilnsolver")
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise KilnError(f"cannot write to the data folder {folder}: {error.strerror}") from None


@contextmanager
def _only_service(data_dir: Path) -> Iterator[None]:
    """The system releases this lock when its holder dies, so a crash leaves nothing to clean up."""
    try:
        lock = FileLock(data_dir / "lock").acquire(timeout=HANDOVER_SECONDS)
    except Timeout:
        advice = "stop it first, or choose another folder with KILN_DATA_DIR"
        raise KilnError(f"a service is already running in {data_dir}: {advice}") from None
    with lock:
        yield


def _report_for_duty(settings: Settings) -> None:
    """So that a job that ends before the scheduler has started is published all the same."""
    with Client(settings) as client, client.talking():
        client.ping()
        client.app.roster.take_on(duties_of(settings))
