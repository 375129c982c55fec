"""No set-up: a server and workers for the length of one command, unless there is a service to use."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread
from time import sleep

from config.settings import Settings
from kilnsolver.errors import KilnError
from tasks.address import socket_path
from tasks.client import Client
from workers.server.embedded import MAX_FAILED_STARTS, embedded_server, is_listening
from workers.supervisor import Part, Supervisor


@contextmanager
def connect(settings: Settings, algorithms: Sequence[str] = ("memetic",)) -> Iterator[Client]:
    """A client of `redis_url`, else of the data folder's service, else of a server and workers of its own.

    Those workers have loaded `algorithms` by the time the client is handed over.
    """
    if settings.redis_url or is_listening(socket_path(settings.data_dir)):
        with Client(settings) as client:
            client.ping()
            yield client
        return

    with TemporaryDirectory(prefix="kilnsolver-") as folder, embedded_server(Path(folder)) as server:
        own = settings.model_copy(update={"data_dir": Path(folder)})
        worker = Part.python("the worker", own, "workers", "worker", "--quiet", *algorithms)
        # What the worker leaves in its temporary folder then goes with the rest.
        worker.environment = {**worker.environment, "TMPDIR": folder}
        supervisor = Supervisor()
        supervisor.server, supervisor.parts = server, [worker]
        try:
            supervisor.tend()
            with Client(own) as client:
                _wait_for_worker(client, supervisor, worker)
                with _tending(supervisor):
                    yield client
        finally:
            # Nothing here is worth a graceful stop.
            supervisor.kill()


def _wait_for_worker(client: Client, supervisor: Supervisor, worker: Part) -> None:
    while not client.workers():
        supervisor.tend()
        if worker.quick_deaths >= MAX_FAILED_STARTS:
            raise KilnError("the worker does not start: see its messages above, or try --local")
        sleep(0.02)


@contextmanager
def _tending(supervisor: Supervisor) -> Iterator[None]:
    done = Event()

    def tend() -> None:
        while not done.wait(0.2):
            supervisor.tend()

    thread = Thread(target=tend, name="supervisor", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
