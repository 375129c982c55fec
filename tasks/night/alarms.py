"""What a planner must hear of at once. These are facts: the front ends word them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Literal, NamedTuple

from redis import RedisError

from kilnsolver.plant.calendar import last_listed
from tasks.books.accounts import Accounts
from tasks.books.entries import OwnRun
from tasks.clock import now as clock
from tasks.engine.app import App
from tasks.night.current import Current, is_ahead
from tasks.night.due import Calendar
from tasks.store.archive import nightly_id

NOTICE = timedelta(days=7)
"""How long before its last firing a plant is told to add more."""
TIME_TO_START = timedelta(minutes=5)
TIME_TO_FINISH = timedelta(hours=3)
JUMP_FACTOR, JUMP_UNITS = 1.5, 5


class Alarm(NamedTuple):
    kind: Literal[
        "night_failed", "night_missed", "clock_jumped", "calendar_ending", "units_jumped", "not_booked"
    ]
    day: date | None = None
    """Of the night, of the last firing, or of the firing that is not booked."""
    firing: str | None = None
    before: int | None = None
    after: int | None = None
    """Open units in the files, at the last two readings."""
    errors: tuple[str, ...] = ()
    job: str | None = None


def alarms_of(
    app: App, accounts: Accounts | None, current: Current | None, runs: Sequence[OwnRun], now: datetime
) -> list[Alarm]:
    """The gravest first. `runs` has the newest first."""
    alarms = list(_of_the_night(app, current))
    if runs and is_ahead(runs[0], now):
        alarms.append(Alarm("clock_jumped", runs[0].made.date(), job=runs[0].job))
    if accounts is None:
        return alarms
    if runs and (last := last_listed(accounts.files)) and last < now + NOTICE:
        alarms.append(Alarm("calendar_ending", last.date()))
    if len(runs) > 1:
        after, before = runs[0].open_units, runs[1].open_units
        if max(before, after) > JUMP_FACTOR * min(before, after) + JUMP_UNITS:
            alarms.append(Alarm("units_jumped", before=before, after=after, job=runs[0].job))
    return alarms + [
        Alarm("not_booked", one.plan.start.date(), one.plan.firing, job=one.job) for one in accounts.unbooked
    ]


def _of_the_night(app: App, current: Current | None) -> Iterator[Alarm]:
    """A night that went wrong stops mattering once the plant has been planned since."""
    settings = app.settings
    calendar, moment = Calendar(settings.nightly_at, settings.zone), clock(settings)
    night = calendar.last_night(moment)
    due = calendar.due(night)
    if current and current.job.night and current.job.night >= night:
        return
    if current and current.run and current.run.made.replace(tzinfo=settings.zone) >= due:
        return
    job, has_nights = None, bool(current or settings.plant)
    with suppress(RedisError):
        job, duties = app.store.job(nightly_id(night)), app.roster.duties()
        has_nights = bool(duties.next_run) if duties else has_nights
    if job and job.errors:
        yield Alarm("night_failed", night, errors=job.errors, job=job.id)
    elif job and not job.ended:
        if datetime.now(job.submitted.tzinfo) - job.submitted > TIME_TO_FINISH:
            yield Alarm("night_missed", night, job=job.id)
    elif job and job.state == "cancelled":
        yield Alarm("night_missed", night, job=job.id)
    elif not job and has_nights and moment - due > TIME_TO_START:
        yield Alarm("night_missed", night)
