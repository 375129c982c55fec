"""The nightly run: when it is due, and reading a plant that may be changing."""

from __future__ import annotations

from datetime import UTC, date, datetime, time, timedelta, tzinfo
from pathlib import Path
from time import monotonic, sleep
from typing import TYPE_CHECKING, NamedTuple

from kilnsolver.errors import InputError

if TYPE_CHECKING:
    from kilnsolver.files import Reading

DAY = timedelta(days=1)
QUIET_SECONDS = 2.0
PATIENCE_SECONDS = 120.0


class Calendar(NamedTuple):
    """A night is a local date that is due from one instant on, so no clock change skips or repeats it."""

    at: time
    zone: tzinfo

    def due(self, night: date) -> datetime:
        """A time that occurs twice is its first occurrence. One that is skipped is read by the old clock."""
        return datetime.combine(night, self.at, self.zone).astimezone(UTC)

    def last_night(self, now: datetime) -> date:
        night = now.astimezone(self.zone).date()
        while self.due(night) > now:
            night -= DAY
        return night

    def next_run(self, now: datetime) -> datetime:
        return self.due(self.last_night(now) + DAY).astimezone(self.zone)

    def first_day(self, night: date, now: datetime) -> date:
        """The first day to plan for a plant without firings. An evening run plans from tomorrow."""
        return max(night + DAY if self.at >= time(12) else night, now.astimezone(self.zone).date())


def read_when_quiet(
    path: Path,
    remembered: Path | None = None,
    quiet: float = QUIET_SECONDS,
    patience: float = PATIENCE_SECONDS,
) -> Reading:
    """Read the plant once its files have stopped changing, since half an export may look valid."""
    from kilnsolver.files import read_plant

    if path.is_file() and path.stat().st_nlink == 0:
        # A container that has mounted a single file goes on seeing the one that was replaced.
        raise InputError(f"{path} is an old copy of a file that was saved anew: set KILN_PLANT_FOLDER")
    deadline = monotonic() + patience
    while monotonic() < deadline:
        before = fingerprint(path)
        newest = max((changed for _, changed in before.values()), default=0.0)
        sleep(min(quiet, max(0.0, newest + quiet - datetime.now().timestamp())))
        try:
            reading = read_plant(path, remembered)
        except InputError:
            if fingerprint(path) == before:
                raise
        else:
            if fingerprint(path) == before:
                return reading
    raise InputError(f"{path}: the plant's files were still being written after {patience:g} s")


def fingerprint(path: Path) -> dict[Path, tuple[int, float]]:
    """Each file's size and time of change. What cannot be seen is for the reader to report."""
    try:
        files = [file for file in (path.iterdir() if path.is_dir() else [path]) if file.is_file()]
        return {file: (file.stat().st_size, file.stat().st_mtime) for file in files}
    except OSError:
        return {}
