"""No set-up: a server and workers for the length of one command, unless there is a service to use."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread
from time import sleep

from redis import RedisError

from config.settings import Settings
from kilnsolver.errors import KilnError
from tasks.address import socket_path
from tasks.client import Client
from workers.server.embedded import embedded_server, is_listening
from workers.supervisor import MAX_FAILED_STARTS, Part, Supervisor

NO_START = "the worker does not start: see its messages above, or try --local"


def has_service(settings: Settings) -> bool:
    return bool(settings.redis_url) or is_listening(socket_path(settings.data_dir))


@contextmanager
def connect(settings: Settings, algorithms: Sequence[str] = ("memetic",)) -> Iterator[Client]:
    """A client of `redis_url`, else of the data folder's service, else of a server and workers of its own.

    Those workers have loaded `algorithms` by the time the client is handed over.
    """
    if has_service(settings):
        with Client(settings) as client:
            client.ping()
            yield client
        return

    with TemporaryDirectory(prefix="kilnsolver-") as folder, ExitStack() as stack:
        own = settings.model_copy(update={"data_dir": Path(folder)})
        server = stack.enter_context(embedded_server(own))
        worker = Part.python("the worker", own, "workers", "worker", "--quiet", *algorithms)
        # What the worker leaves in its temporary folder then goes with the rest.
        worker.environment = {**worker.environment, "TMPDIR": folder}
        supervisor = Supervisor()
        supervisor.server, supervisor.parts = server, [worker]
        try:
            supervisor.tend()
            with Client(own) as client:
                _wait_for_worker(client, supervisor, worker)
                with _tending(client, supervisor, worker):
                    yield client
        finally:
            # Nothing here is worth a graceful stop.
            supervisor.kill()


def _wait_for_worker(client: Client, supervisor: Supervisor, worker: Part) -> None:
    while not client.workers():
        supervisor.tend()
        if worker.deaths >= MAX_FAILED_STARTS:
            raise KilnError(NO_START)
        sleep(0.02)


@contextmanager
def _tending(client: Client, supervisor: Supervisor, worker: Part) -> Iterator[None]:
    done = Event()

    def tend() -> None:
        while not done.wait(0.2):
            supervisor.tend()
            # No other worker will ever come to this server.
            if worker.quick_deaths >= MAX_FAILED_STARTS:
                with suppress(RedisError):
                    for job in client.app.store.open_jobs():
                        client.app.store.give_up(job.id, KilnError(NO_START))

    thread = Thread(target=tend, name="supervisor", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
