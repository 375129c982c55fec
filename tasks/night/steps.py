"""How a night starts. The scheduler runs this, since it alone has the plant's files."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time
from functools import cache

from celery import Task, shared_task
from redis import RedisError

from config.settings import Settings
from kilnsolver.course.request import documents_of
from kilnsolver.errors import KilnError
from kilnsolver.plan.schedule import Schedule
from tasks.books import figures
from tasks.books.accounts import Accounts
from tasks.books.approvals import Approvals, describe
from tasks.books.entries import OwnRun, end_of
from tasks.books.history import History, Tables
from tasks.books.reconciling import take_in
from tasks.client import Client
from tasks.clock import now, plant_time
from tasks.engine.app import App
from tasks.engine.step import Outcome, Run, step_task
from tasks.night.current import CLOCK_SLACK, current_of
from tasks.night.due import DAY, Calendar, read_when_quiet
from tasks.night.request import Moment, Wishes, request_for
from tasks.store.archive import Archive, nightly_id
from tasks.store.job import MAX_WARNINGS, Job
from tasks.store.roster import Duties

log = logging.getLogger(__name__)

_approvals_of = cache(Approvals)


def duties_of(settings: Settings) -> Duties:
    calendar, history = Calendar(settings.nightly_at, settings.zone), None
    # The tick reports a history that cannot be used. The heartbeat must go on.
    with suppress(KilnError):
        history = History(settings.data_dir).claim()
    return Duties(
        retention_days=settings.retention_days,
        webhook=bool(settings.webhook_url),
        next_run=calendar.next_run(now(settings)) if settings.plant else None,
        history=history,
    )


@shared_task(bind=True, name="kiln.tick", send_events=False)
def tick(self: Task) -> None:
    """Beat asks what is due every second, so a tick that is lost or doubled does not matter."""
    try:
        start_due_night(self.app, now(self.app.settings))
        approvals = _approvals_of(self.app)
        if approvals.are_here():
            approvals.collect()
            approvals.post()
    except RedisError as error:
        log.warning("cannot tell whether a night is due: %s", error)
    except KilnError as error:
        log.error("%s", error)


def start_due_night(app: App, moment: datetime) -> Job | None:
    """Queue the last night that is due, unless it has had its job. Earlier ones that were missed are moot."""
    settings, archive = app.settings, Archive(app.settings.data_dir)
    if settings.plant is None:
        return None
    calendar = Calendar(settings.nightly_at, settings.zone)
    night, newest = calendar.last_night(moment), calendar.last_night(moment + CLOCK_SLACK)
    last, ahead = app.store.nights()
    if last and last > newest:
        last, ahead = _turn_back(app, archive, last, night), max(last, ahead or last)
    archive.keep_latest_within(newest)
    if last and last >= night:
        return None
    if ahead and night <= ahead:
        archive.set_aside(night)
    # The folder is asked too, in case the server has lost its data.
    if archive.is_published(nightly_id(night)):
        return None
    job = Job(id=nightly_id(night), name=f"night of {night}", language=settings.language, night=night)
    job.begin("read")
    if not app.store.create_nightly(job):
        return None
    log.info("job %s is queued", job.id)
    app.dispatch(job)
    return job


def _turn_back(app: App, archive: Archive, last: date, night: date) -> date:
    """The clock was ahead, or is behind. Either way the nights go on from the day that it now shows."""
    log.warning(
        "the clock has gone back from the night of %s to that of %s: the nights follow it", last, night
    )
    job_id = nightly_id(night)
    had_its_job = night + DAY == last or archive.is_published(job_id) or app.store.job(job_id)
    back_to = night if had_its_job else night - DAY
    app.store.turn_nights_back(last, back_to)
    return back_to


@step_task()
def read(run: Run) -> Outcome:
    """Read the plant afresh, bring the books up to date, and choose the firings."""
    settings, job, client = run.app.settings, run.job, Client(run.app.settings, run.app)
    if settings.plant is None:
        raise KilnError("the scheduler has no plant: start it with `kilnsolver up PLANT`")
    wishes = {} if job.night else run.app.store.document(job.id, "wishes", Wishes).options
    reading = read_when_quiet(settings.plant, settings.remembered_mapping)
    client.approvals.collect()
    local, previous = plant_time(settings), _last_schedule(client)
    with client.approvals.history.writing() as tables:
        accounts = take_in(tables, reading.plant, settings.books, local)
        plant = figures.with_yields(accounts.plant(), figures.yields(tables, reading.plant, settings, local))
        moment, last_entry = _moment(tables, settings, job.night, local), tables.last_entry()
        doubts = list(_doubts(tables, accounts, previous))
    request = request_for(plant, accounts.standing, previous, moment, settings, wishes)
    made = max(local, datetime.combine(job.night or date.min, time()))
    with client.approvals.history.writing() as tables:
        record = OwnRun(job=job.id, made=made, open_units=reading.open_units, last_entry=last_entry)
        tables.add_run(record, reading.plant, request.plant)

    warnings = doubts + request.warnings
    for warning in warnings:
        log.warning("job %s: %s", job.id, warning)

    def accept(job: Job) -> None:
        job.warnings = (*warnings, *reading.warnings)[:MAX_WARNINGS]
        job.near_until = request.near_until if job.night else None
        job.accept(request.firings, request.options, request.kept)

    return Outcome(
        accept, documents=documents_of(request.plant, request.options, request.firings, request.kept)
    )


def _doubts(tables: Tables, accounts: Accounts, previous: Schedule | None) -> Iterator[str]:
    """What is assumed of the firings that nobody has booked."""
    for one in accounts.unbooked:
        yield f"approved {describe(one.plan)} has not been booked: it is taken to have gone as planned"
    for plan in previous.plans if previous and accounts.basis.mode == "service" else ():
        key = plan.firing, plan.start
        if (
            plan.placements
            and end_of(plan) <= accounts.now
            and not (key in accounts.booked or tables.approval(key))
        ):
            yield f"{describe(plan)} was neither approved nor booked, so its pieces are planned again"


def _moment(tables: Tables, settings: Settings, night: date | None, local: datetime) -> Moment:
    today, calendar = local.date(), Calendar(settings.nightly_at, settings.zone)
    first_day = calendar.first_day(night, now(settings)) if night else today
    # The moulds give one day's casts only once.
    has_cast = any(entry.casts for entry in tables.happened_since(datetime.combine(today, time())))
    return Moment(local, first_day, max(first_day, today + DAY if has_cast else today))


def _last_schedule(client: Client) -> Schedule | None:
    with client.approvals.history.reading() as tables:
        current = current_of(tables, client.archive, plant_time(client.settings))
    try:
        return client.schedule(current.job.id) if current and current.job.schedule else None
    except KilnError as error:
        log.warning("starting afresh, since the last schedule cannot be read: %s", error)
        return None
