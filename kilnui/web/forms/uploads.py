"""Uploaded files, handed to the readers that the command line uses."""

import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from starlette.datastructures import UploadFile

from config.settings import Settings
from kilnsolver.errors import InputError
from kilnsolver.files import Reading, read_plant, read_stocktake
from kilnsolver.files.containers.sources import PAGE_SUFFIXES
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.storage import read_plan, read_schedule
from kilnsolver.plant.model import Arrival, Plant
from tasks.books.entries import Counted

WHOLE_PLANTS = (".xlsx", ".xlsm", ".xls", ".ods", ".json")
SUFFIXES = (*WHOLE_PLANTS, ".csv", ".tsv", ".txt", ".toml", *PAGE_SUFFIXES)
_MAX_NAME_BYTES = 200


def upload_limit(settings: Settings) -> int:
    return round(settings.max_upload_mb * 10**6)


class UnreadablePlant(InputError):
    """The files themselves were refused, which the page on how they were read may put right."""


def plant_in(uploads: Sequence[UploadFile], settings: Settings) -> Reading:
    try:
        with _saved(uploads) as paths:
            return read_plant(plant_path(paths), settings.remembered_mapping)
    except InputError as error:
        raise UnreadablePlant(*error.messages) from None


def plant_path(paths: Sequence[Path]) -> Path:
    """The one file that is the whole plant, or else their folder."""
    data = [path for path in paths if path.suffix.lower() != ".toml"]
    return data[0] if len(data) == 1 and data[0].suffix.lower() in WHOLE_PLANTS else paths[0].parent


def plan_in(upload: UploadFile) -> Plan:
    with _saved([upload]) as [path]:
        return read_plan(path)


def schedule_in(uploads: Sequence[UploadFile]) -> Schedule:
    """One file that holds its plans, or `schedule.json` beside theirs."""
    with _saved(uploads) as paths:
        return read_schedule(paths[0] if len(paths) == 1 else paths[0].parent)


def counts_in(upload: UploadFile, plant: Plant) -> tuple[list[Counted], Sequence[Arrival] | None]:
    """A stocktake: a whole plant, which also says what is on its way, or a table of counts."""
    with _saved([upload]) as [path]:
        try:
            whole = read_plant(path).plant
        except InputError:
            rows = read_stocktake(path, plant)
            return [Counted(item=row.item, pending=row.pending, stock=row.stock) for row in rows], None
        return Counted.all_of(whole), whole.arrivals


def safe_name(upload: UploadFile) -> str:
    """The last part of the name that the sender gave, which may be anything."""
    name = re.split(r"[/\\]", upload.filename or "")[-1]
    name = re.sub(r"[\x00-\x1f\x7f]", "_", name).lstrip(". ")
    return name.encode(errors="replace")[-_MAX_NAME_BYTES:].decode(errors="ignore") or "unnamed"


def save_in(folder: Path, uploads: Sequence[UploadFile]) -> list[Path]:
    paths = [folder / safe_name(upload) for upload in uploads]
    for upload, path in zip(uploads, paths, strict=True):
        if path.exists():
            raise InputError(f"{path.name}: two of the files have this name")
        upload.file.seek(0)
        with path.open("xb") as file:
            shutil.copyfileobj(upload.file, file)
    return paths


@contextmanager
def _saved(uploads: Sequence[UploadFile]) -> Iterator[list[Path]]:
    """The files in a folder of their own, which no error message gives away."""
    with TemporaryDirectory(prefix="kiln-") as temporary:
        folder = Path(temporary) / "upload"
        folder.mkdir()
        paths = save_in(folder, uploads)
        try:
            yield paths
        except InputError as error:
            place = re.compile(rf"{re.escape(temporary)}[/\\](upload[/\\])?")
            raise InputError(*(place.sub("", message) for message in error.messages)) from None
