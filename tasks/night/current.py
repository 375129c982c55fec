"""The current job: the last one that planned the service's own plant in full, by night or by day."""

from datetime import datetime, timedelta
from typing import NamedTuple

from tasks.books.entries import OwnRun
from tasks.books.history import Tables
from tasks.store.archive import Archive
from tasks.store.job import Job

CLOCK_SLACK = timedelta(hours=2)
"""Clocks may differ or be set back by this much, as when summer time ends, without being wrong."""


class Current(NamedTuple):
    job: Job
    run: OwnRun | None
    """None for a night of the first release."""


def current_of(tables: Tables, archive: Archive, now: datetime) -> Current | None:
    for run in tables.runs():
        if not is_ahead(run, now) and (job := archive.job(run.job)) and job.state == "done":
            return Current(job, run)
    latest = archive.latest()
    return Current(latest, None) if latest else None


def is_ahead(run: OwnRun, now: datetime) -> bool:
    """Whether it was made while the clock was wrong, for days that have not come."""
    return run.made > now + CLOCK_SLACK
