"""How the files were read, with dropdowns to correct it: for the service's own plant, and for an upload."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException

from config.settings import Settings
from kilnsolver.errors import InputError
from kilnsolver.files import Examination, examine_plant
from kilnsolver.files.account import SourceAccount
from kilnsolver.files.containers.sheet import column_letter
from kilnsolver.files.mapping import MAPPING_FILE
from kilnsolver.files.notation.vocabulary import KINDS, PLANT_KINDS
from kilnsolver.files.writing.choices import Choices, save_choices
from kilnui.web.answers import download, go_to, page
from kilnui.web.forms.kept_uploads import KeptUpload
from kilnui.web.forms.posted import Jobs, Posted
from kilnui.web.forms.submission import submission_in

TABLES = (*PLANT_KINDS, "stock", "pending")
SETTINGS = {
    "dates": ("day-first", "month-first"),
    "decimal": (",", "."),
    "priorities": ("1 is highest", "1 is lowest"),
}

router = APIRouter()
_saving = Lock()


class _Files(NamedTuple):
    plant: Path
    address: str
    upload: KeptUpload | None

    @property
    def mapping(self) -> Path:
        return (self.plant if self.plant.is_dir() else self.plant.parent) / MAPPING_FILE


@router.post("/reading")
def look_first(request: Request, form: Posted, client: Jobs) -> Response:
    return go_to(request, KeptUpload.keep(form, client.settings).address)


@router.get("/reading")
def own_plant(request: Request, client: Jobs) -> Response:
    return go_to(request, "/reading/plant" if client.settings.plant else "/new")


@router.get("/reading/{name}")
def show(request: Request, name: str, client: Jobs, saved: int | None = None) -> Response:
    return _page(request, _files(name, client.settings), client.settings, saved=saved)


@router.post("/reading/{name}")
def correct(request: Request, name: str, form: Posted, client: Jobs) -> Response:
    files, settings = _files(name, client.settings), client.settings
    with _saving:
        sources = _examine(files, settings).sources
        try:
            source = next((each for each in sources if each.place == form.get("source")), None)
            if source is None:
                raise InputError("the files have changed since this page was shown; look again")
            _save(files, settings, source, _choices(form, source), [s for s in sources if s is not source])
        except InputError as error:
            return _page(request, files, settings, error.messages)
    places = [each.place for each in _examine(files, settings).sources]
    number = places.index(source.place) if source.place in places else 0
    return go_to(request, f"{files.address}?saved={number}#source-{number}")


@router.post("/reading/{name}/plan")
def plan(request: Request, name: str, client: Jobs) -> Response:
    upload = KeptUpload.find(name, client.settings)
    try:
        with upload.form() as form:
            return go_to(request, f"/jobs/{submission_in(form).submit(client)}")
    except InputError as error:
        return _page(request, _files(name, client.settings), client.settings, error.messages)


@router.get("/reading/{name}/mapping.toml")
def mapping_file(name: str, client: Jobs) -> Response:
    if (path := _mapping_in_use(_files(name, client.settings), client.settings)) is None:
        raise HTTPException(404, "nothing has been corrected yet")
    return download(MAPPING_FILE, path.read_bytes())


def _files(name: str, settings: Settings) -> _Files:
    if name == "plant" and settings.plant:
        return _Files(settings.plant, "/reading/plant", None)
    upload = KeptUpload.find(name, settings)
    return _Files(upload.plant, upload.address, upload)


def _examine(files: _Files, settings: Settings) -> Examination:
    return examine_plant(files.plant, settings.remembered_mapping)


def _mapping_in_use(files: _Files, settings: Settings) -> Path | None:
    return next((path for path in (files.mapping, settings.remembered_mapping) if path.is_file()), None)


def _page(
    request: Request, files: _Files, settings: Settings, errors: Sequence[str] = (), saved: int | None = None
) -> Response:
    return page(
        request,
        "reading.html",
        errors,
        files=files,
        found=_examine(files, settings),
        saved=saved,
        has_mapping=_mapping_in_use(files, settings) is not None,
        tables=TABLES,
        kinds=KINDS,
        options=SETTINGS,
        letter=column_letter,
    )


def _choices(form: FormData, source: SourceAccount) -> Choices:
    """Only what differs from the present reading is a choice. The rest is left to the reader."""
    posted = {name: value for name, value in form.items() if isinstance(value, str)}
    table = posted.get("table") or None
    if table != source.table:
        return Choices(table)
    columns = {
        heading: use
        for position, heading in enumerate(source.headings)
        if (use := posted.get(f"column:{heading}")) is not None and use != source.use_of(position)
    }
    statuses = {
        status.value: fate == "keep"
        for status in source.statuses
        if (fate := posted.get(f"status:{status.heading}:{status.value}")) and fate != status.fate
    }
    settings = {
        name: posted[name]
        for name in SETTINGS
        if name in posted and posted[name] != (getattr(source.settings, name, None) or "")
    }
    return Choices(table, columns, statuses, settings)


def _save(
    files: _Files, settings: Settings, source: SourceAccount, choices: Choices, others: list[SourceAccount]
) -> None:
    """Beside the plant. In the data folder too, if that is an upload's or the service may not write there."""
    with suppress(OSError):
        save_choices(files.mapping, source, choices, others)
        if files.upload is None:
            return
    save_choices(settings.remembered_mapping, source, choices, others)
