"""Finished jobs in the data folder.

    plans/2027-03-01/   a night's plans and reports, and in schedule/ its whole schedule
    plans/latest        a link to the last night that was planned in full
    jobs/ID/            an on-demand job's, until it expires

Each folder also holds its job's record, as `.job`. A folder appears whole, by one rename, or not at all.
"""

import os
import re
import shutil
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from time import time
from uuid import uuid4

from pydantic import ValidationError

from kilnsolver.disk import write_files
from kilnsolver.errors import KilnError
from tasks.store.job import ID_PATTERN, Job

RECORD, LATEST = ".job", "latest"
_NIGHTLY = re.compile(r"nightly-(\d{4}-\d\d-\d\d)")
_DRAFT_LIFE = timedelta(hours=1)


def nightly_id(night: date) -> str:
    return f"nightly-{night}"


def is_nightly(job_id: str) -> bool:
    return bool(_NIGHTLY.fullmatch(job_id))


class Archive:
    def __init__(self, data_dir: Path) -> None:
        self.nights, self.jobs = data_dir / "plans", data_dir / "jobs"

    def folder(self, job_id: str) -> Path:
        if not re.fullmatch(ID_PATTERN, job_id):
            raise ValueError(f"not a job id: {job_id!r}")
        night = _NIGHTLY.fullmatch(job_id)
        return self.nights / night[1] if night else self.jobs / job_id

    def is_published(self, job_id: str) -> bool:
        return (self.folder(job_id) / RECORD).is_file()

    def job(self, job_id: str) -> Job | None:
        return _record_in(self.folder(job_id))

    def latest(self) -> Job | None:
        return _record_in(self.nights / LATEST)

    def files(self, job_id: str) -> dict[str, bytes]:
        folder = self.folder(job_id)
        paths = (path for path in sorted(folder.rglob("[!.]*")) if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}

    def publish(self, job: Job, files: Mapping[str, bytes]) -> None:
        """Doing this again for the same job changes nothing."""
        folder = self.folder(job.id)
        draft = folder.with_name(f".{uuid4().hex}.part")
        try:
            if not self.is_published(job.id):
                write_files(draft, {**files, RECORD: job.model_dump_json().encode()})
                for home in {draft, *((draft / name).parent for name in files)}:
                    _flush(home)
                draft.rename(folder)
            latest = self.latest()
            if job.night and job.state == "done" and not (latest and latest.id >= job.id):
                draft.symlink_to(folder.name, target_is_directory=True)
                draft.replace(self.nights / LATEST)
            _flush(folder.parent)
        except OSError as error:
            # Another scheduler that was given the same step may have won the rename.
            if not (draft.is_dir() and not draft.is_symlink() and self.is_published(job.id)):
                raise KilnError(f"cannot publish the plans in {folder}: {error.strerror}") from None
        finally:
            _remove(draft)

    def keep_latest_within(self, night: date) -> None:
        """Take the link `latest` off a later night, which was planned while the clock was ahead."""
        link, draft = self.nights / LATEST, self.nights / f".{uuid4().hex}.part"
        with suppress(OSError):
            if link.readlink().name <= str(night):
                return
            past = (path for path in self.nights.glob("????-??-??") if path.name <= str(night))
            for folder in sorted(past, reverse=True):
                if (job := _record_in(folder)) and job.state == "done":
                    draft.symlink_to(folder.name, target_is_directory=True)
                    draft.replace(link)
                    return
            link.unlink()

    def set_aside(self, night: date) -> None:
        """Keep a night that was planned too early under another name, so that it can be planned again."""
        folder = self.folder(nightly_id(night))
        with suppress(OSError):
            folder.rename(folder.with_name(f"{night}.too-early-{uuid4().hex[:6]}"))

    def prune(self, retention: timedelta) -> None:
        """Remove expired on-demand jobs, and drafts that a crash left. The nights' plans stay."""
        lives = {record.parent: retention for record in self.jobs.glob(f"*/{RECORD}")}
        lives |= {draft: _DRAFT_LIFE for home in (self.jobs, self.nights) for draft in home.glob(".*.part")}
        for path, life in lives.items():
            with suppress(OSError):
                if time() - path.lstat().st_mtime > life.total_seconds():
                    _remove(path)


def _record_in(folder: Path) -> Job | None:
    try:
        return Job.model_validate_json((folder / RECORD).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return None
    except ValidationError:
        raise KilnError(f"{folder / RECORD} is damaged, or needs a later release of kilnsolver") from None


def _flush(folder: Path) -> None:
    """Make the names in a folder survive a power cut."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
    shutil.rmtree(path, ignore_errors=True)
