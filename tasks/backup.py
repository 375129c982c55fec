"""A backup: one zip file that holds the data folder and the server's keys, made while the service runs.

    backup.json   the format, the time, and the link `plans/latest`
    server.jsonl  the jobs in Redis, one key a line
    data/         the history, the settings, and the folders of the nights and jobs

Each part refers only to those that are copied after it: jobs to the history, and the history to folders.
"""

import os
import shutil
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from time import monotonic, sleep
from typing import Any, Literal
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from config.settings import FILE_NAME as SETTINGS
from kilnsolver.errors import InputError, KilnError
from tasks.books.history import FILE_NAME as HISTORY
from tasks.books.history import History
from tasks.store.archive import LATEST, Archive
from tasks.store.job import now
from tasks.store.jobs import Store
from tasks.store.snapshot import Key, read_keys, replace_keys

SETTINGS_ASIDE = "settings.restored.toml"
REPLACED = "replaced"
"""The folder that keeps what each restore has replaced."""
_FOLDERS = ("plans", "jobs")
_FILES = ("mapping.toml",)
_MANIFEST, _KEYS, _DATA = "backup.json", "server.jsonl", "data"
_BUSY_SECONDS = 30


class Manifest(BaseModel):
    format: Literal[1] = 1
    release: str
    made: AwareDatetime
    latest: str | None = Field(pattern=r"^\d{4}-\d\d-\d\d$")


