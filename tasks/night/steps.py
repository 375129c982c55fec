"""How a night starts. The scheduler runs this, since it alone has the plant's files."""

import logging
from datetime import datetime

from celery import Task, shared_task
from redis import RedisError

from config.settings import Settings
from kilnsolver.course.request import documents_of
from kilnsolver.errors import KilnError
from tasks.client import Client
from tasks.engine.app import App
from tasks.engine.step import Outcome, Run, step_task
from tasks.night.approved import standing
from tasks.night.due import Calendar, firings_ahead, nightly_options, read_when_quiet
from tasks.store.archive import Archive, nightly_id
from tasks.store.job import MAX_WARNINGS, Job, now
from tasks.store.roster import Duties

log = logging.getLogger(__name__)


def duties_of(settings: Settings) -> Duties:
    next_run = Calendar(settings.nightly_at, settings.zone).next_run(now()) if settings.plant else None
    return Duties(
        retention_days=settings.retention_days, webhook=bool(settings.webhook_url), next_run=next_run
    )


@shared_task(bind=True, name="kiln.tick", send_events=False)
def tick(self: Task) -> None:
    """Beat asks what is due every second, so a tick that is lost or doubled does not matter."""
    try:
        start_due_night(self.app, now())
    except RedisError as error:
        log.warning("cannot tell whether a night is due: %s", error)


def start_due_night(app: App, moment: datetime) -> Job | None:
    """Queue the last night that is due, unless it has had its job. Earlier ones that were missed are moot."""
    settings = app.settings
    night = Calendar(settings.nightly_at, settings.zone).last_night(moment)
    # The folder is asked too, in case the server has lost its data.
    if settings.plant is None or Archive(settings.data_dir).is_published(nightly_id(night)):
        return None
    job = Job(id=nightly_id(night), name=f"night of {night}", language=settings.language, night=night)
    job.begin("read")
    if not app.store.create_nightly(job):
        return None
    log.info("job %s is queued", job.id)
    app.dispatch(job)
    return job


@step_task()
def read(run: Run) -> Outcome:
    """Read the plant afresh, and choose the night's firings."""
    settings, night = run.app.settings, run.job.night
    assert night
    if settings.plant is None:
        raise KilnError("the scheduler has no plant: start it with `kilnsolver up PLANT`")
    options, reading = nightly_options(settings), read_when_quiet(settings.plant)
    moment = now()
    local = moment.astimezone(settings.zone).replace(tzinfo=None)
    plant, approved, warnings = standing(reading.plant, Client(settings, run.app).approvals.plans(), local)
    first_day = Calendar(settings.nightly_at, settings.zone).first_day(night, moment)
    firings = firings_ahead(plant, local, first_day, settings.horizon_days, approved)
    if not firings:
        warnings.append(f"no firing starts in the next {settings.horizon_days} days")
    kept = list(approved.values())
    for warning in warnings:
        log.warning("job %s: %s", run.job.id, warning)

    def accept(job: Job) -> None:
        job.warnings = (*warnings, *reading.warnings)[:MAX_WARNINGS]
        job.accept(firings, options, kept)

    return Outcome(accept, documents=documents_of(plant, options, firings, kept))
