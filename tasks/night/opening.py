"""Opening the books between two nights, when the plant's files may have changed since they were read."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from kilnsolver.errors import KilnError
from kilnsolver.options import Options
from kilnsolver.plant.model import Plant
from tasks.books.accounts import Accounts
from tasks.books.history import Tables
from tasks.books.reconciling import take_in
from tasks.client import Client
from tasks.clock import plant_time
from tasks.night.due import fingerprint, read_when_quiet

PATIENCE_SECONDS = 5


@contextmanager
def reading(client: Client) -> Iterator[Tables]:
    if client.approvals.are_here():
        client.approvals.collect()
    with client.approvals.history.reading() as tables:
        yield tables


@contextmanager
def writing(client: Client, keep: bool = True) -> Iterator[Tables]:
    if not client.approvals.are_here():
        folder = client.settings.data_dir
        raise KilnError(f"the books are kept in the scheduler's data folder, and {folder} is another one")
    client.approvals.collect()
    with client.approvals.history.writing(keep) as tables:
        yield tables


def as_last_read(client: Client, tables: Tables) -> Accounts | None:
    basis = tables.basis()
    return Accounts(tables, basis, plant_time(client.settings)) if basis else None


@contextmanager
def with_todays_files(client: Client, keep: bool) -> Iterator[tuple[Tables, Accounts | None]]:
    """Where the files cannot be read now, their last reading stands. Only `keep` changes the history."""
    files = _todays_files(client)
    with writing(client, keep) if keep or files else reading(client) as tables:
        basis = tables.basis()
        if files and (basis is None or basis.files != files):
            mode = basis.mode if basis else client.settings.books
            yield tables, take_in(tables, files, mode, plant_time(client.settings))
        else:
            yield tables, as_last_read(client, tables)


def adopt_plant_of(client: Client, job: str) -> None:
    """A service without a plant of its own keeps books on the one that was last uploaded."""
    with reading(client) as tables:
        if client.settings.plant or tables.runs():
            return
    with suppress(KilnError):
        options, plant = client.options(job), client.plant(job)
        uploaded = plant_time(client.settings, client.status(job).submitted)
        with writing(client) as tables:
            basis, is_replan = tables.basis(), isinstance(options, Options) and options.previous
            if basis is None or (basis.read_at < uploaded and not is_replan):
                take_in(tables, plant, client.settings.books, plant_time(client.settings))


def _todays_files(client: Client) -> Plant | None:
    path = client.settings.plant
    if path is None or not client.approvals.are_here():
        return None
    remembered = client.settings.remembered_mapping
    return _read(path, remembered, frozenset((fingerprint(path) | fingerprint(remembered)).items()))


@lru_cache(maxsize=1)
def _read(path: Path, remembered: Path, _fingerprint: object) -> Plant | None:
    try:
        return read_when_quiet(path, remembered, patience=PATIENCE_SECONDS).plant
    except KilnError:
        return None