def back_up(data_dir: Path, redis: Any, target: Path) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it: settings may hold passwords."""
    if target.exists():
        try:
            with _opened(target):
                pass
        except InputError:
            raise InputError(f"{target} exists and is not a backup: choose another name") from None
    target.parent.mkdir(parents=True, exist_ok=True)
    with (
        TemporaryDirectory(dir=target.parent, prefix=".", suffix=".part") as aside,
        NamedTemporaryFile(dir=aside, delete=False) as draft,
    ):
        with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as backup:
            manifest = _write(backup, data_dir, redis, Path(aside))
        draft.flush()
        os.fsync(draft.fileno())
        Path(draft.name).replace(target)
    return manifest


def restore(data_dir: Path, redis: Any, store: Store, source: Path) -> tuple[Manifest, Path]:
    """Nothing changes before the whole backup has been read, and the present state saved. Returns where."""
    with _opened(source) as (backup, manifest), TemporaryDirectory(".part", ".", data_dir) as aside:
        keys, unpacked = _unpack(backup, manifest, Path(aside))
        replaced = data_dir / REPLACED / f"{datetime.now():%Y%m%d-%H%M%S-%f}.zip"
        if _is_damaged(data_dir / HISTORY):
            replaced.parent.mkdir(exist_ok=True)
            (data_dir / HISTORY).rename(replaced.with_suffix(".damaged.sqlite"))
        back_up(data_dir, redis, replaced)
        _stop_jobs(store)
        for name in (*_FOLDERS, *_FILES):
            for old, new in ((data_dir / name, Path(aside) / name), (unpacked / name, data_dir / name)):
                if old.exists():
                    old.rename(new)
        if (unpacked / HISTORY).exists() or (data_dir / HISTORY).exists():
            _copy_database(unpacked / HISTORY, data_dir / HISTORY)
        _restore_settings(unpacked / SETTINGS, data_dir)
        replace_keys(redis, keys)
    for job in store.open_jobs():
        # It was published while the backup was made. A second search might not match its folder.
        if not job.ended and job.stage != "publish" and Archive(data_dir).is_published(job.id):
            store.forget(job.id)
    return manifest, replaced


def _write(backup: ZipFile, data_dir: Path, redis: Any, aside: Path) -> Manifest:
    with backup.open(_KEYS, "w", force_zip64=True) as lines:
        lines.writelines(f"{key.model_dump_json()}\n".encode() for key in read_keys(redis))
    if (data_dir / HISTORY).exists():
        _copy_database(data_dir / HISTORY, aside / HISTORY)
        if _is_damaged(aside / HISTORY):
            raise KilnError(f"{data_dir / HISTORY} is damaged: restore an earlier backup")
        backup.write(aside / HISTORY, f"{_DATA}/{HISTORY}")
    link = Archive(data_dir).nights / LATEST
    latest = link.readlink().name if link.is_symlink() else None
    folders = [folder for name in _FOLDERS for folder in (data_dir / name).glob("[!.]*") if folder != link]
    for top in (*(data_dir / name for name in (SETTINGS, *_FILES)), *sorted(folders)):
        # A job's folder may expire meanwhile.
        with suppress(FileNotFoundError):
            for path in filter(Path.is_file, (top, *sorted(top.rglob("*")))):
                backup.write(path, f"{_DATA}/{path.relative_to(data_dir)}")
    manifest = Manifest(release=version("kilnsolver"), made=now(), latest=latest)
    backup.writestr(_MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


@contextmanager
def _opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    try:
        backup = ZipFile(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except BadZipFile:
        raise InputError(f"{path} is not a backup of kilnsolver, or is cut short") from None
    with backup:
        try:
            with backup.open(_MANIFEST) as file:
                manifest = Manifest.model_validate_json(file.read(10_000))
        except (KeyError, BadZipFile, zlib.error):
            raise InputError(f"{path} is not a backup of kilnsolver") from None
        except ValidationError:
            raise InputError(f"{path} is damaged, or needs a later release of kilnsolver") from None
        yield backup, manifest


def _unpack(backup: ZipFile, manifest: Manifest, aside: Path) -> tuple[list[Key], Path]:
    needed, free = sum(member.file_size for member in backup.infolist()), shutil.disk_usage(aside).free
    if needed > free:
        raise KilnError(f"{backup.filename} needs {needed // 10**6} MB, and the disk has {free // 10**6} MB")
    unpacked, damaged = aside / _DATA, InputError(f"{backup.filename} is damaged, so nothing was restored")
    try:
        # zipfile keeps every name within the folder, makes no links, and checks each file's sum.
        backup.extractall(aside, [name for name in backup.namelist() if name.startswith(f"{_DATA}/")])
        with backup.open(_KEYS) as lines:
            keys = [Key.model_validate_json(line) for line in lines]
    except (BadZipFile, zlib.error, EOFError, KeyError, ValidationError):
        raise damaged from None
    nights = Archive(unpacked).nights
    if _is_damaged(unpacked / HISTORY) or (manifest.latest and not (nights / manifest.latest).is_dir()):
        raise damaged
    # This refuses a history of a later format.
    History(unpacked).identity()
    if manifest.latest:
        (nights / LATEST).symlink_to(manifest.latest, target_is_directory=True)
    return keys, unpacked


def _stop_jobs(store: Store) -> None:
    """A step that is still running could publish into the restored folders."""
    jobs = [job for job in store.open_jobs() if not job.ended]
    for job in jobs:
        store.forget(job.id)
    deadline = monotonic() + _BUSY_SECONDS
    while store.leased([step for job in jobs for step in job.open_steps]) and monotonic() < deadline:
        sleep(0.1)


def _restore_settings(saved: Path, data_dir: Path) -> None:
    """A restore that is only a trial must not point this folder at the plant's real server or webhook."""
    present = data_dir / SETTINGS
    (data_dir / SETTINGS_ASIDE).unlink(missing_ok=True)
    if not saved.exists() or (present.exists() and present.read_bytes() == saved.read_bytes()):
        return
    saved.chmod(0o600)
    reaches_out = any(b"_url" in line.partition(b"#")[0] for line in saved.read_bytes().splitlines())
    saved.rename(data_dir / SETTINGS_ASIDE if present.exists() or reaches_out else present)


def _copy_database(source: Path, target: Path) -> None:
    """SQLite's own way, which is safe while others read and write either file."""
    deadline = monotonic() + _BUSY_SECONDS

    def give_up_in_time(status: int, *_: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED) and monotonic() > deadline:
            raise sqlite3.OperationalError("another program keeps it locked")

    try:
        with closing(sqlite3.connect(source)) as reading, closing(sqlite3.connect(target)) as writing:
            reading.backup(writing, progress=give_up_in_time)
    except sqlite3.Error as error:
        raise KilnError(f"cannot copy the history {source}: {error}") from None


def _is_damaged(database: Path) -> bool:
    if not database.exists():
        return False
    try:
        with closing(sqlite3.connect(database, timeout=_BUSY_SECONDS)) as connection:
            return connection.execute("PRAGMA quick_check").fetchall() != [("ok",)]
    except sqlite3.OperationalError as error:
        raise KilnError(f"cannot read the history {database}: {error}") from None
    except sqlite3.DatabaseError:
        return True
