"""Uploads that are kept for a day, so that a planner can correct how they are read."""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from secrets import token_hex
from time import time

from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException

from config.settings import Settings
from kilnsolver.errors import InputError
from kilnui.web.forms.uploads import plant_path, save_in

_FORMAT = 1
_SECONDS_KEPT = 86_400
_MOST_KEPT = 20


@dataclass(frozen=True)
class KeptUpload:
    home: Path

    @classmethod
    def keep(cls, form: FormData, settings: Settings) -> "KeptUpload":
        uploads = [file for file in form.getlist("files") if isinstance(file, UploadFile) and file.filename]
        if not uploads:
            raise InputError("files: give the plant, as a workbook, a JSON file or one CSV file per table")
        _sweep(_root(settings))
        kept = cls(_root(settings) / token_hex(16))
        kept.folder.mkdir(parents=True)
        save_in(kept.folder, uploads)
        fields = [(name, value) for name, value in form.multi_items() if isinstance(value, str)]
        (kept.home / "form.json").write_text(json.dumps({"format": _FORMAT, "fields": fields}))
        return kept

    @classmethod
    def find(cls, name: str, settings: Settings) -> "KeptUpload":
        if not re.fullmatch("[0-9a-f]{32}", name) or not (_root(settings) / name / "form.json").is_file():
            raise HTTPException(404, "these files are no longer here; upload them again")
        return cls(_root(settings) / name)

    @property
    def address(self) -> str:
        return f"/reading/{self.home.name}"

    @property
    def folder(self) -> Path:
        return self.home / "upload"

    @property
    def plant(self) -> Path:
        return plant_path(sorted(self.folder.iterdir()))

    @contextmanager
    def form(self) -> Iterator[FormData]:
        """The form as it was posted, with the mapping file as it is now."""
        fields = json.loads((self.home / "form.json").read_text())["fields"]
        with ExitStack() as stack:
            paths = sorted(self.folder.iterdir())
            files = [UploadFile(stack.enter_context(path.open("rb")), filename=path.name) for path in paths]
            yield FormData([*map(tuple, fields), *(("files", file) for file in files)])


def _root(settings: Settings) -> Path:
    return settings.data_dir / "uploads"


def _sweep(root: Path) -> None:
    newest_first = sorted(((home.stat().st_mtime, home) for home in root.glob("*")), reverse=True)
    for place, (made, home) in enumerate(newest_first, 1):
        if place >= _MOST_KEPT or made < time() - _SECONDS_KEPT:
            shutil.rmtree(home, ignore_errors=True)
